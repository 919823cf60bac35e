/* The sum of one portfolio's risks on one grid: its part of the plan, from the margins up. */
#ifndef CEDANT_PORTFOLIO_SUM_H
#define CEDANT_PORTFOLIO_SUM_H

#include "lattice/compound_lattice.h"
#include "lattice/lattice_book.h"
#include "lattice/table_nodes.h"

/* One risk, ready for a grid. */
typedef struct {
  linear_map map; /* from its amounts to the grid's */
  const law *table;
  table_nodes nodes;
  ranks at_nodes, probes; /* under a copula, every few nodes and the last show where a regime has its mass */
  compounder *claims;
} leaf;

typedef struct {
  const lattice_book *lb;
  int j;
  const grid *g;
  leaf *leaves;
  int *same; /* for each of the portfolio's nodes, an earlier one with the same value, or itself */
} grid_sum;

/* Every risk goes through `map`, which must be linear unless there is one risk that is not claims. */
grid_sum grid_sum_of(workspace *ws, arena *pool, const lattice_book *lb, int j, const grid *g,
                     const linear_map *map, int takes_twins);

/* The measures of all the portfolio's nodes, in the cache arena. */
const measure *grid_sum_values(workspace *ws, const grid_sum *sum, const lattice_node *under);

/* The last of those, with each amount weighted by what risk i, from the portfolio's first on, has in it. */
measure grid_sum_weighted(workspace *ws, const grid_sum *sum, const measure *values, int i);

/* A node of the plan from the values of those before it; `values` starts at node `first`. */
measure node_value(workspace *ws, arena *pool, const grid *g, const node *at, const measure *values,
                   int first);

#endif
