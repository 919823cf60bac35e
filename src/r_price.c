#include "r_price.h"

#include "book/price.h"
#include "book/sensitivity.h"
#include "law/premium.h"
#include "r_objects.h"

static distortion r_distortion(SEXP object) {
  static const char *const kinds[] = {"ph", "wang", "dual", "tvar", "ccoc", "function", ""};
  static const double least[] = {DBL_MIN, 0, 1, 0, 0},
                      most[] = {1, DBL_MAX, DBL_MAX, 1 - DBL_EPSILON / 2, DBL_MAX};
  const distortion_kind kind = (distortion_kind)r_choice_of(object, "family", kinds);
  if (kind != DISTORTION_TABLE)
    return distortion_named(kind, r_number_of(object, "parameter", least[kind], most[kind]));
  SEXP table = r_field(object, "table");
  distortion g = {.kind = kind,
                  .jump = r_number_of(table, "jump", 0, 1),
                  .index = r_number_of(table, "index", 0, 1),
                  .n = r_length_of(table, "breaks", 2) - 1};
  g.breaks = r_doubles_of(table, "breaks", g.n + 1, -DBL_MAX, 0);
  g.values = r_doubles_of(table, "values", g.n + 1, -DBL_MAX, 1);
  g.coefs = r_doubles_of(table, "coefs", g.n * FITTED_TERMS, -DBL_MAX, DBL_MAX);
  for (ptrdiff_t i = 0; i < g.n; i++)
    if (g.breaks[i] >= g.breaks[i + 1]) r_damaged("breaks");
  return g;
}

static double call_r(const void *data, double log_s) {
  SEXP argument = PROTECT(Rf_ScalarReal(log_s)), call = PROTECT(Rf_lang2(*(const SEXP *)data, argument));
  const double value = Rf_asReal(PROTECT(Rf_eval(call, R_BaseEnv)));
  UNPROTECT(3);
  return value;
}

static SEXP distortion_table(workspace *ws, SEXP args) {
  SEXP log_g = r_field(args, "log_g");
  const distortion g = distortion_tabulated(ws, call_r, &log_g, r_number_of(args, "least", -700, -3));
  const char *names[] = {"jump", "index", "breaks", "values", "coefs", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put_number(result, "jump", g.jump);
  r_put_number(result, "index", g.index);
  r_put_doubles(result, "breaks", g.breaks, g.n + 1);
  r_put_doubles(result, "values", g.values, g.n + 1);
  r_put_doubles(result, "coefs", g.coefs, g.n * FITTED_TERMS);
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(distortion_table)

static SEXP distort(workspace *ws, SEXP args) {
  const distortion g = r_distortion(r_field(args, "distortion"));
  const int n = r_length_of(args, "s", 0);
  const double *const s = r_doubles_of(args, "s", n, 0, 1);
  ws_spend(ws, 100 * SCALAR_COST * n);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  for (int i = 0; i < n; i++) REAL(result)[i] = s[i] > 0 ? exp(distortion_log(&g, log(s[i]))) : 0;
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(distort)

/* The bound on a series total's rounding, laid out as its law; null if it has none. */
static const law *r_envelope(workspace *ws, SEXP dist, const law *d) {
  if (d->rate == 0 || r_optional(dist, "envelope") == R_NilValue) return NULL;
  law *const envelope = arena_alloc(&ws->keep, 1, sizeof(law));
  *envelope = *d;
  envelope->atoms = arena_zeros(&ws->keep, d->n, sizeof(double));
  envelope->parts = arena_alloc(&ws->keep, d->n, sizeof(series));
  R_xlen_t used = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) used += d->parts[i].n;
  double *weights = (double *)r_doubles_of(dist, "envelope", used, 0, 1e100);
  for (ptrdiff_t i = 0; i < d->n; weights += d->parts[i++].n)
    envelope->parts[i] = (series){d->parts[i].lo, d->parts[i].n, weights, 0};
  law_prepare(ws, &ws->keep, envelope);
  return envelope;
}

static SEXP premium(workspace *ws, SEXP args) {
  SEXP dist = r_field(args, "dist");
  const distortion g = r_distortion(r_field(args, "distortion"));
  const int n = r_length_of(args, "to", 0), with_error = r_flag_of(args, "with_error");
  const double *const from = r_doubles_of(args, "from", n, 0, INFINITY);
  const double *const to = r_doubles_of(args, "to", n, 0, INFINITY);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n)), errors = PROTECT(Rf_allocVector(REALSXP, n));
  family named;
  double upper;
  int has_twin;
  const int has_name = r_family(dist, &named, &upper);
  const estimate e = has_name ? (estimate){0} : r_estimate(ws, dist, with_error ? &has_twin : NULL);
  for (int i = 0; i < n; i++) {
    double value = has_name ? family_premium(ws, &named, &g, from[i], fmin(to[i], upper))
                            : law_premium(ws, &e.d, &g, from[i], to[i]),
           error = 0;
    if (isnan(value)) {
      value = INFINITY;
    } else if (with_error && !has_name) {
      error = premium_error(ws, &e, r_envelope(ws, dist, &e.d), r_provenance(dist).cut, &g, from[i], to[i],
                            value);
    }
    REAL(result)[i] = value;
    REAL(errors)[i] = error == 0 ? 0 : fmin(1, error / value);
  }
  if (with_error) Rf_setAttrib(result, Rf_install("error"), errors);
  UNPROTECT(2);
  return result;
}

