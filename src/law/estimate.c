#include "law/estimate.h"

#include "law/quantile.h"
#include "law/table.h"

#define NEIGHBOURS 4
#define SPACING 0.9 /* in steps */

law law_with_doubted_tail(workspace *ws, arena *pool, const law *d) {
  if (d->rate > 0 || d->tail.mass == 0 || d->tail.is_anchored) return *d;
  return table_shorten(ws, pool, d, 100 * d->tail.mass, d->tail.index, 0);
}

double estimate_step(const estimate *e, double x) {
  for (ptrdiff_t r = 0; r < e->n_steps; r++)
    if (x <= e->ends[r]) return e->steps[r];
  return 0;
}

static double gap(workspace *ws, const estimate *e, double x) {
  double cdf[2], survival[2];
  law_tails(ws, &e->d, &x, 1, cdf, survival);
  law_tails(ws, &e->twin, &x, 1, cdf + 1, survival + 1);
  return fabs(survival[0] <= 0.5 ? survival[0] - survival[1] : cdf[0] - cdf[1]);
}

double probability_error(workspace *ws, const estimate *e, double x) {
  const double bottom = law_bottom(&e->d), step = SPACING * estimate_step(e, x);
  if (x >= e->d.top || (x < bottom && x < law_bottom(&e->twin))) return 0;
  double largest = gap(ws, e, x);
  for (int k = -NEIGHBOURS; k <= NEIGHBOURS && step > 0 && x > bottom; k++)
    largest = fmax(largest, gap(ws, e, x + k * step));
  if (e->grain > 0 && x > bottom) largest += e->grain * law_upper(ws, &e->d, x).density;
  return largest + e->noise;
}

double excess_error(workspace *ws, const estimate *e, double x) {
  const double step = x > law_bottom(&e->d) ? SPACING * estimate_step(e, x) : 0;
  if (x >= e->d.top || !isfinite(e->d.excess[0])) return 0;
  double largest = 0;
  for (int k = step > 0 ? -NEIGHBOURS : NEIGHBOURS; k <= NEIGHBOURS; k++)
    largest = fmax(largest, fabs(law_upper(ws, &e->d, x + k * step).integral -
                                 law_upper(ws, &e->twin, x + k * step).integral));
  return largest + e->grain * e->grain * fmax(0, law_upper(ws, &e->d, x).density) / 2;
}

/* Beside a spike the cdf is far off, and yet the mass has moved by no more than a few steps. */
double quantile_error(workspace *ws, const estimate *e, double p, side which, double x) {
  if (p <= 0 || p >= 1) return 0;
  const double doubt = probability_error(ws, e, fmin(x, e->d.top * (1 - 1e-12)));
  const double by_level = fmax(fabs(law_quantile(ws, &e->d, fmin(1, p + doubt), which) - x),
                               fabs(law_quantile(ws, &e->d, fmax(0, p - doubt), which) - x));
  const double moved = fabs(law_quantile(ws, &e->twin, p, which) - x), step = estimate_step(e, x);
  return step > 0 ? fmin(fmax(by_level, moved), fmax(4 * step + e->grain, 2 * moved)) : fmax(by_level, moved);
}

static void bound_at(workspace *ws, const estimate *e, double x, double tolerance, double *error,
                     double *amount) {
  double apart = gap(ws, e, x);
  const double step = estimate_step(e, x);
  if (apart > tolerance && step > 0) {
    const double shift = 8 * step, own = law_upper(ws, &e->d, x).mass;
    apart = fmax(0, fmax(own - law_upper(ws, &e->twin, x - shift).mass,
                         law_upper(ws, &e->twin, x + shift).mass - own));
    apart = fmax(apart, tolerance);
    *amount = fmax(*amount, shift);
  }
  *error = fmax(*error, apart);
}

void estimate_bound(workspace *ws, const estimate *e, double tolerance, double *error, double *amount) {
  *error = 0;
  *amount = e->grain;
  const law *const both[2] = {&e->d, &e->twin};
  for (int k = 0; k < 2; k++)
    for (ptrdiff_t i = 0; i < both[k]->n; i++) {
      const double start = both[k]->breaks[i],
                   width = i + 1 < both[k]->n ? both[k]->breaks[i + 1] - start : 0;
      const int samples = both[k]->terms && width > 0 ? 5 : 1;
      for (int s = 0; s < samples; s++)
        bound_at(ws, e, start + width * s / samples, tolerance, error, amount);
    }
  *error += e->noise;
}
