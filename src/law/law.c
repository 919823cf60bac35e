#include "law/law.h"

#include <Rmath.h>

/* The continuous part from x to the end of interval i, as profile_between() gives it, but in money. */
static reading rest_of_interval(workspace *ws, const law *d, ptrdiff_t i, double x) {
  const double start = d->breaks[i], end = law_end(d, i);
  if (!(end > start)) return (reading){0, 0, 0};
  if (d->rate == 0) {
    if (i + 1 == d->n) return far_tail_above(&d->tail, x - start);
    const reading r = polynomial_above(d->coefs + i * d->terms, d->terms, (x - start) / (end - start));
    return (reading){r.density / (end - start), r.mass, r.integral * (end - start)};
  }
  const reading r = profile_between(ws, &d->profiles[i], d->rate * (x - start), d->rate * (end - start));
  return (reading){r.density * d->rate, r.mass, r.integral / d->rate};
}

double law_interval_mass(workspace *ws, const law *d, ptrdiff_t i) {
  return rest_of_interval(ws, d, i, d->breaks[i]).mass;
}

/* Adds all that lies past the end of interval i. */
static reading with_later_intervals(const law *d, ptrdiff_t i, double x, reading r) {
  if (i + 1 == d->n) return r;
  const double later = d->atoms[i + 1] + d->above[i + 1];
  return (reading){r.density, r.mass + later, r.integral + (d->breaks[i + 1] - x) * later + d->excess[i + 1]};
}

void law_prepare(workspace *ws, arena *pool, law *d) {
  d->below = arena_alloc(pool, 3 * d->n, sizeof(double));
  d->above = d->below + d->n;
  d->excess = d->above + d->n;
  if (d->rate > 0) {
    d->profiles = arena_alloc(pool, d->n, sizeof(profile));
    for (ptrdiff_t i = 0; i < d->n; i++) d->profiles[i] = profile_of(pool, &d->parts[i]);
  }
  for (ptrdiff_t i = d->n - 1; i >= 0; i--) {
    const reading own = rest_of_interval(ws, d, i, d->breaks[i]),
                  all = with_later_intervals(d, i, d->breaks[i], own);
    d->above[i] = all.mass;
    d->excess[i] = all.integral;
    if (i + 1 < d->n) d->below[i + 1] = own.mass;
  }
  d->below[0] = d->atoms[0];
  for (ptrdiff_t i = 1; i < d->n; i++) d->below[i] += d->below[i - 1] + d->atoms[i];
}

law law_of_series(workspace *ws, arena *pool, const series *s, double rate) {
  law d = {.n = 1, .rate = rate, .top = series_hi(s) > 0 ? INFINITY : 0};
  d.breaks = arena_zeros(pool, 2, sizeof(double));
  d.atoms = d.breaks + 1;
  d.atoms[0] = series_atom(s);
  d.parts = arena_alloc(pool, 1, sizeof(series));
  d.parts[0] = series_window(s, 1, series_hi(s));
  law_prepare(ws, pool, &d);
  return d;
}

double law_bottom(const law *d) {
  ptrdiff_t i = 0;
  while (i + 1 < d->n && d->below[i] == 0 && d->below[i + 1] == d->atoms[i + 1]) i++;
  return d->breaks[i];
}

ptrdiff_t law_locate(const law *d, double *x) {
  ptrdiff_t lo = 0, hi = d->n;
  while (hi - lo > 1) {
    const ptrdiff_t middle = (lo + hi) / 2;
    if (d->breaks[middle] <= *x)
      lo = middle;
    else
      hi = middle;
  }
  if (hi < d->n && same_amount(*x, d->breaks[hi])) lo = hi;
  if (same_amount(*x, d->breaks[lo])) *x = d->breaks[lo];
  return lo;
}

reading law_within(workspace *ws, const law *d, ptrdiff_t i, side which, double x) {
  if (which == UPPER) return with_later_intervals(d, i, x, rest_of_interval(ws, d, i, x));
  if (d->rate == 0) {
    const reading rest = rest_of_interval(ws, d, i, fmin(x, law_end(d, i)));
    return (reading){rest.density, d->below[i] + (law_interval_mass(ws, d, i) - rest.mass), 0};
  }
  const double into = fmin(x, law_end(d, i)) - d->breaks[i];
  const reading r = profile_at(ws, &d->profiles[i], LOWER, d->rate * into);
  return (reading){r.density * d->rate, d->below[i] + r.mass, 0};
}

reading law_upper(workspace *ws, const law *d, double x) {
  if (x < 0) return (reading){0, 1, d->excess[0] - x};
  const ptrdiff_t i = law_locate(d, &x);
  return x < law_end(d, i) ? law_within(ws, d, i, UPPER, x) : (reading){0, 0, 0};
}

/* How many of the amounts, from the first on, lie in the polynomial of interval i; their tails are set. */
static ptrdiff_t tails_in_piece(const law *d, ptrdiff_t i, const double *x, ptrdiff_t n, double *cdf,
                                double *survival) {
  const double start = d->breaks[i], end = d->breaks[i + 1], last = end * (1 - SAME_AMOUNT);
  const double per_width = 1 / (end - start), later = d->atoms[i + 1] + d->above[i + 1], zero = 0;
  ptrdiff_t count = 0;
  do cdf[count] = (x[count] - start) * per_width;
  while (++count < n && x[count] >= start && x[count] < last);
  double mass;
  polynomial_masses_above(d->coefs + i * d->terms, d->terms, &zero, 1, &mass);
  polynomial_masses_above(d->coefs + i * d->terms, d->terms, cdf, count, survival);
  for (ptrdiff_t k = 0; k < count; k++) {
    const double below = d->below[i] + (mass - survival[k]), above = later + survival[k];
    cdf[k] = below > 0 ? below : 0;
    survival[k] = above > 0 ? above : 0;
  }
  return count;
}

