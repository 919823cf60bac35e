/* A book from R. */
#include "r_objects.h"

#include <limits.h>
#include <stdint.h>

#include "r_copula.h"

static const annual_terms *read_annual_terms(workspace *ws, SEXP object, int n) {
  const double *const deductible = r_doubles_of(object, "aggregate_deductible", n, 0, DBL_MAX);
  const double *const limit = r_doubles_of(object, "aggregate_limit", n, 0, INFINITY);
  const double *const reinstatements = r_doubles_of(object, "reinstatements", n, 0, INFINITY);
  const double *const premium = r_doubles_of(object, "premium", n, 0, DBL_MAX);
  SEXP rates = r_field(object, "reinstatement_rate");
  if (TYPEOF(rates) != VECSXP || XLENGTH(rates) != n) r_damaged("reinstatement_rate");
  annual_terms *const terms = arena_alloc(&ws->keep, (size_t)n + 1, sizeof(annual_terms));
  for (int k = 0; k < n; k++) {
    const double *const own = r_doubles(VECTOR_ELT(rates, k), -1, "reinstatement_rate");
    const R_xlen_t n_rates = XLENGTH(VECTOR_ELT(rates, k));
    if (n_rates > INT_MAX / 4) r_damaged("reinstatement_rate");
    for (R_xlen_t i = 0; i < n_rates; i++)
      if (!(own[i] >= 0 && own[i] <= DBL_MAX)) r_damaged("reinstatement_rate");
    terms[k] = (annual_terms){deductible[k], limit[k], reinstatements[k], premium[k], (int)n_rates, own};
  }
  return terms;
}

static treaty read_treaty(workspace *ws, SEXP object) {
  const int n = r_length_of(object, "deductible", 0);
  if (!Rf_inherits(object, "cedant_treaty")) r_damaged("treaty");
  return (treaty){n, r_doubles_of(object, "deductible", n, 0, INFINITY),
                  r_doubles_of(object, "limit", n, 0, INFINITY), r_doubles_of(object, "share", n, 0, 1),
                  Rf_inherits(object, "cedant_excess_of_loss") ? read_annual_terms(ws, object, n) : NULL};
}

static void read_terms(workspace *ws, SEXP object, int n_risks, bracket *d) {
  d->n_terms = r_length_of(object, "alpha", 0);
  d->alpha = r_doubles_of(object, "alpha", d->n_terms, -DBL_MAX, DBL_MAX);
  const int *const sizes = r_integers(r_field(object, "sizes"), d->n_terms, "sizes");
  const int n_members = r_length_of(object, "members", 0);
  const int *const given = r_integers(r_field(object, "members"), -1, "members");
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
  b->family.t = *r_doubles_of(object, "t", 1, is_power ? 1 : DBL_MIN, is_power ? 100 : DBL_MAX);
  read_terms(ws, object, b->n_risks, d);
  d->n_regimes = r_length_of(object, "prob", 1);
  d->prob = r_doubles_of(object, "prob", d->n_regimes, 0, 1);
  if (d->n_regimes == 1) return;
  if (d->n_terms || is_power) r_damaged("prob");
  d->loadings = r_doubles_of(object, "loadings", (R_xlen_t)d->n_regimes * b->n_risks, -DBL_MAX, DBL_MAX);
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
      const double claims = b->risks[i].count ? b->risks[i].count->mean : 1;
      sources[j].rounding += claims * of_risks[i].rounding;
      sources[j].is_sampled |= of_risks[i].is_sampled;
      if (of_risks[i].error == 0) continue;
      if (!factor) factor = book_sensitivity(ws, b);
      sources[j].error += claims * factor[i] * of_risks[i].error;
      sources[j].cut += claims * factor[i] * of_risks[i].cut;
      sources[j].is_approximation |= of_risks[i].is_approximation;
    }
  }
  return sources;
}

/* The first risk that was read from the same R object as risk i, by open hashing of their addresses. */
typedef struct {
  SEXP object;
  int index;
} seen_risk;

static int first_reading(seen_risk *seen, size_t size, SEXP object, int i) {
  size_t at = (size_t)(((uint64_t)(uintptr_t)object * 0x9E3779B97F4A7C15U) >> 32) % size;
  while (seen[at].object && seen[at].object != object) at = (at + 1) % size;
  if (!seen[at].object) seen[at] = (seen_risk){object, i};
  return seen[at].index;
}

