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

static SEXP box_minimum(workspace *ws, SEXP args) {
  SEXP start = r_field(args, "start");
  const box_quadratic q = r_quadratic(r_field(args, "quadratic"));
  r_doubles(start, q.n, "start");
  SEXP result = PROTECT(Rf_duplicate(start));
  box_minimise(ws, &q, REAL(result));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(box_minimum)

static SEXP low_corners(workspace *ws, SEXP args) {
  const box_quadratic q = r_quadratic(r_field(args, "quadratic"));
  const int seed = r_integer(r_field(args, "seed"), q.n > MOST_EXHAUSTED, INT_MAX, "seed");
  const int bits = (int)min_index(q.n, CORNER_BITS);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, q.n, 1 << bits));
  if (seed)
    box_search_corners(ws, &q, seed, 1 << bits, REAL(result));
  else
    box_exhaust_corners(ws, &q, bits, REAL(result));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(low_corners)

static regime_match r_match(SEXP problem, SEXP regimes) {
  const int n = side_of(r_field(problem, "lower"), "lower"), k = side_of(r_field(regimes, "prob"), "prob");
  doubles_in(regimes, "loadings", (R_xlen_t)n * k);
  return (regime_match){n, k, doubles_in(problem, "target", (R_xlen_t)n * n), doubles_in(regimes, "prob", k),
                        REAL(r_field(regimes, "loadings"))};
}

static SEXP regime_misfit(workspace *ws, SEXP args) {
  const regime_match m = r_match(r_field(args, "problem"), r_field(args, "regimes"));
  const char *names[] = {"squares", "largest", "slopes", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const squares = r_set_doubles(result, 0, 1), *const largest = r_set_doubles(result, 1, 1);
  *squares = match_misfit(ws, &m, largest, r_set_doubles(result, 2, m.n_regimes));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(regime_misfit)

static SEXP regime_sweep(workspace *ws, SEXP args) {
  SEXP problem = r_field(args, "problem");
  SEXP regimes = r_field(args, "regimes");
  regime_match m = r_match(problem, regimes);
  SEXP result = PROTECT(Rf_duplicate(r_field(regimes, "loadings")));
  m.loadings = REAL(result);
  match_sweep(ws, &m, doubles_in(problem, "lower", m.n_risks), doubles_in(problem, "upper", m.n_risks),
              doubles_in(regimes, "shift", m.n_risks + 1),
              r_number(r_field(problem, "weight"), 0, DBL_MAX, "weight"),
              r_number_of(args, "damping", 0, DBL_MAX));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(regime_sweep)

static SEXP information(workspace *ws, SEXP args) {
  SEXP given_design = r_field(args, "design");
  SEXP brackets = r_field(args, "brackets");
  const int n_rows = side_of(brackets, "brackets"), m = side_of(given_design, "design") / n_rows;
  const double *const design = r_doubles(given_design, (R_xlen_t)n_rows * m, "design");
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, m, m));
  likelihood_information(ws, design, REAL(brackets), n_rows, m, REAL(result));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(information)

static SEXP regime_likelihood(workspace *ws, SEXP args) {
  SEXP given_kernels = r_field(args, "kernels");
  SEXP loadings = r_field(args, "loadings");
  const int n_risks = side_of(loadings, "loadings");
  const R_xlen_t n_rows = side_of(given_kernels, "kernels") / n_risks;
  const double *const kernels = r_doubles(given_kernels, n_rows * n_risks, "kernels");
  const char *names[] = {"value", "gradient", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const value = r_set_doubles(result, 0, 1), *const gradient = r_set_doubles(result, 1, n_risks);
  *value = likelihood_of_regimes(ws, kernels, n_rows, n_risks, REAL(loadings), gradient);
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(regime_likelihood)
