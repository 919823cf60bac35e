/* Long correlations on a lattice. R exports no FFT to C. */
#ifndef CEDANT_FFT_H
#define CEDANT_FFT_H

#include "base/workspace.h"

/* The work of a correlation whose two vectors have n terms together. */
double fft_cost(ptrdiff_t n);

/* out[k] += coef * sum_j taps[j] x[k + j + shift], for k + shift in (-n_taps, n_x). */
void fft_add_correlation(workspace *ws, double *out, ptrdiff_t n_out, double coef, const double *taps,
                         ptrdiff_t n_taps, const double *x, ptrdiff_t n_x, ptrdiff_t shift);

#endif
