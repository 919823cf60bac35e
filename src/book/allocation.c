#include "book/allocation.h"

#include "law/moments.h"
#include "model/per_claim.h"

/* The least tail index of the risks from `first` up to `end`, and the greatest sum that they can make. */
static void describe_risks(workspace *ws, const book *b, int first, int end, double *index, double *top) {
  *index = INFINITY;
  *top = 0;
  for (const risk *x = b->risks + first; x < b->risks + end; x++) {
    const law *const d = x->rate > 0 ? NULL : risk_table(ws, x);
    const double own = d ? d->top : series_hi(&x->weights) > 0 ? INFINITY : 0;
    if (x->count && x->count->mean == 0) continue;
    if (d) *index = fmin(*index, law_tail_index(d));
    *top += x->count && own > 0 ? own * (count_is_unbounded(x->count) ? INFINITY : count_reach(x->count, 0))
                                : own;
  }
}

static void describe_unit(workspace *ws, const request *wanted, breakdown by, int j, int k, double *index,
                          double *top) {
  const book *const b = wanted->b;
  const int *const start = b->portfolio_start + j;
  describe_risks(ws, b, start[0] + (by == BY_RISK ? k : 0), by == BY_RISK ? start[0] + k + 1 : start[1],
                 index, top);
  const treaty layer = by == BY_LAYER || by == BY_TERM
                           ? treaty_layer(&b->treaties[j], by == BY_TERM ? k / 3 : k)
                           : b->treaties[j];
  const view of = by == BY_TERM ? VIEW_CEDED : wanted->of;
  if (needs_claims(&layer, of)) {
    const risk *const x = &b->risks[start[0]];
    const double largest = risk_table(ws, x)->top;
    *top = by == BY_TERM ? 0 : per_claim_top(&ws->keep, &layer, of, largest, count_top(x->count));
    if (isfinite(per_claim_top(&ws->keep, &layer, of, largest, 1))) *index = INFINITY;
  } else {
    const linear_map map = treaty_map_of(&ws->keep, &layer, of);
    *top = linear_map_at(&map, *top);
  }
  if (isfinite(*top) || (by == BY_TERM && k % 3 < 2)) *index = INFINITY;
}

const int *infinite_units(workspace *ws, const request *wanted, breakdown by, double order) {
  int *const is_infinite = arena_zeros(&ws->keep, book_units(wanted->b, by) + 1, sizeof(int));
  for (int j = 0, unit = 0; j < wanted->b->n_portfolios; j++)
    for (int k = 0; k < portfolio_units(wanted->b, j, by); k++) {
      double index, top;
      describe_unit(ws, wanted, by, j, k, &index, &top);
      is_infinite[unit++] = index <= order && isinf(top);
    }
  return is_infinite;
}

double reconcile_parts(double *parts, const double *errors, const int *is_infinite, int units, double known,
                       double wanted) {
  double sum = 0, size = 0, error = 0;
  for (int u = 0; u < units; u++) {
    sum += parts[u];
    size += fabs(parts[u]);
  }
  for (int u = 0; u < units; u++) {
    if (errors[u] > 0 && size > 0 && !is_infinite[u])
      error = fmax(error, errors[u] / fmax(fabs(parts[u]), 0.01 * size / units));
    if (isinf(known))
      parts[u] = is_infinite[u] ? INFINITY : parts[u];
    else
      parts[u] = known == 0 || sum == 0 ? 0 : parts[u] / sum * wanted;
  }
  return known == 0 || isinf(known) ? error : fmax(error, fabs(sum / known - 1));
}

/* The weight's mean beyond the table's last break b, weighted by the amount: E[R (R - mean); R > b] / E[R; R
 * > b] / x. */
static double covariance_beyond(const law *d, const adjoint_seed *seed) {
  const double b = d->breaks[d->n - 1], shape = fmin(d->tail.shape, 0.4999),
               first = d->tail.scale / (1 - shape), second = 2 * first * d->tail.scale / (1 - 2 * shape);
  return (b + (b * first + second) / (b + first) - seed->mean) / seed->x;
}

void unit_tops(workspace *ws, const request *wanted, breakdown by, double *tops) {
  double index;
  for (int j = 0; j < wanted->b->n_portfolios; j++)
    for (int k = 0; k < portfolio_units(wanted->b, j, by); k++)
      describe_unit(ws, wanted, by, j, k, &index, tops++);
}

