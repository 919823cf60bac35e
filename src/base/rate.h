/* The same loss at a higher rate. With p = old rate / new rate, shape j becomes j + NegativeBinomial(j, p).
 */
#ifndef CEDANT_RATE_H
#define CEDANT_RATE_H

#include "base/series.h"

/* coef * s, whose rate is p times the rate in use. */
typedef struct {
  double coef, p;
  const series *s;
} slower;

/* Raises the rate. Shapes above `last` are not computed. */
series series_raise(workspace *ws, arena *pool, const series *s, double p, double last, cutoff cut,
                    accuracy *acc);

/* The continuous part of 2 f(x) P(X > x), at twice the rate. */
series series_times_survival(workspace *ws, arena *pool, const series *s, cutoff cut, accuracy *acc);

/* Whether series_filter() takes these two, and beats raising them and convolving. */
int filter_suits(const slower parts[2]);

/* x convolved with the sum of two slower series, in O(shapes x length). */
series series_filter(workspace *ws, arena *pool, const series *x, const slower parts[2], cutoff cut,
                     accuracy *acc);

#endif
