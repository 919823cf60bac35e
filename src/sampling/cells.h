/* The cells in which a sampled total is counted: single amounts, and the intervals between. */
#ifndef CEDANT_CELLS_H
#define CEDANT_CELLS_H

#include "sampling/sampler.h"

/* Where two cells meet; an atom is a cell of its own. */
typedef struct {
  double x;
  int is_atom;
} mark;

typedef struct {
  int n, span;         /* `span` is the power of two to which `edges` is filled up */
  const double *edges; /* the least amount that each cell takes, which leaves an atom room for rounding */
  const double *from;  /* the amounts are from from[c] to from[c + 1], which are equal at an atom */
} cells;

/* The marks are sorted in place. The total's bottom and a finite top are added as atoms, for which `marks`
   must have room. Without a top the last cell is open. */
cells cells_of(workspace *ws, mark *marks, int n, const total_bounds *bounds);

/* About a thousand cells that each get as many nodes, and every amount that comes up more than once. */
cells cells_from_pilot(workspace *ws, const sampler *s, const design *plan, const total_bounds *bounds);

static inline int cell_is_atom(const cells *c, int i) {
  return c->from[i] == c->from[i + 1];
}

/* The cell of each of n amounts. The searches go in step, as each is a chain of loads. */
static inline void cells_locate(const cells *c, const double *restrict amounts, int n, int *restrict found) {
  for (int k = 0; k < n; k++) found[k] = 0;
  for (int step = c->span / 2; step; step /= 2)
    for (int k = 0; k < n; k++) found[k] += step & -(amounts[k] >= c->edges[found[k] + step]);
}

#endif
