#include "model/copula_mixing.h"

#include <math.h>
#include <string.h>

node_grid grid_over(workspace *ws, double from, double to, double step, int below, int above) {
  const double first = floor(from / step) - below;
  return (node_grid){step, first, checked_count(ws, ceil(to / step) + above - first + 1)};
}

static const double *kept(workspace *ws, const double *x, int n) {
  return memcpy(arena_alloc(&ws->keep, n, sizeof(double)), x, n * sizeof(double));
}

regime_block plain_block(workspace *ws, factor_rule common, double log_scale) {
  factor_value *const nodes = arena_alloc(&ws->keep, common.n, sizeof(factor_value));
  for (int k = 0; k < common.n; k++) nodes[k] = (factor_value){common.at[k], log_scale};
  return (regime_block){.n_nodes = common.n,
                        .n_regimes = common.n,
                        .nodes = nodes,
                        .weights = kept(ws, common.weights, common.n)};
}

/* A block whose regimes are still to be given their mixing weights. */
typedef struct {
  regime_block block;
  int *first, *count;
  const double **mixing;
} draft;

static draft draft_of(workspace *ws, factor_rule common, node_grid grid, double log_scale) {
  factor_value *const nodes = arena_alloc(&ws->keep, grid.n, sizeof(factor_value));
  for (int k = 0; k < grid.n; k++) nodes[k] = (factor_value){(grid.first + k) * grid.step, log_scale};
  int *const first = arena_alloc(&ws->keep, common.n, sizeof(int));
  int *const count = arena_alloc(&ws->keep, common.n, sizeof(int));
  const double **const mixing = arena_alloc(&ws->keep, common.n, sizeof(double *));
  const regime_block block = {grid.n, common.n, nodes, kept(ws, common.weights, common.n),
                              first,  count,    mixing};
  return (draft){block, first, count, mixing};
}

/* Where a value lies on the grid, counted in nodes; what is beyond an end goes to that end. */
static double place_of(node_grid grid, double value) {
  const double place = value / grid.step - grid.first;
  return place < 0 ? 0 : place > grid.n - 1 ? grid.n - 1 : place;
}

/* Gives regime r zero weights on the nodes from `first` to `last`, as far as the grid has them. */
static double *open_regime(workspace *ws, draft *d, int r, int first, int last) {
  d->first[r] = (int)max_index(first, 0);
  d->count[r] = (int)min_index(last, d->block.n_nodes - 1) - d->first[r] + 1;
  ws_spend(ws, SCALAR_COST * d->count[r]);
  double *const weights = arena_zeros(&ws->keep, d->count[r], sizeof(double));
  d->mixing[r] = weights;
  return weights;
}

/* Adds `mass` times Lagrange's weights for the place x on the nodes 0 to n - 1. The weight of node j is the
   product of (x - k) / (j - k) over the others, taken as the part from the left times the part from the
   right. */
static void add_lagrange(double *weights, int n, double x, double mass) {
  static const double inverse[2 * STENCIL_SIDE] = {1,       1. / 2,  1. / 3,  1. / 4,  1. / 5,  1. / 6,
                                                   1. / 7,  1. / 8,  1. / 9,  1. / 10, 1. / 11, 1. / 12,
                                                   1. / 13, 1. / 14, 1. / 15, 1. / 16};
  double left[2 * STENCIL_SIDE] = {mass}, right = 1;
  for (int j = 1; j < n; j++) left[j] = left[j - 1] * ((x - (j - 1)) * inverse[j - 1]);
  for (int j = n - 1; j >= 0; j--) {
    weights[j] += left[j] * right;
    right *= (j - x) * inverse[n - 1 - j];
  }
}

regime_block interpolated_block(workspace *ws, factor_rule common, double slope, factor_rule own,
                                double spread, node_grid grid, double log_scale) {
  draft d = draft_of(ws, common, grid, log_scale);
  for (int r = 0; r < common.n; r++) {
    const double centre = slope * common.at[r];
    double *const weights =
        open_regime(ws, &d, r, (int)place_of(grid, centre + spread * own.at[0]) - STENCIL_SIDE + 1,
                    (int)place_of(grid, centre + spread * own.at[own.n - 1]) + STENCIL_SIDE);
    ws_spend(ws, SCALAR_COST * STENCIL_SIDE * own.n);
    for (int j = 0; j < own.n; j++) {
      const double place = place_of(grid, centre + spread * own.at[j]);
      const int below = (int)place,
                side = (int)min_index(STENCIL_SIDE, min_index(below + 1, grid.n - 1 - below));
      const int start = side ? below - side + 1 : below;
      add_lagrange(weights + (start - d.first[r]), side ? 2 * side : 1, place - start, own.weights[j]);
    }
  }
  return d.block;
}

regime_block normal_block(workspace *ws, factor_rule common, double slope, double spread, double reach,
                          node_grid grid, double log_scale) {
  draft d = draft_of(ws, common, grid, log_scale);
  for (int r = 0; r < common.n; r++) {
    const double centre = slope * common.at[r];
    double *const weights = open_regime(ws, &d, r, (int)place_of(grid, centre - reach * spread),
                                        (int)place_of(grid, centre + reach * spread) + 1);
    const double place = place_of(grid, centre), nearest = round(place) - place, unit = grid.step / spread;
    double total = 0;
    for (int k = 0; k < d.count[r]; k++) {
      const double away = d.first[r] + k - place;
      total += weights[k] = exp((nearest * nearest - away * away) * unit * unit / 2);
    }
    for (int k = 0; k < d.count[r]; k++) weights[k] /= total;
  }
  return d.block;
}
