/* A treaty, seen from either side, is an increasing piecewise-linear map of a portfolio's sum. */
#ifndef CEDANT_TREATY_H
#define CEDANT_TREATY_H

#include "base/workspace.h"

typedef struct {
  int n;
  const double *deductible, *limit, *share;
} treaty;

typedef enum { VIEW_CEDED, VIEW_GROSS, VIEW_RETAINED, VIEW_NOTHING } view;

/* Sums from x to x_end become amounts from y to y_end. The last segment ends at infinity. */
typedef struct {
  double x, x_end, y, y_end, slope;
} segment;

/* Neighbours differ in slope. */
typedef struct {
  int n;
  segment *segments;
} treaty_map;

treaty_map treaty_map_of(arena *pool, const treaty *layers, view of);

static inline double treaty_map_top(const treaty_map *map) {
  return map->segments[map->n - 1].y_end;
}

#endif
