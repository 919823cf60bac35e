#include "model/treaty.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* One layer's end and the next one's start may differ by rounding alone. */
static int reached(double x, double edge) {
  return x >= edge * (1 - 4 * DBL_EPSILON);
}

static int increasing(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

/* What is ceded of x, and the share of the next unit. A spent layer pays exactly its limit. */
static double ceded_at(const treaty *layers, double x, double *share) {
  double amount = 0;
  *share = 0;
  for (int i = 0; i < layers->n; i++) {
    if (reached(x, layers->deductible[i] + layers->limit[i])) {
      amount += layers->share[i] * layers->limit[i];
    } else if (reached(x, layers->deductible[i])) {
      amount += layers->share[i] * fmax(0, x - layers->deductible[i]);
      *share += layers->share[i];
    }
  }
  if (fabs(*share - 1) < 1e-11) *share = 1;
  return amount;
}

linear_map treaty_map_of(arena *pool, const treaty *layers, view of) {
  const treaty nothing = {0};
  if (of == VIEW_GROSS || of == VIEW_NOTHING) layers = &nothing;
  const int is_ceded = of == VIEW_CEDED || of == VIEW_NOTHING, n_edges = 2 * layers->n + 1;
  double *const edges = arena_zeros(pool, n_edges, sizeof(double));
  for (int i = 0; i < layers->n; i++) {
    edges[1 + i] = layers->deductible[i];
    edges[1 + layers->n + i] = layers->deductible[i] + layers->limit[i];
  }
  if (layers->n > 1) qsort(edges, n_edges, sizeof(double), increasing);

  linear_map map = {0, arena_alloc(pool, n_edges, sizeof(segment))};
  for (int i = 0; i < n_edges && isfinite(edges[i]); i++) {
    if (i > 0 && reached(edges[i - 1], edges[i])) continue;
    double share;
    const double ceded = ceded_at(layers, edges[i], &share), slope = is_ceded ? share : 1 - share;
    double y = 0;
    if (map.n) {
      segment *const before = &map.segments[map.n - 1];
      if (fabs(before->slope - slope) <= 4 * DBL_EPSILON * slope) continue;
      y = is_ceded && before->slope > 0 ? ceded : before->y + before->slope * (edges[i] - before->x);
      before->x_end = edges[i];
      before->y_end = y;
    }
    map.segments[map.n++] = (segment){edges[i], INFINITY, y, slope > 0 ? INFINITY : y, slope};
  }
  return map;
}

static int years_are_alike(const annual_terms *a, const annual_terms *b) {
  int are_alike = a->deductible == b->deductible && a->limit == b->limit &&
                  a->reinstatements == b->reinstatements && a->premium == b->premium &&
                  a->n_rates == b->n_rates;
  for (int i = 0; i < a->n_rates && are_alike; i++) are_alike = a->rates[i] == b->rates[i];
  return are_alike;
}

int treaties_are_alike(const treaty *a, const treaty *b) {
  int are_alike = a->n == b->n && !a->annual == !b->annual;
  for (int i = 0; i < a->n && are_alike; i++)
    are_alike = a->deductible[i] == b->deductible[i] && a->limit[i] == b->limit[i] &&
                a->share[i] == b->share[i] && (!a->annual || years_are_alike(&a->annual[i], &b->annual[i]));
  return are_alike;
}
