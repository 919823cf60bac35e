#include "r_bridge.h"

#include <R_ext/Utils.h>
#include <stdlib.h>
#include <string.h>

#include "base/simd.h"

typedef struct {
  workspace ws;
  SEXP (*body)(workspace *, const SEXP *);
  const SEXP *args;
  SEXP result;
} call;

/* Errors are worded and classed by a function in the package's namespace. */
static NO_RETURN void raise_in_r(const char *function, SEXP detail) {
  PROTECT(detail);
  SEXP package = PROTECT(Rf_mkString("cedant"));
  SEXP home = PROTECT(R_FindNamespace(package));
  SEXP expression = PROTECT(Rf_lang2(Rf_install(function), detail));
  Rf_eval(expression, home);
  Rf_error("%s() returned", function);
}

void r_damaged(const char *part) {
  raise_in_r("stop_damaged", Rf_mkString(part));
}

static void run_body(workspace *ws, void *data) {
  call *const c = data;
  c->result = c->body(ws, c->args);
}

static SEXP run_guarded(void *data) {
  call *const c = data;
  const status outcome = ws_try(&c->ws, run_body, c);
  if (outcome != STATUS_OK) {
    ws_close(&c->ws);
    raise_in_r("stop_status", Rf_ScalarInteger((int)outcome));
  }
  return c->result;
}

static void clean_up(void *data) {
  ws_close(&((call *)data)->ws);
}

SEXP r_run(SEXP (*body)(workspace *, const SEXP *), const SEXP *args) {
  call c = {.body = body, .args = args, .result = R_NilValue};
  ws_open(&c.ws, simd_select(getenv("CEDANT_SIMD")), R_CheckUserInterrupt);
  return R_ExecWithCleanup(run_guarded, &c, clean_up, &c);
}

SEXP r_field(SEXP list, const char *name) {
  if (TYPEOF(list) != VECSXP) r_damaged(name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (TYPEOF(names) != STRSXP) r_damaged(name);
  const R_xlen_t n = min_index(XLENGTH(names), XLENGTH(list));
  const SEXP *const labels = STRING_PTR_RO(names);
  for (R_xlen_t i = 0; i < n; i++) {
    const char *const label = CHAR(labels[i]);
    if (label[0] == name[0] && strcmp(label, name) == 0) return VECTOR_ELT(list, i);
  }
  r_damaged(name);
}

static void expect(SEXP x, int type, R_xlen_t length, const char *name) {
  if (TYPEOF(x) != type || (length >= 0 && XLENGTH(x) != length)) r_damaged(name);
}

const double *r_doubles(SEXP x, R_xlen_t length, const char *name) {
  expect(x, REALSXP, length, name);
  return REAL(x);
}

const int *r_integers(SEXP x, R_xlen_t length, const char *name) {
  expect(x, INTSXP, length, name);
  return INTEGER(x);
}

double r_number(SEXP x, double lower, double upper, const char *name) {
  const double value = *r_doubles(x, 1, name);
  if (!(value >= lower && value <= upper)) r_damaged(name);
  return value;
}

int r_integer(SEXP x, int lower, int upper, const char *name) {
  const int value = *r_integers(x, 1, name);
  if (value < lower || value > upper) r_damaged(name);
  return value;
}

int r_flag(SEXP x, const char *name) {
  expect(x, LGLSXP, 1, name);
  return LOGICAL(x)[0] == TRUE;
}

int r_choice(SEXP x, const char *const *choices, const char *name) {
  expect(x, STRSXP, 1, name);
  for (int i = 0; choices[i][0]; i++)
    if (strcmp(CHAR(STRING_ELT(x, 0)), choices[i]) == 0) return i;
  r_damaged(name);
}

double *r_set_doubles(SEXP list, R_xlen_t at, R_xlen_t length) {
  return REAL(SET_VECTOR_ELT(list, at, Rf_allocVector(REALSXP, length)));
}

int *r_set_integers(SEXP list, R_xlen_t at, R_xlen_t length) {
  return INTEGER(SET_VECTOR_ELT(list, at, Rf_allocVector(INTSXP, length)));
}
