/* The regimes, streamed: a few at a time, each portfolio's ports are computed, joined into the total or
   traced back from it, and released. So memory does not grow with their number. Portfolios, and then runs of
   regimes, go to the threads; the runs are fixed and added up in order, so the result does not depend on how
   many there are. */
#ifndef CEDANT_SWEEP_H
#define CEDANT_SWEEP_H

#include "lattice/cession.h"

/* About how many regimes the book has at this fineness. */
double sweep_regimes(workspace *ws, const lattice_book *lb, const resolution *fine);

/* The total on each of the task's rungs, in the keep arena. */
void sweep_forward(workspace *ws, const lattice_task *task, measure *totals);

/* A seed's share of one rung: `constant` plus a weight that is 0 above the rung. On atoms that weight is the
   seed's own at the nearest amount from `from` to `to`, less `level`. */
typedef struct {
  const adjoint_seed *seed;
  int rung;
  ptrdiff_t column; /* of the parts */
  series points;
  double constant, from, to, level;
} rung_seed;

double rung_seed_at_atom(workspace *ws, const rung_seed *s, double bottom, double x);

/* Adds each seed's parts to its column, which has a row for every unit of the lattice's book. */
void sweep_backward(workspace *ws, const lattice_task *task, const rung_seed *seeds, ptrdiff_t n_seeds,
                    ptrdiff_t n_columns, double *parts);

#endif
