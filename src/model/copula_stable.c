/* No one formula serves. Kanter's integral does the left side and the mode, and the power series the right
   tail. Near index 1 a long way lies between them, where Kanter's integrand is a spike and the series hardly
   converges; Pollard's integral does that. */
#include "model/copula_stable.h"

#include <Rmath.h>

#define SERIES_FROM 0.7 /* index * L, from which the terms at least halve */
#define SERIES_TERMS 64
#define KANTER_REACH 8.0 /* widths past the least value of kanter_log() */

double stable_width(double index) {
  return (1 - index) / index;
}

/* The log of sin((1 - a) u) / sin(a u) * (sin(a u) / sin(u))^(1 / (1 - a)). The last ratio is near 1 if a is,
   so its difference from 1 is written as a product. */
double kanter_log(double index, double u, double rest) {
  const double gap = 1 - index;
  if (u == 0) return log(gap) + log(index) * index / gap;
  const double whole = sin(fmin(u, rest)), part = sin(fmin(index * u, rest + gap * u));
  const double excess = -2 * cos(u - gap * u / 2) * sin(gap * u / 2) / whole;
  return log(sin(fmin(gap * u, rest + index * u)) / part) +
         (index > 0.5 ? log1p(excess) : log(part / whole)) / gap;
}

/* The mean over u of the density of -log E, by the midpoint rule in s with u = pi tanh(s). */
static void by_kanter(workspace *ws, double index, const double *at, int n, double *density) {
  const double width = stable_width(index), top = at[n - 1] / width + 5;
  const double step = 0.11 / fmin(1 / (1 - index), 2 + fmax(2, top - kanter_log(index, 0, M_PI)));
  for (int j = 0;; j++) {
    ws_spend(ws, SCALAR_COST * n);
    const double s = (j + 0.5) * step, rest = 2 / (1 + exp(2 * s));
    const double level = kanter_log(index, M_PI * tanh(s), M_PI * rest),
                 weight = step * rest * (2 - rest) / width;
    if (!(level < top) && j > 0) return;
    for (int k = n - 1; k >= 0; k--) {
      const double e = exp(level - at[k] / width);
      if (e > 150) break;
      density[k] += weight * e * exp(-e);
    }
  }
}

/* The integral of exp(-x - y cos(pi a)) sin(y sin(pi a)) / pi over x, with y = (x / M)^a (Pollard 1946,
   Bulletin of the AMS 52), by the trapezoidal rule in t with x proportional to exp(t - exp(-t)). */
static double by_pollard(double index, double at) {
  const double gap = 1 - index, sine = sin(M_PI * gap), versine = 2 * R_pow_di(sin(M_PI * gap / 2), 2),
               step = 0.125;
  const double log_unit = -1 - log(-expm1(gap * log(gap) - index * at));
  double sum = 0;
  for (int j = -24; j < 48; j++) {
    const double bend = exp(-j * step), log_x = log_unit + j * step - bend, x = exp(log_x);
    const double shortfall = x * expm1(-index * at - gap * log_x), y = x + shortfall;
    sum += x * (1 + bend) * exp(shortfall - y * versine) * sin(y * sine);
  }
  return sum * step / M_PI;
}

/* The sum over k of gamma(k a + 1) / k! sin(k pi (1 - a)) M^(-k a) / pi. */
static void by_series(double index, const double *at, int n, double *density) {
  double terms[SERIES_TERMS];
  for (int k = 1; k <= SERIES_TERMS; k++)
    terms[k - 1] = exp(lgammafn(k * index + 1) - lgammafn(k + 1)) * sin(k * M_PI * (1 - index)) / M_PI;
  for (int i = 0; i < n; i++) {
    const double ratio = exp(-index * at[i]);
    for (int k = (int)fmin(SERIES_TERMS - 1, 1 + 36 / (index * at[i])); k >= 0; k--)
      density[i] = (density[i] + terms[k]) * ratio;
  }
}

void log_stable_density(workspace *ws, double index, const double *at, int n, double *density) {
  const double kanter_end = stable_width(index) * (kanter_log(index, 0, M_PI) + KANTER_REACH);
  int near = 0, middle = 0;
  for (int k = 0; k < n; k++) {
    density[k] = 0;
    middle += index * at[k] < SERIES_FROM;
    near += index * at[k] < SERIES_FROM && at[k] < kanter_end;
  }
  ws_spend(ws, SCALAR_COST * (20.0 * n + 500.0 * (middle - near)));
  if (near) by_kanter(ws, index, at, near, density);
  for (int k = near; k < middle; k++) density[k] = by_pollard(index, at[k]);
  by_series(index, at + middle, n - middle, density + middle);
}
