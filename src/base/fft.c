#include "base/fft.h"

#include <math.h>

#include "base/simd.h"

#define TWO_PI 6.283185307179586476925286766559

typedef struct {
  double re, im;
} number;

static inline number times(number a, number b) {
  return (number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline number conjugate(number a) {
  return (number){a.re, -a.im};
}

static ptrdiff_t power_of_two(ptrdiff_t n) {
  ptrdiff_t size = 4;
  while (size < n) size *= 2;
  return size;
}

double fft_cost(ptrdiff_t n) {
  const double size = (double)power_of_two(n);
  return 50 * size * log2(size);
}

/* roots[m + k] = exp(-i pi k / m) for each power of two m below n. */
static const number *unit_roots(workspace *ws, ptrdiff_t n) {
  number *const roots = arena_alloc(&ws->scratch, n, sizeof(number)), *const finest = roots + n / 2;
  for (ptrdiff_t k = 0; k < n / 2; k++) {
    /* A product of two computed roots is nearly as accurate as a computed one, and far quicker. */
    const ptrdiff_t fine = k % 256;
    const double angle = -TWO_PI * (double)k / (double)n;
    finest[k] =
        k < 256 || fine == 0 ? (number){cos(angle), sin(angle)} : times(finest[k - fine], finest[fine]);
  }
  for (ptrdiff_t k = n / 2 - 1; k > 0; k--) roots[k] = roots[2 * k];
  return roots;
}

/* Decimation in frequency; leaves the spectrum in bit-reversed order, which the inverse takes. */
static void transform(number *z, ptrdiff_t n, const number *roots) {
  const ptrdiff_t m = n / 2;
  for (ptrdiff_t k = 0; k < m; k++) {
    const number a = z[k], b = z[k + m];
    z[k] = (number){a.re + b.re, a.im + b.im};
    z[k + m] = times((number){a.re - b.re, a.im - b.im}, roots[m + k]);
  }
  if (m < 2) return;
  transform(z, m, roots);
  transform(z + m, m, roots);
}

static void invert(number *z, ptrdiff_t n, const number *roots) {
  const ptrdiff_t m = n / 2;
  if (m >= 2) {
    invert(z, m, roots);
    invert(z + m, m, roots);
  }
  for (ptrdiff_t k = 0; k < m; k++) {
    const number a = z[k], b = times(z[k + m], conjugate(roots[m + k]));
    z[k] = (number){a.re + b.re, a.im + b.im};
    z[k + m] = (number){a.re - b.re, a.im - b.im};
  }
}

void fft_add_correlation(workspace *ws, double *out, ptrdiff_t n_out, double coef, const double *taps,
                         ptrdiff_t n_taps, const double *x, ptrdiff_t n_x, ptrdiff_t shift) {
  const double size_x = sqrt(ws->simd->dot(x, x, n_x)), size_taps = sqrt(ws->simd->dot(taps, taps, n_taps));
  if (size_x == 0 || size_taps == 0) return;
  const ptrdiff_t n = power_of_two(n_x + n_taps);
  ws_spend(ws, fft_cost(n));
  const number *const roots = unit_roots(ws, n);

  /* With both scaled alike, (x + i b) convolved with itself has the imaginary part 2 x * b. */
  number *const z = arena_zeros(&ws->scratch, n, sizeof(number));
  for (ptrdiff_t k = 0; k < n_x; k++) z[k].re = x[k] / size_x;
  for (ptrdiff_t k = 0; k < n_taps; k++) z[k].im = taps[n_taps - 1 - k] / size_taps;
  transform(z, n, roots);
  for (ptrdiff_t k = 0; k < n; k++) z[k] = times(z[k], z[k]);
  invert(z, n, roots);
  const double scale = coef * size_x * size_taps / (2 * (double)n);
  for (ptrdiff_t k = 0; k < n_out; k++) out[k] += scale * z[k + shift + n_taps - 1].im;
}
