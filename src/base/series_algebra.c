#include "base/series_algebra.h"

#include <stdint.h>

#include "base/convolve.h"
#include "base/poisson.h"
#include "base/simd.h"

#define MAX_BLOCKS 128

static ptrdiff_t block_norms(const workspace *ws, const series *s, ptrdiff_t size, double *norms) {
  ptrdiff_t count = 0;
  for (ptrdiff_t i = 0; i < s->n; i += size)
    norms[count++] = ws->simd->sum_abs(s->w + i, min_index(size, s->n - i));
  return count;
}

static double diagonal(const double *a, ptrdiff_t n_a, const double *b, ptrdiff_t n_b, ptrdiff_t m) {
  double sum = 0;
  for (ptrdiff_t i = max_index(0, m - n_b + 1); i <= min_index(m, n_a - 1); i++) sum += a[i] * b[m - i];
  return sum;
}

/* The shapes on which a product is not negligible, found before it is computed by convolving the norms of
   blocks. Both tails decay, so this halves the work. */
static series product_window(const workspace *ws, const product *term, cutoff cut, accuracy *acc) {
  const series *const a = term->a, *const b = term->b;
  if (!b || !a->n) return *a;
  if (!b->n) return EMPTY_SERIES;
  const series whole = {a->lo + b->lo, a->n + b->n - 1, NULL, 0};
  if (min_index(a->n, b->n) < 100) return whole;

  const ptrdiff_t size = 16 * (1 + max_index(a->n, b->n) / 640);
  double norms_a[MAX_BLOCKS], norms_b[MAX_BLOCKS];
  const ptrdiff_t n_a = block_norms(ws, a, size, norms_a), n_b = block_norms(ws, b, size, norms_b);
  ptrdiff_t first = 0, last = n_a + n_b - 2;
  double head = 0, tail = 0;
  for (; last >= 0; last--) {
    const double mass = fabs(term->coef) * diagonal(norms_a, n_a, norms_b, n_b, last);
    if (!(tail + mass <= cut.tail)) break;
    tail += mass;
  }
  for (; first <= last; first++) {
    const double mass = fabs(term->coef) * diagonal(norms_a, n_a, norms_b, n_b, first);
    if (!(head + mass <= cut.head)) break;
    head += mass;
  }
  acc->cut += head + tail;
  if (first > last) return EMPTY_SERIES;
  return (series){whole.lo + first * size, min_index(whole.n, (last + 2) * size - 1) - first * size, NULL, 0};
}

series series_combine(workspace *ws, arena *pool, const product *terms, ptrdiff_t n, cutoff cut,
                      accuracy *acc) {
  /* The output may be scratch itself, so the windows cannot be: past a few, products share the widest. */
  enum { OWN_WINDOWS = 256 };
  ptrdiff_t from[OWN_WINDOWS], to[OWN_WINDOWS], lo = PTRDIFF_MAX, hi = -1;
  const cutoff each = cutoff_share(cut, (double)n);
  for (ptrdiff_t i = 0; i < n; i++) {
    const series window = product_window(ws, &terms[i], each, acc);
    if (i < OWN_WINDOWS) {
      from[i] = window.lo;
      to[i] = series_hi(&window);
    }
    if (!window.n) continue;
    lo = min_index(lo, window.lo);
    hi = max_index(hi, series_hi(&window));
  }
  if (hi < 0) return EMPTY_SERIES;

  series sum = series_zeros(pool, (double)lo, (double)hi);
  for (ptrdiff_t i = 0; i < n; i++) {
    const series *const a = terms[i].a, *const b = terms[i].b;
    series part = i < OWN_WINDOWS ? series_window(&sum, from[i], to[i]) : sum;
    if (b)
      add_convolution(ws, &part, terms[i].coef, a, b);
    else
      series_add(ws, &part, terms[i].coef, a);
    /* Rounding errors add up as a random walk. */
    const double steps = (double)n + (b ? (double)min_index(a->n, b->n) : 0);
    acc->rounding +=
        DBL_EPSILON * (1 + 0.5 * sqrt(steps)) * fabs(terms[i].coef) * a->norm * (b ? b->norm : 1);
  }
  series_trim(ws, &sum, cut, acc);
  return sum;
}

series series_excess(workspace *ws, arena *pool, const series *s, double t, cutoff cut, accuracy *acc) {
  if (!s->n || poisson_clears(t, series_hi(s))) return EMPTY_SERIES;
  const double depth = poisson_depth(s->norm, cut.tail);
  const series band = poisson_window(t, depth);
  series excess =
      series_zeros(pool, (double)max_index(1, s->lo - series_hi(&band)), (double)(series_hi(s) - band.lo));

  /* w'[k] = sum_j w[k + j] Pois(j; t) */
  const arena_mark mark = arena_save(&ws->scratch);
  const series poisson = poisson_band(ws, t, depth);
  add_correlation(ws, &excess, 1, s, &poisson);
  arena_restore(&ws->scratch, mark);

  acc->cut += 2 * exp(-depth) * s->norm;
  acc->rounding += DBL_EPSILON * (2 + sqrt((double)band.n)) * s->norm;
  series_trim(ws, &excess, cut, acc);
  return excess;
}

series series_below(const workspace *ws, const series *s, double t, double cut, accuracy *acc) {
  if (!s->n || t >= (double)series_hi(s)) return *s;
  const double depth = poisson_depth(s->norm, cut);
  const series band = poisson_window(t, depth);
  series kept = series_window(s, 0, series_hi(&band));
  if (kept.n < s->n) acc->cut += exp(-depth) * s->norm;
  kept.norm = ws->simd->sum_abs(kept.w, kept.n);
  return kept;
}
