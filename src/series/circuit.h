/* The part of the plan that joins portfolios, run on lists of (offset, weights): forwards for the total, and
   backwards, along the same wires, for every portfolio's part in it. */
#ifndef CEDANT_CIRCUIT_H
#define CEDANT_CIRCUIT_H

#include "model/plan.h"

#define MAX_OFFSETS 16384
#define MAX_ROUNDING 1e-8 /* beyond this, cancellation between offsets sends a book to the lattice */

typedef struct {
  double offset; /* offsets add under convolution */
  series s;
  series adjoint; /* what a unit of each weight adds to the quantity being traced back */
} piece;

/* out gains coef * a * b; b may be null. */
typedef struct {
  double offset, coef;
  piece *out, *a, *b;
} wire;

typedef struct {
  int n;
  piece *pieces; /* by offset */
  accuracy acc;
  ptrdiff_t n_wires;
  wire *wires;
} piece_list;

typedef struct {
  const plan *p;
  piece_list *values; /* for each node; the caller fills the ports */
  cutoff cut;         /* for each node */
} circuit;

circuit circuit_of(workspace *ws, const plan *p, cutoff cut);

/* Fills portfolio j's ports so that it adds nothing: all their mass is at 0. */
void circuit_leave_out(workspace *ws, circuit *c, int j);

void circuit_forward(workspace *ws, circuit *c);

static inline piece_list *circuit_root(const circuit *c) {
  return &c->values[c->p->n_nodes - 1];
}

/* Starts a pass back: the root's pieces get adjoints of zeros, for the caller to set, and all others none.
   Adjoints are in scratch memory, and have `extra` more shapes than their piece; multiplying by x needs one.
 */
void circuit_clear_adjoints(workspace *ws, const circuit *c, ptrdiff_t extra);

/* Carries the root's adjoints to the ports. A piece that nothing reaches keeps an empty one. */
void circuit_backward(workspace *ws, const circuit *c, ptrdiff_t extra);

#endif
