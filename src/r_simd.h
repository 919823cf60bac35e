/* Entry points that let the tests see each SIMD path. */
#ifndef CEDANT_R_SIMD_H
#define CEDANT_R_SIMD_H

#include "r_bridge.h"

/* The name of the path in use. */
SEXP cedant_simd_path(void);

/* One loop on the numeric vectors `a` and `b`. `what` is
     "convolve", "convolve_fft"  a convolved with b, directly or with the FFT allowed;
     "spectrum"                  of a, padded to fft_size() of the length of b;
     "product", "correlation"    of a and b through their spectra, at the least size that holds each;
     "polynomial"                with the coefficients b at the points a: real parts, then imaginary parts. */
SEXP cedant_simd_loop(SEXP args);

#endif
