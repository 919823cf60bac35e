/* A finished loss distribution: atoms at breaks, and between each break and the next a density, which is a
   series of Erlangs or, in a table, a polynomial. Every measure is a sum of local masses, so each tail is
   computed directly. */
#ifndef CEDANT_LAW_H
#define CEDANT_LAW_H

#include "law/far_tail.h"
#include "law/polynomial.h"

/* Amounts that differ by less than this, relatively, are the same sum of limits taken in another order. */
#define SAME_AMOUNT 2e-14

typedef struct {
  ptrdiff_t n;
  double *breaks; /* increasing from 0 */
  double *atoms;
  double rate;   /* 0 in a table */
  series *parts; /* the density from each break on, if there is a rate */
  int terms;     /* in a table: of each polynomial; 0 if there are only atoms */
  double *coefs; /* `terms` for each break, those of the last being 0 */
  far_tail tail; /* in a table: beyond the last break */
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
  return i + 1 < d->n ? d->breaks[i + 1] : d->rate > 0 || d->tail.mass > 0 ? d->top : d->breaks[i];
}

/* At x in interval i: the density; P(X > x) and E(X - x)+, or P(X <= x) alone. */
reading law_within(workspace *ws, const law *d, ptrdiff_t i, side which, double x);

/* The same at any x. */
reading law_upper(workspace *ws, const law *d, double x);

/* P(X <= x) and P(X > x) at n amounts, each accurate where it is small; quickest if they increase. On a table
   it calls nothing of R's. */
void law_tails(workspace *ws, const law *d, const double *x, ptrdiff_t n, double *cdf, double *survival);

/* The mass between break i and the next, or beyond the last. */
double law_interval_mass(workspace *ws, const law *d, ptrdiff_t i);

/* Moments from this order on are infinite. */
static inline double law_tail_index(const law *d) {
  return d->rate == 0 && d->tail.mass > 0 ? d->tail.index : INFINITY;
}

/* The last break that has no mass below it. */
double law_bottom(const law *d);

static inline int law_is_discrete(const law *d) {
  return d->rate == 0 && d->terms == 0 && d->tail.mass == 0;
}

double law_density(workspace *ws, const law *d, double x, int give_log);
double law_probability(workspace *ws, const law *d, double x, side which, int give_log);
double law_layer(workspace *ws, const law *d, double deductible, double limit);
double law_mean_excess(workspace *ws, const law *d, double x);

#endif
