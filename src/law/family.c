#include "law/family.h"

#include <Rmath.h>

static far_tail as_far_tail(const family *f) {
  return (far_tail){1, f->shape, f->scale, f->shape > 0 ? 1 / f->shape : INFINITY, 0};
}

static double family_top(const family *f) {
  return f->kind == FAMILY_GPD && f->shape < 0 ? f->threshold - f->scale / f->shape : INFINITY;
}

/* -log P(X > x), for the two families that are defined by it. */
static double cumulative_hazard(const family *f, double x) {
  if (x <= f->threshold) return 0;
  const far_tail tail = as_far_tail(f);
  return f->kind == FAMILY_WEIBULL ? pow(x / f->scale, f->shape) : far_tail_depth(&tail, x - f->threshold);
}

double family_density(const family *f, double x, int give_log) {
  switch (f->kind) {
  case FAMILY_LOGNORMAL:
    return dlnorm(x, log(f->scale), f->shape, give_log);
  case FAMILY_GAMMA:
    return dgamma(x, f->shape, f->scale, give_log);
  case FAMILY_WEIBULL:
    return dweibull(x, f->shape, f->scale, give_log);
  default:
    if (x < f->threshold || !(x < family_top(f))) return give_log ? -INFINITY : 0;
    const double log_density = -(1 + f->shape) * cumulative_hazard(f, x) - log(f->scale);
    return give_log ? log_density : exp(log_density);
  }
}

double family_probability(const family *f, double x, side which, int give_log) {
  if (f->kind == FAMILY_LOGNORMAL)
    return pnorm(log(fmax(x, 0) / f->scale), 0, f->shape, which == LOWER, give_log);
  if (f->kind == FAMILY_GAMMA) return pgamma(x, f->shape, f->scale, which == LOWER, give_log);
  return pexp(cumulative_hazard(f, x), 1, which == LOWER, give_log);
}

double family_quantile(const family *f, double p, side which, int is_log) {
  if (f->kind == FAMILY_LOGNORMAL) return f->scale * exp(qnorm(p, 0, f->shape, which == LOWER, is_log));
  if (f->kind == FAMILY_GAMMA) return qgamma(p, f->shape, f->scale, which == LOWER, is_log);
  const double hazard = qexp(p, 1, which == LOWER, is_log);
  const far_tail tail = as_far_tail(f);
  return f->kind == FAMILY_WEIBULL ? f->scale * pow(hazard, 1 / f->shape)
                                   : f->threshold + far_tail_amount(&tail, hazard);
}

double family_raw_moment(const family *f, double order) {
  const double unit = order * log(f->scale);
  switch (f->kind) {
  case FAMILY_LOGNORMAL:
    return exp(unit + order * order * f->shape * f->shape / 2);
  case FAMILY_GAMMA:
    if (order == 1) return f->shape * f->scale;
    if (f->shape + order <= 0) return INFINITY;
    if (order == 0) return 1;
    /* lbeta() gives the ratio of two gamma functions without cancelling at a large shape. */
    return exp(unit + (order > 0 ? lgammafn(order) - lbeta(f->shape, order)
                                 : lbeta(f->shape + order, -order) - lgammafn(-order)));
  case FAMILY_WEIBULL:
    return order > -f->shape ? exp(unit + lgammafn(1 + order / f->shape)) : INFINITY;
  default:
    if (order > 0 && order * f->shape >= 1) return INFINITY;
    return order == 1 ? f->threshold + f->scale / (1 - f->shape) : NAN;
  }
}

