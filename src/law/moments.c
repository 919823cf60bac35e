#include "law/moments.h"

#include <Rmath.h>

/* Receives each atom, and each node of the quadrature with its share of the mass. */
typedef void (*visitor)(double x, double mass, double *state);

/* Gauss-Legendre with 10 points on (-1, 1): the positive nodes and their weights. */
static const double nodes[5] = {0.14887433898163121088, 0.43339539412924719080, 0.67940956829902440623,
                                0.86506336668898451073, 0.97390652851717172008};
static const double weights[5] = {0.29552422471475287017, 0.26926671930999635509, 0.21908636251598204400,
                                  0.14945134915058059315, 0.06667134430868813759};

static void visit_panel(workspace *ws, const law *d, ptrdiff_t i, double from, double to, visitor visit,
                        double *state) {
  const double middle = (from + to) / 2, half = (to - from) / 2;
  ws_spend(ws, 200 * SCALAR_COST);
  for (int k = 0; k < 10; k++) {
    const double y = middle + (k < 5 ? -half : half) * nodes[k % 5];
    const double mass =
        d->rate > 0 ? half * d->rate * profile_density(ws, &d->profiles[i], d->rate * y) : d->cells[i] / 2;
    visit(d->breaks[i] + y, weights[k % 5] * mass, state);
  }
}

/* A series is smooth over sqrt(t), and a power over x, so panels of that width are exact to rounding. */
static void visit_interval(workspace *ws, const law *d, ptrdiff_t i, double order, visitor visit,
                           double *state) {
  const double start = d->breaks[i], width = law_end(d, i) - start;
  if (d->rate == 0) {
    if (d->cells[i] != 0) visit_panel(ws, d, i, 0, width, visit, state);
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
  if (mass != 0) state[1] += mass * pow(x, state[0]);
}

/* The power is not smooth at 0, so the first interval takes the closed form. */
static double first_interval_moment(workspace *ws, const law *d, double order) {
  const double width = law_end(d, 0);
  if (d->rate == 0)
    return d->cells[0] == 0 ? 0 : order <= -1 ? INFINITY : d->cells[0] * pow(width, order) / (order + 1);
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
  double state[2] = {order, first_interval_moment(ws, d, order)};
  for (ptrdiff_t i = 0; i < d->n; i++) {
    add_power(d->breaks[i], d->atoms[i], state);
    if (i > 0) visit_interval(ws, d, i, order, add_power, state);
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
  visit_all(ws, d, 4, add_central_powers, state);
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
