#include "r_calibrate.h"

#include <float.h>
#include <limits.h>

#include "fit/likelihood.h"
#include "fit/match_quadratic.h"
#include "fit/match_regimes.h"

#define CORNER_BITS 8 /* a search gives up to 2^8 corners */

/* The length of a double vector, which may serve as the side of a matrix. */
static int side_of(SEXP x, const char *name) {
  r_doubles(x, -1, name);
  if (XLENGTH(x) < 1 || XLENGTH(x) >= INT_MAX) r_damaged(name);
  return (int)XLENGTH(x);
}

static const double *doubles_in(SEXP list, const char *name, R_xlen_t length) {
  return r_doubles(r_field(list, name), length, name);
}

static box_quadratic r_quadratic(SEXP object) {
  const int n = side_of(r_field(object, "gradient"), "gradient");
  return (box_quadratic){n, doubles_in(object, "hessian", (R_xlen_t)n * n), doubles_in(object, "gradient", n),
                         doubles_in(object, "lower", n), doubles_in(object, "upper", n)};
}

static SEXP box_minimum(workspace *ws, const SEXP *args) {
  const box_quadratic q = r_quadratic(args[0]);
  r_doubles(args[1], q.n, "start");
  SEXP result = PROTECT(Rf_duplicate(args[1]));
  box_minimise(ws, &q, REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP cedant_box_minimum(SEXP quadratic, SEXP start) {
  return r_run(box_minimum, (const SEXP[]){quadratic, start});
}

static SEXP low_corners(workspace *ws, const SEXP *args) {
  const box_quadratic q = r_quadratic(args[0]);
  const int seed = r_integer(args[1], q.n > MOST_EXHAUSTED, INT_MAX, "seed");
  const int bits = (int)min_index(q.n, CORNER_BITS);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, q.n, 1 << bits));
  if (seed)
    box_search_corners(ws, &q, seed, 1 << bits, REAL(result));
  else
    box_exhaust_corners(ws, &q, bits, REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP cedant_low_corners(SEXP quadratic, SEXP seed) {
  return r_run(low_corners, (const SEXP[]){quadratic, seed});
}

static regime_match r_match(SEXP problem, SEXP regimes) {
  const int n = side_of(r_field(problem, "lower"), "lower"), k = side_of(r_field(regimes, "prob"), "prob");
  doubles_in(regimes, "loadings", (R_xlen_t)n * k);
  return (regime_match){n, k, doubles_in(problem, "target", (R_xlen_t)n * n), doubles_in(regimes, "prob", k),
                        REAL(r_field(regimes, "loadings"))};
}

static SEXP misfit(workspace *ws, const SEXP *args) {
  const regime_match m = r_match(args[0], args[1]);
  const char *names[] = {"squares", "largest", "slopes", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const squares = r_set_doubles(result, 0, 1), *const largest = r_set_doubles(result, 1, 1);
  *squares = match_misfit(ws, &m, largest, r_set_doubles(result, 2, m.n_regimes));
  UNPROTECT(1);
  return result;
}

SEXP cedant_match_misfit(SEXP problem, SEXP regimes) {
  return r_run(misfit, (const SEXP[]){problem, regimes});
}

static SEXP sweep(workspace *ws, const SEXP *args) {
  regime_match m = r_match(args[0], args[1]);
  SEXP result = PROTECT(Rf_duplicate(r_field(args[1], "loadings")));
  m.loadings = REAL(result);
  match_sweep(ws, &m, doubles_in(args[0], "lower", m.n_risks), doubles_in(args[0], "upper", m.n_risks),
              doubles_in(args[1], "shift", m.n_risks + 1),
              r_number(r_field(args[0], "weight"), 0, DBL_MAX, "weight"),
              r_number(args[2], 0, DBL_MAX, "damping"));
  UNPROTECT(1);
  return result;
}

SEXP cedant_match_sweep(SEXP problem, SEXP regimes, SEXP damping) {
  return r_run(sweep, (const SEXP[]){problem, regimes, damping});
}

static SEXP information(workspace *ws, const SEXP *args) {
  const int n_rows = side_of(args[1], "brackets"), m = side_of(args[0], "design") / n_rows;
  const double *const design = r_doubles(args[0], (R_xlen_t)n_rows * m, "design");
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, m, m));
  likelihood_information(ws, design, REAL(args[1]), n_rows, m, REAL(result));
  UNPROTECT(1);
  return result;
}

SEXP cedant_information(SEXP design, SEXP brackets) {
  return r_run(information, (const SEXP[]){design, brackets});
}

static SEXP regime_likelihood(workspace *ws, const SEXP *args) {
  const int n_risks = side_of(args[1], "loadings");
  const R_xlen_t n_rows = side_of(args[0], "kernels") / n_risks;
  const double *const kernels = r_doubles(args[0], n_rows * n_risks, "kernels");
  const char *names[] = {"value", "gradient", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const value = r_set_doubles(result, 0, 1), *const gradient = r_set_doubles(result, 1, n_risks);
  *value = likelihood_of_regimes(ws, kernels, n_rows, n_risks, REAL(args[1]), gradient);
  UNPROTECT(1);
  return result;
}

SEXP cedant_regime_likelihood(SEXP kernels, SEXP loadings) {
  return r_run(regime_likelihood, (const SEXP[]){kernels, loadings});
}
