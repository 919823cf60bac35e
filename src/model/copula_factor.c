#include "model/copula_factor.h"

#include <Rmath.h>

#include "model/copula_stable.h"

/* -log of the transform at 2 pi / step. A tail probability, being an integral, is some times better. */
#define NORMAL_DECAY 18.0
#define GAMMA_DECAY 16.0

#define BEYOND 1e-4 /* rules are laid out to this fraction of their cuts, and then trimmed */

double normal_step(double precision) {
  return 2 * M_PI / sqrt(2 * NORMAL_DECAY * precision);
}

/* Solves log |gamma(shape + i w) / gamma(shape)| = -GAMMA_DECAY in Stirling's approximation. */
double log_gamma_step(double shape) {
  double w = sqrt(2 * GAMMA_DECAY * shape) + GAMMA_DECAY;
  for (int i = 0; i < 8; i++) {
    const double ratio = w / shape;
    w += (GAMMA_DECAY + (shape - 0.5) / 2 * log1p(ratio * ratio) - w * atan(ratio)) / atan(ratio);
  }
  return 2 * M_PI / w;
}

int checked_count(workspace *ws, double n) {
  if (!(n <= (double)MAX_LENGTH)) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
  ws_spend(ws, 10 * SCALAR_COST * n);
  return (int)n;
}

/* The multiples of `step` that cover an interval. */
static factor_rule evenly_spaced(workspace *ws, double from, double to, double step) {
  const double first = floor(from / step);
  const int n = checked_count(ws, ceil(to / step) - first + 1);
  const factor_rule r = {n, arena_alloc(&ws->scratch, n, sizeof(double)),
                         arena_alloc(&ws->scratch, n, sizeof(double))};
  for (int k = 0; k < n; k++) r.at[k] = (first + k) * step;
  return r;
}

static factor_rule trimmed(factor_rule r, factor_cuts cuts) {
  double total = 0;
  for (int k = 0; k < r.n; k++) total += r.weights[k];
  for (int k = 0; k < r.n; k++) r.weights[k] /= total;
  for (; r.n > 1 && r.weights[0] <= cuts.lower; r.n--, r.at++, r.weights++) r.weights[1] += r.weights[0];
  for (; r.n > 1 && r.weights[r.n - 1] <= cuts.upper; r.n--) r.weights[r.n - 2] += r.weights[r.n - 1];
  return r;
}

factor_rule single_point_rule(workspace *ws) {
  const factor_rule r = evenly_spaced(ws, 0, 0, 1);
  r.weights[0] = 1;
  return r;
}

factor_rule normal_rule(workspace *ws, double step, factor_cuts cuts) {
  const double reach = sqrt(-2 * log(BEYOND * fmin(cuts.lower, cuts.upper)));
  const factor_rule r = evenly_spaced(ws, -reach, reach, step);
  for (int k = 0; k < r.n; k++) r.weights[k] = exp(-r.at[k] * r.at[k] / 2);
  return trimmed(r, cuts);
}

/* The density is proportional to exp(-shape (e^x - 1 - x)), which is also Chernoff's bound on each tail. */
factor_rule log_gamma_rule(workspace *ws, double shape, double step, factor_cuts cuts) {
  const double lower = -log(BEYOND * cuts.lower) / shape, upper = -log(BEYOND * cuts.upper) / shape;
  const factor_rule r =
      evenly_spaced(ws, -lower - fmin(1, sqrt(2 * lower)), log1p(upper + sqrt(2 * upper)), step);
  for (int k = 0; k < r.n; k++) {
    const double x = r.at[k];
    r.weights[k] = exp(shape * (fabs(x) < 0.5 ? log1pmx(expm1(x)) : x - expm1(x)));
  }
  return trimmed(r, cuts);
}

double log_stable_lowest(double index, double cut) {
  return stable_width(index) * (kanter_log(index, 0, M_PI) - log(-log(cut)));
}

double log_stable_highest(double index, double cut) {
  return -log(cut) / index;
}

/* Near index 1 the density is a spike with a tail like 1 / L^2. So the points are evenly spaced in
   t = x / step + crowding * asinh(x / spread), where x is measured from the spike's steep side. */
factor_rule log_stable_rule(workspace *ws, double index, double step, double fineness, factor_cuts cuts) {
  if (index > 1 - 1e-13) return single_point_rule(ws);
  const double width = stable_width(index), crowding = 3.2, spread = 1.5 * width;
  const double origin = width * (kanter_log(index, 0, M_PI) - 2.5);
  const double from = log_stable_lowest(index, BEYOND * cuts.lower) - origin;
  const double to = log_stable_highest(index, BEYOND * cuts.upper) - origin;
  const factor_rule r = evenly_spaced(ws, from / step + crowding * asinh(from / spread),
                                      to / step + crowding * asinh(to / spread), 1 / fineness);
  double *const slope = arena_alloc(&ws->scratch, r.n, sizeof(double)), x = from;
  for (int k = 0; k < r.n; k++) {
    for (int i = 0; i < 50; i++) {
      slope[k] = 1 / step + crowding / sqrt(x * x + spread * spread);
      const double miss = r.at[k] - x / step - crowding * asinh(x / spread);
      x += miss / slope[k];
      if (fabs(miss) < 1e-7) break;
    }
    slope[k] = 1 / step + crowding / sqrt(x * x + spread * spread);
    r.at[k] = origin + x;
    x += 1 / (fineness * slope[k]);
  }
  log_stable_density(ws, index, r.at, r.n, r.weights);
  for (int k = 0; k < r.n; k++) r.weights[k] /= slope[k];
  cuts.upper *= 1 - index; /* the whole tail is this thin, and it must still reach as far */
  return trimmed(r, cuts);
}
