/* A treaty on a portfolio's sum, seen from either side, is an increasing piecewise-linear map of it. */
#ifndef CEDANT_TREATY_H
#define CEDANT_TREATY_H

#include "law/transform.h"

/* What a layer on each claim does with the year's sum in it: see per_claim.h. */
typedef struct {
  double deductible, limit, reinstatements, premium;
  int n_rates;
  const double *rates;
} annual_terms;

typedef struct {
  int n;
  const double *deductible, *limit, *share;
  const annual_terms *annual; /* of each layer; null if the layers act on the portfolio's sum */
} treaty;

typedef enum { VIEW_CEDED, VIEW_GROSS, VIEW_RETAINED, VIEW_NOTHING } view;

/* Whether the view's amount depends on single claims, and so is no map of the portfolio's sum. */
static inline int needs_claims(const treaty *layers, view of) {
  return layers->annual && (of == VIEW_CEDED || of == VIEW_RETAINED);
}

/* Unless needs_claims(). Neighbouring segments differ in slope. The gross view reads no layers. */
linear_map treaty_map_of(arena *pool, const treaty *layers, view of);

/* Layer k as a treaty of its own. */
static inline treaty treaty_layer(const treaty *layers, int k) {
  return (treaty){1, layers->deductible + k, layers->limit + k, layers->share + k,
                  layers->annual ? layers->annual + k : NULL};
}

int treaties_are_alike(const treaty *a, const treaty *b);

#endif
