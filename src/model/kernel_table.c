/* Sarmanov's kernels on any loss, by quadrature over its table. */
#include <string.h>

#include "base/gauss.h"
#include "law/moments.h"
#include "law/table.h"
#include "model/kernel.h"

static double kernel_g(kernel k, double x) {
  return k.kind == KERNEL_LAPLACE ? exp(-k.t * x) : pow(x, k.t);
}

/* Where a stretch from x must end for g to stay close to a polynomial of low degree. */
static double stretch_end(kernel k, double x, double end, double bottom) {
  if (k.kind == KERNEL_LAPLACE) return k.t * (x - bottom) > 90 ? end : fmin(end, x + 1 / k.t);
  return fmin(end, fmax(x * (1 + 1 / k.t), end * pow(1e-15, 1 / k.t)));
}

static void add_tilted(law *out, kernel k, const law *d, ptrdiff_t i, double from, double to) {
  const double start = d->breaks[i], width = d->breaks[i + 1] - start;
  double masses[FIT_POINTS] = {0}, coefs[FITTED_TERMS];
  for (int p = 0; p < FITTED_TERMS; p++) {
    const double a = from + (to - from) * fit_point(p), length = from + (to - from) * fit_point(p + 1) - a;
    masses[p + 1] = masses[p];
    for (int q = 0; q < 4; q++) {
      const double x = a + length * gauss4(q).x;
      masses[p + 1] += gauss4(q).weight * length / width * kernel_g(k, x) *
                       polynomial_above(d->coefs + i * d->terms, d->terms, (x - start) / width).density;
    }
  }
  polynomial_fit(masses, coefs);
  table_add_piece(out, to, coefs, FITTED_TERMS);
}

static far_tail tilted_tail(kernel k, const law *d) {
  far_tail tail = d->tail;
  const double start = d->breaks[d->n - 1];
  if (tail.mass == 0) return tail;
  tail.mass *= kernel_g(k, start);
  if (k.kind == KERNEL_LAPLACE)
    return (far_tail){tail.mass / (1 + k.t * tail.scale), 0, 1 / (k.t + 1 / tail.scale), INFINITY, 0};
  if (isinf(tail.index)) return tail;
  const double index = tail.index - k.t;
  return (far_tail){index > 0 ? tail.mass * tail.index / index : INFINITY, 1 / index, start / index, index,
                    0};
}

const law *kernel_tilted_table(workspace *ws, arena *pool, kernel k, const law *d, double *gamma) {
  const double bottom = law_bottom(d);
  ptrdiff_t room = d->n;
  for (ptrdiff_t i = 0; i + 1 < d->n && d->terms; i++)
    for (double x = d->breaks[i]; x < d->breaks[i + 1] && d->breaks[i] >= bottom && room < MAX_LENGTH; room++)
      x = stretch_end(k, x, d->breaks[i + 1], bottom);
  if (room >= MAX_LENGTH) ws_give_up(ws, STATUS_TOO_LONG);
  ws_spend(ws, 500 * SCALAR_COST * (double)room);
  law out = table_open(pool, room, d->terms ? FITTED_TERMS : 0);
  table_add_gap(&out, bottom);
  for (ptrdiff_t i = 0; i < d->n; i++) {
    if (d->atoms[i] > 0) table_add_atom(&out, d->breaks[i], d->atoms[i] * kernel_g(k, d->breaks[i]));
    for (double x = d->breaks[i], end;
         i + 1 < d->n && d->terms && d->breaks[i] >= bottom && x < d->breaks[i + 1]; x = end)
      add_tilted(&out, k, d, i, x, end = stretch_end(k, x, d->breaks[i + 1], bottom));
  }
  table_close(ws, pool, &out, d->top, tilted_tail(k, d));
  const double mean = out.atoms[0] + out.above[0];
  if (gamma) *gamma = mean;
  for (ptrdiff_t i = 0; i < out.n && mean > 0; i++) out.atoms[i] /= mean;
  for (ptrdiff_t i = 0; i < out.n * out.terms && mean > 0; i++) out.coefs[i] /= mean;
  if (mean > 0) out.tail.mass /= mean;
  law_prepare(ws, pool, &out);
  return memcpy(arena_alloc(pool, 1, sizeof out), &out, sizeof out);
}

kernel_shape kernel_describe_table(workspace *ws, kernel k, const risk *x) {
  /* A large book is checked far more often than it is computed, and need not be tabulated for that. */
  if (k.kind == KERNEL_FGM && x->named && !x->count && isinf(x->upper)) return (kernel_shape){1, 1, -1, 0};
  if (k.kind == KERNEL_FGM && x->count && count_is_unbounded(x->count))
    return (kernel_shape){x->count->mean > 0, -expm1(count_log_generating(x->count, -1)),
                          -(x->count->mean > 0), 0};
  const law *const d = risk_margin(ws, x);
  double bottom = law_bottom(d), gamma = 1;
  const ptrdiff_t first = law_locate(d, &bottom), last = d->n - 1;
  const double top = x->count && count_is_unbounded(x->count) ? INFINITY : d->top;
  if (!(d->above[first] > 0)) return (kernel_shape){0, 0, 0, 0};
  if (k.kind == KERNEL_FGM)
    return (kernel_shape){1, d->above[first], (top == d->breaks[last] ? d->atoms[last] : 0) - 1, 0};
  const arena_mark mark = arena_save(&ws->scratch);
  kernel_tilted_table(ws, &ws->scratch, k, d, &gamma);
  arena_restore(&ws->scratch, mark);
  return (kernel_shape){gamma, kernel_g(k, bottom) - gamma, kernel_g(k, top) - gamma, 0};
}

static void least_of_two(const void *data, double *cdf, double *survival) {
  (void)data;
  *cdf *= 1 + *survival;
  *survival *= *survival;
}

/* As for a mixed Erlang. With atoms p, FGM's kernel has the variance (1 - sum p^3) / 3. A year's claims
   depend on the kernel through their number alone; their rank is taken as that number's. */
void kernel_leverage_table(workspace *ws, kernel k, const risk *x, double *pearson, double *spearman) {
  const kernel_shape shape = kernel_describe_table(ws, k, x);
  if (!(shape.gamma > 0)) return;
  const arena_mark mark = arena_save(&ws->keep);
  const law *const d = risk_margin(ws, x),
                   ranked = law_reranked(ws, &ws->keep, d, least_of_two, NULL, FOR_ENGINE);
  const law *const tilted = k.kind == KERNEL_FGM ? &ranked : kernel_tilted_table(ws, &ws->keep, k, d, NULL);
  double own[4], claim[4] = {1, 0, 0, 0}, cubes = 0;
  law_moments(ws, d, own);
  if (x->count) law_moments(ws, risk_table(ws, x), claim);
  const double variance = own[1] * claim[0] * claim[0] + own[0] * claim[1];
  if (isfinite(variance)) *pearson = shape.gamma * (tilted->excess[0] - own[0]) * claim[0] / sqrt(variance);

  for (ptrdiff_t i = 0; i < d->n; i++) cubes += d->atoms[i] * d->atoms[i] * d->atoms[i];
  double covariance = (1 - cubes) / 3;
  if (k.kind != KERNEL_FGM) {
    kernel_tilted_table(ws, &ws->keep, k, &ranked, &covariance);
    covariance -= shape.gamma;
  }
  *spearman = -covariance / sqrt((1 - cubes) / 3);
  arena_restore(&ws->keep, mark);
}
