#include "model/book.h"

#include <stdlib.h>
#include <string.h>

bracket independent_bracket(void) {
  static const double certain = 1;
  return (bracket){.n_regimes = 1, .prob = &certain};
}

int book_is_mixerlang(const book *b) {
  for (int i = 0; i < b->n_risks; i++)
    if (!risk_is_mixerlang(&b->risks[i])) return 0;
  return b->copula.family == COPULA_NONE;
}

int risks_are_alike(const book *b, int i, int k) {
  if (b->risks[i].tables != b->risks[k].tables) return 0;
  for (int s = 0; s < b->dependence.n_regimes; s++)
    if (bracket_loading(&b->dependence, s, i) != bracket_loading(&b->dependence, s, k)) return 0;
  return !b->copula.loadings || b->copula.loadings[i] == b->copula.loadings[k];
}

/* The items with these indices, from an array of items of this size; null stays null. */
static void *gathered(workspace *ws, const void *items, size_t size, const int *indices, int n) {
  char *const chosen = items ? arena_alloc(&ws->keep, n, size) : NULL;
  for (int i = 0; i < n && items; i++)
    memcpy(chosen + i * size, (const char *)items + indices[i] * size, size);
  return chosen;
}

/* A kernel has the mean 0, so a term with a member that is left out drops away. */
static void keep_terms(workspace *ws, bracket *d, const int *new_index) {
  int *const start = arena_zeros(&ws->keep, (size_t)d->n_terms + 1 + d->term_start[d->n_terms], sizeof(int));
  int *const members = start + d->n_terms + 1;
  double *const alpha = arena_alloc(&ws->keep, d->n_terms, sizeof(double));
  int kept = 0;
  for (int t = 0; t < d->n_terms; t++) {
    int end = start[kept], m = d->term_start[t];
    for (; m < d->term_start[t + 1] && new_index[d->members[m]] >= 0; m++)
      members[end++] = new_index[d->members[m]];
    if (m < d->term_start[t + 1]) continue;
    alpha[kept++] = d->alpha[t];
    start[kept] = end;
  }
  *d = (bracket){kept, start, members, alpha, d->n_regimes, d->prob, NULL};
}

book book_subset(workspace *ws, const book *b, const int *is_chosen) {
  if (!is_chosen) return *b;
  book part = *b;
  int *const old_index = arena_alloc(&ws->keep, 2 * ((size_t)b->n_risks + b->n_portfolios) + 1, sizeof(int));
  int *const new_index = old_index + b->n_risks;
  int *const places = new_index + b->n_risks;
  int *const start = places + b->n_portfolios;
  start[0] = part.n_risks = part.n_portfolios = 0;
  for (int j = 0; j < b->n_portfolios; j++) {
    for (int i = b->portfolio_start[j]; i < b->portfolio_start[j + 1]; i++) {
      new_index[i] = is_chosen[j] ? part.n_risks : -1;
      if (is_chosen[j]) old_index[part.n_risks++] = i;
    }
    if (is_chosen[j]) places[part.n_portfolios++] = j;
    start[part.n_portfolios] = part.n_risks;
  }
  const int n = part.n_risks;
  part.portfolio_start = start;
  part.treaties = gathered(ws, b->treaties, sizeof(treaty), places, part.n_portfolios);
  part.risks = gathered(ws, b->risks, sizeof(risk), old_index, n);
  part.shapes = gathered(ws, b->shapes, sizeof(kernel_shape), old_index, n);
  part.dependence.loadings =
      gathered(ws, b->dependence.loadings, b->dependence.n_regimes * sizeof(double), old_index, n);
  part.copula.loadings = gathered(ws, b->copula.loadings, sizeof(double), old_index, n);
  if (b->dependence.n_terms) keep_terms(ws, &part.dependence, new_index);
  if (b->copula.root) {
    double *const root = arena_alloc(&ws->keep, (size_t)n * b->copula.rank, sizeof(double));
    for (ptrdiff_t k = 0; k < (ptrdiff_t)n * b->copula.rank; k++)
      root[k] = b->copula.root[k / n * b->n_risks + old_index[k % n]];
    part.copula.root = root;
  }
  if (part.n_portfolios == 1) part.copula.between = 1; /* its own factor is then the only one */
  if (n == 1) part.dependence = independent_bracket();
  if (n == 1) part.copula = (copula){.family = COPULA_NONE, .between = 1};
  return part;
}

static double kernel_range(const kernel_shape *shape) {
  return isfinite(shape->at_infinity) ? fabs(shape->at_zero - shape->at_infinity) : 2 * shape->gamma;
}

/* Given the other risks, risk i has the density (1 + c phi) f. An error e in its cdf then moves the
   conditional cdf by at most e (1 + 3 |c| range), and by at most e max(1 + c phi), which admissibility
   limits. */
const double *book_sensitivity(workspace *ws, const book *b) {
  const bracket *const d = &b->dependence;
  double *const growth = arena_zeros(&ws->keep, b->n_risks, sizeof(double));
  for (int t = 0; t < d->n_terms; t++) {
    double strength = 2 * fabs(d->alpha[t]); /* E|phi| is at most half the range */
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++)
      strength *= kernel_range(&b->shapes[d->members[m]]) / 2;
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) growth[d->members[m]] += strength;
  }
  for (int i = 0; i < b->n_risks; i++) {
    const kernel_shape *const shape = &b->shapes[i];
    const double range = kernel_range(shape),
                 nearer_end = fmin(fabs(shape->at_zero), fabs(shape->at_infinity));
    for (int s = 0; s < d->n_regimes; s++)
      growth[i] = fmax(growth[i], fabs(bracket_loading(d, s, i)) * range);
    growth[i] = 1 + 3 * growth[i];
    if (!b->may_be_signed && nearer_end > 0) growth[i] = fmin(growth[i], range / nearer_end);
  }
  return growth;
}

typedef struct {
  const int *members;
  int size, index;
} term;

static int increasing(const void *a, const void *b) {
  const int x = *(const int *)a, y = *(const int *)b;
  return (x > y) - (x < y);
}

static int by_members(const void *a, const void *b) {
  const term *const x = a, *const y = b;
  if (x->size != y->size) return x->size - y->size;
  for (int m = 0; m < x->size; m++)
    if (x->members[m] != y->members[m]) return increasing(&x->members[m], &y->members[m]);
  return 0;
}

int sort_terms(workspace *ws, int n_terms, const int *sizes, int *members, int *earlier) {
  term *const terms = arena_alloc(&ws->keep, n_terms, sizeof(term));
  *earlier = 0;
  for (int t = 0; t < n_terms; members += sizes[t++]) {
    qsort(members, sizes[t], sizeof(int), increasing);
    for (int m = 1; m < sizes[t]; m++)
      if (members[m] == members[m - 1]) return t + 1;
    terms[t] = (term){members, sizes[t], t + 1};
  }
  qsort(terms, n_terms, sizeof(term), by_members);
  for (int t = 1; t < n_terms; t++) {
    if (by_members(&terms[t - 1], &terms[t]) != 0) continue;
    *earlier = (int)min_index(terms[t - 1].index, terms[t].index);
    return (int)max_index(terms[t - 1].index, terms[t].index);
  }
  return 0;
}
