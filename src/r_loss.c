#include "r_loss.h"

#include <R_ext/Random.h>
#include <limits.h>

#include "book/simulate.h"
#include "law/figure.h"
#include "law/moments.h"
#include "r_objects.h"

static estimate doubted(workspace *ws, SEXP dist) {
  int has_twin;
  estimate e = r_estimate(ws, dist, &has_twin);
  e.twin = law_with_doubted_tail(ws, &ws->keep, &e.twin);
  return e;
}

static SEXP evaluate(workspace *ws, SEXP args) {
  static const char *const kinds[] = {"density", "probability", "quantile", "tvar", "tail_of_tvar",
                                      "layer",   "mean_excess", "moment",   ""};
  SEXP dist = r_field(args, "dist");
  figure f = {.kind = (figure_kind)r_choice_of(args, "what", kinds),
              .which = r_flag_of(args, "lower_tail") ? LOWER : UPPER,
              .is_log = r_flag_of(args, "log")};
  const R_xlen_t n = Rf_xlength(r_field(args, "x"));
  const double *const x = r_doubles(r_field(args, "x"), n, "x");
  const double *const limit = f.kind == FIGURE_LAYER ? r_doubles(r_field(args, "limit"), n, "limit") : x;
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n)),
       errors = PROTECT(r_flag_of(args, "with_error") ? Rf_allocVector(REALSXP, n) : R_NilValue);
  family named;
  double upper;
  const int has_name = r_family(dist, &named, &upper) && isinf(upper);
  estimate e = {0};
  for (R_xlen_t i = 0; i < n; i++) {
    f.x = REAL(result)[i] = x[i];
    f.limit = limit[i];
    if (errors != R_NilValue) REAL(errors)[i] = 0;
    ws_spend(ws, 100 * SCALAR_COST);
    if (ISNAN(x[i]) || (has_name && family_figure(&named, f, REAL(result) + i))) continue;
    if (!e.d.n) e = errors == R_NilValue ? r_estimate(ws, dist, NULL) : doubted(ws, dist);
    REAL(result)[i] = law_figure(ws, &e.d, f);
    if (errors != R_NilValue && !ISNAN(REAL(result)[i]))
      REAL(errors)[i] = figure_error(ws, &e, f, REAL(result)[i]);
  }
  if (errors != R_NilValue) Rf_setAttrib(result, Rf_install("error"), errors);
  UNPROTECT(2);
  return result;
}

ENTRY_POINT(evaluate)

static SEXP moments(workspace *ws, SEXP args) {
  SEXP dist = r_field(args, "dist");
  const int with_error = r_flag_of(args, "with_error");
  SEXP result = PROTECT(Rf_allocVector(REALSXP, with_error ? 8 : 4));
  family named;
  double upper;
  if (r_family(dist, &named, &upper) && isinf(upper)) {
    for (ptrdiff_t k = 0; k <= with_error; k++) family_moments(&named, REAL(result) + 4 * k);
  } else {
    const estimate e = with_error ? doubted(ws, dist) : r_estimate(ws, dist, NULL);
    for (ptrdiff_t k = 0; k <= with_error; k++) law_moments(ws, k ? &e.twin : &e.d, REAL(result) + 4 * k);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(moments)

static SEXP draw(workspace *ws, SEXP args) {
  const law d = r_estimate(ws, r_field(args, "dist"), NULL).d;
  SEXP result = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)r_number_of(args, "n", 0, INT_MAX)));
  GetRNGstate();
  simulate_law(ws, &d, XLENGTH(result), REAL(result));
  PutRNGstate();
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(draw)
