#include "r_copula.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

static void read_root(SEXP root, int n_risks, copula *c) {
  const R_xlen_t rank = Rf_xlength(root) / n_risks;
  if (rank < 1 || rank > n_risks) r_damaged("root");
  c->rank = (int)rank;
  c->root = r_doubles(root, rank * n_risks, "root");
  for (int i = 0; i < n_risks; i++) {
    double variance = 0;
    for (R_xlen_t k = 0; k < rank; k++) variance += c->root[i + k * n_risks] * c->root[i + k * n_risks];
    if (!(fabs(variance - 1) < 1e-9)) r_damaged("root");
  }
}

copula r_copula(SEXP object, int n_risks) {
  copula c = {.family = COPULA_NONE, .between = 1};
  if (Rf_isNull(object)) return c;
  static const char *const families[] = {"gaussian", "t", "gumbel", "clayton", "survival clayton", ""};
  c.family = (copula_family)(COPULA_GAUSSIAN + r_choice(r_field(object, "family"), families, "family"));
  if (c.family == COPULA_T) c.df = r_number(r_field(object, "df"), DBL_MIN, DBL_MAX, "df");
  if (!copula_is_elliptical(&c)) {
    const int is_gumbel = c.family == COPULA_GUMBEL;
    c.theta = r_number(r_field(object, "theta"), is_gumbel, DBL_MAX, "theta");
    c.between = r_number(r_field(object, "between"), is_gumbel ? (1 - 1e-14) / c.theta : 1, 1, "between");
    return c;
  }
  c.between = r_number(r_field(object, "between"), 0, 1, "between");
  SEXP root = r_field(object, "root"), loadings = r_field(object, "loadings");
  if (!Rf_isNull(root)) read_root(root, n_risks, &c);
  if (c.root && c.between < 1) r_damaged("between");
  if (c.root && Rf_isNull(loadings)) return c;
  c.loadings = r_doubles(loadings, n_risks, "loadings");
  for (int i = 0; i < n_risks; i++)
    if (!(fabs(c.loadings[i]) <= 1)) r_damaged("loadings");
  return c;
}

copula r_factor_copula(SEXP object, int n_risks) {
  const copula c = r_copula(object, n_risks);
  if (c.family == COPULA_NONE || (copula_is_elliptical(&c) && !c.loadings)) r_damaged("copula");
  return c;
}

static SEXP r_from_block(const regime_block *b) {
  const char *names[] = {"location", "log_scale", "weights", "mixing", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const location = r_set_doubles(result, 0, b->n_nodes);
  double *const log_scale = r_set_doubles(result, 1, b->n_nodes);
  for (int k = 0; k < b->n_nodes; k++) {
    location[k] = b->nodes[k].location;
    log_scale[k] = b->nodes[k].log_scale;
  }
  memcpy(r_set_doubles(result, 2, b->n_regimes), b->weights, b->n_regimes * sizeof(double));
  if (b->mixing) {
    double *column = REAL(SET_VECTOR_ELT(result, 3, Rf_allocMatrix(REALSXP, b->n_nodes, b->n_regimes)));
    for (int r = 0; r < b->n_regimes; r++, column += b->n_nodes) {
      memset(column, 0, b->n_nodes * sizeof(double));
      memcpy(column + b->first[r], b->mixing[r], b->count[r] * sizeof(double));
    }
  }
  UNPROTECT(1);
  return result;
}

static SEXP rule_of(workspace *ws, SEXP args) {
  const int n_risks = r_integer(r_field(args, "n_risks"), 1, INT_MAX, "n_risks");
  const rule_request wanted = {.n_risks = n_risks,
                               .largest_group =
                                   r_integer(r_field(args, "largest_group"), 1, n_risks, "largest_group"),
                               .may_mix = r_flag_of(args, "may_mix"),
                               .fineness = r_number_of(args, "fineness", 0.1, 100),
                               .cut = r_number_of(args, "cut", 1e-100, 0.01),
                               .n_groups = r_integer(r_field(args, "n_groups"), 0, n_risks, "n_groups")};
  const copula c = r_factor_copula(r_field(args, "copula"), n_risks);
  const regime_rule rule = copula_rule(ws, &c, wanted);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, rule.n_blocks));
  for (int b = 0; b < rule.n_blocks; b++) SET_VECTOR_ELT(result, b, r_from_block(&rule.blocks[b]));
  UNPROTECT(1);
  return result;
}

SEXP cedant_copula_rule(SEXP args) {
  return r_run(rule_of, args);
}

static SEXP survival_given(workspace *ws, SEXP args) {
  SEXP cdf = r_field(args, "cdf"), survival = r_field(args, "survival");
  SEXP location = r_field(args, "location"), log_scale = r_field(args, "log_scale");
  const copula c = r_factor_copula(r_field(args, "copula"), 1);
  const int n = Rf_length(cdf), n_nodes = Rf_length(location);
  const double *const locations = r_doubles(location, n_nodes, "location");
  const double *const log_scales = r_doubles(log_scale, n_nodes, "log_scale");
  double *const scores = arena_alloc(&ws->keep, n, sizeof(double));
  copula_scores(ws, copula_scorer_of(ws, &c), r_doubles(cdf, n, "cdf"), r_doubles(survival, n, "survival"), n,
                scores);
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, n, n_nodes));
  for (int k = 0; k < n_nodes; k++) {
    ws_spend(ws, SCALAR_COST * n);
    const factor_value given = {locations[k], log_scales[k]};
    copula_survival(ws, &c, c.loadings ? c.loadings[0] : 0, given, scores, n, REAL(result) + (R_xlen_t)k * n);
  }
  UNPROTECT(1);
  return result;
}

SEXP cedant_copula_survival(SEXP args) {
  return r_run(survival_given, args);
}
