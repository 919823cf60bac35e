/* Blocks of regimes from a rule for the common factor. All are in the `keep` arena. */
#ifndef CEDANT_COPULA_MIXING_H
#define CEDANT_COPULA_MIXING_H

#include "model/copula.h"
#include "model/copula_factor.h"

/* The nodes (first + k) * step for k < n. */
typedef struct {
  double step, first;
  int n;
} node_grid;

/* Interpolation takes up to this many nodes on each side of a point, and fewer near the ends of the grid. */
#define STENCIL_SIDE 8

/* Covers an interval, with some more nodes below and above it. */
node_grid grid_over(workspace *ws, double from, double to, double step, int below, int above);

/* Each regime is a node. */
regime_block plain_block(workspace *ws, factor_rule common, double log_scale);

/* A portfolio's factor is slope * common + spread * own, and its law is interpolated between the nodes. */
regime_block interpolated_block(workspace *ws, factor_rule common, double slope, factor_rule own,
                                double spread, node_grid grid, double log_scale);

/* The same for a standard normal `own` that is wide enough for the trapezoidal rule on the nodes themselves,
   out to `reach`. No weight is negative. */
regime_block normal_block(workspace *ws, factor_rule common, double slope, double spread, double reach,
                          node_grid grid, double log_scale);

#endif
