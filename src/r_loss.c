#include "r_loss.h"

#include <R_ext/Random.h>
#include <limits.h>

#include "base/rate.h"
#include "base/series_algebra.h"
#include "book/simulate.h"
#include "law/moments.h"
#include "law/quantile.h"
#include "r_objects.h"

typedef enum { DENSITY, PROBABILITY, QUANTILE, TVAR, TAIL_OF_TVAR, LAYER, MEAN_EXCESS, MOMENT } quantity;

static double evaluate_at(workspace *ws, const law *d, quantity what, double x, double limit, side which,
                          int give_log) {
  ws_spend(ws, 30 * SCALAR_COST);
  if ((what == QUANTILE || what == TVAR) && !(x >= 0 && x <= 1)) return R_NaN;
  switch (what) {
  case DENSITY:
    return law_density(ws, d, x, give_log);
  case PROBABILITY:
    return law_probability(ws, d, x, which, give_log);
  case QUANTILE:
    return law_quantile(ws, d, x, which);
  case TVAR:
    return law_tvar(ws, d, law_quantile(ws, d, x, LOWER), 1 - x);
  case TAIL_OF_TVAR:
    return law_tail_of_tvar(ws, d, x);
  case LAYER:
    return ISNAN(limit) ? limit : law_layer(ws, d, x, limit);
  case MEAN_EXCESS:
    return law_mean_excess(ws, d, x);
  default:
    return fabs(x) <= 1e4 ? law_raw_moment(ws, d, x) : R_NaN;
  }
}

static SEXP evaluate(workspace *ws, const SEXP *args) {
  static const char *const quantities[] = {"density", "probability", "quantile", "tvar", "tail_of_tvar",
                                           "layer",   "mean_excess", "moment",   ""};
  const law d = r_law(ws, args[0]);
  const quantity what = (quantity)r_choice(args[1], quantities, "what");
  const double *const x = r_doubles(args[2], -1, "x");
  const R_xlen_t n = XLENGTH(args[2]);
  const double *const limit = what == LAYER ? r_doubles(args[3], n, "limit") : x;
  const side which = r_flag(args[4], "lower.tail") ? LOWER : UPPER;
  const int give_log = r_flag(args[5], "log");
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  double *const values = REAL(result);
  for (R_xlen_t i = 0; i < n; i++)
    values[i] = ISNAN(x[i]) ? x[i] : evaluate_at(ws, &d, what, x[i], limit[i], which, give_log);
  UNPROTECT(1);
  return result;
}

SEXP cedant_evaluate(SEXP dist, SEXP what, SEXP x, SEXP limit, SEXP lower_tail, SEXP give_log) {
  return r_run(evaluate, (const SEXP[]){dist, what, x, limit, lower_tail, give_log});
}

static SEXP moments(workspace *ws, const SEXP *args) {
  const law d = r_law(ws, args[0]);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, 4));
  law_moments(ws, &d, REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP cedant_moments(SEXP dist) {
  return r_run(moments, &dist);
}

static SEXP draw(workspace *ws, const SEXP *args) {
  const law d = r_law(ws, args[0]);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)r_number(args[1], 0, INT_MAX, "n")));
  GetRNGstate();
  simulate_law(ws, &d, XLENGTH(result), REAL(result));
  PutRNGstate();
  UNPROTECT(1);
  return result;
}

SEXP cedant_draw(SEXP dist, SEXP n) {
  return r_run(draw, (const SEXP[]){dist, n});
}

static SEXP add(workspace *ws, const SEXP *args) {
  const risk x[2] = {r_risk(ws, args[0]), r_risk(ws, args[1])};
  /* A risk that is always 0 has any rate. */
  const double rate = series_hi(&x[0].weights) == 0   ? x[1].rate
                      : series_hi(&x[1].weights) == 0 ? x[0].rate
                                                      : fmax(x[0].rate, x[1].rate);
  const cutoff cut = {1e-50, 1e-50};
  accuracy acc = EXACT;
  ws->work_limit = 4e11;
  series raised[2];
  for (int i = 0; i < 2; i++)
    raised[i] = series_raise(ws, &ws->keep, &x[i].weights, x[i].rate / rate, INFINITY, cut, &acc);
  const product both = {1, &raised[0], &raised[1]};
  const series sum = series_combine(ws, &ws->keep, &both, 1, cut, &acc);
  return r_from_series(&sum, rate, acc);
}

SEXP cedant_add(SEXP first, SEXP second) {
  return r_run(add, (const SEXP[]){first, second});
}
