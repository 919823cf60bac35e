#include "model/book.h"

#include <stdlib.h>

static double kernel_range(const kernel_shape *shape) {
  return isfinite(shape->at_infinity) ? fabs(shape->at_zero - shape->at_infinity) : 2 * shape->gamma;
}

/* Given the other risks, risk i has the density (1 + c phi) f. An error e in its cdf then moves the
   conditional cdf by at most e (1 + 3 |c| range), and by at most e max(1 + c phi), which admissibility
   limits. */
const double *book_sensitivity(workspace *ws, const book *b) {
  const bracket *const d = &b->dependence;
  double *const factor = arena_zeros(&ws->keep, b->n_risks, sizeof(double));
  for (int t = 0; t < d->n_terms; t++) {
    double strength = 2 * fabs(d->alpha[t]); /* E|phi| is at most half the range */
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++)
      strength *= kernel_range(&b->shapes[d->members[m]]) / 2;
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) factor[d->members[m]] += strength;
  }
  for (int i = 0; i < b->n_risks; i++) {
    const kernel_shape *const shape = &b->shapes[i];
    const double range = kernel_range(shape),
                 nearer_end = fmin(fabs(shape->at_zero), fabs(shape->at_infinity));
    for (int s = 0; s < d->n_regimes; s++)
      factor[i] = fmax(factor[i], fabs(bracket_loading(d, s, i)) * range);
    factor[i] = 1 + 3 * factor[i];
    if (!b->may_be_signed && nearer_end > 0) factor[i] = fmin(factor[i], range / nearer_end);
  }
  return factor;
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
