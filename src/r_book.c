#include "r_book.h"

#include "book/allocation.h"
#include "law/quantile.h"
#include "r_objects.h"
#include "series/joint.h"

/* Everything that the totals of one call share. It points into itself, so it stays where it was made. */
typedef struct {
  book b;
  engine e;
  provenance *sources;
  treaty_map *maps;
  view of;
} setting;

static void set_up(workspace *ws, setting *s, SEXP object, SEXP of, int by_risk) {
  static const char *const views[] = {"ceded", "gross", "retained", ""};
  s->of = (view)r_choice(of, views, "of");
  s->b = r_book(ws, object, by_risk, &s->sources);
  s->e = engine_of(ws, &s->b);
  s->maps = arena_alloc(&ws->keep, s->b.n_portfolios, sizeof(treaty_map));
  for (int j = 0; j < s->b.n_portfolios; j++) s->maps[j] = treaty_map_of(&ws->keep, &s->b.treaties[j], s->of);
}

static method read_method(SEXP how) {
  static const char *const methods[] = {"auto", "series", "lattice", ""};
  return (method)r_choice(how, methods, "cedant.method");
}

/* Between two totals: releases the first, and the kept sums too once they take much room. */
static void start_afresh(workspace *ws, setting *s, arena_mark mark) {
  arena_restore(&ws->keep, mark);
  if (ws->bytes > MAX_MEMORY / 10) engine_forget(ws, &s->e);
}

static SEXP totals(workspace *ws, const SEXP *args) {
  setting s;
  set_up(ws, &s, args[0], args[1], 0);
  const method wanted = read_method(args[2]);
  if (TYPEOF(args[3]) != VECSXP) r_damaged("portfolios");
  const treaty_map nothing = treaty_map_of(&ws->keep, NULL, VIEW_NOTHING);
  treaty_map *const maps = arena_alloc(&ws->keep, s.b.n_portfolios, sizeof(treaty_map));
  const arena_mark mark = arena_save(&ws->keep);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, XLENGTH(args[3])));
  for (R_xlen_t k = 0; k < XLENGTH(result); k++) {
    SEXP subset = VECTOR_ELT(args[3], k);
    const int *const chosen = r_integers(subset, -1, "portfolios");
    for (int j = 0; j < s.b.n_portfolios; j++) maps[j] = nothing;
    for (R_xlen_t i = 0; i < XLENGTH(subset); i++) {
      if (chosen[i] < 1 || chosen[i] > s.b.n_portfolios) r_damaged("portfolios");
      maps[chosen[i] - 1] = s.maps[chosen[i] - 1];
    }
    total t = {.e = &s.e, .maps = maps, .tolerance = FULL_TOLERANCE, .wanted = wanted};
    const status outcome = total_compute(ws, &t);
    SET_VECTOR_ELT(result, k,
                   outcome == STATUS_OK ? r_from_total(&t, s.sources) : Rf_ScalarInteger((int)outcome));
    if (outcome != STATUS_OK) break;
    start_afresh(ws, &s, mark);
  }
  UNPROTECT(1);
  return result;
}

SEXP cedant_totals(SEXP object, SEXP of, SEXP how, SEXP subsets) {
  return r_run(totals, (const SEXP[]){object, of, how, subsets});
}

/* Known levels need the series only so far, and its length is most of the cost. */
static double tolerance_for(const double *tails, R_xlen_t n) {
  double least = 1e-3;
  for (R_xlen_t i = 0; i < n; i++) {
    if (!(tails[i] >= 0 && tails[i] <= 1)) r_damaged("conf.level");
    least = fmin(least, tails[i]);
  }
  return fmax(FULL_TOLERANCE, 1e-12 * least);
}

enum { DIST, VAR, TVAR, CAPITAL, AMOUNT, PROBABILITY, OPTION_VALUE, LOSSES, MISMATCH };

