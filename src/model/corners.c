#include "model/corners.h"

#define MOST_ENUMERATED 24
#define TABLE_BITS 12
#define SEARCH_STEPS 2e7 /* for one group */

typedef struct {
  workspace *ws;
  const book *b;
  int *incident_start, *incident;       /* the terms of each risk */
  int n_risks, n_terms, *risks, *terms; /* of the current group, in the order that a walk meets them */
  int *position;                        /* of each risk in its group */
  char *term_seen;
  double *phi, *table;
} walk;

corners corners_start(workspace *ws, const book *b) {
  corners c = {0, arena_zeros(&ws->keep, b->n_risks, sizeof(int)), NULL, NULL, NULL};
  c.found = arena_zeros(&ws->keep, 3 * (size_t)b->n_risks, sizeof(double));
  c.bound = c.found + b->n_risks;
  c.corner = c.bound + b->n_risks;
  for (int i = 0; i < b->n_risks; i++) c.corner[i] = b->shapes[i].at_zero;
  return c;
}

static walk walk_of(workspace *ws, const book *b) {
  const bracket *const d = &b->dependence;
  arena *const pool = &ws->keep;
  walk w = {.ws = ws, .b = b, .incident_start = arena_zeros(pool, b->n_risks + 2, sizeof(int))};
  w.incident = arena_alloc(pool, d->term_start[d->n_terms], sizeof(int));
  for (int m = 0; m < d->term_start[d->n_terms]; m++) w.incident_start[d->members[m] + 2]++;
  for (int i = 0; i < b->n_risks; i++) w.incident_start[i + 2] += w.incident_start[i + 1];
  for (int t = 0; t < d->n_terms; t++)
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++)
      w.incident[w.incident_start[d->members[m] + 1]++] = t;
  w.risks = arena_alloc(pool, b->n_risks, sizeof(int));
  w.position = arena_alloc(pool, b->n_risks, sizeof(int));
  w.terms = arena_alloc(pool, d->n_terms, sizeof(int));
  w.term_seen = arena_zeros(pool, d->n_terms, 1);
  w.phi = arena_zeros(pool, b->n_risks, sizeof(double));
  w.table = arena_alloc(pool, (size_t)1 << TABLE_BITS, sizeof(double));
  return w;
}

static void collect_group(walk *w, corners *c, int seed) {
  const bracket *const d = &w->b->dependence;
  w->n_terms = 0;
  w->n_risks = 1;
  w->risks[0] = seed;
  c->group[seed] = ++c->n_groups;
  for (int at = 0; at < w->n_risks; at++) {
    const int i = w->risks[at];
    w->position[i] = at;
    for (int k = w->incident_start[i]; k < w->incident_start[i + 1]; k++) {
      const int t = w->incident[k];
      if (w->term_seen[t]) continue;
      w->term_seen[t] = 1;
      w->terms[w->n_terms++] = t;
      for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) {
        if (!c->group[d->members[m]]) w->risks[w->n_risks++] = d->members[m];
        c->group[d->members[m]] = c->n_groups;
      }
    }
  }
}

/* Kahan's sum: a million terms must add up to -1 within the tolerance on the bracket. */
typedef struct {
  double value, lost;
} kahan_sum;

static void add_carefully(kahan_sum *sum, double x) {
  const double addend = x - sum->lost, next = sum->value + addend;
  sum->lost = (next - sum->value) - addend;
  sum->value = next;
}

/* Each term at its own worst corner. */
static double termwise_bound(const walk *w) {
  const bracket *const d = &w->b->dependence;
  kahan_sum sum = {0, 0};
  for (int k = 0; k < w->n_terms; k++) {
    const int t = w->terms[k];
    double least = d->alpha[t], most = least;
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) {
      const kernel_shape *const shape = &w->b->shapes[d->members[m]];
      const double next_least = fmin(least * shape->at_zero, most * shape->at_infinity);
      most = fmax(most * shape->at_zero, least * shape->at_infinity);
      least = next_least;
    }
    add_carefully(&sum, least);
  }
  return sum.value;
}

static double end_for_bit(const walk *w, int position, ptrdiff_t bits) {
  const kernel_shape *const shape = &w->b->shapes[w->risks[position]];
  return bits >> position & 1 ? shape->at_infinity : shape->at_zero;
}

/* For each setting of the later risks, the coefficients of the first few become the values at all their
   corners, one risk at a time. */
