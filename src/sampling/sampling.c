#include "sampling/sampling.h"

#include "lattice/lattice.h"
#include "sampling/sampled_total.h"
#include "sampling/single_score.h"

#define SAME_CORRELATION 1e-9

static double correlation(const book *b, ptrdiff_t i, ptrdiff_t k) {
  double sum = 0;
  for (ptrdiff_t c = 0; c < b->copula.rank && i != k; c++)
    sum += b->copula.root[c * b->n_risks + i] * b->copula.root[c * b->n_risks + k];
  return fabs(sum) > 1e-13 ? sum : 0;
}

/* The loadings whose products are the correlations of all pairs, or null; as one_factor() in R, which has
   looked at the whole book. If there are any, the square of p's is r(p, q) r(p, k) / r(q, k). */
static const double *one_factor(workspace *ws, const book *b) {
  const int n = b->n_risks;
  double *const r = arena_alloc(&ws->keep, (size_t)n * (n + 1), sizeof(double));
  double *const loadings = r + (ptrdiff_t)n * n;
  ptrdiff_t strongest = 0, k = 0;
  for (ptrdiff_t at = 0; at < (ptrdiff_t)n * n; at++) {
    r[at] = correlation(b, at / n, at % n);
    if (fabs(r[at]) > fabs(r[strongest])) strongest = at;
  }
  const ptrdiff_t p = strongest / n, q = strongest % n;
  const double *const of_p = r + p * n, *const of_q = r + q * n;
  for (int i = 0; i < n; i++)
    if (fabs(of_p[i] * of_q[i]) > fabs(of_p[k] * of_q[k])) k = i;
  const double square = of_p[k] * of_q[k] == 0 ? fabs(of_p[q]) : of_p[q] * of_p[k] / of_q[k];
  if (square < 0) return NULL;
  for (int i = 0; i < n; i++) {
    loadings[i] = square == 0 ? 0 : (i == p ? square : of_p[i]) / sqrt(square);
    if (fabs(loadings[i]) > 1 + SAME_CORRELATION) return NULL;
    if (fabs(loadings[i]) > 1 - 1e-13) loadings[i] = copysign(1, loadings[i]);
    for (int other = 0; other < i; other++)
      if (fabs(r[(ptrdiff_t)i * n + other] - loadings[i] * loadings[other]) > SAME_CORRELATION) return NULL;
  }
  return loadings;
}

/* The chosen portfolios, with the simplest description of their copula. It has no root if the lattice can
   take it. */
static const book *reduced_book(workspace *ws, const book *whole, const int *is_chosen) {
  book *const b = arena_alloc(&ws->keep, 1, sizeof(book));
  *b = book_subset(ws, whole, is_chosen);
  copula *const c = &b->copula;
  if (!c->root || c->rank == 1) return b;
  if (b->n_risks > MOST_SAMPLED_RISKS) ws_give_up(ws, STATUS_NOT_FOR_SAMPLING);
  const double *const loadings = b->n_risks < whole->n_risks ? one_factor(ws, b) : NULL;
  if (!loadings) return b;
  int fixed = 0, dependent = 0;
  for (int i = 0; i < b->n_risks; i++) {
    fixed += fabs(loadings[i]) == 1;
    dependent += loadings[i] != 0;
  }
  c->loadings = loadings;
  c->root = fixed == b->n_risks ? loadings : NULL;
  c->rank = c->root != NULL;
  if (!dependent && c->family == COPULA_GAUSSIAN) *c = (copula){.family = COPULA_NONE, .between = 1};
  return b;
}

/* The sizes of claims are independent of the score that gives their number. */
static int has_single_score(const book *b) {
  for (int i = 0; i < b->n_risks; i++)
    if (b->risks[i].count) return 0;
  return b->copula.rank == 1;
}

void sampling_total(workspace *ws, const request *wanted, total *t) {
  request *const own = arena_alloc(&ws->keep, 1, sizeof(request));
  *own = *wanted;
  own->is_chosen = NULL;
  const book *const b = own->b = reduced_book(ws, wanted->b, wanted->is_chosen);
  if (!b->copula.root)
    lattice_total(ws, own, t);
  else if (has_single_score(b))
    single_score_total(ws, b, portfolio_maps(ws, b, wanted->of), wanted->tolerance, t);
  else
    sampled_total(ws, b, wanted->of, wanted->tolerance, t);
}

/* A joint tail is the chance that the count of portfolios above their amounts is the full one. */
int sampling_joint(workspace *ws, const book *whole, const double *u, double tolerance, double *value,
                   double *error) {
  int *const is_chosen = arena_alloc(&ws->keep, whole->n_portfolios, sizeof(int)), n = 0;
  double *const amounts = arena_alloc(&ws->keep, whole->n_portfolios, sizeof(double));
  *value = *error = 0;
  for (int j = 0; j < whole->n_portfolios; j++) {
    if (u[j] == INFINITY) return 0;
    is_chosen[j] = u[j] >= 0;
    if (is_chosen[j]) amounts[n++] = u[j];
  }
  *value = 1;
  if (!n) return 0;
  const book *const b = reduced_book(ws, whole, is_chosen);
  if (!b->copula.root) {
    lattice_joint(ws, b, amounts, 0, tolerance, value, error);
    return 0;
  }
  const linear_map *const maps = exceedance_maps(ws, amounts, n);
  if (!has_single_score(b)) {
    sampled_top(ws, b, maps, n, tolerance, value, error);
    return 1;
  }
  total t;
  single_score_total(ws, b, maps, tolerance, &t);
  *value = law_upper(ws, &t.e.d, n - 0.5).mass;
  *error = probability_error(ws, &t.e, n - 0.5);
  return 0;
}
