#include "r_risk.h"

#include <limits.h>

#include "base/rate.h"
#include "base/series_algebra.h"
#include "fit/nnls.h"
#include "r_objects.h"
#include "series/compound.h"

static SEXP compound(workspace *ws, SEXP args) {
  const risk claim = r_risk(ws, r_field(args, "severity"));
  const int is_binomial = r_flag_of(args, "is_binomial");
  const double *const p = r_doubles(r_field(args, "parameters"), 2, "frequency");
  const int valid = is_binomial ? p[0] >= 1 && p[1] <= 1 : p[0] >= 0 && p[0] <= 1;
  if (!valid || !(p[1] > 0) || !risk_is_mixerlang(&claim) || series_hi(&claim.weights) == 0)
    r_damaged("frequency");
  if (!(p[!is_binomial] < 1e15)) ws_give_up(ws, STATUS_TOO_LONG);
  accuracy acc = EXACT;
  ws->work_limit = 4e11;
  const series sum =
      (is_binomial ? compound_binomial : compound_panjer)(ws, &claim.weights, p[0], p[1], &acc);
  return r_from_series(&sum, claim.rate, acc);
}

ENTRY_POINT(compound)

static SEXP add(workspace *ws, SEXP args) {
  const risk x[2] = {r_risk(ws, r_field(args, "first")), r_risk(ws, r_field(args, "second"))};
  if (!risk_is_mixerlang(x) || !risk_is_mixerlang(x + 1)) r_damaged("shapes");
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

ENTRY_POINT(add)

static SEXP least_squares(workspace *ws, SEXP args) {
  SEXP given_a = r_field(args, "a");
  SEXP given_b = r_field(args, "b");
  const R_xlen_t m = Rf_xlength(given_b), n = m ? Rf_xlength(given_a) / m : 0;
  if (!n || m > INT_MAX) r_damaged("a");
  const double *const a = r_doubles(given_a, m * n, "a"), *const b = r_doubles(given_b, m, "b");
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  nnls(ws, a, b, m, n, r_integer(r_field(args, "n_strict"), 0, (int)m, "n_strict"),
       r_number_of(args, "goal", 0, 1), REAL(result));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(least_squares)
