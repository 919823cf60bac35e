#include "law/event_beta.h"

#include <Rmath.h>

event_beta event_beta_of(double prob, double mean, double sd, double exposure, double depth) {
  event_beta e = {.prob = prob, .mean = mean, .exposure = INFINITY, .low = mean, .high = mean};
  if (sd == 0) return e;
  const double share = mean / exposure, rest = (exposure - mean) / exposure;
  const double sum = fmax(mean / sd * ((exposure - mean) / sd) - 1, 1e-300), scale = exposure / (sum + 1);
  e.exposure = exposure;
  e.a = share * sum;
  e.b = rest * sum;
  e.log_mean = log(mean);
  e.log_height =
      log(prob) - log(exposure) + (share < 0.5 ? dbeta(share, e.a, e.b, 1) : dbeta(rest, e.b, e.a, 1));
  /* Bernstein's bound: a beta's tail is at most a normal's on its short side, and a gamma's on its long one.
   */
  const double normal = sqrt(2 * depth) * sd, gamma = 4 * depth * scale / 3;
  e.low = fmax(0, mean - normal - (e.a > e.b ? gamma : 0));
  e.high = fmin(exposure, mean + normal + (e.a < e.b ? gamma : 0));
  e.rounding = 16 * DBL_EPSILON * sqrt(fmin(e.a, e.b));
  e.widest = 12 * fmax(sd, scale);
  return e;
}

/* The hypergeometric series of the incomplete beta function; Abramowitz and Stegun (1964), 26.5.4. */
double event_beta_low_mass(const event_beta *e, double x) {
  const double share = x / e->exposure;
  double sum = 1;
  for (int k = 3; k >= 0; k--) sum = 1 + sum * share * (e->a + e->b + k) / (e->a + 1 + k);
  return event_beta_density(e, x, 0, log(x)) * x * (1 - share) / e->a * sum;
}

static double tail_at(const event_beta *e, double x, int is_lower) {
  return x < e->exposure / 2 ? pbeta(x / e->exposure, e->a, e->b, is_lower, 0)
                             : pbeta((e->exposure - x) / e->exposure, e->b, e->a, !is_lower, 0);
}

/* `prob` times E[X - mean; X > x], which is x (exposure - x) density(x) / (a + b). */
static double moment_above(const event_beta *e, double x) {
  return x < e->exposure ? event_beta_density(e, x, 0, log(x)) * x * ((e->exposure - x) / (e->a + e->b)) : 0;
}

double event_beta_between(const event_beta *e, double from, double to, double *centre) {
  double mass = e->prob, past_mean = 0;
  if (e->low < from || e->high > to) {
    const int is_lower = to < e->mean;
    mass *= fabs(tail_at(e, from, is_lower) - tail_at(e, to, is_lower));
    if (mass > 0) past_mean = (moment_above(e, from) - moment_above(e, to)) / mass;
  }
  *centre = fmax(-1, fmin(1, 2 * ((e->mean - from) + past_mean) / (to - from) - 1));
  return mass;
}