static double set_capital(workspace *ws, const total *t, int by_covariance, const double *tails, R_xlen_t n,
                          SEXP result) {
  const int units = t->e->b->n_portfolios;
  double *const var = r_set_doubles(result, VAR, n), *const tvar = r_set_doubles(result, TVAR, n);
  double *const capital = r_set_doubles(result, CAPITAL, n * units);
  for (R_xlen_t i = 0; i < n; i++) {
    var[i] = law_quantile(ws, &t->d, tails[i], UPPER);
    tvar[i] = law_tvar(ws, &t->d, var[i], tails[i]);
  }
  return by_covariance ? allocate_covariance(ws, t, n, tvar, capital)
                       : allocate_tvar(ws, t, n, tails, var, tvar, capital);
}

static double set_default(workspace *ws, const total *t, const double *amounts, R_xlen_t n, SEXP result) {
  const int units = t->e->b->n_portfolios;
  double *const amount = r_set_doubles(result, AMOUNT, n), *const probability =
                                                               r_set_doubles(result, PROBABILITY, n);
  double *const option_value = r_set_doubles(result, OPTION_VALUE, n);
  double *const losses = r_set_doubles(result, LOSSES, n * units);
  SEXP tvar = VECTOR_ELT(result, TVAR);
  for (R_xlen_t i = 0; i < n; i++) {
    if (ISNAN(amounts[i]) && i >= XLENGTH(tvar)) r_damaged("capital");
    amount[i] = ISNAN(amounts[i]) ? REAL(tvar)[i] : amounts[i];
    const reading beyond = law_upper(ws, &t->d, amount[i]);
    probability[i] = fmin(1, fmax(0, beyond.mass));
    option_value[i] = fmax(0, beyond.integral);
  }
  return losses_beyond(ws, t, n, amount, losses);
}

static SEXP capital(workspace *ws, const SEXP *args) {
  static const char *const rules[] = {"tvar", "covariance", ""};
  setting s;
  set_up(ws, &s, args[0], args[1], r_flag(args[3], "by"));
  const int by_covariance = r_choice(args[4], rules, "method");
  const double *const tails = r_doubles(args[5], -1, "conf.level"), *const amounts =
                                                                        r_doubles(args[6], -1, "capital");
  const R_xlen_t n_tails = XLENGTH(args[5]), n_amounts = XLENGTH(args[6]);
  total t = {
      .e = &s.e, .maps = s.maps, .tolerance = tolerance_for(tails, n_tails), .wanted = read_method(args[2])};
  if (n_amounts || by_covariance) t.tolerance = FULL_TOLERANCE;
  const status outcome = total_compute(ws, &t);
  if (outcome != STATUS_OK) return Rf_ScalarInteger((int)outcome);

  const char *names[] = {"dist",        "var",          "tvar",   "capital",  "amount",
                         "probability", "option_value", "losses", "mismatch", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, DIST, r_from_total(&t, s.sources));
  double mismatch = set_capital(ws, &t, by_covariance, tails, n_tails, result);
  mismatch = fmax(mismatch, set_default(ws, &t, amounts, n_amounts, result));
  *r_set_doubles(result, MISMATCH, 1) = mismatch;
  UNPROTECT(1);
  return result;
}

SEXP cedant_capital(SEXP object, SEXP of, SEXP how, SEXP by_risk, SEXP rule, SEXP tails, SEXP amounts) {
  return r_run(capital, (const SEXP[]){object, of, how, by_risk, rule, tails, amounts});
}

/* The deductible, limit and share of each portfolio that a scenario may change. */
typedef struct {
  double field[3];
} layer;

static layer *changeable_layers(workspace *ws, const book *b, const int *portfolios, const int *fields,
                                R_xlen_t n) {
  layer *const layers = arena_zeros(&ws->keep, b->n_portfolios, sizeof(layer));
  for (R_xlen_t c = 0; c < n; c++) {
    if (portfolios[c] < 1 || portfolios[c] > b->n_portfolios || fields[c] < 1 || fields[c] > 3)
      r_damaged("grid");
    const treaty *const given = &b->treaties[portfolios[c] - 1];
    layers[portfolios[c] - 1] = given->n ? (layer){{given->deductible[0], given->limit[0], given->share[0]}}
                                         : (layer){{0, INFINITY, 1}};
  }
  return layers;
}

enum { MEAN, AT_VAR, AT_TVAR, DEFAULT_PROBABILITY, DOUBT, N_FIGURES };