/* E[X; X > x] is the mean times a tail of the size-biased distribution. */
double family_mean_excess(const family *f, double x) {
  const double mean = family_raw_moment(f, 1);
  if (x <= f->threshold) return mean - x;
  if (!(x < family_top(f))) return NAN;
  double log_biased;
  switch (f->kind) {
  case FAMILY_LOGNORMAL:
    log_biased = pnorm(log(x / f->scale), f->shape * f->shape, f->shape, 0, 1);
    break;
  case FAMILY_GAMMA:
    log_biased = pgamma(x, f->shape + 1, f->scale, 0, 1);
    break;
  case FAMILY_WEIBULL:
    log_biased = pgamma(cumulative_hazard(f, x), 1 + 1 / f->shape, 1, 0, 1);
    break;
  default:
    return f->shape < 1 ? (f->scale + f->shape * (x - f->threshold)) / (1 - f->shape) : INFINITY;
  }
  const double log_tail = family_probability(f, x, UPPER, 1);
  /* So far out the difference is all rounding, and the excess is as good as exponential. */
  if (log_tail < -1e5) return exp(log_tail - family_density(f, x, 1));
  return mean * exp(log_biased - log_tail) - x;
}

void family_moments(const family *f, double out[4]) {
  const double mean = out[0] = family_raw_moment(f, 1), a = f->shape;
  if (f->kind == FAMILY_GAMMA) {
    out[1] = mean * f->scale;
    out[2] = 2 / sqrt(a);
    out[3] = 3 + 6 / a;
  } else if (f->kind == FAMILY_LOGNORMAL) {
    const double v = expm1(a * a);
    out[1] = mean * mean * v;
    out[2] = (3 + v) * sqrt(v);
    out[3] = 3 + v * (16 + v * (15 + v * (6 + v)));
  } else if (f->kind == FAMILY_WEIBULL) {
    double excess[5]; /* E (X / mean)^k - 1 */
    for (int k = 2; k <= 4; k++) excess[k] = expm1(lgamma1p(k / a) - k * lgamma1p(1 / a));
    out[1] = mean * mean * excess[2];
    out[2] = (excess[3] - 3 * excess[2]) / pow(excess[2], 1.5);
    out[3] = (excess[4] - 4 * excess[3] + 6 * excess[2]) / (excess[2] * excess[2]);
  } else {
    const int has_variance = a < 0.5;
    out[1] = has_variance ? f->scale * f->scale / ((1 - a) * (1 - a) * (1 - 2 * a)) : INFINITY;
    out[2] = 3 * a < 1 ? 2 * (1 + a) * sqrt(1 - 2 * a) / (1 - 3 * a) : has_variance ? INFINITY : NAN;
    out[3] = 4 * a < 1      ? 3 * (1 - 2 * a) * (2 * a * a + a + 3) / ((1 - 3 * a) * (1 - 4 * a))
             : has_variance ? INFINITY
                            : NAN;
  }
}

/* One call gives the smaller tail, and the other is its complement. */
static void family_tails(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf,
                         double *survival) {
  const family *const f = data;
  ws_spend(ws, 100 * SCALAR_COST * (double)n);
  side small = UPPER;
  for (ptrdiff_t i = 0; i < n; i++) {
    double tail = family_probability(f, x[i], small, 0);
    if (tail > 0.75) {
      small = small == UPPER ? LOWER : UPPER;
      tail = family_probability(f, x[i], small, 0);
    }
    cdf[i] = small == LOWER ? tail : 1 - tail;
    survival[i] = small == UPPER ? tail : 1 - tail;
  }
}

law family_law(workspace *ws, arena *pool, const family *f, double upper, tabulation wanted) {
  const double top = fmin(upper, family_top(f));
  knot knots[2] = {{f->threshold, 0, 0, 1}, {top, family_probability(f, top, UPPER, 0), 1, 0}};
  if (top <= f->threshold) knots[0] = (knot){top, 1, 1, 0};
  const margin m = {.tails = family_tails,
                    .data = f,
                    .knots = knots,
                    .n_knots = isfinite(top) && top > f->threshold ? 2 : 1,
                    .spread = f->kind == FAMILY_GAMMA ? f->scale * fmax(1, f->shape) : f->scale,
                    .index = f->kind == FAMILY_GPD ? as_far_tail(f).index : INFINITY};
  return tabulate(ws, pool, &m, wanted, NULL);
}
