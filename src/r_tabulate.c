#include "r_tabulate.h"

#include <string.h>

#include "law/events.h"
#include "r_objects.h"

static SEXP table_of_amounts(workspace *ws, SEXP args) {
  const int n = r_length_of(args, "amounts", 1);
  const law d = law_of_amounts(ws, &ws->keep, r_doubles_of(args, "amounts", n, 0, DBL_MAX),
                               r_doubles_of(args, "prob", n, 0, 1), n);
  return r_from_estimate(ws, &(estimate){.d = d, .twin = d}, 0);
}

ENTRY_POINT(table_of_amounts)

static SEXP table_of_events(workspace *ws, SEXP args) {
  const int n = r_length_of(args, "prob", 1), n_amounts = r_length_of(args, "amounts", 0);
  const event_table events = {n,
                              r_doubles_of(args, "prob", n, 0, 1),
                              r_doubles_of(args, "mean", n, DBL_MIN, DBL_MAX),
                              r_doubles_of(args, "sd", n, 0, DBL_MAX),
                              r_doubles_of(args, "exposure", n, DBL_MIN, DBL_MAX),
                              n_amounts,
                              r_doubles_of(args, "amounts", n_amounts, 0, DBL_MAX),
                              r_doubles_of(args, "amount_prob", n_amounts, 0, 1)};
  const estimate e = law_of_events(ws, &ws->keep, &events);
  SEXP table = PROTECT(r_from_estimate(ws, &e, 0));
  double error = r_number_of(table, "error", 0, 1);
  for (ptrdiff_t i = 1; i < e.d.n; i++) /* the twin parts from the table only between breaks */
    error = fmax(error, probability_error(ws, &e, (e.d.breaks[i - 1] + e.d.breaks[i]) / 2));
  r_put_number(table, "error", fmin(1, error + 3 * events_tolerance(n)));
  UNPROTECT(1);
  return table;
}

ENTRY_POINT(table_of_events)

static void call_tails(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf,
                       double *survival) {
  (void)ws;
  SEXP amounts = PROTECT(Rf_allocVector(REALSXP, n));
  memcpy(REAL(amounts), x, n * sizeof(double));
  SEXP expression = PROTECT(Rf_lang2(*(const SEXP *)data, amounts));
  const double *const tails = r_doubles(PROTECT(Rf_eval(expression, R_GlobalEnv)), 2 * n, "tails");
  memcpy(cdf, tails, n * sizeof(double));
  memcpy(survival, tails + n, n * sizeof(double));
  UNPROTECT(3);
}

static SEXP table_of_function(workspace *ws, SEXP args) {
  SEXP function = r_field(args, "tails");
  const double upper = r_number_of(args, "upper", DBL_MIN, INFINITY), before = upper * (1 - DBL_EPSILON);
  knot knots[2] = {{0, 0, 0, 0}, {upper, 0, 1, 0}};
  call_tails(ws, &function, &knots[0].x, 1, &knots[0].cdf, &knots[0].survival);
  knots[0].atom = knots[0].cdf;
  double unused;
  if (isfinite(upper)) call_tails(ws, &function, &before, 1, &unused, &knots[1].atom);
  const margin m = {.tails = call_tails,
                    .data = &function,
                    .knots = knots,
                    .n_knots = isfinite(upper) ? 2 : 1,
                    .spread = r_number_of(args, "spread", DBL_MIN, DBL_MAX),
                    .index = INFINITY,
                    .is_opaque = 1,
                    .noise = r_number_of(args, "noise", 0, 1)};
  estimate e = {0};
  e.twin = e.d = tabulate(ws, &ws->keep, &m, FOR_KEEPING, &e.noise);
  if (law_is_discrete(&e.d)) e.noise = 0;
  return r_from_estimate(ws, &e, 0);
}

ENTRY_POINT(table_of_function)

typedef enum { LINEAR, MIXTURE, CONDITIONAL, LARGEST } transformation;

static law transformed(workspace *ws, SEXP args, transformation how, const law *sources, int n) {
  arena *const pool = &ws->keep;
  if (how == MIXTURE)
    return law_mixture(ws, pool, sources, r_doubles_of(args, "prob", n, 0, 1), n, FOR_KEEPING);
  if (how == LARGEST)
    return law_largest_claim(ws, pool, r_count(ws, r_field(args, "count")), sources, FOR_KEEPING);
  if (how == CONDITIONAL) {
    const double above = r_number_of(args, "above", -INFINITY, INFINITY),
                 below = r_number_of(args, "below", above, INFINITY);
    return law_mass_between(ws, sources, above, below) > 0
               ? law_conditional(ws, pool, sources, above, below, FOR_KEEPING)
               : *sources;
  }
  const double shift = r_number_of(args, "shift", 0, DBL_MAX),
               slope = r_number_of(args, "factor", DBL_MIN, DBL_MAX),
               upper = r_number_of(args, "upper", shift, INFINITY), end = (upper - shift) / slope;
  segment segments[2] = {{0, end, shift, upper, slope}, {end, INFINITY, upper, upper, 0}};
  return law_mapped(ws, pool, sources, &(linear_map){isfinite(upper) ? 2 : 1, segments}, FOR_KEEPING);
}

static SEXP transform(workspace *ws, SEXP args) {
  static const char *const ways[] = {"linear", "mixture", "conditional", "largest", ""};
  const transformation how = (transformation)r_choice_of(args, "how", ways);
  const int n = r_length_of(args, "losses", 1);
  SEXP losses = r_field(args, "losses");
  if (TYPEOF(losses) != VECSXP) r_damaged("losses");
  law *const sources = arena_alloc(&ws->keep, 2 * (size_t)n, sizeof(law)), *const twins = sources + n;
  estimate e = {0};
  int any_twin = 0;
  for (int k = 0; k < n; k++) {
    int has_twin;
    const estimate own = r_estimate(ws, VECTOR_ELT(losses, k), &has_twin);
    sources[k] = own.d;
    twins[k] = law_with_doubted_tail(ws, &ws->keep, &own.twin);
    any_twin |=
        has_twin ||
        (own.d.rate == 0 &&
         own.d.tail.mass >
             (how == CONDITIONAL
                  ? 1e-15 * law_upper(ws, &own.d, r_number_of(args, "above", -INFINITY, INFINITY)).mass
                  : 1e-30));
    e.noise = fmax(e.noise, own.noise);
  }
  if (how == CONDITIONAL && e.noise > 0)
    e.noise /= fmax(e.noise, law_mass_between(ws, sources, r_number_of(args, "above", -INFINITY, INFINITY),
                                              r_number_of(args, "below", -INFINITY, INFINITY)));
  e.d = transformed(ws, args, how, sources, n);
  e.twin = any_twin ? transformed(ws, args, how, twins, n) : e.d;
  return r_from_estimate(ws, &e, 0);
}

ENTRY_POINT(transform)
