/* A measure with its channels: an array of measures, of which the first is a law, and each other one is that
   law with every year weighted by what one layer cedes in it. They multiply as a function and its derivatives
   do. */
#ifndef CEDANT_TALLY_H
#define CEDANT_TALLY_H

#include "lattice/measure.h"

typedef struct {
  int width; /* 1 and the number of channels */
  measure *m;
} tally;

typedef struct {
  int width;
  draft *d;
} tally_draft;

/* All zeros; and the certain amount 0. */
tally tally_empty(arena *pool, int width);
tally tally_unit(arena *pool, const grid *g, int width);

tally tally_copy(arena *pool, tally t);

tally_draft tally_open(arena *pool, const grid *g, int width);
tally tally_close(tally_draft d, arena *pool);

/* Adds coef times t with its amounts raised: by `times` amounts[0], of which amounts[1 + k] is layer k's. */
void tally_add_raised(tally_draft d, double coef, tally t, double times, const double *amounts);

static inline void tally_add(tally_draft d, double coef, tally t) {
  tally_add_raised(d, coef, t, 0, NULL);
}

void tally_add_product(tally_draft d, double coef, tally a, tally b);

/* These two leave nothing in scratch memory unless that is the pool. */
tally tally_product(arena *pool, const grid *g, tally a, tally b);
tally tally_raised(arena *pool, const grid *g, tally t, double times, const double *amounts);

static inline int measure_is_empty(const measure *m) {
  return !m->points.n && !m->n_atoms && m->beyond == 0 && m->beyond_moment == 0;
}

#endif
