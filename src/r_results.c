/* Losses to R. */
#include <string.h>

#include "r_objects.h"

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

static void put_law(SEXP result, const law *d) {
  r_put_number(result, "rate", d->rate);
  r_put_number(result, "top", d->top);
  r_put_doubles(result, "breaks", d->breaks, d->n);
  r_put_doubles(result, "atoms", d->atoms, d->n);
  if (d->rate > 0) return;
  r_put(result, "piece_terms", Rf_ScalarInteger(d->terms));
  r_put_doubles(result, "weights", d->coefs, d->n * d->terms);
  r_put_doubles(result, "tail",
                (double[]){d->tail.mass, d->tail.shape, d->tail.scale, d->tail.index, d->tail.is_anchored},
                5);
}

static void put_series(SEXP result, const total *t) {
  const law *const d = &t->e.d;
  int *const first = INTEGER(r_put(result, "first", Rf_allocVector(INTSXP, d->n)));
  int *const lengths = INTEGER(r_put(result, "lengths", Rf_allocVector(INTSXP, d->n)));
  R_xlen_t count = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) count += d->parts[i].n;
  double *const weights = r_put_doubles(result, "weights", NULL, count);
  double *const envelope = r_put_doubles(result, "envelope", NULL, count);
  for (ptrdiff_t i = 0, at = 0; i < d->n; at += lengths[i++]) {
    first[i] = (int)d->parts[i].lo;
    lengths[i] = (int)d->parts[i].n;
    if (!lengths[i]) continue;
    memcpy(weights + at, d->parts[i].w, lengths[i] * sizeof(double));
    memcpy(envelope + at, t->envelope[i].w, lengths[i] * sizeof(double));
  }
}

SEXP r_from_estimate(workspace *ws, const estimate *given, double tolerance) {
  const char *names[] = {"version",  "method",     "error", "cut",        "amount",    "negative",
                         "terms",    "rate",       "top",   "breaks",     "atoms",     "piece_terms",
                         "weights",  "tail",       "twin",  "ends",       "steps",     "grain",
                         "rounding", "negligible", "mean",  "mean_error", "coherence", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put(result, "version", Rf_ScalarInteger(FORMAT_VERSION));
  r_put(result, "method", Rf_mkString("table"));
  double error, amount;
  estimate_bound(ws, given, tolerance, &error, &amount);
  /* The polynomials have an error of their own, which the twin shares. */
  r_put_number(result, "error", fmin(1, error + (given->d.terms ? 1e-11 : 1e-15)));
  r_put_number(result, "cut", 0);
  r_put_number(result, "amount", amount);
  r_put_number(result, "negative", 0);
  r_put_number(result, "terms", (double)given->d.n);
  put_law(result, &given->d);
  if (given->twin.breaks != given->d.breaks) {
    const char *twin_names[] = {"rate", "top", "breaks", "atoms", "piece_terms", "weights", "tail", ""};
    put_law(r_put(result, "twin", Rf_mkNamed(VECSXP, twin_names)), &given->twin);
  }
  r_put_doubles(result, "ends", given->ends, given->n_steps);
  r_put_doubles(result, "steps", given->steps, given->n_steps);
  if (given->coherence) r_put_doubles(result, "coherence", given->coherence, given->d.n);
  r_put_number(result, "negligible", given->negligible);
  r_put_number(result, "grain", given->grain);
  r_put_number(result, "rounding", fmin(1, given->noise));
  r_put_number(result, "mean", given->d.excess[0]);
  UNPROTECT(1);
  return result;
}

static SEXP series_fields(const total *t, double inherited_cut) {
  const char *names[] = {"version", "method", "error", "cut",   "noise",   "negative", "terms",    "rate",
                         "top",     "breaks", "atoms", "first", "lengths", "weights",  "envelope", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put(result, "version", Rf_ScalarInteger(FORMAT_VERSION));
  r_put_number(result, "error", t->noise + t->cut);
  r_put_number(result, "cut", t->cut + inherited_cut);
  r_put_number(result, "noise", t->noise);
  put_law(result, &t->e.d);
  put_series(result, t);
  UNPROTECT(1);
  return result;
}

SEXP r_from_total(workspace *ws, const request *wanted, const total *t, const provenance *sources) {
  static const char *const methods[] = {
      [METHOD_SERIES] = "series", [METHOD_LATTICE] = "lattice", [METHOD_SAMPLING] = "sampling"};
  provenance inherited = {0};
  for (int j = 0; j < wanted->b->n_portfolios; j++) {
    if ((wanted->is_chosen && !wanted->is_chosen[j]) ||
        (wanted->of == VIEW_CEDED && !wanted->b->treaties[j].n))
      continue;
    inherited.error += sources[j].error;
    inherited.cut += sources[j].cut;
    inherited.rounding += sources[j].rounding;
    inherited.is_sampled |= sources[j].is_sampled;
    inherited.is_approximation |= sources[j].is_approximation;
  }
  estimate e = t->e;
  e.noise += inherited.rounding + inherited.cut;
  SEXP result = PROTECT(t->used == METHOD_SERIES ? series_fields(t, inherited.cut)
                                                 : r_from_estimate(ws, &e, 10 * wanted->tolerance));
  const method used = inherited.is_sampled ? METHOD_SAMPLING : t->used;
  r_put(result, "method", Rf_mkString(inherited.is_approximation ? "approximation" : methods[used]));
  r_put_number(result, "error",
               fmin(1, REAL(r_field(result, "error"))[0] + 2 * t->negative + inherited.error));
  r_put_number(result, "negative", t->negative);
  r_put_number(result, "terms", t->terms);
  if (t->used != METHOD_SERIES) r_put_number(result, "mean", t->mean);
  if (t->mean_error > 0) r_put_number(result, "mean_error", t->mean_error / fmax(t->mean, e.negligible));
  SEXP classes = PROTECT(Rf_allocVector(STRSXP, 2));
  SET_STRING_ELT(classes, 0, Rf_mkChar("cedant_total"));
  SET_STRING_ELT(classes, 1, Rf_mkChar("cedant_loss"));
  Rf_classgets(result, classes);
  UNPROTECT(2);
  return result;
}
