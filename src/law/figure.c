#include "law/figure.h"

#include "law/moments.h"
#include "law/quantile.h"

static side other_side(side which) {
  return which == LOWER ? UPPER : LOWER;
}

/* A quantile's level as a plain probability of the smaller tail. */
static figure unlogged(figure f) {
  if (f.kind != FIGURE_QUANTILE || !f.is_log) return f;
  return f.x > -M_LN2 ? (figure){f.kind, -expm1(f.x), 0, other_side(f.which), 0}
                      : (figure){f.kind, exp(f.x), 0, f.which, 0};
}

/* For a level that underflows: by bisection on the log of the tail. */
static double remote_quantile(workspace *ws, const law *d, figure f) {
  double near = law_quantile(ws, d, 1e-300, f.which), far = f.which == LOWER ? DBL_MIN : fmin(d->top, 1e300);
  for (int halving = 0; halving < 70 && near > 0; halving++) {
    const double middle = sqrt(near) * sqrt(far);
    *(law_probability(ws, d, middle, f.which, 1) > f.x ? &near : &far) = middle;
  }
  return near;
}

double law_figure(workspace *ws, const law *d, figure f) {
  ws_spend(ws, 30 * SCALAR_COST);
  if (f.kind == FIGURE_QUANTILE && f.is_log && f.x < -690 && isfinite(f.x)) return remote_quantile(ws, d, f);
  f = unlogged(f);
  if ((f.kind == FIGURE_QUANTILE || f.kind == FIGURE_TVAR) && !(f.x >= 0 && f.x <= 1)) return NAN;
  switch (f.kind) {
  case FIGURE_DENSITY:
    return law_density(ws, d, f.x, f.is_log);
  case FIGURE_PROBABILITY:
    return law_probability(ws, d, f.x, f.which, f.is_log);
  case FIGURE_QUANTILE:
    return law_quantile(ws, d, f.x, f.which);
  case FIGURE_TVAR:
    return law_tvar(ws, d, law_quantile(ws, d, f.x, LOWER), 1 - f.x);
  case FIGURE_TAIL_OF_TVAR:
    return law_tail_of_tvar(ws, d, f.x);
  case FIGURE_LAYER:
    return isnan(f.limit) ? f.limit : law_layer(ws, d, f.x, f.limit);
  case FIGURE_MEAN_EXCESS:
    return law_mean_excess(ws, d, f.x);
  default:
    return fabs(f.x) <= 1e4 ? law_raw_moment(ws, d, f.x) : NAN;
  }
}

static double family_excess(const family *named, double x) {
  const double tail = family_probability(named, x, UPPER, 0);
  return tail > 0 ? tail * family_mean_excess(named, x) : 0;
}

int family_figure(const family *named, figure f, double *value) {
  switch (f.kind) {
  case FIGURE_DENSITY:
    *value = family_density(named, f.x, f.is_log);
    return 1;
  case FIGURE_PROBABILITY:
    *value = family_probability(named, f.x, f.which, f.is_log);
    return 1;
  case FIGURE_QUANTILE:
    *value = family_quantile(named, f.x, f.which, f.is_log);
    return 1;
  case FIGURE_TVAR:
    *value = family_quantile(named, f.x, LOWER, 0);
    if (f.x < 1) *value += family_mean_excess(named, *value);
    return 1;
  case FIGURE_LAYER: {
    const double whole = family_excess(named, f.x);
    *value = whole - family_excess(named, f.x + f.limit);
    return isinf(f.limit) || (isfinite(whole) && *value > 1e-4 * whole);
  }
  case FIGURE_MEAN_EXCESS:
    *value = isfinite(f.x) ? family_mean_excess(named, f.x) : f.x < 0 ? INFINITY : NAN;
    return 1;
  case FIGURE_MOMENT:
    *value = family_raw_moment(named, f.x);
    return !isnan(*value);
  default:
    return 0;
  }
}

double promised_probability(const estimate *e, double p, side which) {
  if (which == LOWER) return fmax(p, 1e-6);
  return fmax(p, fmin(1e-6, fmax(1e3 * p, 1e-9)) * fmax(0.01, e->d.above[0]));
}

static double layer_error(workspace *ws, const estimate *e, figure f, double value) {
  const double end = f.x + f.limit, tail = law_upper(ws, &e->d, f.x).mass;
  double error = excess_error(ws, e, f.x);
  if (isfinite(end))
    error = fmax(fabs(law_layer(ws, &e->twin, f.x, f.limit) - value),
                 fmin(error, f.limit * probability_error(ws, e, f.x)));
  return tail > 0 ? error / fmax(e->negligible, value * promised_probability(e, tail, UPPER) / tail) : 0;
}

double figure_error(workspace *ws, const estimate *e, figure f, double value) {
  const law *const d = &e->d;
  if (f.kind == FIGURE_QUANTILE && f.is_log && f.x < -690)
    return isfinite(f.x) && !law_is_discrete(d) ? 1 : 0;
  f = unlogged(f);
  if (f.kind == FIGURE_PROBABILITY) {
    const double p = f.is_log ? exp(value) : value, error = probability_error(ws, e, f.x);
    if (f.is_log && p == 0 && f.x < d->top && f.x > law_bottom(d)) return 1;
    return error == 0 || (p == 0 && f.is_log && f.x <= law_bottom(d))
               ? 0
               : error / (f.is_log ? p : promised_probability(e, p, f.which));
  }
  if (f.kind == FIGURE_DENSITY) {
    const double own = law_density(ws, d, f.x, 0), other = law_density(ws, &e->twin, f.x, 0);
    const double typical = d->above[0] / law_quantile(ws, d, 0.1 * d->above[0], UPPER);
    return own == other ? 0 : fabs(own - other) / fmax(fmax(own, other), f.is_log ? 0 : 1e-3 * typical);
  }
  if (!isfinite(value)) return 0;
  double error, size = fabs(value);
  if (f.kind == FIGURE_QUANTILE) {
    error = quantile_error(ws, e, f.x, f.which, value);
  } else if (f.kind == FIGURE_TVAR) {
    error = f.x < 1 ? excess_error(ws, e, law_quantile(ws, d, f.x, LOWER)) / (1 - f.x) : 0;
    size = fmax(size, e->negligible / (1 - f.x));
  } else if (f.kind == FIGURE_LAYER) {
    return value > 0 ? layer_error(ws, e, f, value) : 0;
  } else if (f.kind == FIGURE_MEAN_EXCESS) {
    error = (excess_error(ws, e, f.x) + value * probability_error(ws, e, f.x)) / law_upper(ws, d, f.x).mass;
  } else {
    error = fabs(law_figure(ws, &e->twin, f) - value);
    if (f.kind == FIGURE_MOMENT && f.x == 1) size = fmax(size, e->negligible);
  }
  return error == 0 ? 0 : fmin(1, error / size);
}
