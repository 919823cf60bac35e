/* What the directions of a sweep share. */
#ifndef CEDANT_SWEEP_CHUNK_H
#define CEDANT_SWEEP_CHUNK_H

#include "base/parallel.h"
#include "lattice/sweep.h"

/* Some regimes of one block, with the ports at their nodes. */
typedef struct chunk_of_regimes {
  const lattice_task *task;
  const regime_block *block;
  int first_regime, n_regimes, first_node, n_nodes, n_runs;
  double all_regimes;
  lattice_node *nodes;
  ptrdiff_t *start; /* of each portfolio's measures among those of a node, with one more at the end */
  measure *ports;
  int n_stored, *stored; /* the rungs that those have, and which of them each of the task's is */

  measure *totals; /* forwards: run by run, then rung by rung */
  const rung_seed *seeds;
  ptrdiff_t n_seeds, n_parts;
  double *parts; /* otherwise: run by run */
} chunk_of_regimes;

/* The first regime of a run; that of the next run ends it. */
int run_start(const chunk_of_regimes *c, ptrdiff_t run);

/* By how much a regime of this weight may loosen its cuts. */
double slack_of(const chunk_of_regimes *c, double weight);

/* Where portfolio j's measures for a rung start, among those of a node. */
ptrdiff_t ports_at(const chunk_of_regimes *c, int j, int r);

/* Measure `index` of a node, as the regime mixes it. */
measure mixed_port(workspace *ws, const chunk_of_regimes *c, int regime, const grid *g, ptrdiff_t index);

/* The values of the ports and of the nodes that join them, in the cache arena. */
const measure *join_ports(workspace *ws, const chunk_of_regimes *c, int regime, int r, const grid *g);

/* Does every run of every chunk, and hands each chunk's results to `gather`, which may use the keep arena. */
void sweep(workspace *ws, chunk_of_regimes *c, parallel_task run,
           void (*gather)(const chunk_of_regimes *, void *), void *sum);

/* A `gather` that adds up the runs' parts. */
void gather_parts(const chunk_of_regimes *c, void *sum);

#endif
