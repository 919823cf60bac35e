/* A finished loss distribution: atoms at breaks, and between each break and the next a density. Every
   measure is a sum of local masses, so each tail is computed directly. */
#ifndef CEDANT_LAW_H
#define CEDANT_LAW_H

#include "law/profile.h"

/* Amounts that differ by less than this, relatively, are the same sum of limits taken in another order. */
#define SAME_AMOUNT 2e-14

typedef struct {
  ptrdiff_t n;
  double *breaks; /* increasing from 0 */
  double *atoms;
  double rate;   /* 0 on a lattice */
  series *parts; /* the density from each break on, if there is a rate */
  double *cells; /* on a lattice: the mass spread evenly up to the next break */
  double top;    /* the largest possible loss */

  /* Set by law_prepare(). At each break b: P(X <= b), P(X > b) and E(X - b)+. */
  double *below, *above, *excess;
  profile *profiles;
} law;

void law_prepare(workspace *ws, arena *pool, law *d);

/* The law of one series. */
law law_of_series(workspace *ws, arena *pool, const series *s, double rate);

static inline int same_amount(double a, double b) {
  return fabs(a - b) <= SAME_AMOUNT * (a < b ? a : b);
}

/* The last break that is not above x >= 0. An x within rounding of a break is moved onto it. */
ptrdiff_t law_locate(const law *d, double *x);

/* Where the interval from break i ends. */
static inline double law_end(const law *d, ptrdiff_t i) {
  return i + 1 < d->n ? d->breaks[i + 1] : d->rate > 0 ? d->top : d->breaks[i];
}

/* At x in interval i: the density; P(X > x) and E(X - x)+, or P(X <= x) alone. */
reading law_within(workspace *ws, const law *d, ptrdiff_t i, side which, double x);

/* The same at any x. */
reading law_upper(workspace *ws, const law *d, double x);

double law_density(workspace *ws, const law *d, double x, int give_log);
double law_probability(workspace *ws, const law *d, double x, side which, int give_log);
double law_layer(workspace *ws, const law *d, double deductible, double limit);
double law_mean_excess(workspace *ws, const law *d, double x);

#endif
