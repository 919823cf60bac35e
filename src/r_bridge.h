/* What every entry point needs to talk to R. Only files named r_*.c and init.c see a SEXP. */
#ifndef CEDANT_R_BRIDGE_H
#define CEDANT_R_BRIDGE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "base/workspace.h"

/* Runs `body` with a workspace that is freed on return, error or interrupt. If the body gives up, R gets a
   cedant_too_large. */
SEXP r_run(SEXP (*body)(workspace *, const SEXP *), const SEXP *args);

/* Raises a cedant_input_error that says which part of an object is damaged. */
NO_RETURN void r_damaged(const char *part);

/* These check type and length, and call r_damaged(). A length of -1 allows any. */
SEXP r_field(SEXP list, const char *name);
const double *r_doubles(SEXP x, R_xlen_t length, const char *name);
const int *r_integers(SEXP x, R_xlen_t length, const char *name);
double r_number(SEXP x, double lower, double upper, const char *name);
int r_integer(SEXP x, int lower, int upper, const char *name);
int r_flag(SEXP x, const char *name);
int r_choice(SEXP x, const char *const *choices, const char *name); /* `choices` ends with "" */

/* Each makes element `at` of a protected list, and returns its data. */
double *r_set_doubles(SEXP list, R_xlen_t at, R_xlen_t length);
int *r_set_integers(SEXP list, R_xlen_t at, R_xlen_t length);

#endif
