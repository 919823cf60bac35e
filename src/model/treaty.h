/* A treaty, seen from either side, is an increasing piecewise-linear map of a portfolio's sum. */
#ifndef CEDANT_TREATY_H
#define CEDANT_TREATY_H

#include "law/transform.h"

typedef struct {
  int n;
  const double *deductible, *limit, *share;
} treaty;

typedef enum { VIEW_CEDED, VIEW_GROSS, VIEW_RETAINED, VIEW_NOTHING } view;

/* Neighbouring segments differ in slope. The gross view reads no layers. */
linear_map treaty_map_of(arena *pool, const treaty *layers, view of);

/* Layer k as a treaty of its own. */
static inline treaty treaty_layer(const treaty *layers, int k) {
  return (treaty){1, layers->deductible + k, layers->limit + k, layers->share + k};
}

int treaties_are_alike(const treaty *a, const treaty *b);

#endif
