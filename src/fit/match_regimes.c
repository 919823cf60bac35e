#include "fit/match_regimes.h"

#include <math.h>

#include "base/simd.h"
#include "fit/match_quadratic.h"

static double *regime(const regime_match *m, int s) {
  return m->loadings + (ptrdiff_t)s * m->n_risks;
}

/* The errors between risk i and the first `count` risks. Summing their squares, unlike expanding them, keeps
   the digits of a close match. */
static void errors_of(workspace *ws, const regime_match *m, int i, int count, double *errors) {
  ws_spend(ws, (8.0 * m->n_regimes + SCALAR_COST) * count);
  const double *const target = m->target + (ptrdiff_t)i * m->n_risks;
  for (int j = 0; j < count; j++) errors[j] = -target[j];
  for (int s = 0; s < m->n_regimes; s++)
    ws->simd->add_scaled(errors, m->prob[s] * regime(m, s)[i], regime(m, s), count);
}

double match_misfit(workspace *ws, const regime_match *m, double *largest, double *slopes) {
  double *const errors = arena_alloc(&ws->keep, m->n_risks, sizeof(double)), squares = 0, most = 0;
  for (int s = 0; s < m->n_regimes; s++) slopes[s] = 0;
  for (int i = 1; i < m->n_risks; i++) {
    errors_of(ws, m, i, i, errors);
    squares += ws->simd->dot(errors, errors, i);
    for (int j = 0; j < i; j++)
      if (fabs(errors[j]) > most) most = fabs(errors[j]);
    for (int s = 0; s < m->n_regimes; s++)
      slopes[s] += regime(m, s)[i] * ws->simd->dot(errors, regime(m, s), i);
  }
  *largest = most;
  return squares;
}

/* Adds a multiple of one risk's part to the Hessian that the other risks see. */
static void add_risk(workspace *ws, const regime_match *m, const double *x, double sign, double *hessian,
                     double *weighted) {
  const int k = m->n_regimes;
  for (int s = 0; s < k; s++) weighted[s] = m->prob[s] * x[s];
  for (int s = 0; s < k; s++)
    ws->simd->add_scaled(hessian + (ptrdiff_t)s * k, sign * weighted[s], weighted, k);
}

void match_sweep(workspace *ws, const regime_match *m, const double *lower, const double *upper,
                 const double *shift, double weight, double damping) {
  const int n = m->n_risks, k = m->n_regimes;
  double *const errors = arena_alloc(&ws->keep, n, sizeof(double));
  double *const hessian = arena_alloc(&ws->keep, (size_t)k * k, sizeof(double));
  double *const x = arena_alloc(&ws->keep, 5 * (size_t)k, sizeof(double));
  double *const gradient = x + k;
  double *const low = gradient + k;
  double *const high = low + k;
  double *const weighted = high + k;
  for (int s = 0; s < k; s++) {
    ws_spend(ws, 4.0 * n * k);
    for (int r = 0; r <= s; r++)
      hessian[(ptrdiff_t)s * k + r] = hessian[(ptrdiff_t)r * k + s] =
          m->prob[s] * m->prob[r] * (weight + ws->simd->dot(regime(m, s), regime(m, r), n));
    hessian[(ptrdiff_t)s * k + s] += damping * m->prob[s];
  }
  const box_quadratic q = {k, hessian, gradient, low, high};
  for (int i = 0; i < n; i++) {
    errors_of(ws, m, i, n, errors);
    errors[i] = 0;
    for (int s = 0; s < k; s++) x[s] = regime(m, s)[i];
    const double pull = weight * (ws->simd->dot(m->prob, x, k) + shift[i]);
    for (int s = 0; s < k; s++) {
      gradient[s] = m->prob[s] * (ws->simd->dot(errors, regime(m, s), n) + pull);
      low[s] = lower[i];
      high[s] = upper[i];
    }
    add_risk(ws, m, x, -1, hessian, weighted);
    box_minimise(ws, &q, x);
    add_risk(ws, m, x, 1, hessian, weighted);
    for (int s = 0; s < k; s++) regime(m, s)[i] = x[s];
  }
}
