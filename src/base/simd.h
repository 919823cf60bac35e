/* The inner loops, compiled once for each instruction set and chosen at run time. */
#ifndef CEDANT_SIMD_H
#define CEDANT_SIMD_H

#include <stdint.h>

#include "base/fft_plan.h"
#include "base/workspace.h"

/* correlate() works on whole tiles, so it writes and reads up to this far past the ends of its arrays. */
#define TILE_OUTPUTS 64
#define TILE_TAPS 32
#define MAX_STAGES 64

/* Two cascades of the rate filter, run side by side: u_j <- q u_j + u_(j-1), with the input as u_0. */
typedef struct {
  int stages;
  double q[2], tap[MAX_STAGES][2], state[MAX_STAGES][2];
} cascade;

/* BAND_WIDTH outputs from `terms` values of a source, by a matrix with a row for each value. */
#define BAND_WIDTH 8
typedef struct {
  ptrdiff_t source, terms;
  const double *matrix;
} band_block;

/* The function that is 0 up to `start`, and from there on jump + slope (min(x, to) - from). */
typedef struct {
  double start, from, to, slope, jump;
} ramp_terms;

#define SLOT_BITS 7 /* each doubling of 1 + |score| has 2^7 slots */

struct simd_path {
  const char *name;
  /* out[k] = sum_j taps[j] x[k + j + shift] for 0 <= k < n_out, where x is 0 outside [0, n_x). */
  void (*correlate)(double *out, ptrdiff_t n_out, const double *taps, ptrdiff_t n_taps, const double *x,
                    ptrdiff_t n_x, ptrdiff_t shift);
  /* y += c x */
  void (*add_scaled)(double *y, double c, const double *x, ptrdiff_t n);
  /* y += c x z, term by term */
  void (*add_product)(double *y, double c, const double *x, const double *z, ptrdiff_t n);
  /* y[k] *= c (start + k) */
  void (*ramp)(double *y, double c, double start, ptrdiff_t n);
  double (*dot)(const double *x, const double *y, ptrdiff_t n);
  double (*sum_abs)(const double *x, ptrdiff_t n);
  /* out[k] = sum_j tap_j u_j over both cascades, then one step; a null x is all zeros. */
  void (*filter)(cascade *c, double *out, const double *x, ptrdiff_t n);
  /* out[k] = x[k] - x[k + 1] */
  void (*differences)(double *out, const double *x, ptrdiff_t n);
  /* Sets BAND_WIDTH outputs for each block. */
  void (*band_product)(double *out, const band_block *blocks, ptrdiff_t n, const double *source);
  /* sums[0] = sum_k x[k], and sums[1] = sum_k k x[k] */
  void (*mass_and_moment)(const double *x, ptrdiff_t n, double *sums);
  int lanes; /* doubles in a vector */
  /* The loops behind fft.h. The product is of n real parts followed by n imaginary parts, in whole vectors.
   */
  void (*fft_forward)(const fft_plan *plan, const double *x, ptrdiff_t n, double *spectrum);
  void (*fft_inverse)(const fft_plan *plan, double *spectrum, double *x);
  void (*complex_product)(double *out, const double *a, const double *b, ptrdiff_t n, int conjugate_b);
  /* out[k] = sum_j coefs[j] z[k]^j, by Horner's rule; `out` may be z. */
  void (*complex_polynomial)(double *out_re, double *out_im, const double *z_re, const double *z_im,
                             ptrdiff_t n, const double *coefs, ptrdiff_t n_coefs);
  /* out = P(Z > slope x + shift) for a standard normal Z; `out` may be x. */
  void (*normal_tail)(double *out, double slope, double shift, const double *x, ptrdiff_t n);
  /* out = exp(-exp(x + shift)), or its complement to 1 without cancellation; `out` may be x. */
  void (*extreme_value)(double *out, double shift, int complement, const double *x, ptrdiff_t n);
  /* out = exp(c[0] + c[1] logs) (1 + c[2] + c[3] x)^c[4], for a base above 0 and n a multiple of 8. */
  void (*beta_kernel)(double *out, const double *c, const double *logs, const double *x, ptrdiff_t n);
  /* These two take a multiple of 8 values. The first adds a ramp of x. The second sets scores = a x + b z,
     and their slots: from 0 up for a score of 0 or more, from -1 down for the others, and constant past
     `end`. */
  void (*add_ramp)(double *out, const ramp_terms *r, const double *x, ptrdiff_t n);
  void (*place_scores)(double *scores, int64_t *slots, double a, const double *x, double b, const double *z,
                       double end, ptrdiff_t n);
};

/* The widest path that this CPU runs; `cap` ("portable", "avx2" or null) sets a narrower one. */
const simd_path *simd_select(const char *cap);

#endif
