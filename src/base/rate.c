#include "base/rate.h"

#include <Rmath.h>
#include <string.h>

#include "base/poisson.h"
#include "base/simd.h"

#define RESEED_EVERY 128

/* A ratio within rounding of 1 is 1; and p + (1 - p) must be exactly 1, or mass drifts. */
static double exact_ratio(double p) {
  return p > 1 - 4 * DBL_EPSILON ? 1 : 1 - (1 - p);
}

/* NegativeBinomial(j, p) is sub-Gaussian below its mean and sub-gamma above: each of these leaves a tail of
   at most exp(-depth). */
static double least_failures(double j, double p, double depth) {
  return floor(fmax(0, j * (1 - p) - sqrt(2 * depth * j * (1 - p))) / p);
}

static double most_failures(double j, double p, double depth) {
  return p == 1 ? 0 : ceil((j * (1 - p) + sqrt(2 * depth * j * (1 - p)) + depth) / p);
}

/* The probabilities of NegativeBinomial(shape, p) for lo to hi failures, inside a buffer for all shapes. */
typedef struct {
  series buffer;
  ptrdiff_t shape, lo, hi, age;
  double p;
} column;

static void column_extend(column *c, ptrdiff_t hi) {
  double *const w = c->buffer.w;
  const double q = 1 - c->p;
  double term = w[c->hi - c->buffer.lo];
  for (; c->hi < hi; c->hi++) {
    term *= q * (double)(c->shape + c->hi) / (double)(c->hi + 1);
    w[c->hi + 1 - c->buffer.lo] = term = term < 1e-305 ? 0 : term;
  }
}

static void column_seed(column *c, ptrdiff_t shape, ptrdiff_t lo, ptrdiff_t hi) {
  const double j = (double)shape, q = 1 - c->p;
  const int from_zero = lo == 0 && j * log(c->p) > -600;
  const ptrdiff_t start = from_zero ? 0 : max_index(lo, min_index(hi, (ptrdiff_t)((j - 1) * q / c->p)));
  double term = from_zero ? R_pow_di(c->p, (int)shape) : dnbinom((double)start, j, c->p, 0);
  c->buffer.w[start - c->buffer.lo] = term;
  for (ptrdiff_t m = start; m > lo; m--)
    c->buffer.w[m - 1 - c->buffer.lo] = term *= (double)m / (q * (j + m - 1));
  c->shape = shape;
  c->hi = start;
  c->age = 0;
}

/* The step from one shape to the next has no serial chain, so it vectorises. */
static void column_move(workspace *ws, column *c, ptrdiff_t shape, ptrdiff_t lo, ptrdiff_t hi) {
  const int near =
      c->shape > 0 && shape - c->shape <= 4 && c->age < RESEED_EVERY && lo >= c->lo && lo <= c->hi;
  if (near) {
    c->hi = min_index(c->hi, hi);
    for (; c->shape < shape; c->shape++, c->age++) {
      double *const w = c->buffer.w + (lo - c->buffer.lo);
      ws->simd->ramp(w, c->p / (double)c->shape, (double)(c->shape + lo), c->hi - lo + 1);
    }
  } else {
    column_seed(c, shape, lo, hi);
  }
  ws_spend(ws, (near ? 8 : SCALAR_COST) * (double)(hi - lo + 1));
  c->lo = lo;
  column_extend(c, hi);
}

/* out[j + m] += s[j] NegativeBinomial(m; j, p) factor[m], for j > 0; a null factor is 1. */
static void spread(workspace *ws, series *out, const series *s, double p, const series *factor,
                   cutoff depth) {
  const ptrdiff_t first = max_index(1, s->lo), last = series_hi(out);
  const double most = fmin(most_failures((double)series_hi(s), p, depth.tail), (double)(last - first));
  column c = {.buffer = series_zeros(&ws->scratch, least_failures((double)first, p, depth.head), most),
              .p = p};
  const ptrdiff_t reach = min_index(series_hi(&c.buffer), factor ? series_hi(factor) : last);
  for (ptrdiff_t j = first; j <= series_hi(s); j++) {
    const double weight = s->w[j - s->lo];
    if (weight == 0) continue;
    const double from = least_failures((double)j, p, depth.head);
    const double to = fmin(most_failures((double)j, p, depth.tail), (double)min_index(reach, last - j));
    if (from > to) break;
    const ptrdiff_t lo = (ptrdiff_t)from, n = (ptrdiff_t)to - lo + 1;
    column_move(ws, &c, j, lo, lo + n - 1);
    double *const target = out->w + (j + lo - out->lo);
    const double *const terms = c.buffer.w + (lo - c.buffer.lo);
    if (factor)
      ws->simd->add_product(target, weight, terms, factor->w + (lo - factor->lo), n);
    else
      ws->simd->add_scaled(target, weight, terms, n);
  }
}

static cutoff depths(const series *s, cutoff cut) {
  return (cutoff){poisson_depth(s->norm, cut.head), poisson_depth(s->norm, cut.tail)};
}

static series spread_window(arena *pool, const series *s, double p, double last, cutoff depth) {
  const double lo = (double)s->lo, hi = (double)series_hi(s);
  return series_zeros(pool, lo + least_failures(lo, p, depth.head),
                      fmin(last, hi + most_failures(hi, p, depth.tail)));
}

