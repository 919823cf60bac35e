#include "allocation.h"

#include "moments.h"

static double parts_summing_to(workspace *ws, const total *t, question q, double known, double scaled_to,
                               double *parts) {
  const int n = t->e->b->n_portfolios;
  if (known == 0) {
    for (int j = 0; j < n; j++) parts[j] = 0;
    return 0;
  }
  total_parts(ws, t, q, parts);
  double sum = 0;
  for (int j = 0; j < n; j++) sum += parts[j];
  if (sum != 0)
    for (int j = 0; j < n; j++) parts[j] = parts[j] / sum * scaled_to;
  return fabs(sum / known - 1);
}

/* (E[T_j; R > x] + b E[T_j; R = x]) / tail, where b is the share of an atom at x = VaR that is in the tail.
 */
double allocate_tvar(workspace *ws, const total *t, double tail, double var, double tvar, double *capital) {
  const law *const d = &t->d;
  if (var >= d->top) {
    for (int j = 0; j < t->e->b->n_portfolios; j++) capital[j] = total_portfolio_top(t, j);
    return 0;
  }
  const ptrdiff_t i = law_locate(d, &var);
  question q = {.x = var};
  if (var == d->breaks[i] && d->atoms[i] > 0)
    q.on_atom = fmax(0, fmin(1, (tail - d->above[i]) / d->atoms[i]));
  return parts_summing_to(ws, t, q, tail * tvar, tvar, capital);
}

double allocate_covariance(workspace *ws, const total *t, ptrdiff_t n, const double *tvar, double *capital) {
  const int units = t->e->b->n_portfolios;
  double moments[4], *const means = arena_alloc(&ws->keep, 2 * (size_t)units, sizeof(double)),
                            *const shares = means + units;
  law_moments(ws, &t->d, moments);
  const double mismatch = losses_beyond(ws, t, 0, means);
  const double share_mismatch =
      parts_summing_to(ws, t, (question){.is_covariance = 1}, moments[1], 1, shares);
  for (ptrdiff_t i = 0; i < n; i++)
    for (int j = 0; j < units; j++) capital[i * units + j] = means[j] + shares[j] * (tvar[i] - moments[0]);
  return fmax(mismatch, share_mismatch);
}

double losses_beyond(workspace *ws, const total *t, double amount, double *losses) {
  if (amount >= 0) law_locate(&t->d, &amount);
  const reading beyond = law_upper(ws, &t->d, amount);
  const double known = beyond.mass > 0 ? beyond.integral + amount * beyond.mass : 0;
  return parts_summing_to(ws, t, (question){.x = amount}, known, known, losses);
}
