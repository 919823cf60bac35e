#include "r_objects.h"

#include <limits.h>
#include <string.h>

#define FORMAT_VERSION 1

static const char *const methods[] = {"series", "lattice", "approximation", ""};
enum { APPROXIMATION = 2 };

SEXP cedant_is_current(SEXP object, SEXP class_name) {
  if (!Rf_isString(class_name) || XLENGTH(class_name) != 1) r_damaged("class");
  if (TYPEOF(object) != VECSXP || !XLENGTH(object) || !Rf_inherits(object, CHAR(STRING_ELT(class_name, 0))))
    return Rf_ScalarLogical(FALSE);
  SEXP version = VECTOR_ELT(object, 0);
  return Rf_ScalarLogical(TYPEOF(version) == INTSXP && XLENGTH(version) == 1 &&
                          INTEGER(version)[0] == FORMAT_VERSION);
}

static const double *doubles_within(SEXP list, const char *name, R_xlen_t n, double lower, double upper) {
  const double *const x = r_doubles(r_field(list, name), n, name);
  for (R_xlen_t i = 0; i < n; i++)
    if (!(x[i] >= lower && x[i] <= upper)) r_damaged(name);
  return x;
}

static int count_of(SEXP list, const char *name, int least) {
  const R_xlen_t n = Rf_xlength(r_field(list, name));
  if (n < least || n > INT_MAX / 4) r_damaged(name);
  return (int)n;
}

risk r_risk(workspace *ws, SEXP object) {
  SEXP field = r_field(object, "shapes");
  const int *const shapes = r_integers(field, -1, "shapes");
  const R_xlen_t n = XLENGTH(field);
  if (!n) r_damaged("shapes");
  const double *const weights = doubles_within(object, "weights", n, 0, 1 + 1e-9);
  for (R_xlen_t i = 0; i < n; i++)
    if (shapes[i] <= (i ? shapes[i - 1] : -1)) r_damaged("shapes");
  risk x = {series_zeros(&ws->keep, shapes[0], shapes[n - 1]),
            *doubles_within(object, "rate", 1, DBL_MIN, DBL_MAX)};
  for (R_xlen_t i = 0; i < n; i++) x.weights.norm += x.weights.w[shapes[i] - shapes[0]] = weights[i];
  if (fabs(x.weights.norm - 1) > 1e-8) r_damaged("weights");
  return x;
}

static void read_parts(workspace *ws, SEXP object, law *d) {
  const int *const first = r_integers(r_field(object, "first"), d->n, "first");
  const int *const lengths = r_integers(r_field(object, "lengths"), d->n, "lengths");
  R_xlen_t used = 0;
  for (ptrdiff_t i = 0; i < d->n; used += lengths[i++])
    if (lengths[i] < 0 || first[i] < (lengths[i] > 0) || (double)first[i] + lengths[i] > MAX_SHAPE + 1)
      r_damaged("lengths");
  double *weights = (double *)doubles_within(object, "weights", used, -1e100, 1e100);
  d->parts = arena_alloc(&ws->keep, d->n, sizeof(series));
  for (ptrdiff_t i = 0; i < d->n; weights += lengths[i++])
    d->parts[i] = (series){first[i], lengths[i], weights, 0};
}

law r_law(workspace *ws, SEXP object) {
  if (Rf_inherits(object, "cedant_mixerlang")) {
    const risk x = r_risk(ws, object);
    return law_of_series(ws, &ws->keep, &x.weights, x.rate);
  }
  law d = {.n = count_of(object, "breaks", 1), .rate = *doubles_within(object, "rate", 1, 0, DBL_MAX)};
  d.breaks = (double *)doubles_within(object, "breaks", d.n, 0, DBL_MAX);
  for (ptrdiff_t i = 0; i < d.n; i++)
    if (i ? d.breaks[i] <= d.breaks[i - 1] : d.breaks[0] != 0) r_damaged("breaks");
  d.top = *doubles_within(object, "top", 1, d.breaks[d.n - 1], INFINITY);
  d.atoms = (double *)doubles_within(object, "atoms", d.n, -1e100, 1e100);
  if (d.rate > 0)
    read_parts(ws, object, &d);
  else
    d.cells = (double *)doubles_within(object, "weights", d.n, -1e100, 1e100);
  law_prepare(ws, &ws->keep, &d);
  return d;
}

static treaty read_treaty(SEXP object) {
  const int n = count_of(object, "deductible", 0);
  return (treaty){n, doubles_within(object, "deductible", n, 0, INFINITY),
                  doubles_within(object, "limit", n, 0, INFINITY), doubles_within(object, "share", n, 0, 1)};
}

