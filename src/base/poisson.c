#include "base/poisson.h"

#include <Rmath.h>

#include "base/simd.h"

/* Loader (2000), "Fast and accurate computation of binomial probabilities": Stirling's series for log k!, and
   the deviance k log(k / t) + t - k from log1pmx(), as its terms cancel near the mode. */
double poisson_log_term(double k, double t) {
  if (k < 100 || !(fabs(t - k) < k / 2)) return dpois(k, t, 1);
  const double inverse = 1 / (k * k), stirling = (1.0 / 12 - (1.0 / 360 - inverse / 1260) * inverse) / k;
  return k * log1pmx((t - k) / k) - stirling - M_LN_SQRT_2PI - log(k) / 2;
}

double poisson_depth(double norm, double cut) {
  /* At least 40, so that a band holds all its mass to machine precision and can be normalised. */
  const double depth = log(norm / cut);
  return depth > 700 ? 700 : depth > 40 ? depth : 40;
}

/* Chernoff: a tail from k holds at most exp(-h(k)), with h(k) = k log(k / t) - k + t. As h is convex, a
   Newton step from outside the root stays outside. */
static double tighten(double k, double t, double depth) {
  const double slope = log(k / t);
  return k - (k * slope - k + t - depth) / slope;
}

series poisson_window(double t, double depth) {
  if (t < 1e-300) return (series){0, 1, NULL, 0};
  const double spread = sqrt(2 * t * depth);
  const double lo = t - spread > 1 ? tighten(t - spread, t, depth) : 0;
  double hi = tighten(t + spread + depth / 3, t, depth);
  if (t < 1) hi = tighten(hi, t, depth);
  return (series){(ptrdiff_t)lo, (ptrdiff_t)hi - (ptrdiff_t)lo + 2, NULL, 0};
}

series poisson_band(workspace *ws, double t, double depth) {
  series band = poisson_window(t, depth);
  ws_spend(ws, SCALAR_COST * band.n);
  band.w = arena_alloc(&ws->scratch, band.n, sizeof(double));

  /* Outwards from the mode, as exp(-t) underflows. */
  const ptrdiff_t mode = (ptrdiff_t)t - band.lo;
  double total = 1, term = 1;
  band.w[mode] = 1;
  for (ptrdiff_t i = mode + 1; i < band.n; i++) total += band.w[i] = term *= t / (double)(band.lo + i);
  term = 1;
  for (ptrdiff_t i = mode; i > 0; i--) total += band.w[i - 1] = term *= (double)(band.lo + i) / t;
  const double scale = 1 / total;
  for (ptrdiff_t i = 0; i < band.n; i++) band.w[i] *= scale;
  band.norm = 1;
  return band;
}

/* Adds sign * P(N < k) for k <= turn, and sign * (P(N < k) - 1) above it, each summed from its small end. */
static void add_cumulative(workspace *ws, series *out, double sign, double t, double turn, double depth) {
  const ptrdiff_t hi = series_hi(out), last_lower = turn < (double)hi ? (ptrdiff_t)turn : hi;
  if (poisson_clears(t, hi)) return; /* then `turn` is at least as far out */
  const arena_mark mark = arena_save(&ws->scratch);
  const series band = poisson_band(ws, t, depth);
  const ptrdiff_t band_hi = series_hi(&band);
  double sum = 0;
  ptrdiff_t j = band.lo;
  for (ptrdiff_t k = max_index(out->lo, band.lo + 1); k <= last_lower; k++) {
    for (; j < k && j <= band_hi; j++) sum += band.w[j - band.lo];
    out->w[k - out->lo] += sign * sum;
  }
  sum = 0;
  j = band_hi;
  for (ptrdiff_t k = min_index(hi, band_hi); k > last_lower && k >= out->lo; k--) {
    for (; j >= k && j >= band.lo; j--) sum += band.w[j - band.lo];
    out->w[k - out->lo] -= sign * sum;
  }
  arena_restore(&ws->scratch, mark);
}

void erlang_between(workspace *ws, series *out, double from, double to, double depth) {
  for (ptrdiff_t i = 0; i < out->n; i++) out->w[i] = 0;
  if (from < 0) from = 0;
  if (!(from < to)) return;
  ws_spend(ws, SCALAR_COST * out->n);
  add_cumulative(ws, out, 1, from, to, depth);
  add_cumulative(ws, out, -1, to, to, depth);
}

double mass_between(workspace *ws, const series *s, double from, double to, double cut) {
  const arena_mark mark = arena_save(&ws->scratch);
  series within = *s;
  within.w = arena_alloc(&ws->scratch, s->n, sizeof(double));
  erlang_between(ws, &within, from, to, poisson_depth(s->norm, cut));
  const double mass = ws->simd->dot(s->w, within.w, s->n);
  arena_restore(&ws->scratch, mark);
  return mass;
}
