/* Sums of products of series, and their parts above and below an amount. */
#ifndef CEDANT_SERIES_ALGEBRA_H
#define CEDANT_SERIES_ALGEBRA_H

#include "base/series.h"

/* coef * (a convolved with b), or coef * a if b is null. */
typedef struct {
  double coef;
  const series *a, *b;
} product;

/* The sum of the products, trimmed. Adds its own errors to `acc`, not those it inherits. */
series series_combine(workspace *ws, arena *pool, const product *terms, ptrdiff_t n, cutoff cut,
                      accuracy *acc);

/* The continuous part of the excess over x, where t = rate * x. */
series series_excess(workspace *ws, arena *pool, const series *s, double t, cutoff cut, accuracy *acc);

/* Keeps the shapes that matter below x, where t = rate * x. What the rest of the series does above x is
   then arbitrary, but short. */
series series_below(const workspace *ws, const series *s, double t, double cut, accuracy *acc);

#endif