/* From the parts of the mean, and of the covariance after them. */
static void by_covariance(const request *wanted, const double *moments, double *parts, const double *errors,
                          const int *is_infinite, int units, capital_figures *out) {
  double *const shares = parts + units;
  out->capital_error = reconcile_parts(parts, errors, is_infinite, units, moments[0], moments[0]);
  const double error =
      reconcile_parts(shares, errors + units, is_infinite, units, sqrt(fmax(0, moments[1])), 1);
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++) {
    out->capital_error = fmax(out->capital_error, error * (1 - moments[0] / out->tvar[i]));
    for (int u = 0; u < units; u++)
      out->capital[i * units + u] =
          isinf(moments[1]) ? NAN : parts[u] + shares[u] * (out->tvar[i] - moments[0]);
  }
}

void allocate_capital(workspace *ws, const request *wanted, const total *t, allocation_rule rule,
                      breakdown by, capital_figures *out) {
  const law *const d = &t->e.d;
  const int units = book_units(wanted->b, by);
  const ptrdiff_t n_capital = rule == RULE_TVAR ? wanted->n_tails : 2, n = n_capital + wanted->n_amounts;
  adjoint_seed *const seeds = arena_zeros(&ws->keep, n + 1, sizeof(adjoint_seed));
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++) {
    out->var[i] = law_quantile(ws, d, wanted->tails[i], UPPER);
    out->tvar[i] = law_tvar(ws, d, out->var[i], wanted->tails[i]);
    if (rule == RULE_TVAR)
      seeds[i] = seed_of_tail(d, out->var[i] < d->top ? out->var[i] : 0, wanted->tails[i]);
  }
  double moments[4] = {0};
  if (rule == RULE_COVARIANCE) {
    law_moments(ws, d, moments);
    seeds[1] = (adjoint_seed){.kind = SEED_COVARIANCE,
                              .x = moments[1] > 0 && isfinite(moments[1]) ? sqrt(moments[1]) : 1,
                              .mean = isfinite(moments[0]) ? moments[0] : 0};
    seeds[1].beyond = covariance_beyond(d, &seeds[1]);
  }
  for (ptrdiff_t i = 0; i < wanted->n_amounts; i++) {
    adjoint_seed *const seed = &seeds[n_capital + i];
    out->amount[i] = request_amount(ws, wanted, d, i);
    seed->x = fmin(DBL_MAX, fmax(0, out->amount[i]));
    law_locate(d, &seed->x);
    const reading beyond = law_upper(ws, d, out->amount[i]);
    out->probability[i] = fmin(1, fmax(0, beyond.mass));
    out->option_value[i] = fmax(0, beyond.integral);
  }

  double *const parts = arena_zeros(&ws->keep, 2 * (size_t)n * units + 1, sizeof(double));
  double *const errors = parts + n * units;
  total_parts(ws, wanted, t, seeds, n, by, parts, errors);
  const int *const is_infinite = isinf(d->excess[0]) ? infinite_units(ws, wanted, by, 1)
                                                     : arena_zeros(&ws->keep, units + 1, sizeof(int));
  out->capital_error = out->loss_error = 0;
  if (rule == RULE_COVARIANCE) by_covariance(wanted, moments, parts, errors, is_infinite, units, out);
  for (ptrdiff_t i = 0; i < wanted->n_tails && rule == RULE_TVAR; i++) {
    double *const capital = out->capital + i * units;
    for (int u = 0; u < units; u++) {
      capital[u] = parts[i * units + u] / wanted->tails[i];
      errors[i * units + u] /= wanted->tails[i];
    }
    if (out->var[i] < d->top)
      out->capital_error = fmax(out->capital_error, reconcile_parts(capital, errors + i * units, is_infinite,
                                                                    units, out->tvar[i], out->tvar[i]));
    else
      unit_tops(ws, wanted, by, capital);
  }
  for (ptrdiff_t i = 0, at = n_capital * units; i < wanted->n_amounts; i++, at += units) {
    double *const losses = out->losses + i * units;
    const double known =
        out->probability[i] > 0 ? out->option_value[i] + seeds[n_capital + i].x * out->probability[i] : 0;
    for (int u = 0; u < units; u++) losses[u] = parts[at + u];
    out->loss_error =
        fmax(out->loss_error, reconcile_parts(losses, errors + at, is_infinite, units, known, known));
  }
}