book r_book(workspace *ws, SEXP object, int by_risk, provenance **sources) {
  SEXP portfolios = list_field(object, "portfolios");
  R_xlen_t n_risks = 0;
  for (R_xlen_t j = 0; j < XLENGTH(portfolios); j++)
    n_risks += XLENGTH(list_field(VECTOR_ELT(portfolios, j), "risks"));
  if (n_risks > INT_MAX / 4) r_damaged("risks");
  book b = {.n_risks = (int)n_risks, .copula = r_copula(r_optional(object, "copula"), (int)n_risks)};
  const int is_split = by_risk && (b.copula.family == COPULA_NONE || b.copula.between == 1);
  b.n_portfolios = (int)(is_split ? n_risks : XLENGTH(portfolios));
  read_bracket(ws, r_field(object, "bracket"), &b);
  if (b.copula.family != COPULA_NONE && (b.dependence.n_terms || b.dependence.loadings)) r_damaged("bracket");
  b.may_be_signed = !r_flag_of(object, "verified");

  risk *const risks = arena_alloc(&ws->keep, n_risks, sizeof(risk));
  kernel_shape *const shapes = arena_alloc(&ws->keep, n_risks, sizeof(kernel_shape));
  provenance *const of_risks = arena_zeros(&ws->keep, n_risks, sizeof(provenance));
  const size_t n_slots = 2 * (size_t)n_risks + 1;
  seen_risk *const seen = arena_zeros(&ws->keep, n_slots, sizeof(seen_risk));
  treaty *const treaties = arena_zeros(&ws->keep, b.n_portfolios, sizeof(treaty));
  int *const start = arena_zeros(&ws->keep, (size_t)b.n_portfolios + 1, sizeof(int));
  for (int j = 0, i = 0; j < XLENGTH(portfolios); j++) {
    SEXP members = list_field(VECTOR_ELT(portfolios, j), "risks");
    if (!by_risk) treaties[j] = read_treaty(ws, r_field(VECTOR_ELT(portfolios, j), "treaty"));
    for (R_xlen_t k = 0; k < XLENGTH(members); k++, i++) {
      const int first = first_reading(seen, n_slots, VECTOR_ELT(members, k), i);
      start[is_split ? i + 1 : j + 1] = i + 1;
      risks[i] = first < i ? risks[first] : r_risk(ws, VECTOR_ELT(members, k));
      of_risks[i] = first < i ? of_risks[first] : r_provenance(VECTOR_ELT(members, k));
      ws_spend(ws, 20 * SCALAR_COST * (double)risks[i].weights.n);
      shapes[i] = first < i ? shapes[first] : kernel_describe(ws, b.family, &risks[i]);
    }
    if (treaties[j].annual && (XLENGTH(members) > 1 || !risks[i - 1].count)) r_damaged("treaty");
  }
  b.risks = risks;
  b.shapes = shapes;
  b.treaties = treaties;
  b.portfolio_start = start;
  if (sources) *sources = portfolio_sources(ws, &b, of_risks);
  return b;
}

request r_request(SEXP asked, const book *b) {
  static const char *const views[] = {"ceded", "gross", "retained", ""};
  static const char *const methods[] = {"auto", "series", "lattice", ""};
  static const char *const extents[] = {"named", "quick", "fine", ""};
  request wanted = {.b = b,
                    .of = (view)r_choice_of(asked, "of", views),
                    .wanted = (method)r_choice_of(asked, "method", methods),
                    .whole = (extent)r_choice_of(asked, "whole", extents),
                    .tolerance = r_number_of(asked, "tolerance", 1e-12, 1),
                    .n_tails = r_length_of(asked, "tails", 0),
                    .n_amounts = r_length_of(asked, "amounts", 0)};
  wanted.tails = r_doubles_of(asked, "tails", wanted.n_tails, 0, 1);
  wanted.amounts = r_doubles(r_field(asked, "amounts"), -1, "amounts");
  for (ptrdiff_t i = wanted.n_tails; i < wanted.n_amounts; i++)
    if (ISNAN(wanted.amounts[i])) r_damaged("amounts");
  return wanted;
}
