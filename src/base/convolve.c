#include "base/convolve.h"

#include <string.h>

#include "base/fft.h"
#include "base/simd.h"

#define PADDING (TILE_OUTPUTS + TILE_TAPS)
#define FEW_TAPS 6

static double *padded_copy(workspace *ws, const double *x, ptrdiff_t n, int reversed) {
  double *const copy = (double *)arena_alloc(&ws->scratch, n + 2 * (size_t)PADDING, sizeof(double)) + PADDING;
  memset(copy - PADDING, 0, PADDING * sizeof(double));
  memset(copy + n, 0, PADDING * sizeof(double));
  if (reversed)
    for (ptrdiff_t i = 0; i < n; i++) copy[i] = x[n - 1 - i];
  else
    memcpy(copy, x, n * sizeof(double));
  return copy;
}

/* out[k] += coef * sum_j x[k + direction * j] b[j] */
static void add_filtered(workspace *ws, series *whole_out, double coef, const series *whole_x,
                         const series *b, ptrdiff_t direction) {
  if (!whole_x->n || !b->n) return;
  const ptrdiff_t lag = direction > 0 ? b->lo : -series_hi(b); /* of the first tap, in the order of x */
  series out = series_window(whole_out, whole_x->lo - lag - (b->n - 1), series_hi(whole_x) - lag);
  if (!out.n) return;
  const series x = series_window(whole_x, out.lo + lag, series_hi(&out) + lag + b->n - 1);
  if (b->n <= FEW_TAPS) {
    for (ptrdiff_t j = 0; j < b->n; j++) {
      const series moved = {x.lo - direction * (b->lo + j), x.n, x.w, 0};
      series_add(ws, &out, coef * b->w[j], &moved);
    }
    return;
  }

  const arena_mark mark = arena_save(&ws->scratch);
  const double *const taps = padded_copy(ws, b->w, b->n, direction < 0);
  const ptrdiff_t shift = out.lo + lag - x.lo;
  const double depth = (double)min_index(b->n, x.n);
  if (ws->use_fft && fft_cost(x.n + b->n) < depth * out.n) {
    fft_add_correlation(ws, out.w, out.n, coef, taps, b->n, x.w, x.n, shift);
  } else {
    if (ws->work + 0.5 * depth * out.n > ws->work_limit) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
    const double *const padded = padded_copy(ws, x.w, x.n, 0);
    /* In stretches that stay in the cache and let an interrupt through. */
    const ptrdiff_t stretch = depth > 1e5 ? TILE_OUTPUTS : 16 * TILE_OUTPUTS;
    double *const part = arena_alloc(&ws->scratch, stretch, sizeof(double));
    for (ptrdiff_t k = 0; k < out.n; k += stretch) {
      const ptrdiff_t count = min_index(stretch, out.n - k);
      ws_spend(ws, depth * count);
      ws->simd->correlate(part, count, taps, b->n, padded, x.n, shift + k);
      ws->simd->add_scaled(out.w + k, coef, part, count);
    }
  }
  arena_restore(&ws->scratch, mark);
}

void add_convolution(workspace *ws, series *out, double coef, const series *a, const series *b) {
  if (a->n < b->n)
    add_filtered(ws, out, coef, b, a, -1);
  else
    add_filtered(ws, out, coef, a, b, -1);
}

void add_correlation(workspace *ws, series *out, double coef, const series *x, const series *b) {
  add_filtered(ws, out, coef, x, b, 1);
}
