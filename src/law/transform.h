/* New laws from old ones. Each is a margin that reads its sources, and is then tabulated. */
#ifndef CEDANT_TRANSFORM_H
#define CEDANT_TRANSFORM_H

#include "law/margin.h"

/* Amounts from x to x_end become amounts from y to y_end. The last segment ends at infinity. */
typedef struct {
  double x, x_end, y, y_end, slope;
} segment;

/* A continuous, increasing, piecewise-linear map, from x = 0 on: a treaty, a cap, or a change of unit. */
typedef struct {
  int n;
  segment *segments;
} linear_map;

static inline double linear_map_top(const linear_map *map) {
  return map->segments[map->n - 1].y_end;
}

/* The segment with x < amount <= x_end, or the first. */
const segment *linear_map_segment(const linear_map *map, double amount);
double linear_map_at(const linear_map *map, double amount);

/* The greatest amount that is mapped to at most y, which may be infinite. */
double linear_map_inverse(const linear_map *map, double y);

/* The same map with its origin at (x, y). */
linear_map linear_map_moved(arena *pool, const linear_map *map, double x, double y);

/* The map to 0, with room for so many bends. Each sets the slope from an x on that is not below the last. */
linear_map linear_map_open(arena *pool, int room);
void linear_map_bend(linear_map *map, double x, double slope);

/* a + coef b, which must not fall, for maps that start at 0. */
linear_map linear_map_sum(arena *pool, const linear_map *a, double coef, const linear_map *b);

/* E map(X). */
double law_mapped_mean(workspace *ws, const law *d, const linear_map *map);

law law_mapped(workspace *ws, arena *pool, const law *d, const linear_map *map, tabulation wanted);

/* Any law as a table. */
law law_tabulated(workspace *ws, arena *pool, const law *d, tabulation wanted);

law law_mixture(workspace *ws, arena *pool, const law *parts, const double *prob, ptrdiff_t n,
                tabulation wanted);

/* P(above < X <= below), and the law given that. */
double law_mass_between(workspace *ws, const law *d, double above, double below);
law law_conditional(workspace *ws, arena *pool, const law *d, double above, double below, tabulation wanted);

/* The law whose two tails are an increasing function of a law's own. The function replaces the pair in place;
   its survival must be in proportion to the old one where that is small. */
typedef void (*rank_map)(const void *data, double *cdf, double *survival);
law law_reranked(workspace *ws, arena *pool, const law *d, rank_map map, const void *data, tabulation wanted);

/* Amounts in increasing order, which may repeat, with their probabilities. */
law law_of_amounts(workspace *ws, arena *pool, const double *amounts, const double *prob, ptrdiff_t n);

#endif