void law_tails(workspace *ws, const law *d, const double *x, ptrdiff_t n, double *cdf, double *survival) {
  ws_spend(ws, 4 * SCALAR_COST * (double)n);
  for (ptrdiff_t k = 0; k < n;) {
    double at = x[k];
    const ptrdiff_t i = at < 0 ? 0 : law_locate(d, &at);
    if (at >= 0 && d->rate == 0 && i + 1 < d->n) {
      k += tails_in_piece(d, i, x + k, n - k, cdf + k, survival + k);
      continue;
    }
    survival[k] = fmax(0, law_upper(ws, d, at).mass);
    cdf[k] = survival[k] <= 0.5 || at < 0 ? 1 - survival[k] : fmax(0, law_within(ws, d, i, LOWER, at).mass);
    k++;
  }
}

/* Term by term in logs, for where the density underflows. */
static double log_density(workspace *ws, const series *s, double t) {
  double sum = -INFINITY;
  for (ptrdiff_t k = 0; k < s->n; k++) {
    if (!(s->w[k] > 0)) continue;
    ws_spend(ws, 50 * SCALAR_COST);
    const double term = log(s->w[k]) + dpois((double)(s->lo + k - 1), t, 1);
    if (term > -INFINITY) sum = logspace_add(term, sum);
  }
  return sum;
}

double law_density(workspace *ws, const law *d, double x, int give_log) {
  if (x < 0 || !(x < d->top)) return give_log ? -INFINITY : 0;
  const ptrdiff_t i = law_locate(d, &x);
  const double t = d->rate * (x - d->breaks[i]);
  const double density =
      d->rate > 0 ? profile_density(ws, &d->profiles[i], t) : rest_of_interval(ws, d, i, x).density;
  const double unit = d->rate > 0 ? d->rate : 1;
  if (!give_log) return fmax(0, unit * density);
  const int underflows = d->rate > 0 && d->n == 1 && fabs(density) < 1e-280;
  return log(unit) + (underflows ? log_density(ws, &d->parts[0], t) : log(fmax(0, density)));
}

/* The log of a tail so small that it underflows; only a single series has such. */
static double log_remote_tail(workspace *ws, const law *d, double x, side which) {
  double log_scale;
  const reading r = profile_scaled(ws, &d->profiles[0], which, d->rate * x, &log_scale);
  return log(fmax(0, r.mass)) + log_scale;
}

double law_probability(workspace *ws, const law *d, double x, side which, int give_log) {
  /* The smaller tail is computed, and the larger is its complement. */
  side small = x < 0 ? LOWER : UPPER;
  double tail = 0;
  if (x >= 0 && x < d->top) {
    const ptrdiff_t i = law_locate(d, &x);
    tail = law_upper(ws, d, x).mass;
    if (tail > 0.5) {
      small = LOWER;
      tail = law_within(ws, d, i, LOWER, x).mass;
    }
    tail = fmin(1, fmax(0, tail));
    const int lone_series = d->n == 1 && d->rate > 0 && (which == UPPER || d->atoms[0] == 0);
    if (give_log && which == small && tail < 1e-280 && lone_series) return log_remote_tail(ws, d, x, which);
  }
  if (which == small) return give_log ? log(tail) : tail;
  return give_log ? log1p(-tail) : 1 - tail;
}

/* Interval by interval, for where the excess beyond the layer is infinite or would swamp it. */
static double layer_of_table(workspace *ws, const law *d, double from, double to) {
  const ptrdiff_t last = d->n - 1;
  double sum = 0;
  if (from < 0) sum = fmin(to, 0) - from;
  from = fmax(from, 0);
  for (ptrdiff_t i = law_locate(d, &from); i < last && from < to; from = d->breaks[++i]) {
    const double end = fmin(to, d->breaks[i + 1]);
    const reading start = rest_of_interval(ws, d, i, from), stop = rest_of_interval(ws, d, i, end);
    sum += start.integral - stop.integral + (end - from) * (d->atoms[i + 1] + d->above[i + 1]);
    ws_spend(ws, 20 * SCALAR_COST);
  }
  return from < to ? sum + far_tail_layer(&d->tail, from - d->breaks[last], to - d->breaks[last]) : sum;
}

double law_layer(workspace *ws, const law *d, double deductible, double limit) {
  if (deductible == -INFINITY) return limit;
  const reading from = law_upper(ws, d, deductible);
  if (limit == INFINITY) return fmax(0, from.integral);
  /* The difference cancels in a thin layer, where the survival at its two ends pins the answer down. */
  const reading to = law_upper(ws, d, deductible + limit);
  double layer = from.integral - to.integral;
  if (d->rate == 0 && !(layer > 1e-3 * from.integral))
    layer = layer_of_table(ws, d, deductible, deductible + limit);
  return fmax(0, fmax(limit * to.mass, fmin(limit * from.mass, layer)));
}

double law_mean_excess(workspace *ws, const law *d, double x) {
  const ptrdiff_t last = d->n - 1;
  if (d->rate > 0 && d->top == INFINITY && x > d->breaks[last] && isfinite(x)) {
    double log_scale;
    const reading r =
        profile_scaled(ws, &d->profiles[last], UPPER, d->rate * (x - d->breaks[last]), &log_scale);
    return r.integral / r.mass / d->rate;
  }
  const reading r = law_upper(ws, d, x);
  return r.mass > 0 ? r.integral / r.mass : NAN;
}
