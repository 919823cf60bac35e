/* The least value of the Sarmanov bracket. It is linear in each phi, so that lies at a corner of their
 * ranges. */
#ifndef CEDANT_CORNERS_H
#define CEDANT_CORNERS_H

#include <stdint.h>

#include "model/book.h"

/* The bracket is 1 plus one part for each group of risks; groups share no term. */
typedef struct {
  int n_groups;
  int *group;     /* of each risk, from 1; 0 if it is in no term */
  double *found;  /* for each group: the least value found, */
  double *bound;  /* and a value that none is below; equal where the group is settled */
  double *corner; /* phi of each risk where `found` is taken */
} corners;

/* Both need a bounded kernel, and do no more than the quick bound unless `thorough`. Regimes are one group,
   whose loadings are first multiplied by `scale`. */
corners corners_of_terms(workspace *ws, const book *b, int thorough);
corners corners_of_regimes(workspace *ws, const book *b, int thorough, double scale);

/* All risks in no group, at phi(0). */
corners corners_start(workspace *ws, const book *b);

static inline double other_end(const kernel_shape *shape, double phi) {
  return phi == shape->at_zero ? shape->at_infinity : shape->at_zero;
}

/* Where search number `attempt` starts: all small, all large, then at random. The generator is a private one,
   so that checking a book neither depends on R's seed nor moves it. */
static inline double starting_end(const kernel_shape *shape, int attempt, uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (attempt < 2 ? attempt : (int)(*state >> 63)) ? shape->at_infinity : shape->at_zero;
}

#endif
