#include "r_book.h"

#include <string.h>

#include "book/allocation.h"
#include "r_objects.h"

static SEXP totals(workspace *ws, SEXP args) {
  provenance *sources;
  const book b = r_book(ws, r_field(args, "book"), 0, &sources);
  request wanted = r_request(r_field(args, "request"), &b);
  engines e = engines_of(ws, &b);
  SEXP subsets = r_field(args, "subsets");
  if (TYPEOF(subsets) != VECSXP) r_damaged("portfolios");
  int *const is_chosen = arena_alloc(&ws->keep, b.n_portfolios, sizeof(int));
  wanted.is_chosen = is_chosen;
  const arena_mark mark = arena_save(&ws->keep);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, XLENGTH(subsets)));
  for (R_xlen_t k = 0; k < XLENGTH(result); k++) {
    SEXP subset = VECTOR_ELT(subsets, k);
    const int *const chosen = r_integers(subset, -1, "portfolios");
    if (!XLENGTH(subset)) r_damaged("portfolios");
    memset(is_chosen, 0, b.n_portfolios * sizeof(int));
    for (R_xlen_t i = 0; i < XLENGTH(subset); i++) {
      if (chosen[i] < 1 || chosen[i] > b.n_portfolios) r_damaged("portfolios");
      is_chosen[chosen[i] - 1] = 1;
    }
    total t;
    const status outcome = total_compute(ws, &e, &wanted, &t);
    SET_VECTOR_ELT(result, k,
                   outcome == STATUS_OK ? r_from_total(ws, &wanted, &t, sources) : r_status(outcome));
    if (outcome != STATUS_OK) break;
    engines_start_afresh(ws, &e, mark);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(totals)

static SEXP capital(workspace *ws, SEXP args) {
  static const char *const rules[] = {"tvar", "covariance", ""};
  static const char *const breakdowns[] = {"portfolio", "risk", "layer", ""};
  breakdown by = (breakdown)r_choice_of(args, "by", breakdowns);
  const allocation_rule rule = (allocation_rule)r_choice_of(args, "rule", rules);
  provenance *sources;
  const book b = r_book(ws, r_field(args, "book"), by == BY_RISK, &sources);
  if (by == BY_RISK && b.n_portfolios == b.n_risks) by = BY_PORTFOLIO;
  request wanted = r_request(r_field(args, "request"), &b);
  wanted.needs_parts = 1;
  engines e = engines_of(ws, &b);
  total t;
  const status outcome = total_compute(ws, &e, &wanted, &t);
  if (outcome != STATUS_OK) return r_status(outcome);

  const char *names[] = {"dist",         "var",    "tvar",          "capital",    "amount", "probability",
                         "option_value", "losses", "capital_error", "loss_error", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  r_put(result, "dist", r_from_total(ws, &wanted, &t, sources));
  const R_xlen_t units = book_units(&b, by);
  capital_figures out = {0};
  out.var = r_put_doubles(result, "var", NULL, wanted.n_tails);
  out.tvar = r_put_doubles(result, "tvar", NULL, wanted.n_tails);
  out.capital = r_put_doubles(result, "capital", NULL, wanted.n_tails * units);
  out.amount = r_put_doubles(result, "amount", NULL, wanted.n_amounts);
  out.probability = r_put_doubles(result, "probability", NULL, wanted.n_amounts);
  out.option_value = r_put_doubles(result, "option_value", NULL, wanted.n_amounts);
  out.losses = r_put_doubles(result, "losses", NULL, wanted.n_amounts * units);
  allocate_capital(ws, &wanted, &t, rule, by, &out);
  r_put_number(result, "capital_error", out.capital_error);
  r_put_number(result, "loss_error", out.loss_error);
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(capital)

enum { DEDUCTIBLE, LIMIT, SHARE, N_FIELDS };

/* Gives each portfolio that a scenario changes a copy of its layers, or stop_loss(0) if it has none. Returns
   where each column's term is kept. */
static double **changeable_terms(workspace *ws, book *b, const int *portfolios, const int *layers,
                                 const int *fields, R_xlen_t n) {
  double **const places = arena_alloc(&ws->keep, n + 1, sizeof(double *)),
                 **const copies = arena_zeros(&ws->keep, b->n_portfolios, sizeof(double *));
  treaty *const treaties = memcpy(arena_alloc(&ws->keep, b->n_portfolios, sizeof(treaty)), b->treaties,
                                  b->n_portfolios * sizeof(treaty));
  for (R_xlen_t c = 0; c < n; c++) {
    if (portfolios[c] < 1 || portfolios[c] > b->n_portfolios || fields[c] < 1 || fields[c] > N_FIELDS)
      r_damaged("grid");
    const ptrdiff_t j = portfolios[c] - 1, count = max_index(1, treaties[j].n);
    if (layers[c] < 1 || layers[c] > count) r_damaged("grid");
    if (!copies[j]) {
      const treaty *const given = &b->treaties[j];
      double *const own = copies[j] = arena_alloc(&ws->keep, count * N_FIELDS, sizeof(double));
      for (ptrdiff_t k = 0; k < count; k++) {
        own[DEDUCTIBLE * count + k] = given->n ? given->deductible[k] : 0;
        own[LIMIT * count + k] = given->n ? given->limit[k] : INFINITY;
        own[SHARE * count + k] = given->n ? given->share[k] : 1;
      }
      treaties[j].n = (int)count;
      treaties[j].deductible = own + DEDUCTIBLE * count;
      treaties[j].limit = own + LIMIT * count;
      treaties[j].share = own + SHARE * count;
    }
    places[c] = copies[j] + (fields[c] - 1) * count + layers[c] - 1;
  }
  b->treaties = treaties;
  return places;
}

enum { MEAN, AT_VAR, AT_TVAR, DEFAULT_PROBABILITY, DOUBT, N_FIGURES };

static void read_scenario(workspace *ws, const total *t, double tail, double inherited_cut, double *figures) {
  const law *const d = &t->e.d;
  figures[MEAN] = t->mean;
  figures[AT_VAR] = law_quantile(ws, d, tail, UPPER);
  figures[AT_TVAR] = law_tvar(ws, d, figures[AT_VAR], tail);
  figures[DEFAULT_PROBABILITY] = law_probability(ws, d, figures[AT_TVAR], UPPER, 0);
  figures[DOUBT] = t->negative > 0 ? INFINITY : t->noise + t->cut + inherited_cut;
}

static SEXP scenarios(workspace *ws, SEXP args) {
  provenance *sources;
  book b = r_book(ws, r_field(args, "book"), 0, &sources);
  request wanted = r_request(r_field(args, "request"), &b);
  wanted.wanted = METHOD_SERIES;
  engines e = engines_of(ws, &b);
  SEXP settings = r_field(args, "settings");
  const double *const values = r_doubles(settings, -1, "grid");
  const R_xlen_t n = Rf_nrows(settings), n_columns = n ? XLENGTH(settings) / n : 0;
  const int *const portfolios = r_integers(r_field(args, "portfolios"), n_columns, "grid");
  const int *const layers = r_integers(r_field(args, "layers"), n_columns, "grid");
  const int *const fields = r_integers(r_field(args, "fields"), n_columns, "grid");
  double *const *const places = changeable_terms(ws, &b, portfolios, layers, fields, n_columns);
  double inherited_cut = 0;
  for (int j = 0; j < b.n_portfolios; j++) inherited_cut += sources[j].cut;
  const arena_mark mark = arena_save(&ws->keep);
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n * wanted.n_tails * N_FIGURES));
  for (R_xlen_t row = 0; row < n; row++) {
    for (R_xlen_t c = 0; c < n_columns; c++) {
      const double value = values[c * n + row];
      if (!(value >= 0 && (fields[c] - 1 != SHARE || value <= 1))) r_damaged("grid");
      *places[c] = value;
    }
    total t;
    const status outcome = total_compute(ws, &e, &wanted, &t);
    for (R_xlen_t i = 0; i < wanted.n_tails; i++) {
      double *const figures = REAL(result) + (row * wanted.n_tails + i) * N_FIGURES;
      for (int k = 0; k < N_FIGURES; k++) figures[k] = NA_REAL;
      if (outcome == STATUS_OK) read_scenario(ws, &t, wanted.tails[i], inherited_cut, figures);
    }
    engines_start_afresh(ws, &e, mark);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(scenarios)

static SEXP joint(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), r_flag_of(args, "by_risk"), NULL);
  const request wanted = r_request(r_field(args, "request"), &b);
  const R_xlen_t n = Rf_xlength(r_field(args, "u")) / b.n_portfolios;
  const double *const u = r_doubles_of(args, "u", n * b.n_portfolios, -INFINITY, INFINITY);
  const char *names[] = {"value", "error", "is_exact", "is_sampled", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const values = r_put_doubles(result, "value", NULL, n);
  double *const errors = r_put_doubles(result, "error", NULL, n);
  const method used = book_joint(ws, &wanted, u, n, r_flag_of(args, "is_density"), values, errors);
  r_put(result, "is_exact", Rf_ScalarLogical(used == METHOD_SERIES));
  r_put(result, "is_sampled", Rf_ScalarLogical(used == METHOD_SAMPLING));
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(joint)