static void read_terms(workspace *ws, SEXP object, int n_risks, bracket *d) {
  d->n_terms = count_of(object, "alpha", 0);
  d->alpha = doubles_within(object, "alpha", d->n_terms, -DBL_MAX, DBL_MAX);
  const int *const sizes = r_integers(r_field(object, "sizes"), d->n_terms, "sizes");
  const int n_members = count_of(object, "members", 0), *const given = r_integers(r_field(object, "members"),
                                                                                  -1, "members");
  int *const start = arena_alloc(&ws->keep, (size_t)d->n_terms + 1 + n_members, sizeof(int));
  int *const members = start + d->n_terms + 1;
  start[0] = 0;
  for (int t = 0; t < d->n_terms; t++) {
    if (sizes[t] < 2 || sizes[t] > n_members - start[t]) r_damaged("sizes");
    start[t + 1] = start[t] + sizes[t];
    for (int m = start[t]; m < start[t + 1]; m++) {
      if (given[m] <= (m > start[t] ? given[m - 1] : 0) || given[m] > n_risks) r_damaged("members");
      members[m] = given[m] - 1;
    }
  }
  d->term_start = start;
  d->members = members;
}

static void read_bracket(workspace *ws, SEXP object, book *b) {
  static const char *const kernels[] = {"fgm", "laplace", "power", ""};
  bracket *const d = &b->dependence;
  b->family.kind = (kernel_kind)r_choice(r_field(object, "kernel"), kernels, "kernel");
  const int is_power = b->family.kind == KERNEL_POWER;
  b->family.t = *doubles_within(object, "t", 1, is_power ? 1 : DBL_MIN, is_power ? 100 : DBL_MAX);
  read_terms(ws, object, b->n_risks, d);
  d->n_regimes = count_of(object, "prob", 1);
  d->prob = doubles_within(object, "prob", d->n_regimes, 0, 1);
  if (d->n_regimes == 1) return;
  if (d->n_terms || is_power) r_damaged("prob");
  d->loadings = doubles_within(object, "loadings", (R_xlen_t)d->n_regimes * b->n_risks, -DBL_MAX, DBL_MAX);
}

static SEXP list_field(SEXP object, const char *name) {
  SEXP list = r_field(object, name);
  if (TYPEOF(list) != VECSXP || !XLENGTH(list) || XLENGTH(list) > INT_MAX / 4) r_damaged(name);
  return list;
}

static provenance *portfolio_sources(workspace *ws, const book *b, const provenance *of_risks) {
  provenance *const sources = arena_zeros(&ws->keep, b->n_portfolios, sizeof(provenance));
  const double *factor = NULL;
  for (int j = 0; j < b->n_portfolios; j++) {
    for (int i = b->portfolio_start[j]; i < b->portfolio_start[j + 1]; i++) {
      if (of_risks[i].error == 0) continue;
      if (!factor) factor = book_sensitivity(ws, b);
      sources[j].error += factor[i] * of_risks[i].error;
      sources[j].cut += factor[i] * of_risks[i].cut;
      sources[j].is_approximation |= of_risks[i].is_approximation;
    }
  }
  return sources;
}

book r_book(workspace *ws, SEXP object, int by_risk, provenance **sources) {
  SEXP portfolios = list_field(object, "portfolios");
  R_xlen_t n_risks = 0;
  for (R_xlen_t j = 0; j < XLENGTH(portfolios); j++)
    n_risks += XLENGTH(list_field(VECTOR_ELT(portfolios, j), "risks"));
  if (n_risks > INT_MAX / 4) r_damaged("risks");
  book b = {.n_risks = (int)n_risks, .n_portfolios = (int)(by_risk ? n_risks : XLENGTH(portfolios))};
  read_bracket(ws, r_field(object, "bracket"), &b);
  b.may_be_signed = !r_flag(r_field(object, "verified"), "verified");

  risk *const risks = arena_alloc(&ws->keep, n_risks, sizeof(risk));
  kernel_shape *const shapes = arena_alloc(&ws->keep, n_risks, sizeof(kernel_shape));
  provenance *const of_risks = arena_zeros(&ws->keep, n_risks, sizeof(provenance));
  treaty *const treaties = arena_zeros(&ws->keep, b.n_portfolios, sizeof(treaty));
  int *const start = arena_zeros(&ws->keep, (size_t)b.n_portfolios + 1, sizeof(int));
  for (int j = 0, i = 0; j < XLENGTH(portfolios); j++) {
    SEXP members = list_field(VECTOR_ELT(portfolios, j), "risks");
    if (!by_risk) treaties[j] = read_treaty(r_field(VECTOR_ELT(portfolios, j), "treaty"));
    for (R_xlen_t k = 0; k < XLENGTH(members); k++, i++) {
      SEXP member = VECTOR_ELT(members, k);
      risks[i] = r_risk(ws, member);
      ws_spend(ws, 20 * SCALAR_COST * (double)risks[i].weights.n);
      shapes[i] = kernel_describe(b.family, &risks[i]);
      start[by_risk ? i + 1 : j + 1] = i + 1;
      of_risks[i].error = *doubles_within(member, "error", 1, 0, 1);
      if (of_risks[i].error == 0) continue;
      of_risks[i].cut = *doubles_within(member, "cut", 1, 0, 1);
      of_risks[i].is_approximation = r_choice(r_field(member, "method"), methods, "method") == APPROXIMATION;
    }
  }
  b.risks = risks;
  b.shapes = shapes;
  b.treaties = treaties;
  b.portfolio_start = start;
  if (sources) *sources = portfolio_sources(ws, &b, of_risks);
  return b;
}

