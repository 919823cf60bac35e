/* Convolution and its transpose. Each fills only the shapes that `out` has. */
#ifndef CEDANT_CONVOLVE_H
#define CEDANT_CONVOLVE_H

#include "base/series.h"

/* out[k] += coef * sum_j a[k - j] b[j] */
void add_convolution(workspace *ws, series *out, double coef, const series *a, const series *b);

/* out[k] += coef * sum_j x[k + j] b[j] */
void add_correlation(workspace *ws, series *out, double coef, const series *x, const series *b);

#endif