static void finish_spread(const workspace *ws, series *out, const series *s, double p, cutoff cut,
                          accuracy *acc) {
  acc->cut += 2 * (cut.head + cut.tail);
  acc->rounding += DBL_EPSILON * (8 + sqrt((double)series_hi(s)) / p + sqrt((double)out->n)) * s->norm;
  series_trim(ws, out, cut, acc);
}

series series_raise(workspace *ws, arena *pool, const series *s, double p, double last, cutoff cut,
                    accuracy *acc) {
  p = exact_ratio(p);
  if (p == 1 || series_hi(s) <= 0) return series_copy(pool, s);
  if (p < 1e-9) ws_give_up(ws, STATUS_TOO_LONG);
  const cutoff depth = depths(s, cut);
  series out = spread_window(pool, s, p, last, depth);
  if (!out.n) return out;
  if (s->lo == 0) out.w[0] = s->w[0];
  const arena_mark mark = arena_save(&ws->scratch);
  spread(ws, &out, s, p, NULL, depth);
  arena_restore(&ws->scratch, mark);
  finish_spread(ws, &out, s, p, cut, acc);
  return out;
}

/* theta[j + m] = sum_j w[j] NegativeBinomial(m; j, 1/2) 2 sum_(k > m) w[k] */
series series_times_survival(workspace *ws, arena *pool, const series *s, cutoff cut, accuracy *acc) {
  const cutoff depth = depths(s, cut);
  const ptrdiff_t hi = series_hi(s);
  series out = spread_window(pool, s, 0.5, fmax(0, 2 * (double)hi - 1), depth);
  const arena_mark mark = arena_save(&ws->scratch);
  const series factor =
      series_zeros(&ws->scratch, least_failures((double)s->lo, 0.5, depth.head), (double)hi - 1);
  double above = 0;
  for (ptrdiff_t m = series_hi(&factor); m >= factor.lo; m--) {
    if (m + 1 >= s->lo) above += s->w[m + 1 - s->lo];
    factor.w[m - factor.lo] = 2 * above;
  }
  spread(ws, &out, s, 0.5, &factor, depth);
  arena_restore(&ws->scratch, mark);
  finish_spread(ws, &out, s, 0.5, cut, acc);
  return out;
}

static int stages_of(const slower *part) {
  return part->coef == 0 ? 0 : (int)min_index(max_index(0, series_hi(part->s)), MAX_STAGES + 1);
}

int filter_suits(const slower parts[2]) {
  double stages = 0, raised_length = 0;
  for (int i = 0; i < 2; i++) {
    const double own = stages_of(&parts[i]);
    if (own == 0) continue;
    stages = fmax(stages, own);
    raised_length = fmax(raised_length, (own + 50) / parts[i].p);
  }
  /* The state grows as p^-stages, and must not overflow. */
  const int in_range = stages <= MAX_STAGES && (stages <= 8 || stages * log10(raised_length) < 150);
  return in_range && (stages <= 8 || 16 * stages < raised_length);
}

/* A bound on the mass that the cascades have yet to put out; a stage's state passes through all later taps.
 */
static double mass_left(cascade *c, const double p[2]) {
  double left = 0;
  for (int i = 0; i < 2; i++) {
    double later = 0;
    for (int j = c->stages - 1; j >= 0; j--) {
      later = (later + fabs(c->tap[j][i])) / p[i];
      if (fabs(c->state[j][i]) < 1e-295) c->state[j][i] = 0; /* denormals are slow, and never decay to 0 */
      left += later * fabs(c->state[j][i]);
    }
  }
  return left;
}

series series_filter(workspace *ws, arena *pool, const series *x, const slower parts[2], cutoff cut,
                     accuracy *acc) {
  if (!x->n) return EMPTY_SERIES;
  cascade c;
  c.stages = (int)max_index(stages_of(&parts[0]), stages_of(&parts[1]));
  const size_t used = max_index(c.stages, 5) * sizeof c.tap[0];
  memset(c.tap, 0, used);
  memset(c.state, 0, used);
  double p[2], atom = 0, size = 0, reach = 0;
  const double depth = poisson_depth(4 * x->norm, cut.tail);
  for (int i = 0; i < 2; i++) {
    const int stages = stages_of(&parts[i]);
    p[i] = stages ? exact_ratio(parts[i].p) : 1;
    c.q[i] = 1 - p[i];
    if (parts[i].coef == 0) continue;
    const series *const s = parts[i].s;
    double scale = parts[i].coef;
    for (int j = 1; j <= stages; j++) {
      scale *= p[i];
      if (j >= s->lo) c.tap[j - 1][i] = scale * s->w[j - s->lo];
    }
    atom += parts[i].coef * series_atom(s);
    size += fabs(parts[i].coef) * s->norm * (2 + sqrt(stages) / p[i]);
    reach = fmax(reach, stages + most_failures(stages, p[i], depth));
  }

  series out = series_zeros(pool, (double)x->lo, (double)series_hi(x) + reach);
  ws_spend(ws, SCALAR_COST * (1 + c.stages) * out.n);
  ws->simd->filter(&c, out.w, x->w, x->n);
  ptrdiff_t done = x->n;
  double left = mass_left(&c, p);
  while (left > cut.tail && done < out.n) {
    const ptrdiff_t count = min_index(32, out.n - done);
    ws->simd->filter(&c, out.w + done, NULL, count);
    done += count;
    left = mass_left(&c, p);
  }
  out.n = done;
  if (atom != 0) series_add(ws, &out, atom, x);
  acc->cut += left;
  acc->rounding += DBL_EPSILON * size * x->norm;
  series_trim(ws, &out, cut, acc);
  return out;
}
