/* The factors are drawn first, and then each risk given them, by inverting the formulas in copula.c. */
#include <R_ext/Random.h>
#include <Rmath.h>
#undef df /* Rmath's F density */
#include <float.h>

#include "model/copula_draw.h"
#include "model/copula_stable.h"

double fine_uniform(void) {
  const double coarse = 134217728;
  return fmin((floor(coarse * unif_rand()) + unif_rand()) / coarse, 1 - DBL_EPSILON / 2);
}

static double draw_log_exponential(void) {
  return log(-log1p(-fine_uniform()));
}

/* With the mean 1. A small shape underflows, so it is drawn as gamma(shape + 1) U^(1 / shape). */
static double draw_log_gamma(double shape) {
  const double log_larger = log(rgamma(shape + 1, 1 / shape));
  return log_larger + log(fine_uniform()) / shape;
}

static double draw_log_stable(double index) {
  if (index >= 1) return 0;
  const double rest = fine_uniform();
  return stable_width(index) * (kanter_log(index, M_PI * (1 - rest), M_PI * rest) - draw_log_exponential());
}

/* Leaves the risks' normal variables in `normals`. */
static void draw_normals(const copula *c, int n_portfolios, const int *starts, double *normals) {
  const int n = starts[n_portfolios];
  if (c->root) {
    for (int i = 0; i < n; i++) normals[i] = 0;
    for (ptrdiff_t k = 0; k < c->rank; k++) {
      const double z = norm_rand();
      for (int i = 0; i < n; i++) normals[i] += c->root[i + k * n] * z;
    }
    return;
  }
  const double common = sqrt(c->between) * norm_rand();
  for (int j = 0; j < n_portfolios; j++) {
    const double z = c->between < 1 ? common + sqrt(1 - c->between) * norm_rand() : common;
    for (int i = starts[j]; i < starts[j + 1]; i++)
      normals[i] = c->loadings[i] * z + sqrt((1 - c->loadings[i]) * (1 + c->loadings[i])) * norm_rand();
  }
}

/* -log u, given the log of an exponential variable over the frailty. */
static double hazard_of(const copula *c, double score) {
  if (c->family == COPULA_GUMBEL) return exp(score / c->theta);
  return c->theta > 1e-100 ? logspace_add(0, score + log(c->theta)) / c->theta : exp(score);
}

void copula_draw(workspace *ws, const copula *c, int n_portfolios, const int *starts, double *cdf,
                 double *survival) {
  const int n = starts[n_portfolios];
  ws_spend(ws, n * (50 * SCALAR_COST + 4.0 * c->rank));
  if (copula_is_elliptical(c)) {
    const double log_scale = c->family == COPULA_T ? draw_log_gamma(c->df / 2) / 2 : 0;
    draw_normals(c, n_portfolios, starts, cdf);
    for (int i = 0; i < n; i++)
      copula_fixed_rank(c, 1, (factor_value){cdf[i], log_scale}, &cdf[i], &survival[i]);
    return;
  }
  const double common = c->family == COPULA_GUMBEL ? draw_log_stable(1 / (c->theta * c->between)) / c->between
                        : c->theta > 1e-100        ? draw_log_gamma(1 / c->theta)
                                                   : 0;
  const int is_turned = c->family == COPULA_SURVIVAL_CLAYTON;
  for (int j = 0; j < n_portfolios; j++) {
    const double log_frailty = common + draw_log_stable(c->between);
    for (int i = starts[j]; i < starts[j + 1]; i++) {
      const double hazard = hazard_of(c, draw_log_exponential() - log_frailty);
      (is_turned ? survival : cdf)[i] = exp(-hazard);
      (is_turned ? cdf : survival)[i] = -expm1(-hazard);
    }
  }
}
