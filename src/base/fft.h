/* The real FFT, in the form that suits convolution. R exports no FFT to C.

   The spectrum of x is the polynomial sum_k x[k] z^k at one root of each conjugate pair of z^size = -1, in an
   order that only the plan knows. So a generating function can be applied to each value, and the product of
   two spectra is that of the convolution, in which the term size + k is subtracted from the term k. */
#ifndef CEDANT_FFT_H
#define CEDANT_FFT_H

#include "base/workspace.h"

/* The least supported size that is at least n: a power of two from 64, or three times one from 384. */
ptrdiff_t fft_size(ptrdiff_t n);

/* The roots for a size from fft_size(). They are built once a workspace, and last until ws_close(). */
const fft_plan *fft_plan_of(workspace *ws, ptrdiff_t size);

/* x has n <= size terms, and zeros are taken for the rest. The spectrum is size / 2 real parts followed by
   size / 2 imaginary parts, and may be x itself. Both transforms book their work with ws_spend(). */
void fft_forward(workspace *ws, const fft_plan *plan, const double *x, ptrdiff_t n, double *spectrum);

/* Undoes fft_forward(): writes `size` terms to x, and destroys the spectrum, which may be x itself. */
void fft_inverse(workspace *ws, const fft_plan *plan, double *spectrum, double *x);

/* out = a b, or a times the conjugate of b for a correlation. `out` may be a or b. */
void fft_multiply(const workspace *ws, const fft_plan *plan, double *out, const double *a, const double *b,
                  int conjugate_b);

/* The work of a correlation whose two vectors have n terms together. */
double fft_cost(ptrdiff_t n);

/* out[k] += coef * sum_j taps[j] x[k + j + shift], for k + shift in (-n_taps, n_x). */
void fft_add_correlation(workspace *ws, double *out, ptrdiff_t n_out, double coef, const double *taps,
                         ptrdiff_t n_taps, const double *x, ptrdiff_t n_x, ptrdiff_t shift);

#endif