ENTRY_POINT(premium)

/* A book's total, ready for a pass back. */
typedef struct {
  book b;
  provenance *sources;
  request wanted;
  engines e;
  total t;
} open_total;

static status total_with_parts(workspace *ws, SEXP args, breakdown by, open_total *o) {
  o->b = r_book(ws, r_field(args, "book"), 0, &o->sources);
  o->wanted = r_request(r_field(args, "request"), &o->b);
  o->wanted.needs_parts = 1;
  /* A series that cannot answer the pass back would be computed for nothing. */
  if (o->wanted.wanted == METHOD_AUTO && book_is_mixerlang(&o->b) && !series_breaks_down(&o->wanted, by))
    o->wanted.wanted = METHOD_LATTICE;
  o->e = engines_of(ws, &o->b);
  return total_compute(ws, &o->e, &o->wanted, &o->t);
}

static SEXP price(workspace *ws, SEXP args) {
  const distortion g = r_distortion(r_field(args, "distortion"));
  const double assets = r_number_of(args, "assets", DBL_MIN, INFINITY);
  open_total o;
  const status outcome = total_with_parts(ws, args, BY_PORTFOLIO, &o);
  if (outcome != STATUS_OK) return r_status(outcome);
  const char *names[] = {"dist", "premium", "mean", "error", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put(result, "dist", r_from_total(ws, &o.wanted, &o.t, o.sources));
  double *const premiums = r_put_doubles(result, "premium", NULL, o.b.n_portfolios);
  double *const means = r_put_doubles(result, "mean", NULL, isinf(assets) ? 0 : o.b.n_portfolios);
  r_put_number(result, "error", allocate_premium(ws, &o.wanted, &o.t, &g, assets, premiums, means));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(price)

static SEXP sensitivity(workspace *ws, SEXP args) {
  open_total o;
  const status outcome = total_with_parts(ws, args, BY_TERM, &o);
  if (outcome != STATUS_OK) return r_status(outcome);
  const char *names[] = {"dist", "derivatives", "error", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put(result, "dist", r_from_total(ws, &o.wanted, &o.t, o.sources));
  double *const derivatives =
      r_put_doubles(result, "derivatives", NULL, (o.wanted.n_tails + 1) * book_units(&o.b, BY_TERM));
  r_put_number(result, "error", term_derivatives(ws, &o.wanted, &o.t, derivatives));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(sensitivity)
