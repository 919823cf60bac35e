/* Losses from R. */
#include <string.h>

#include "r_objects.h"

SEXP cedant_is_current(SEXP object, SEXP class_name) {
  if (!Rf_isString(class_name) || XLENGTH(class_name) != 1) r_damaged("class");
  if (TYPEOF(object) != VECSXP || !XLENGTH(object) || !Rf_inherits(object, CHAR(STRING_ELT(class_name, 0))))
    return Rf_ScalarLogical(FALSE);
  SEXP version = VECTOR_ELT(object, 0);
  return Rf_ScalarLogical(TYPEOF(version) == INTSXP && XLENGTH(version) == 1 && INTEGER(version)[0] >= 1 &&
                          INTEGER(version)[0] <= FORMAT_VERSION);
}

static risk read_mixerlang(workspace *ws, SEXP object) {
  SEXP field = r_field(object, "shapes");
  const int *const shapes = r_integers(field, -1, "shapes");
  const R_xlen_t n = XLENGTH(field);
  if (!n) r_damaged("shapes");
  const double *const weights = r_doubles_of(object, "weights", n, 0, 1 + 1e-9);
  for (R_xlen_t i = 0; i < n; i++)
    if (shapes[i] <= (i ? shapes[i - 1] : -1)) r_damaged("shapes");
  risk x = {.weights = series_zeros(&ws->keep, shapes[0], shapes[n - 1]),
            .rate = r_number_of(object, "rate", DBL_MIN, DBL_MAX)};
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
  double *weights = (double *)r_doubles_of(object, "weights", used, -1e100, 1e100);
  d->parts = arena_alloc(&ws->keep, d->n, sizeof(series));
  for (ptrdiff_t i = 0; i < d->n; weights += lengths[i++])
    d->parts[i] = (series){first[i], lengths[i], weights, 0};
}

/* A table of format 1 has even pieces and no far tail. */
static void read_pieces(SEXP object, law *d) {
  SEXP terms = r_optional(object, "piece_terms");
  d->terms = terms == R_NilValue ? 1 : r_integer(terms, 0, FITTED_TERMS, "piece_terms");
  d->coefs = (double *)r_doubles_of(object, "weights", d->n * d->terms, -1e100, 1e100);
  d->tail = NO_FAR_TAIL;
  if (terms == R_NilValue) return;
  const double *const tail = r_doubles_of(object, "tail", 5, 0, INFINITY);
  d->tail = (far_tail){tail[0], tail[1], tail[2], tail[3], tail[4] != 0};
  if (!(tail[0] <= 1 && isfinite(tail[1] + tail[2]) && tail[2] > 0 && tail[3] > 0)) r_damaged("tail");
}

static law read_law(workspace *ws, SEXP object) {
  law d = {.n = r_length_of(object, "breaks", 1), .rate = r_number_of(object, "rate", 0, DBL_MAX)};
  d.breaks = (double *)r_doubles_of(object, "breaks", d.n, 0, DBL_MAX);
  for (ptrdiff_t i = 0; i < d.n; i++)
    if (i ? d.breaks[i] <= d.breaks[i - 1] : d.breaks[0] != 0) r_damaged("breaks");
  d.top = r_number_of(object, "top", d.breaks[d.n - 1], INFINITY);
  d.atoms = (double *)r_doubles_of(object, "atoms", d.n, -1e100, 1e100);
  if (d.rate > 0)
    read_parts(ws, object, &d);
  else
    read_pieces(object, &d);
  law_prepare(ws, &ws->keep, &d);
  if (r_optional(object, "piece_terms") != R_NilValue && !(fabs(d.atoms[0] + d.above[0] - 1) < 0.1))
    r_damaged("weights");
  return d;
}

int r_family(SEXP object, family *f, double *upper) {
  static const char *const kinds[] = {"lognormal", "gamma", "weibull", "gpd", "pareto", ""};
  if (!Rf_inherits(object, "cedant_parametric")) return 0;
  f->kind = (family_kind)min_index(FAMILY_GPD, r_choice_of(object, "family", kinds));
  f->shape = r_number_of(object, "shape", f->kind == FAMILY_GPD ? -1e6 : DBL_MIN, DBL_MAX);
  f->scale = r_number_of(object, "scale", DBL_MIN, DBL_MAX);
  f->threshold = r_number_of(object, "threshold", 0, f->kind == FAMILY_GPD ? DBL_MAX : 0);
  *upper = r_number_of(object, "upper", 0, INFINITY);
  return 1;
}

