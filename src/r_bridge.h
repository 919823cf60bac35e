/* What every entry point needs to talk to R. Only files named r_*.c and init.c see a SEXP. */
#ifndef CEDANT_R_BRIDGE_H
#define CEDANT_R_BRIDGE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "base/workspace.h"

/* Runs `body` with a workspace that is freed on return, error or interrupt. If the body gives up, R gets a
   cedant_too_large. */
SEXP r_run(SEXP (*body)(workspace *, SEXP), SEXP args);

/* Defines the entry point cedant_<body>, whose one argument is a named list, for
   static SEXP body(workspace *ws, SEXP args). */
#define ENTRY_POINT(body)                                                                                    \
  SEXP cedant_##body(SEXP args) {                                                                            \
    return r_run(body, args);                                                                                \
  }

/* Notes the process, so that a forked one keeps to one thread. */
void r_remember_process(void);

SEXP r_status(status outcome); /* its name */

/* Raises a cedant_input_error that says which part of an object is damaged. */
NO_RETURN void r_damaged(const char *part);

/* These check type and length, and call r_damaged(). A length of -1 allows any. */
SEXP r_field(SEXP list, const char *name);
SEXP r_optional(SEXP list, const char *name); /* NULL if it is not there */
const double *r_doubles(SEXP x, R_xlen_t length, const char *name);
const int *r_integers(SEXP x, R_xlen_t length, const char *name);
double r_number(SEXP x, double lower, double upper, const char *name);
int r_integer(SEXP x, int lower, int upper, const char *name);
int r_flag(SEXP x, const char *name);
int r_choice(SEXP x, const char *const *choices, const char *name); /* `choices` ends with "" */

/* The same for a list's element. The doubles must be n, and all within the range. */
const double *r_doubles_of(SEXP list, const char *name, R_xlen_t n, double lower, double upper);
int r_length_of(SEXP list, const char *name, int least);

static inline double r_number_of(SEXP list, const char *name, double lower, double upper) {
  return *r_doubles_of(list, name, 1, lower, upper);
}

static inline int r_flag_of(SEXP list, const char *name) {
  return r_flag(r_field(list, name), name);
}

static inline int r_choice_of(SEXP list, const char *name, const char *const *choices) {
  return r_choice(r_field(list, name), choices, name);
}

/* Each sets the element of that name in a protected list from Rf_mkNamed(). `values` may be null. */
SEXP r_put(SEXP list, const char *name, SEXP value);
double *r_put_doubles(SEXP list, const char *name, const double *values, R_xlen_t n);

static inline void r_put_number(SEXP list, const char *name, double value) {
  r_put_doubles(list, name, &value, 1);
}

/* Each makes element `at` of a protected list, and returns its data. */
double *r_set_doubles(SEXP list, R_xlen_t at, R_xlen_t length);
int *r_set_integers(SEXP list, R_xlen_t at, R_xlen_t length);

#endif
