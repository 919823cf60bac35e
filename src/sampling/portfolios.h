/* What is known of a book's portfolios without their dependence. */
#ifndef CEDANT_PORTFOLIOS_H
#define CEDANT_PORTFOLIOS_H

#include "model/request.h"

/* Each portfolio's amount in a view, as a map of its risks' sum. If the view needs single claims, the
   risk stands for the amount, and the map changes nothing. */
const linear_map *portfolio_maps(workspace *ws, const book *b, view of);

/* Maps that count 1 for each portfolio whose sum is above its u, which is not negative. */
const linear_map *exceedance_maps(workspace *ws, const double *u, int n);

/* A unit of a breakdown: one risk, or else a map of a portfolio's sum, which may jump. */
typedef struct {
  int portfolio, risk; /* the risk is -1 where there is a map */
  linear_map map;
  int layer; /* of a tower, in which the unit has a share of the risk's amount; otherwise -1 */
} book_unit;

const book_unit *units_of(workspace *ws, const book *b, const linear_map *maps, breakdown by);

typedef struct {
  double bottom, top; /* of the total, were all risks to reach theirs together */
  double index;       /* as in far_tail */
  double mean;        /* NaN if it depends on the copula */
} total_bounds;

total_bounds bounds_of(workspace *ws, const book *b, view of, const linear_map *maps);

/* A table whose remotest amounts were gathered at their mean, with a far tail in their place from the
   probability `least` on, if the total has no top. */
law with_tail_restored(workspace *ws, const law *d, const total_bounds *bounds, double least);

#endif
