/* The body of one SIMD path. simd.c includes it once a path, with LANES, TARGET and PATH() defined. */

typedef double PATH(vector) __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t PATH(bits) __attribute__((vector_size(8 * LANES)));
#define VECTOR PATH(vector)
#define AT(p) (*(VECTOR *)(p))
#define READ(p) (*(const VECTOR *)(p))

TARGET static inline double PATH(total)(VECTOR v) {
  double lane[LANES];
  AT(lane) = v;
  UNROLL for (int half = LANES / 2; half; half /= 2) {
    UNROLL for (int i = 0; i < half; i++) lane[i] += lane[i + half];
  }
  return lane[0];
}

/* A tile is 8 vectors of outputs by 4 taps that lie one vector apart, so 11 loads feed 32 multiply-adds. */
TARGET static void PATH(correlate)(double *out, ptrdiff_t n_out, const double *taps, ptrdiff_t n_taps,
                                   const double *x, ptrdiff_t n_x, ptrdiff_t shift) {
  const ptrdiff_t lanes = LANES;
  for (ptrdiff_t k = 0; k < n_out; k += 8 * lanes) {
    VECTOR sum[8];
    UNROLL for (int v = 0; v < 8; v++) sum[v] = (VECTOR){0};
    const ptrdiff_t end = min_index(n_taps, n_x - shift - k);
    for (ptrdiff_t j = max_index(0, 1 - shift - k - 8 * lanes); j < end; j += 4 * lanes) {
      for (ptrdiff_t r = j; r < j + lanes; r++) {
        const double tap[4] = {taps[r], taps[r + lanes], taps[r + 2 * lanes], taps[r + 3 * lanes]};
        UNROLL for (int i = 0; i < 11; i++) {
          VECTOR loaded = READ(x + (k + r + shift + i * lanes));
          IN_REGISTER(loaded);
          UNROLL for (int t = 0; t < 4; t++) {
            if (i - t >= 0 && i - t < 8) sum[i - t] += tap[t] * loaded;
          }
        }
      }
    }
    UNROLL for (int v = 0; v < 8; v++) AT(out + k + v * lanes) = sum[v];
  }
}

TARGET static void PATH(add_scaled)(double *y, double c, const double *x, ptrdiff_t n) {
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) AT(y + k) += c * READ(x + k);
  for (; k < n; k++) y[k] += c * x[k];
}

TARGET static void PATH(add_product)(double *y, double c, const double *x, const double *z, ptrdiff_t n) {
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) AT(y + k) += c * READ(x + k) * READ(z + k);
  for (; k < n; k++) y[k] += c * x[k] * z[k];
}

TARGET static void PATH(ramp)(double *y, double c, double start, ptrdiff_t n) {
  static const double counting[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  VECTOR at = READ(counting) + start;
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES, at += (double)LANES) AT(y + k) *= c * at;
  for (; k < n; k++) y[k] *= c * (start + (double)k);
}

TARGET static double PATH(dot)(const double *x, const double *y, ptrdiff_t n) {
  VECTOR sum = {0};
  double rest = 0;
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) sum += READ(x + k) * READ(y + k);
  for (; k < n; k++) rest += x[k] * y[k];
  return PATH(total)(sum) + rest;
}

TARGET static double PATH(sum_abs)(const double *x, ptrdiff_t n) {
  VECTOR sum = {0};
  double rest = 0;
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) sum += (VECTOR)((PATH(bits))READ(x + k) & INT64_MAX);
  for (; k < n; k++) rest += fabs(x[k]);
  return PATH(total)(sum) + rest;
}

/* With a constant number of stages the state stays in registers. */
TARGET static inline __attribute__((always_inline)) void PATH(run)(cascade *c, double *out, const double *x,
                                                                   ptrdiff_t n, const int stages) {
  const pair q = *(const pair *)c->q;
  pair u[MAX_STAGES];
  UNROLL for (int j = 0; j < stages; j++) u[j] = *(const pair *)c->state[j];
  for (ptrdiff_t k = 0; k < n; k++) {
    const double input = x ? x[k] : 0;
    pair sum = {0, 0}, before = {input, input};
    UNROLL for (int j = 0; j < stages; j++) {
      const pair now = u[j];
      sum += *(const pair *)c->tap[j] * now;
      u[j] = q * now + before;
      before = now;
    }
    out[k] = sum[0] + sum[1];
  }
  UNROLL for (int j = 0; j < stages; j++) * (pair *)c->state[j] = u[j];
}

TARGET static void PATH(filter)(cascade *c, double *out, const double *x, ptrdiff_t n) {
  if (c->stages <= 3)
    PATH(run)(c, out, x, n, 3);
  else if (c->stages <= 5)
    PATH(run)(c, out, x, n, 5);
  else
    PATH(run)(c, out, x, n, c->stages);
}

#include "base/fft_loops.h"

#include "base/simd_lattice.h"
#include "base/simd_tails.h"

#include "base/simd_scores.h" /* after simd_tails.h, for choose() */

static const simd_path PATH(path) = {NAME,
                                     PATH(correlate),
                                     PATH(add_scaled),
                                     PATH(add_product),
                                     PATH(ramp),
                                     PATH(dot),
                                     PATH(sum_abs),
                                     PATH(filter),
                                     PATH(differences),
                                     PATH(band_product),
                                     PATH(mass_and_moment),
                                     LANES,
                                     PATH(fft_forward),
                                     PATH(fft_inverse),
                                     PATH(complex_product),
                                     PATH(complex_polynomial),
                                     PATH(normal_tail),
                                     PATH(extreme_value),
                                     PATH(beta_kernel),
                                     PATH(add_ramp),
                                     PATH(place_scores)};

#undef VECTOR
#undef AT
#undef READ
#undef LANES
#undef TARGET
#undef PATH
#undef NAME
#undef IN_REGISTER
