#include "r_fit.h"

#include <float.h>
#include <math.h>

#include "fit/em_search.h"

static em_sample read_sample(workspace *ws, SEXP rows) {
  SEXP counts = r_field(rows, "count");
  const double *const count = r_doubles(counts, -1, "count");
  const R_xlen_t size = XLENGTH(counts);
  const double *const lower = r_doubles(r_field(rows, "lower"), size, "lower");
  const double *const upper = r_doubles(r_field(rows, "upper"), size, "upper");
  double balance = 0;
  for (R_xlen_t i = 0; i < size; i++) {
    if (!(lower[i] >= 0 && lower[i] <= DBL_MAX)) r_damaged("lower");
    if (!(upper[i] > lower[i] || (upper[i] == lower[i] && count[i] > 0))) r_damaged("upper");
    if (!(fabs(count[i]) >= 1)) r_damaged("count");
    balance += count[i];
  }
  if (balance != 0) r_damaged("count"); /* every claim has one window */
  const em_sample sample = em_make_sample(ws, lower, upper, count, size);
  if (!(sample.mean > 0 && sample.mean <= DBL_MAX)) r_damaged("lower");
  return sample;
}

static void report_to_r(double done, void *data) {
  SEXP function = data;
  if (function == R_NilValue) return;
  SEXP fraction = PROTECT(Rf_ScalarReal(done));
  SEXP expression = PROTECT(Rf_lang2(function, fraction));
  Rf_eval(expression, R_BaseEnv);
  UNPROTECT(2);
}

static SEXP fit_mixerlang(workspace *ws, SEXP args) {
  SEXP given_rules = r_field(args, "rules");
  SEXP given_progress = r_field(args, "progress");
  const em_sample sample = read_sample(ws, r_field(args, "rows"));
  const em_sample search_sample = read_sample(ws, r_field(args, "search_rows"));
  const em_rules rules = {r_number(r_field(given_rules, "penalty"), 0, DBL_MAX, "penalty"),
                          floor(r_number(r_field(given_rules, "max_shape"), 1, 1e6, "max_shape")),
                          r_integer(r_field(given_rules, "max_erlangs"), 1, EM_MAX_ERLANGS, "max_erlangs")};
  const int max_steps = r_integer(r_field(given_rules, "max_steps"), 0, 100000, "max_steps");
  if (given_progress != R_NilValue && !Rf_isFunction(given_progress)) r_damaged("progress");
  const em_progress progress = {report_to_r, given_progress};

  em_mixture mixture = em_search(ws, &search_sample, &rules, &progress);
  const int converged = em_finish(ws, &sample, &mixture, max_steps);

  const char *names[] = {"shapes", "log_weights", "log_hull", "rate", "log_likelihood", "converged", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  int *const shapes = r_set_integers(result, 0, mixture.size);
  for (int j = 0; j < mixture.size; j++) shapes[j] = (int)mixture.parts[j].shape;
  const double log_hull = em_log_weights(&sample, &mixture, r_set_doubles(result, 1, mixture.size));
  *r_set_doubles(result, 2, 1) = log_hull;
  *r_set_doubles(result, 3, 1) = exp(mixture.log_rate);
  *r_set_doubles(result, 4, 1) = mixture.log_likelihood;
  SET_VECTOR_ELT(result, 5, Rf_ScalarLogical(converged));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(fit_mixerlang)
