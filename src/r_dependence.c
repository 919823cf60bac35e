#include "r_dependence.h"

#include <R_ext/Random.h>
#include <limits.h>
#include <string.h>

#include "book/simulate.h"
#include "model/corners.h"
#include "r_objects.h"

static SEXP sorted_terms(workspace *ws, SEXP args) {
  const int *const sizes = r_integers(r_field(args, "sizes"), -1, "sizes");
  const R_xlen_t n = XLENGTH(r_field(args, "sizes"));
  R_xlen_t n_members = 0;
  for (R_xlen_t t = 0; t < n; n_members += sizes[t++])
    if (sizes[t] < 1 || t == INT_MAX - 1) r_damaged("sizes");
  r_integers(r_field(args, "members"), n_members, "members");
  const char *names[] = {"members", "faulty", "earlier", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *const members = INTEGER(SET_VECTOR_ELT(result, 0, Rf_duplicate(r_field(args, "members"))));
  int *const faulty = r_set_integers(result, 1, 1), *const earlier = r_set_integers(result, 2, 1);
  *faulty = sort_terms(ws, (int)n, sizes, members, earlier);
  UNPROTECT(1);
  return result;
}

SEXP cedant_sort_terms(SEXP args) {
  return r_run(sorted_terms, args);
}

static SEXP kernel_shapes(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const int with_leverage = r_flag_of(args, "with_leverage");
  const char *names[] = {"gamma",    "at_zero", "at_infinity", "rate", with_leverage ? "pearson" : "",
                         "spearman", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *columns[6] = {NULL};
  for (int k = 0; k < (with_leverage ? 6 : 4); k++) columns[k] = r_set_doubles(result, k, b.n_risks);
  for (int i = 0; i < b.n_risks; i++) {
    columns[0][i] = b.shapes[i].gamma;
    columns[1][i] = b.shapes[i].at_zero;
    columns[2][i] = b.shapes[i].at_infinity;
    columns[3][i] = b.shapes[i].rate;
    if (with_leverage) kernel_leverage(ws, b.family, &b.risks[i], &columns[4][i], &columns[5][i]);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(kernel_shapes)

static SEXP kernel_values(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const R_xlen_t n = Rf_xlength(r_field(args, "losses")) / b.n_risks;
  r_doubles(r_field(args, "losses"), n * b.n_risks, "data");
  SEXP result = PROTECT(Rf_duplicate(r_field(args, "losses")));
  double *value = REAL(result);
  for (int i = 0; i < b.n_risks; i++) {
    const law table = risk_is_mixerlang(&b.risks[i])
                          ? law_of_series(ws, &ws->keep, &b.risks[i].weights, b.risks[i].rate)
                          : *risk_margin(ws, &b.risks[i]);
    for (R_xlen_t row = 0; row < n; row++, value++)
      *value = kernel_value(ws, b.family, &b.shapes[i], &table, *value);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(kernel_values)

static SEXP find_corners(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const int thorough = r_flag_of(args, "thorough");
  const corners c = b.dependence.loadings
                        ? corners_of_regimes(ws, &b, thorough, r_number_of(args, "scale", 0, DBL_MAX))
                        : corners_of_terms(ws, &b, thorough);
  const char *names[] = {"group", "found", "bound", "corner", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  memcpy(r_set_integers(result, 0, b.n_risks), c.group, b.n_risks * sizeof(int));
  double *const found = r_set_doubles(result, 1, c.n_groups);
  double *const bound = r_set_doubles(result, 2, c.n_groups);
  for (int g = 0; g < c.n_groups; g++) {
    found[g] = c.found[g];
    bound[g] = c.bound[g];
  }
  memcpy(r_set_doubles(result, 3, b.n_risks), c.corner, b.n_risks * sizeof(double));
  UNPROTECT(1);
  return result;
}

SEXP cedant_corners(SEXP args) {
  return r_run(find_corners, args);
}

static SEXP simulate(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const R_xlen_t n = (R_xlen_t)r_number_of(args, "nsim", 0, INT_MAX);
  const int n_columns = b.n_risks + (r_flag_of(args, "ceded") ? b.n_portfolios : 0);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, n_columns));
  double **const columns = arena_alloc(&ws->keep, n_columns, sizeof(double *));
  for (int i = 0; i < n_columns; i++) columns[i] = r_set_doubles(result, i, n);
  GetRNGstate();
  const int is_complete =
      simulate_book(ws, &b, n, columns, n_columns > b.n_risks ? columns + b.n_risks : NULL);
  PutRNGstate();
  UNPROTECT(1);
  return is_complete ? result : R_NilValue;
}

ENTRY_POINT(simulate)
