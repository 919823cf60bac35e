#include "r_bridge.h"

#include <R_ext/Utils.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#endif
#ifndef _WIN32
#include <unistd.h>
#endif

#include "base/simd.h"

typedef struct {
  workspace ws;
  SEXP (*body)(workspace *, SEXP);
  SEXP args;
  SEXP result;
} call;

/* Errors and progress are worded by functions in the package's namespace. */
static SEXP call_in_r(const char *function, SEXP detail) {
  PROTECT(detail);
  SEXP package = PROTECT(Rf_mkString("cedant"));
  SEXP home = PROTECT(R_FindNamespace(package));
  SEXP expression = PROTECT(Rf_lang2(Rf_install(function), detail));
  SEXP result = Rf_eval(expression, home);
  UNPROTECT(4);
  return result;
}

static NO_RETURN void raise_in_r(const char *function, SEXP detail) {
  call_in_r(function, detail);
  Rf_error("%s() returned", function);
}

SEXP r_status(status outcome) {
  static const char *const names[] = {[STATUS_OK] = "ok",
                                      [STATUS_TOO_LONG] = "too_long",
                                      [STATUS_TOO_MANY_OFFSETS] = "too_many_offsets",
                                      [STATUS_TOO_MUCH_WORK] = "too_much_work",
                                      [STATUS_OUT_OF_MEMORY] = "out_of_memory",
                                      [STATUS_INACCURATE] = "inaccurate",
                                      [STATUS_TOO_ROUGH] = "too_rough",
                                      [STATUS_NOT_FOR_SAMPLING] = "not_for_sampling",
                                      [STATUS_NOT_FOR_SERIES] = "not_for_series"};
  return Rf_mkString(names[outcome]);
}

static long process_id(void) {
#ifdef _WIN32
  return 0;
#else
  return (long)getpid();
#endif
}

static long first_process;
static int default_threads = 1;

void r_remember_process(void) {
  first_process = process_id();
#ifdef _OPENMP
  default_threads = omp_get_num_procs() < 2 ? 1 : 2;
#endif
}

/* GNU's OpenMP hangs in a forked child if the parent has used it. */
static int wanted_threads(void) {
  SEXP option = Rf_GetOption1(Rf_install("cedant.threads"));
  int threads = option == R_NilValue ? default_threads : Rf_asInteger(call_in_r("check_threads", option));
#ifdef _OPENMP
  if (threads > omp_get_thread_limit()) threads = omp_get_thread_limit();
#else
  if (threads > 1) threads = 1;
#endif
  return process_id() == first_process ? threads : 1;
}

/* Of the innermost call. Only the main thread polls. */
static int polls;

static void poll_r(void) {
  R_CheckUserInterrupt();
  call_in_r("show_work", Rf_ScalarInteger(++polls));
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
    raise_in_r("stop_status", r_status(outcome));
  }
  return c->result;
}

static void clean_up(void *data) {
  ws_close(&((call *)data)->ws);
}

SEXP r_run(SEXP (*body)(workspace *, SEXP), SEXP args) {
  call c = {.body = body, .args = args, .result = R_NilValue};
  const int threads = wanted_threads(), outer_polls = polls;
  polls = 0;
  ws_open(&c.ws, simd_select(getenv("CEDANT_SIMD")), poll_r);
  c.ws.threads = threads;
  SEXP result = PROTECT(R_ExecWithCleanup(run_guarded, &c, clean_up, &c));
  if (polls) call_in_r("show_work", Rf_ScalarInteger(0));
  polls = outer_polls;
  UNPROTECT(1);
  return result;
}

static R_xlen_t index_of(SEXP list, const char *name) {
  if (TYPEOF(list) != VECSXP) r_damaged(name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  if (TYPEOF(names) != STRSXP) r_damaged(name);
  const R_xlen_t n = min_index(XLENGTH(names), XLENGTH(list));
  const SEXP *const labels = STRING_PTR_RO(names);
  for (R_xlen_t i = 0; i < n; i++) {
    const char *const label = CHAR(labels[i]);
    if (label[0] == name[0] && strcmp(label, name) == 0) return i;
  }
  return -1;
}

SEXP r_field(SEXP list, const char *name) {
  const R_xlen_t at = index_of(list, name);
  if (at < 0) r_damaged(name);
  return VECTOR_ELT(list, at);
}

SEXP r_optional(SEXP list, const char *name) {
  const R_xlen_t at = index_of(list, name);
  return at < 0 ? R_NilValue : VECTOR_ELT(list, at);
}

const double *r_doubles_of(SEXP list, const char *name, R_xlen_t n, double lower, double upper) {
  const double *const x = r_doubles(r_field(list, name), n, name);
  for (R_xlen_t i = 0; i < n; i++)
    if (!(x[i] >= lower && x[i] <= upper)) r_damaged(name);
  return x;
}

int r_length_of(SEXP list, const char *name, int least) {
  const R_xlen_t n = Rf_xlength(r_field(list, name));
  if (n < least || n > INT_MAX / 4) r_damaged(name);
  return (int)n;
}

SEXP r_put(SEXP list, const char *name, SEXP value) {
  PROTECT(value);
  SET_VECTOR_ELT(list, index_of(list, name), value);
  UNPROTECT(1);
  return value;
}

double *r_put_doubles(SEXP list, const char *name, const double *values, R_xlen_t n) {
  double *const data = REAL(r_put(list, name, Rf_allocVector(REALSXP, n)));
  return values && n ? memcpy(data, values, n * sizeof(double)) : data;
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
