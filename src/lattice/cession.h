/* What one portfolio puts on each rung of the total: its sum, through its treaty. A linear treaty, a
   single risk, and most towers go straight onto the total's grids. Any other sum takes a route. */
#ifndef CEDANT_CESSION_H
#define CEDANT_CESSION_H

#include "lattice/portfolio_sum.h"
#include "lattice/rung.h"

/* What is to be computed, in every regime. */
typedef struct {
  const lattice_book *lb;
  const rung *rungs; /* increasing, but not always adjoining */
  int n_rungs;
  resolution fine;
  breakdown by;
  int keeps_ports; /* for a pass back that may follow */
} lattice_task;

/* A portfolio has a port for each of its plan's nodes that is used outside it: one, but for Sarmanov's terms.
   A port is its measure and, unless the breakdown is by portfolio, a channel for each of the portfolio's
   units: the same measure with every year weighted by that unit's amount. */
int cession_ports(const lattice_book *lb, int j);

static inline int cession_channels(const lattice_task *task, int j) {
  return task->by == BY_PORTFOLIO ? 0 : portfolio_units(&task->lb->b, j, task->by);
}

typedef struct cession cession;

/* In the scratch and cache arenas. */
const cession *cession_of(workspace *ws, const lattice_task *task, int j);

/* Fills `out`, in `pool`: rung by rung, then port by port, each port's measure before its channels. */
void cession_under(workspace *ws, arena *pool, const cession *c, const lattice_node *under, measure *out);

#endif
