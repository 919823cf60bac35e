/* The inner loops, compiled once for each instruction set and chosen at run time. */
#ifndef CEDANT_SIMD_H
#define CEDANT_SIMD_H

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
  /* Does nothing but multiply and add, `rounds` times over; returns how many it did. For benchmarks. */
  double (*peak)(ptrdiff_t rounds, double *sink);
};

/* The widest path that this CPU runs; `cap` ("portable", "avx2" or null) sets a narrower one. */
const simd_path *simd_select(const char *cap);

#endif
