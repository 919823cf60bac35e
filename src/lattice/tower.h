/* A per-claim treaty on one grid: what its bands add up to, under any weights on the number of claims. */
#ifndef CEDANT_TOWER_H
#define CEDANT_TOWER_H

#include "lattice/rung.h"
#include "lattice/tower_plan.h"

typedef struct tower tower;

/* Does all that is the same in every regime, for portfolio j; in scratch memory. */
const tower *tower_of(workspace *ws, const lattice_book *lb, int j, const grid *g, const resolution *fine,
                      int has_channels);

/* In the cache arena: the measures of all the portfolio's nodes, and then the same for each layer's channel.
 */
const measure *tower_values(workspace *ws, const tower *t, const lattice_node *under);

#endif
