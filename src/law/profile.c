#include "law/profile.h"

#include <Rmath.h>
#include <stdint.h>

#include "base/poisson.h"

profile profile_of(arena *pool, const series *s) {
  const series part = series_window(s, 1, series_hi(s));
  profile p = {.base = part.lo - 1, .n = part.n};
  if (!part.n) return p;
  reading *const lower = p.rows[LOWER] = arena_alloc(pool, 2 * (part.n + 1), sizeof(reading));
  reading *const upper = p.rows[UPPER] = lower + part.n + 1;
  reading below = {0, 0, 0}, above = {0, 0, 0};
  upper[part.n] = above;
  for (ptrdiff_t i = 0; i < part.n; i++) {
    below.density = part.w[i];
    lower[i] = below;
    below.integral += below.mass;
    below.mass += below.density;

    above.density = part.w[part.n - 1 - i];
    above.mass += above.density;
    above.integral += above.mass;
    upper[part.n - 1 - i] = above;
    p.norm += fabs(above.density);
  }
  lower[part.n] = (reading){0, below.mass, below.integral};
  p.mass = above.mass;
  p.mean = above.integral + (double)p.base * above.mass;
  return p;
}

/* Outside the series' shapes the mass is constant and its integral linear. */
static inline reading row(const profile *p, side which, ptrdiff_t count) {
  const ptrdiff_t i = count - p->base;
  if (i >= 0 && i <= p->n) return p->rows[which][i];
  const reading edge = p->rows[which][i < 0 ? 0 : p->n];
  return (reading){0, edge.mass, edge.integral + edge.mass * (double)(i < 0 ? -i : i - p->n)};
}

static inline void accumulate(reading *sum, double weight, reading r) {
  sum->density += weight * r.density;
  sum->mass += weight * r.mass;
  sum->integral += weight * r.integral;
}

/* The count at which a sweep starts: the mode, or the nearest row that is not zero. */
static ptrdiff_t anchor(const profile *p, side which, double t) {
  if (which == UPPER) return (ptrdiff_t)fmin(t, (double)(p->base + p->n - 1));
  return max_index((ptrdiff_t)t, p->base);
}

static double anchor_term(const profile *p, side which, double t) {
  const double count = (double)anchor(p, which, t);
  return count < 100 ? dpois(count, t, 0) : exp(poisson_log_term(count, t));
}

/* Sums rows outwards from the anchor, with Poisson terms relative to its, until the rest cannot matter to the
   mass or, if asked, to the density. */
static reading sweep(workspace *ws, const profile *p, side which, double t, int for_density) {
  const ptrdiff_t start = anchor(p, which, t);
  const ptrdiff_t first = which == LOWER || for_density ? p->base : 0;
  const ptrdiff_t last = which == UPPER || for_density ? p->base + p->n - 1 : PTRDIFF_MAX;
  const double negligible = 1e-18 / p->norm, inverse = 1 / t;
  reading sum = row(p, which, start);
  const double *const watched = for_density ? &sum.density : &sum.mass;
  ptrdiff_t down = start, up = start;
  for (double term = 1; down > first && term > fabs(*watched) * negligible + 1e-305; down--) {
    term *= (double)down * inverse;
    accumulate(&sum, term, row(p, which, down - 1));
  }
  for (double term = 1; up < last && (up < start + 2 || term > fabs(*watched) * negligible + 1e-305); up++) {
    term *= t / (double)(up + 1);
    accumulate(&sum, term, row(p, which, up + 1));
  }
  ws_spend(ws, SCALAR_COST * (double)(up - down + 16));
  return sum;
}

static int lies_beyond(const profile *p, double t) {
  return t > (double)(p->base + p->n);
}

reading profile_at(workspace *ws, const profile *p, side which, double t) {
  if (!p->n || p->norm == 0) return (reading){0, 0, 0};
  if (which == LOWER && lies_beyond(p, t)) {
    const reading above = profile_at(ws, p, UPPER, t);
    return (reading){above.density, p->mass - above.mass, t * p->mass - p->mean + above.integral};
  }
  if (t == 0) return row(p, which, 0);
  const double scale = isfinite(t) ? anchor_term(p, which, t) : 0;
  reading result = {0, 0, 0};
  if (scale > 0) accumulate(&result, scale, sweep(ws, p, which, t, 0));
  return result;
}

reading profile_scaled(workspace *ws, const profile *p, side which, double t, double *log_scale) {
  *log_scale = 0;
  if (!p->n || p->norm == 0 || t == 0 || !isfinite(t) || (which == LOWER && lies_beyond(p, t)))
    return profile_at(ws, p, which, t);
  *log_scale = poisson_log_term((double)anchor(p, which, t), t);
  return sweep(ws, p, which, t, 0);
}

double profile_density(workspace *ws, const profile *p, double t) {
  if (!p->n || p->norm == 0 || !isfinite(t)) return 0;
  const side which = t < (double)p->base ? LOWER : UPPER;
  const double scale = anchor_term(p, which, t);
  return scale > 0 ? scale * sweep(ws, p, which, t, 1).density : 0;
}

reading profile_between(workspace *ws, const profile *p, double from, double to) {
  const reading above = profile_at(ws, p, UPPER, from);
  if (!isfinite(to)) return above;
  const double width = to - from;
  const reading beyond = profile_at(ws, p, UPPER, to);
  /* A difference is taken on the side where its two terms are smaller. */
  if (fabs(above.mass) <= fabs(p->mass - beyond.mass))
    return (reading){above.density, above.mass - beyond.mass,
                     above.integral - beyond.integral - width * beyond.mass};
  const reading start = profile_at(ws, p, LOWER, from), end = profile_at(ws, p, LOWER, to);
  /* Far past the series, only the upper side gives the integral without cancellation. */
  const double integral = lies_beyond(p, to) ? above.integral - beyond.integral - width * beyond.mass
                                             : width * end.mass - (end.integral - start.integral);
  return (reading){start.density, end.mass - start.mass, integral};
}
