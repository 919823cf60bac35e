#include "r_risk.h"

#include <limits.h>

#include "fit/nnls.h"
#include "r_objects.h"
#include "series/compound.h"

static SEXP compound(workspace *ws, const SEXP *args) {
  const risk claim = r_risk(ws, args[0]);
  const int is_binomial = r_flag(args[1], "frequency");
  const double *const p = r_doubles(args[2], 2, "frequency");
  const int valid = is_binomial ? p[0] >= 1 && p[1] <= 1 : p[0] >= 0 && p[0] <= 1;
  if (!valid || !(p[1] > 0) || series_hi(&claim.weights) == 0) r_damaged("frequency");
  if (!(p[!is_binomial] < 1e15)) ws_give_up(ws, STATUS_TOO_LONG);
  accuracy acc = EXACT;
  ws->work_limit = 4e11;
  const series sum =
      (is_binomial ? compound_binomial : compound_panjer)(ws, &claim.weights, p[0], p[1], &acc);
  return r_from_series(&sum, claim.rate, acc);
}

SEXP cedant_compound(SEXP severity, SEXP is_binomial, SEXP parameters) {
  return r_run(compound, (const SEXP[]){severity, is_binomial, parameters});
}

static SEXP least_squares(workspace *ws, const SEXP *args) {
  const R_xlen_t m = Rf_xlength(args[1]), n = m ? Rf_xlength(args[0]) / m : 0;
  if (!n || m > INT_MAX) r_damaged("a");
  const double *const a = r_doubles(args[0], m * n, "a"), *const b = r_doubles(args[1], m, "b");
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  nnls(ws, a, b, m, n, r_integer(args[2], 0, (int)m, "n_strict"), r_number(args[3], 0, 1, "goal"),
       REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP cedant_nnls(SEXP a, SEXP b, SEXP n_strict, SEXP goal) {
  return r_run(least_squares, (const SEXP[]){a, b, n_strict, goal});
}
