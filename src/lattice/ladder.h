/* The total's ladder while it is being refined. Each rung is computed up to three times, so that each source
   of error shows by itself. */
#ifndef CEDANT_LADDER_H
#define CEDANT_LADDER_H

#include "lattice/sweep.h"

typedef enum {
  RUN_FINE,
  RUN_COARSE,   /* at twice the step */
  RUN_LOW_RULE, /* and with fewer regimes, if there is a copula */
  N_RUNS
} run_kind;

typedef struct {
  rung at[N_RUNS];
  measure totals[N_RUNS];
  int is_made[N_RUNS];
  int level, sum_lag;
  double fineness;  /* of its rule */
  double last_miss; /* before it was last refined */
  int is_given_up;
} ladder_rung;

typedef struct {
  const lattice_book *lb;
  ladder_rung *rungs; /* from 0 up, with room for more on both sides */
  int n;
  resolution fine; /* but for the level and fineness, which are each rung's own */
  double exact_points, tolerance;
} ladder;

/* Adds a rung below the lowest, or above the highest. */
void ladder_extend_down(ladder *l);
void ladder_extend_up(ladder *l, double to);

/* Halves the rung's step, and unless `keeps_sums` that of the portfolios' sums. */
void ladder_refine_rung(ladder_rung *r, int keeps_sums);
void ladder_refine_rule(const ladder *l, ladder_rung *r, double miss);

static inline int rungs_are_as_fine(const ladder_rung *a, const ladder_rung *b) {
  return a->level == b->level && a->sum_lag == b->sum_lag && a->fineness == b->fineness;
}

resolution ladder_resolution(const ladder *l, run_kind run, const ladder_rung *r);

/* Computes the first and the last run of each rung, where they are not yet made. */
void ladder_compute(workspace *ws, ladder *l);

/* The run between those, for the rungs that miss by more than 1. Elsewhere the last run stands for it. */
void ladder_compute_between(workspace *ws, ladder *l, const double *misses);

/* The coarsest run, with the risks' twins in the place of their tables. */
law ladder_twin(workspace *ws, arena *pool, const ladder *l, double least, double *mean);

law ladder_law(workspace *ws, arena *pool, const ladder *l, run_kind run, double least, double *negative);

/* Any rung has the mean; the finest that holds the bulk has it best. */
double ladder_mean(const ladder *l, const ladder_rung *rungs, run_kind run);

/* The rung that answers for an amount above the bottom. */
int ladder_locate(const ladder *l, double x);

/* The steps of an estimate, without its laws. */
estimate ladder_steps(arena *pool, const ladder *l);

static inline run_kind ladder_last_run(const ladder *l) {
  return l->lb->scorer ? RUN_LOW_RULE : RUN_COARSE;
}

#endif
