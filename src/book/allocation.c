#include "book/allocation.h"

#include "law/moments.h"

/* Scales parts that should sum to `known` so that they sum to `wanted`. */
static double reconcile(const total *t, double *parts, double known, double wanted) {
  const int units = t->e->b->n_portfolios;
  double sum = 0;
  for (int j = 0; j < units; j++) sum += parts[j];
  for (int j = 0; j < units; j++) parts[j] = known == 0 || sum == 0 ? 0 : parts[j] / sum * wanted;
  return known == 0 ? 0 : fabs(sum / known - 1);
}

/* (E[T_j; R > x] + b E[T_j; R = x]) / tail, where b is the share of an atom at x = VaR that is in the tail.
 */
double allocate_tvar(workspace *ws, const total *t, ptrdiff_t n, const double *tails, const double *var,
                     const double *tvar, double *capital) {
  const law *const d = &t->d;
  const int units = t->e->b->n_portfolios;
  question *const questions = arena_zeros(&ws->keep, n, sizeof(question));
  for (ptrdiff_t i = 0; i < n; i++) {
    questions[i].x = var[i];
    const ptrdiff_t at = law_locate(d, &questions[i].x);
    if (questions[i].x == d->breaks[at] && d->atoms[at] > 0)
      questions[i].on_atom = fmax(0, fmin(1, (tails[i] - d->above[at]) / d->atoms[at]));
  }
  total_parts(ws, t, questions, n, capital);
  double mismatch = 0;
  for (ptrdiff_t i = 0; i < n; i++, capital += units) {
    if (var[i] < d->top)
      mismatch = fmax(mismatch, reconcile(t, capital, tails[i] * tvar[i], tvar[i]));
    else
      for (int j = 0; j < units; j++) capital[j] = total_portfolio_top(t, j);
  }
  return mismatch;
}

double allocate_covariance(workspace *ws, const total *t, ptrdiff_t n, const double *tvar, double *capital) {
  const int units = t->e->b->n_portfolios;
  double moments[4], *const means = arena_alloc(&ws->keep, 2 * (size_t)units, sizeof(double));
  double *const shares = means + units;
  law_moments(ws, &t->d, moments);
  const double deviation = moments[1] > 0 ? sqrt(moments[1]) : 1;
  const question questions[2] = {{.x = 0}, {.is_covariance = 1, .x = deviation}};
  total_parts(ws, t, questions, 2, means);
  double mismatch = reconcile(t, means, moments[0], moments[0]);
  const double share_mismatch = reconcile(t, shares, moments[1] / deviation, 1);
  for (ptrdiff_t i = 0; i < n; i++) mismatch = fmax(mismatch, share_mismatch * (1 - moments[0] / tvar[i]));
  for (ptrdiff_t i = 0; i < n; i++)
    for (int j = 0; j < units; j++) capital[i * units + j] = means[j] + shares[j] * (tvar[i] - moments[0]);
  return mismatch;
}

double losses_beyond(workspace *ws, const total *t, ptrdiff_t n, const double *amounts, double *losses) {
  question *const questions = arena_zeros(&ws->keep, n, sizeof(question));
  for (ptrdiff_t i = 0; i < n; i++) {
    questions[i].x = fmax(0, amounts[i]);
    law_locate(&t->d, &questions[i].x);
  }
  total_parts(ws, t, questions, n, losses);
  double mismatch = 0;
  for (ptrdiff_t i = 0; i < n; i++) {
    const reading beyond = law_upper(ws, &t->d, questions[i].x);
    const double known = beyond.mass > 0 ? beyond.integral + questions[i].x * beyond.mass : 0;
    mismatch = fmax(mismatch, reconcile(t, losses + i * t->e->b->n_portfolios, known, known));
  }
  return mismatch;
}