estimate r_estimate(workspace *ws, SEXP object, int *has_twin) {
  estimate e = {0};
  family named;
  double upper;
  if (Rf_inherits(object, "cedant_mixerlang")) {
    const risk x = read_mixerlang(ws, object);
    e.d = law_of_series(ws, &ws->keep, &x.weights, x.rate);
  } else {
    e.d = r_family(object, &named, &upper) ? family_law(ws, &ws->keep, &named, upper, FOR_KEEPING)
                                           : read_law(ws, object);
  }
  e.twin = e.d;
  if (!has_twin) return e;
  SEXP twin = r_optional(object, "twin");
  *has_twin = twin != R_NilValue;
  if (*has_twin) e.twin = read_law(ws, twin);
  if (r_optional(object, "steps") == R_NilValue) return e;
  e.n_steps = r_length_of(object, "steps", 0);
  e.steps = r_doubles_of(object, "steps", e.n_steps, 0, DBL_MAX);
  e.ends = r_doubles_of(object, "ends", e.n_steps, 0, INFINITY);
  e.negligible = r_number_of(object, "negligible", 0, DBL_MAX);
  r_number_of(object, "mean", 0, INFINITY); /* which R reads */
  e.grain = r_number_of(object, "grain", 0, DBL_MAX);
  e.noise = r_number_of(object, "rounding", 0, 1);
  if (r_optional(object, "coherence") != R_NilValue)
    e.coherence = r_doubles_of(object, "coherence", e.d.n, 0, DBL_MAX);
  return e;
}

const claim_count *r_count(workspace *ws, SEXP object) {
  static const char *const kinds[] = {"poisson", "negative binomial", "binomial", "table", ""};
  claim_count *const count = arena_zeros(&ws->keep, 1, sizeof(claim_count));
  count->kind = (count_kind)r_choice_of(object, "family", kinds);
  count->mean = r_number_of(object, "mean", 0, 1e15);
  if (count->kind == COUNT_BINOMIAL || count->kind == COUNT_NEGATIVE_BINOMIAL)
    count->size =
        r_number_of(object, "size", count->kind == COUNT_BINOMIAL ? fmax(1, count->mean) : DBL_MIN, DBL_MAX);
  if (count->kind == COUNT_BINOMIAL && count->size != floor(count->size)) r_damaged("size");
  if (count->kind != COUNT_TABLE) return count;
  const int n = r_length_of(object, "prob", 1);
  series table = {0, n, (double *)r_doubles_of(object, "prob", n, 0, 1), 1};
  accuracy ignored = EXACT;
  series_trim(ws, &table, (cutoff){0, 0}, &ignored);
  if (fabs(table.norm - 1) > 1e-8) r_damaged("prob");
  count->table = table;
  return count;
}

risk r_risk(workspace *ws, SEXP object) {
  risk x = {0};
  family named;
  const int has_claims = Rf_inherits(object, "cedant_claims");
  SEXP loss = has_claims ? r_field(object, "severity") : object;
  if (!Rf_inherits(loss, "cedant_loss")) r_damaged(has_claims ? "severity" : "risks");
  if (Rf_inherits(loss, "cedant_mixerlang")) {
    x = read_mixerlang(ws, loss);
  } else if (r_family(loss, &named, &x.upper)) {
    x.named = arena_copy(&ws->keep, &named, sizeof named);
  } else {
    int has_twin;
    const estimate *const e =
        arena_copy(&ws->keep, (estimate[]){r_estimate(ws, loss, &has_twin)}, sizeof(estimate));
    x.given = &e->d;
    x.given_twin = has_twin ? &e->twin : NULL;
  }
  if (has_claims) x.count = r_count(ws, r_field(object, "count"));
  x.tables = arena_zeros(&ws->keep, 1, sizeof(risk_tables));
  return x;
}

provenance r_provenance(SEXP object) {
  if (Rf_inherits(object, "cedant_claims")) object = r_field(object, "severity");
  SEXP method_name = r_field(object, "method");
  if (!Rf_isString(method_name) || XLENGTH(method_name) != 1) r_damaged("method");
  provenance own = {.is_approximation = strcmp(CHAR(STRING_ELT(method_name, 0)), "approximation") == 0};
  own.is_sampled = strcmp(CHAR(STRING_ELT(method_name, 0)), "sampling") == 0;
  const int is_table = r_optional(object, "steps") != R_NilValue;
  if (is_table) own.rounding = r_number_of(object, "rounding", 0, 1);
  if (is_table && !own.is_approximation) return own; /* its twin carries its error */
  own.error = r_number_of(object, "error", 0, 1);
  if (own.error > 0) own.cut = r_number_of(object, "cut", 0, 1);
  return own;
}
