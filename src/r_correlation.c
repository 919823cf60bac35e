#include "r_correlation.h"

#include <float.h>

#include "book/correlation.h"
#include "r_copula.h"
#include "r_objects.h"

static SEXP points_of_risks(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const int of_loss = r_flag_of(args, "of_loss");
  const double spacing = r_number_of(args, "spacing", 1e-3, 1);
  const char *names[] = {"cdf", "survival", "weights", "unseen", ""};
  SEXP result = PROTECT(Rf_allocVector(VECSXP, b.n_risks));
  for (int i = 0; i < b.n_risks; i++) {
    const arena_mark mark = arena_save(&ws->keep);
    const rank_points p = rank_points_of(ws, &b.risks[i], of_loss, spacing);
    SEXP one = SET_VECTOR_ELT(result, i, Rf_mkNamed(VECSXP, names));
    r_put_doubles(one, "cdf", p.cdf, p.n);
    r_put_doubles(one, "survival", p.survival, p.n);
    r_put_doubles(one, "weights", p.weights, p.n);
    r_put_number(one, "unseen", p.unseen);
    arena_restore(&ws->keep, mark);
  }
  UNPROTECT(1);
  return result;
}

SEXP cedant_rank_points(SEXP args) {
  return r_run(points_of_risks, args);
}

static SEXP margin_atoms(workspace *ws, SEXP args) {
  const book b = r_book(ws, r_field(args, "book"), 0, NULL);
  const char *names[] = {"at", "below", "mass", ""};
  SEXP result = PROTECT(Rf_allocVector(VECSXP, b.n_risks));
  for (int i = 0; i < b.n_risks; i++) {
    const law *const d = risk_margin(ws, &b.risks[i]);
    R_xlen_t n = 0;
    for (ptrdiff_t k = 0; k < d->n; k++) n += d->atoms[k] > 0;
    SEXP one = SET_VECTOR_ELT(result, i, Rf_mkNamed(VECSXP, names));
    double *at = r_put_doubles(one, "at", NULL, n);
    double *below = r_put_doubles(one, "below", NULL, n), *mass = r_put_doubles(one, "mass", NULL, n);
    for (ptrdiff_t k = 0; k < d->n; k++) {
      if (!(d->atoms[k] > 0)) continue;
      *at++ = d->breaks[k];
      *below++ = fmax(0, d->below[k] - d->atoms[k]);
      *mass++ = d->atoms[k];
    }
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(margin_atoms)

static SEXP factor_means(workspace *ws, SEXP args) {
  const copula c = r_factor_copula(r_field(args, "copula"), 1);
  const copula_scorer *const scorer = copula_scorer_of(ws, &c);
  const int n_nodes = r_length_of(args, "location", 1), n_risks = r_length_of(args, "points", 0);
  const double *const location = r_doubles_of(args, "location", n_nodes, -DBL_MAX, DBL_MAX);
  const double *const log_scale = r_doubles_of(args, "log_scale", n_nodes, -DBL_MAX, DBL_MAX);
  factor_value *const nodes = arena_alloc(&ws->keep, n_nodes, sizeof(factor_value));
  for (int k = 0; k < n_nodes; k++) nodes[k] = (factor_value){location[k], log_scale[k]};
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, n_nodes, n_risks));
  for (int i = 0; i < n_risks; i++) {
    SEXP one = VECTOR_ELT(r_field(args, "points"), i);
    const int n = r_length_of(one, "cdf", 0);
    const rank_points p = {n, (double *)r_doubles_of(one, "cdf", n, 0, 2),
                           (double *)r_doubles_of(one, "survival", n, 0, 2),
                           (double *)r_doubles_of(one, "weights", n, 0, DBL_MAX), 0};
    means_given_factor(ws, &c, scorer, c.loadings ? c.loadings[0] : 0, p, nodes, n_nodes,
                       REAL(result) + (R_xlen_t)i * n_nodes);
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(factor_means)
