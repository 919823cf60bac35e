/* The scores of one distribution, normal or t: the rule along a line, and the slots that index tables. */
#ifndef CEDANT_AXIS_H
#define CEDANT_AXIS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/simd.h"

#define NODES 16      /* on a line */
#define OFFSET_BITS 7 /* the nodes are tabulated at 2^7 offsets, and interpolated in between */

/* Given that one score is `along`, the others are their regression on it plus `across` times a residual that
   is independent of it. For a t distribution `across` is sqrt((df + along^2) / (df + 1)), and the residual
   has df + 1 degrees of freedom (Ding 2016, On the conditional distribution of the multivariate t
   distribution, The American Statistician 70). */
typedef struct {
  double along[NODES], across[NODES], weight[NODES];
} node_set;

typedef struct {
  double df;    /* infinite for a normal score */
  double reach; /* the score with a tail of about 1e-12, beyond which amounts are constant */
  double end;   /* beyond the last node */
  int half;     /* the number of slots on each side of 0 */
  const node_set *nodes;
  /* In each slot, by how much nodes are denser than the score's own distribution; and the same with no more
     below 0 than at 0. */
  const double *crowding, *upper_crowding;
} axis;

axis axis_of(workspace *ws, double df);

/* The nodes at an offset, a fraction of 2^32. Over all offsets the rule is exact for any function. */
void axis_nodes(const axis *a, uint32_t offset, node_set *nodes);

/* The same as simd_path's place_scores() gives, from -half to half - 1. */
static inline int axis_slot(const axis *a, double score) {
  const double size = 1 + (fabs(score) < a->end ? fabs(score) : a->end);
  uint64_t bits;
  memcpy(&bits, &size, sizeof bits);
  return ((int)(bits >> (52 - SLOT_BITS)) - (1023 << SLOT_BITS)) ^ -(score < 0);
}

/* The least score of a slot. */
double slot_start(int slot);

#endif
