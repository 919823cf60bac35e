#include "base/series.h"

#include <string.h>

#include "base/simd.h"

series series_zeros(arena *pool, double lo, double hi) {
  if (hi < lo) return EMPTY_SERIES;
  if (!(hi - lo < MAX_LENGTH && hi <= MAX_SHAPE)) ws_give_up(pool->owner, STATUS_TOO_LONG);
  const ptrdiff_t n = (ptrdiff_t)hi - (ptrdiff_t)lo + 1;
  return (series){(ptrdiff_t)lo, n, arena_zeros(pool, n, sizeof(double)), 0};
}

series series_copy(arena *pool, const series *s) {
  if (!s->n) return EMPTY_SERIES;
  series copy = *s;
  copy.w = memcpy(arena_alloc(pool, s->n, sizeof(double)), s->w, s->n * sizeof(double));
  return copy;
}

series series_window(const series *s, ptrdiff_t lo, ptrdiff_t hi) {
  lo = max_index(lo, s->lo);
  hi = min_index(hi, series_hi(s));
  return hi < lo ? EMPTY_SERIES : (series){lo, hi - lo + 1, s->w + (lo - s->lo), s->norm};
}

void series_trim(const workspace *ws, series *s, cutoff cut, accuracy *acc) {
  ptrdiff_t first = 0, last = s->n - 1;
  double head = 0, tail = 0;
  while (last >= 0 && tail + fabs(s->w[last]) <= cut.tail) tail += fabs(s->w[last--]);
  while (first <= last && head + fabs(s->w[first]) <= cut.head) head += fabs(s->w[first++]);
  *s = series_window(s, s->lo + first, s->lo + last);
  s->norm = ws->simd->sum_abs(s->w, s->n);
  acc->cut += head + tail;
}

void series_add(workspace *ws, series *out, double coef, const series *s) {
  const series shared = series_window(s, out->lo, series_hi(out));
  if (!shared.n) return;
  ws_spend(ws, 4.0 * shared.n);
  ws->simd->add_scaled(out->w + (shared.lo - out->lo), coef, shared.w, shared.n);
}