static double enumerate(const walk *w, double *corner) {
  const bracket *const d = &w->b->dependence;
  const int bits = (int)min_index(w->n_risks, TABLE_BITS);
  const ptrdiff_t size = (ptrdiff_t)1 << bits;
  double *const table = w->table, least = INFINITY;
  ptrdiff_t best = 0;
  for (ptrdiff_t outer = 0; outer < (ptrdiff_t)1 << w->n_risks; outer += size) {
    ws_spend(w->ws, SCALAR_COST * (8.0 * w->n_terms + (double)(bits * size)));
    for (ptrdiff_t k = 0; k < size; k++) table[k] = 0;
    for (int k = 0; k < w->n_terms; k++) {
      const int t = w->terms[k];
      double coef = d->alpha[t];
      ptrdiff_t inner = 0;
      for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) {
        const int position = w->position[d->members[m]];
        if (position < bits)
          inner |= (ptrdiff_t)1 << position;
        else
          coef *= end_for_bit(w, position, outer);
      }
      table[inner] += coef;
    }
    for (int position = 0; position < bits; position++) {
      const ptrdiff_t bit = (ptrdiff_t)1 << position;
      const double unset = end_for_bit(w, position, 0), set = end_for_bit(w, position, bit);
      for (ptrdiff_t block = 0; block < size; block += 2 * bit) {
        for (ptrdiff_t k = block; k < block + bit; k++) {
          const double without = table[k], with = table[k + bit];
          table[k] = without + unset * with;
          table[k + bit] = without + set * with;
        }
      }
    }
    for (ptrdiff_t k = 0; k < size; k++) {
      if (!(table[k] < least)) continue;
      least = table[k];
      best = outer + k;
    }
  }
  for (int position = 0; position < w->n_risks; position++)
    corner[w->risks[position]] = end_for_bit(w, position, best);
  return least;
}

/* Term t at the current phi, leaving out the factor of one risk, or of none. */
static double term_without(const walk *w, int t, int left_out) {
  const bracket *const d = &w->b->dependence;
  double value = d->alpha[t];
  for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++)
    if (d->members[m] != left_out) value *= w->phi[d->members[m]];
  return value;
}

/* Moves each risk in turn to its better end; returns whether any moved. */
static int improve(const walk *w) {
  int moved = 0;
  for (int at = 0; at < w->n_risks; at++) {
    const int i = w->risks[at];
    double slope = 0;
    for (int k = w->incident_start[i]; k < w->incident_start[i + 1]; k++)
      slope += term_without(w, w->incident[k], i);
    ws_spend(w->ws, 4 * SCALAR_COST * (w->incident_start[i + 1] - w->incident_start[i]));
    if (slope == 0 && w->phi[i] != 0) continue;
    const double better = slope > 0 ? w->b->shapes[i].at_infinity : w->b->shapes[i].at_zero;
    moved |= better != w->phi[i];
    w->phi[i] = better;
  }
  return moved;
}

/* Descents from many starts. The first starts at phi = 0 and so builds its corner greedily, which is exact on
   a tree of FGM terms. */
static double search(const walk *w, double bound, double *corner) {
  uint64_t state = 1;
  double least = INFINITY, steps = 0;
  for (int attempt = -1; attempt < 3 || (attempt < 2000 && steps < SEARCH_STEPS); attempt++) {
    for (int at = 0; at < w->n_risks; at++)
      w->phi[w->risks[at]] = attempt < 0 ? 0 : starting_end(&w->b->shapes[w->risks[at]], attempt, &state);
    for (int sweeps = 0; sweeps < 200; sweeps++) {
      steps += 4.0 * w->n_terms;
      if (!improve(w)) break;
    }
    kahan_sum sum = {0, 0};
    for (int k = 0; k < w->n_terms; k++) add_carefully(&sum, term_without(w, w->terms[k], -1));
    if (!(sum.value < least)) continue;
    least = sum.value;
    for (int at = 0; at < w->n_risks; at++) corner[w->risks[at]] = w->phi[w->risks[at]];
    if (least <= bound * (1 - 1e-13)) break;
  }
  return least;
}

corners corners_of_terms(workspace *ws, const book *b, int thorough) {
  corners c = corners_start(ws, b);
  if (!b->dependence.n_terms) return c;
  walk w = walk_of(ws, b);
  for (int i = 0; i < b->n_risks; i++) {
    if (c.group[i] || w.incident_start[i] == w.incident_start[i + 1]) continue;
    collect_group(&w, &c, i);
    double *const found = &c.found[c.n_groups - 1], *const bound = &c.bound[c.n_groups - 1];
    *bound = termwise_bound(&w);
    const int is_small = w.n_risks <= TABLE_BITS;
    if (is_small ||
        (thorough && w.n_risks <= MOST_ENUMERATED && ldexp(w.n_terms, w.n_risks - TABLE_BITS) < 3e8))
      *bound = *found = enumerate(&w, c.corner);
    else if (thorough)
      *found = search(&w, *bound, c.corner);
  }
  return c;
}
