#include "law/moments.h"

#include <Rmath.h>

#include "base/gauss.h"

/* Receives each atom, and each node of the quadrature with its share of the mass. */
typedef void (*visitor)(double x, double mass, double *state);

static void visit_panel(workspace *ws, const law *d, ptrdiff_t i, double from, double to, visitor visit,
                        double *state) {
  ws_spend(ws, 200 * SCALAR_COST);
  for (int k = 0; k < 10; k++) {
    const double y = from + (to - from) * gauss10(k).x, width = law_end(d, i) - d->breaks[i];
    const double density =
        d->rate > 0 ? d->rate * profile_density(ws, &d->profiles[i], d->rate * y)
                    : polynomial_above(d->coefs + i * d->terms, d->terms, y / width).density / width;
    visit(d->breaks[i] + y, gauss10(k).weight * (to - from) * density, state);
  }
}

/* In depths, where a power of the amount times the density falls exponentially. Once the amount grows
   geometrically, the rest is one term of that order. */
static void visit_far_tail(const law *d, double order, visitor visit, double *state) {
  far_tail tail = d->tail;
  if (tail.mass == 0) return;
  if (order * tail.shape >= 1) tail.shape = 0.9 / order; /* lighter than any power, but slow to show it */
  const double start = d->breaks[d->n - 1], decay = fmin(1, 1 - order * tail.shape);
  double depth = 0;
  for (; depth * decay < 45 + order && depth * tail.shape < 40; depth += 1 / (1 + tail.shape))
    for (int k = 0; k < 10; k++) {
      const double at = depth + gauss10(k).x / (1 + tail.shape);
      visit(start + far_tail_amount(&tail, at), gauss10(k).weight / (1 + tail.shape) * tail.mass * exp(-at),
            state);
    }
  visit(start + far_tail_amount(&tail, depth), tail.mass * exp(-depth) / decay, state);
}

/* A power is smooth over a panel that ends at no more than twice its start. */
static void visit_piece(workspace *ws, const law *d, ptrdiff_t i, double order, visitor visit,
                        double *state) {
  if (law_interval_mass(ws, d, i) == 0) return;
  const double start = d->breaks[i];
  const int is_polynomial = order == floor(order) && order >= 0 && order <= 8;
  double end = d->breaks[i + 1];
  for (int k = 0; k < 900 && !is_polynomial && end / 2 > fmax(start, 1e-300); k++, end /= 2)
    visit_panel(ws, d, i, end / 2 - start, end - start, visit, state);
  visit_panel(ws, d, i, 0, end - start, visit, state);
}

/* A series is smooth over sqrt(t), and a power over x, so panels of that width are exact to rounding. */
static void visit_interval(workspace *ws, const law *d, ptrdiff_t i, double order, visitor visit,
                           double *state) {
  const double start = d->breaks[i], width = law_end(d, i) - start;
  if (d->rate == 0) {
    if (i + 1 < d->n)
      visit_piece(ws, d, i, order, visit, state);
    else
      visit_far_tail(d, order, visit, state);
    return;
  }
  if (!d->parts[i].n) return;
  const double least = (double)d->parts[i].lo, most = (double)series_hi(&d->parts[i]) + fmax(0, order);
  const double end = fmin(width, (most + 10 * sqrt(most) + 50) / d->rate);
  for (double y = fmax(0, least - 12 * sqrt(least)) / d->rate; y < end;) {
    double step = 2 * sqrt(1 + d->rate * y) / d->rate;
    if (start > 0) step = fmin(step, (start + y) / 2);
    const double next = fmin(end, y + step);
    visit_panel(ws, d, i, y, next, visit, state);
    y = next;
  }
}

static void visit_all(workspace *ws, const law *d, double order, visitor visit, double *state) {
  for (ptrdiff_t i = 0; i < d->n; i++) {
    visit(d->breaks[i], d->atoms[i], state);
    visit_interval(ws, d, i, order, visit, state);
  }
}

