/* A book as a function of its scores, read along lines.

   The scores are numbered: first each risk's, then that of the main direction, in which the total grows, and
   then one for the sizes of each risk with claims. On a line one score runs through the nodes of its axis,
   and all that is independent of it is fixed by a low-discrepancy point.

   Along the main direction alone, a year in which one risk is huge would be met too rarely. So a `design`
   gives some lines to each risk's own score, and a year's weight is shared among the directions in proportion
   to how often each meets it: the balance heuristic of Veach and Guibas (1995), Optimally combining sampling
   techniques for Monte Carlo rendering. The larger any one score, the smaller the weight, and so no margin's
   tail can make the variance infinite. */
#ifndef CEDANT_SAMPLER_H
#define CEDANT_SAMPLER_H

#include "sampling/claims_curve.h"
#include "sampling/points.h"
#include "sampling/portfolios.h"

typedef struct {
  score_curve curve;
  int sizes; /* the number of its sizes' score, or 0 without claims */
  claims_curves claims;
} sampled_risk;

typedef struct {
  const book *b;
  const linear_map *maps;
  const sampled_risk *risks;
  int n_scores;
  axis copula, normal;
  const quantile_table *normals;
  const quantile_table *scales[2]; /* of a t copula: by itself, and given one of its scores */

  /* Set by aim(). Columns have `stride` rows, of which the first are the copula's scores. */
  int stride, n_columns;
  const double *correlations;
  const double *columns; /* a root of those: the main direction, and then the others by importance */
  const double *impacts; /* of each score: how much the total gains when it alone is large */
} sampler;

/* All but what aim() sets. */
sampler *sampler_of(workspace *ws, const book *b, view of, const linear_map *maps);

/* Of each block of lines, all but one go to the main direction, or else all but one to the other scores. Each
   kind has a lattice rule of its own. */
#define BLOCK 9

typedef struct {
  int favours_main;
  int bits;              /* there are 2^bits tickets, and each line off the main direction draws one */
  const int *directions; /* the score that runs, for each ticket */
  const double *shares;  /* of all lines, for each score */
} design;

/* The scores get their tickets by their impacts. */
design design_of(workspace *ws, const sampler *s, int favours_main);

typedef double node_values[NODES];

typedef struct {
  node_values weight, total;
  node_values *risks, *sums;
  node_values *places, *sizes; /* of each risk with claims, in the order of their sizes' scores */
  uint32_t *shift, *point;
  double *normals, *residuals;
} line;

/* Room for a replicate's lines, in the scratch arena. */
line line_open(workspace *ws, const sampler *s, int replicate);

void line_read(const workspace *ws, const sampler *s, const design *plan, ptrdiff_t index, line *l);

/* What reading a line costs, for ws_spend(). */
static inline double line_cost(const sampler *s) {
  return 4 * SCALAR_COST * NODES * (s->n_scores + 4) + (double)s->stride * s->n_columns;
}

/* The sum of portfolio j's risks at each node. */
static inline const double *line_sum(const sampler *s, const line *l, int j) {
  const int first = s->b->portfolio_start[j];
  return s->b->portfolio_start[j + 1] > first + 1 ? l->sums[j] : l->risks[first];
}

/* Adds linear_map_at() of the sum at each node. */
void add_mapped(const workspace *ws, const linear_map *map, const double *sums, double *amounts);

#endif