static void read_scenario(workspace *ws, const total *t, double level, double inherited_cut,
                          double *figures) {
  figures[MEAN] = t->d.excess[0];
  figures[AT_VAR] = law_quantile(ws, &t->d, level, LOWER);
  figures[AT_TVAR] = law_tvar(ws, &t->d, figures[AT_VAR], 1 - level);
  figures[DEFAULT_PROBABILITY] = law_probability(ws, &t->d, figures[AT_TVAR], UPPER, 0);
  figures[DOUBT] = t->negative > 0 ? INFINITY : t->noise + t->cut + inherited_cut;
}

static SEXP scenarios(workspace *ws, const SEXP *args) {
  setting s;
  set_up(ws, &s, args[0], args[1], 0);
  const double *const values = r_doubles(args[2], -1, "grid"), *const levels =
                                                                   r_doubles(args[5], -1, "conf.level");
  const R_xlen_t n = Rf_nrows(args[2]), n_columns = n ? XLENGTH(args[2]) / n : 0, n_levels = XLENGTH(args[5]);
  const int *const portfolios = r_integers(args[3], n_columns, "grid"), *const fields = r_integers(
                                                                            args[4], n_columns, "grid");
  for (R_xlen_t i = 0; i < n_levels; i++)
    if (!(levels[i] >= 0 && levels[i] <= 1)) r_damaged("conf.level");
  layer *const layers = changeable_layers(ws, &s.b, portfolios, fields, n_columns);
  double inherited_cut = 0;
  for (int j = 0; j < s.b.n_portfolios; j++) inherited_cut += s.sources[j].cut;
  const arena_mark mark = arena_save(&ws->keep);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n * n_levels * N_FIGURES));
  for (R_xlen_t row = 0; row < n; row++) {
    for (R_xlen_t c = 0; c < n_columns; c++) {
      const double value = values[c * n + row];
      if (!(value >= 0 && (fields[c] < 3 || value <= 1))) r_damaged("grid");
      layers[portfolios[c] - 1].field[fields[c] - 1] = value;
    }
    for (R_xlen_t c = 0; c < n_columns; c++) {
      const double *const field = layers[portfolios[c] - 1].field;
      const treaty changed = {1, &field[0], &field[1], &field[2]};
      s.maps[portfolios[c] - 1] = treaty_map_of(&ws->keep, &changed, s.of);
    }
    total t = {.e = &s.e, .maps = s.maps, .tolerance = FULL_TOLERANCE, .wanted = METHOD_SERIES};
    const status outcome = total_compute(ws, &t);
    for (R_xlen_t i = 0; i < n_levels; i++) {
      double *const figures = REAL(result) + (row * n_levels + i) * N_FIGURES;
      for (int k = 0; k < N_FIGURES; k++) figures[k] = NA_REAL;
      if (outcome == STATUS_OK) read_scenario(ws, &t, levels[i], inherited_cut, figures);
    }
    start_afresh(ws, &s, mark);
  }
  UNPROTECT(1);
  return result;
}

SEXP cedant_scenarios(SEXP object, SEXP of, SEXP settings, SEXP portfolios, SEXP fields, SEXP levels) {
  return r_run(scenarios, (const SEXP[]){object, of, settings, portfolios, fields, levels});
}

static SEXP joint(workspace *ws, const SEXP *args) {
  const book b = r_book(ws, args[0], r_flag(args[3], "by"), NULL);
  engine e = engine_of(ws, &b);
  const R_xlen_t n = Rf_xlength(args[1]) / b.n_portfolios;
  const double *const u = r_doubles(args[1], n * b.n_portfolios, "u");
  const char *names[] = {"value", "size", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const values = r_set_doubles(result, 0, n), *const sizes = r_set_doubles(result, 1, n);
  ws->work_limit = 2e11 + 1e9 * (double)n;
  joint_evaluate(ws, &e, u, n, r_flag(args[2], "is_density"), values, sizes);
  UNPROTECT(1);
  return result;
}

SEXP cedant_joint(SEXP object, SEXP u, SEXP is_density, SEXP by_risk) {
  return r_run(joint, (const SEXP[]){object, u, is_density, by_risk});
}