/* state: the order, then the sum. */
static void add_power(double x, double mass, double *state) {
  if (mass == 0) return;
  const double power = pow(x, state[0]);
  state[1] +=
      isfinite(power) || x == 0 ? mass * power : copysign(exp(log(fabs(mass)) + state[0] * log(x)), mass);
}

/* The power is not smooth at 0, so a series' first interval takes the closed form. */
static double first_interval_moment(workspace *ws, const law *d, double order) {
  const double width = law_end(d, 0);
  const series *const s = &d->parts[0];
  double sum = 0;
  for (ptrdiff_t i = 0; i < s->n; i++) {
    const double shape = (double)(s->lo + i);
    if (s->w[i] == 0) continue;
    if (shape + order <= 0) return INFINITY;
    ws_spend(ws, 200 * SCALAR_COST);
    /* log Gamma(k + r) / Gamma(k), through lbeta(), which does not cancel at large k. */
    const double log_ratio =
        order > 0 ? lgammafn(order) - lbeta(shape, order) : lbeta(shape + order, -order) - lgammafn(-order);
    sum += s->w[i] * exp(log_ratio - order * log(d->rate) + pgamma(d->rate * width, shape + order, 1, 1, 1));
  }
  return sum;
}

double law_raw_moment(workspace *ws, const law *d, double order) {
  if (order == 0) return 1;
  if (order == 1) return d->excess[0];
  if (order >= law_tail_index(d)) return INFINITY;
  /* A table's first piece has a density at 0, unless it only stands for what is too rare to follow. */
  if (d->rate == 0 && order <= -1 && law_interval_mass(ws, d, 0) > 1e-50) return INFINITY;
  double state[2] = {order, d->rate > 0 ? first_interval_moment(ws, d, order) : 0};
  for (ptrdiff_t i = 0; i < d->n; i++) {
    add_power(d->breaks[i], d->atoms[i], state);
    if (i > 0 || d->rate == 0) visit_interval(ws, d, i, order, add_power, state);
  }
  return state[1];
}

/* state: the centre, the unit, then the sums of the powers 2 to 4. */
static void add_central_powers(double x, double mass, double *state) {
  if (mass == 0) return;
  const double z = (x - state[0]) / state[1];
  state[2] += mass * z * z;
  state[3] += mass * z * z * z;
  state[4] += mass * z * z * z * z;
}

void law_moments(workspace *ws, const law *d, double out[4]) {
  const double mean = d->excess[0], unit = mean > 0 && d->above[0] > 0 ? mean / d->above[0] : 1;
  double state[5] = {mean, unit, 0, 0, 0};
  if (d->rate == 0 && d->tail.mass > 0) {
    for (int order = 2; order <= 4; order++) { /* the far tail is summed for one order at a time */
      double own[5] = {mean, unit, 0, 0, 0};
      if (order < d->tail.index) visit_all(ws, d, order, add_central_powers, own);
      state[order] = order < d->tail.index ? own[order] : INFINITY;
    }
  } else {
    visit_all(ws, d, 4, add_central_powers, state);
  }
  out[0] = mean;
  out[1] = state[2] * unit * unit;
  /* Limits that are all but always spent leave a spread that is only what was cut or rounded. */
  const int has_spread = out[1] / mean / mean > 1e-14;
  out[2] = has_spread ? state[3] / state[2] / sqrt(state[2]) : NAN;
  out[3] = has_spread ? state[4] / state[2] / state[2] : NAN;
}

static void add_negative(double x, double mass, double *state) {
  (void)x;
  if (mass < 0) state[0] -= mass;
}

double law_negative_mass(workspace *ws, const law *d) {
  int suspect = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) {
    suspect |= d->atoms[i] < 0;
    for (ptrdiff_t k = 0; k < d->parts[i].n; k++) suspect |= d->parts[i].w[k] < 0;
  }
  double negative = 0;
  if (suspect) visit_all(ws, d, 0, add_negative, &negative);
  return negative;
}