SEXP r_from_series(const series *s, double rate, accuracy acc) {
  const char *names[] = {"shapes", "weights", "rate", "error", "cut", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  R_xlen_t n = 0;
  for (ptrdiff_t k = 0; k < s->n; k++) n += s->w[k] > 0;
  int *const shapes = r_set_integers(result, 0, n);
  double *const weights = r_set_doubles(result, 1, n);
  for (ptrdiff_t k = 0, i = 0; k < s->n; k++) {
    if (!(s->w[k] > 0)) continue;
    shapes[i] = (int)(s->lo + k);
    weights[i++] = s->w[k];
  }
  *r_set_doubles(result, 2, 1) = rate;
  *r_set_doubles(result, 3, 1) = acc.cut + acc.rounding;
  *r_set_doubles(result, 4, 1) = acc.cut;
  UNPROTECT(1);
  return result;
}

enum {
  VERSION,
  METHOD,
  ERROR_BOUND,
  CUT,
  NOISE,
  NEGATIVE,
  TERMS,
  RATE,
  TOP,
  BREAKS,
  ATOMS,
  FIRST,
  LENGTHS,
  WEIGHTS,
  ENVELOPE
};

static void set_copy(SEXP list, int at, const double *values, ptrdiff_t n) {
  memcpy(r_set_doubles(list, at, n), values, n * sizeof(double));
}

static void set_parts(SEXP result, const total *t) {
  const law *const d = &t->d;
  const ptrdiff_t n = d->rate > 0 ? d->n : 0;
  int *const first = r_set_integers(result, FIRST, n), *const lengths = r_set_integers(result, LENGTHS, n);
  if (!n) {
    set_copy(result, WEIGHTS, d->cells, d->n);
    set_copy(result, ENVELOPE, t->noise_cells, d->n);
    return;
  }
  R_xlen_t count = 0;
  for (ptrdiff_t i = 0; i < n; i++) count += d->parts[i].n;
  double *const weights = r_set_doubles(result, WEIGHTS, count), *const envelope =
                                                                     r_set_doubles(result, ENVELOPE, count);
  for (ptrdiff_t i = 0, at = 0; i < n; at += lengths[i++]) {
    first[i] = (int)d->parts[i].lo;
    lengths[i] = (int)d->parts[i].n;
    if (!lengths[i]) continue;
    memcpy(weights + at, d->parts[i].w, lengths[i] * sizeof(double));
    memcpy(envelope + at, t->noise_parts[i].w, lengths[i] * sizeof(double));
  }
}

SEXP r_from_total(const total *t, const provenance *sources) {
  provenance inherited = {0, 0, 0};
  for (int j = 0; j < t->e->b->n_portfolios; j++) {
    if (total_portfolio_top(t, j) == 0) continue;
    inherited.error += sources[j].error;
    inherited.cut += sources[j].cut;
    inherited.is_approximation |= sources[j].is_approximation;
  }
  const char *names[] = {"version", "method", "error", "cut",   "noise",   "negative", "terms",    "rate",
                         "top",     "breaks", "atoms", "first", "lengths", "weights",  "envelope", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  *r_set_integers(result, VERSION, 1) = FORMAT_VERSION;
  SET_VECTOR_ELT(
      result, METHOD,
      Rf_mkString(methods[inherited.is_approximation ? APPROXIMATION : t->used == METHOD_LATTICE]));
  const double scalars[] = {fmin(1, t->noise + t->cut + 2 * t->negative + inherited.error),
                            t->cut + inherited.cut,
                            t->noise,
                            t->negative,
                            t->terms,
                            t->d.rate,
                            t->d.top};
  for (int at = ERROR_BOUND; at <= TOP; at++) *r_set_doubles(result, at, 1) = scalars[at - ERROR_BOUND];
  set_copy(result, BREAKS, t->d.breaks, t->d.n);
  set_copy(result, ATOMS, t->d.atoms, t->d.n);
  set_parts(result, t);
  SEXP classes = PROTECT(Rf_allocVector(STRSXP, 2));
  SET_STRING_ELT(classes, 0, Rf_mkChar("cedant_total"));
  SET_STRING_ELT(classes, 1, Rf_mkChar("cedant_loss"));
  Rf_classgets(result, classes);
  UNPROTECT(2);
  return result;
}
