#include "model/kernel.h"

#include "base/rate.h"
#include "base/series_algebra.h"

/* log E g(Erlang(shape)), for the kernels that keep a shape whole. */
static double log_mean(kernel k, double rate, ptrdiff_t shape) {
  if (k.kind == KERNEL_LAPLACE) return -(double)shape * log1p(k.t / rate);
  double sum = 0;
  for (int i = 0; i < (int)k.t; i++) sum += log((double)(shape + i) / rate);
  return sum;
}

kernel_shape kernel_describe(workspace *ws, kernel k, const risk *x) {
  if (!risk_is_mixerlang(x)) return kernel_describe_table(ws, k, x);
  const series *const s = &x->weights;
  if (series_hi(s) == 0) return (kernel_shape){0, 0, 0, x->rate};
  if (k.kind == KERNEL_FGM) return (kernel_shape){1, 1 - series_atom(s), -1, 2 * x->rate};
  double gamma = 0, complement = 0;
  for (ptrdiff_t i = 0; i < s->n; i++) {
    if (s->w[i] == 0) continue;
    const double exponent = log_mean(k, x->rate, s->lo + i);
    gamma += s->w[i] * exp(exponent);
    complement -= s->w[i] * expm1(exponent);
  }
  if (k.kind == KERNEL_LAPLACE) return (kernel_shape){gamma, complement, -gamma, x->rate + k.t};
  return (kernel_shape){gamma, -gamma, INFINITY, x->rate};
}

static series tilt_fgm(workspace *ws, arena *pool, const series *s, cutoff cut, accuracy *acc) {
  const series continuous = series_times_survival(ws, pool, s, cut, acc);
  double atom = series_atom(s);
  if (atom == 0) return continuous;
  atom *= 2 - atom; /* g(0) = 1 + phi(0) */
  const series at_zero = {0, 1, &atom, atom};
  const product both[2] = {{1, &at_zero, NULL}, {1, &continuous, NULL}};
  return series_combine(ws, pool, both, 2, cut, acc);
}

series kernel_tilt(workspace *ws, arena *pool, kernel k, const risk *x, cutoff cut, accuracy *acc) {
  const series *const s = &x->weights;
  if (k.kind == KERNEL_FGM) return tilt_fgm(ws, pool, s, cut, acc);

  /* In logs, as gamma itself may underflow. */
  const double shift = k.kind == KERNEL_POWER ? k.t : 0;
  series tilted = series_zeros(pool, (double)s->lo + shift, (double)series_hi(s) + shift);
  ws_spend(ws, 20 * SCALAR_COST * (1 + shift) * s->n);
  double largest = -INFINITY, total = 0;
  for (ptrdiff_t i = 0; i < s->n; i++) {
    tilted.w[i] = s->w[i] > 0 ? log(s->w[i]) + log_mean(k, x->rate, s->lo + i) : -INFINITY;
    largest = fmax(largest, tilted.w[i]);
  }
  if (!isfinite(largest)) return EMPTY_SERIES;
  for (ptrdiff_t i = 0; i < s->n; i++) total += tilted.w[i] = exp(tilted.w[i] - largest);
  for (ptrdiff_t i = 0; i < s->n; i++) tilted.w[i] /= total;
  acc->rounding += DBL_EPSILON * (4 + fabs(largest));
  series_trim(ws, &tilted, cut, acc);
  return tilted;
}

static void shape_moments(const series *s, double *mean, double *variance) {
  *mean = *variance = 0;
  for (ptrdiff_t i = 0; i < s->n; i++) *mean += s->w[i] * (double)(s->lo + i);
  for (ptrdiff_t i = 0; i < s->n; i++)
    *variance += s->w[i] * ((double)(s->lo + i) - *mean) * ((double)(s->lo + i) - *mean);
}

/* E[phi(X) h(X)] is gamma times the change in E h from f to its tilt. The rank is (1 - phi) / 2 for the FGM
   kernel, whose variance is (1 - p0^3) / 3. */
void kernel_leverage(workspace *ws, kernel k, const risk *x, double *pearson, double *spearman) {
  *pearson = *spearman = NAN;
  if (!risk_is_mixerlang(x)) kernel_leverage_table(ws, k, x, pearson, spearman);
  if (!risk_is_mixerlang(x) || series_hi(&x->weights) == 0) return;
  const arena_mark mark = arena_save(&ws->scratch);
  const kernel fgm = {KERNEL_FGM, 1};
  const kernel_shape shape = kernel_describe(ws, k, x);
  const cutoff cut = {1e-30, 1e-30};
  accuracy ignored = EXACT;
  const series tilted = kernel_tilt(ws, &ws->scratch, k, x, cut, &ignored);
  double mean, variance, tilted_mean, unused;
  shape_moments(&x->weights, &mean, &variance);
  shape_moments(&tilted, &tilted_mean, &unused);
  *pearson = shape.gamma * (tilted_mean * x->rate / shape.rate - mean) / sqrt(mean + variance);

  const double atom = series_atom(&x->weights), rank_variance = (1 - atom * atom * atom) / 3;
  double covariance = rank_variance;
  if (k.kind != KERNEL_FGM) {
    const risk ranked = {.weights = kernel_tilt(ws, &ws->scratch, fgm, x, cut, &ignored),
                         .rate = 2 * x->rate};
    covariance = kernel_describe(ws, k, &ranked).gamma - shape.gamma;
  }
  *spearman = -covariance / sqrt(rank_variance);
  arena_restore(&ws->scratch, mark);
}

double kernel_value(workspace *ws, kernel k, const kernel_shape *shape, const law *table, double value) {
  if (shape->gamma == 0) return 0;
  if (k.kind == KERNEL_FGM) { /* P(X > x) - P(X < x), which has the mean 0 on atoms too */
    const ptrdiff_t i = law_locate(table, &value);
    return 2 * law_upper(ws, table, value).mass - 1 + (value == table->breaks[i] ? table->atoms[i] : 0);
  }
  return (k.kind == KERNEL_LAPLACE ? exp(-k.t * value) : pow(value, k.t)) - shape->gamma;
}
