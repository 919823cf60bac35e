/* A table on a grid. It is read at nodes, and the masses between one node and the next go to the points by a
   map that is the same in every regime: only the survival at the nodes changes. */
#ifndef CEDANT_TABLE_NODES_H
#define CEDANT_TABLE_NODES_H

#include "lattice/banded.h"
#include "law/transform.h"

typedef struct {
  ptrdiff_t n;
  double *x;
  char *is_before; /* the node lies just below an atom at x */
  banded spread;
  ptrdiff_t n_atoms;
  struct node_atom {
    ptrdiff_t node; /* its mass lies between this node and the next */
    double y;
  } * atoms;
  double lump_moment; /* the mean excess over the last node, through the map */
} table_nodes;

/* `map` takes the table's amounts from `bottom` on to the grid's from 0 on. `width` is about the standard
   deviation of the logit of the rank in one regime of a copula, and infinite without one. */
table_nodes table_nodes_of(workspace *ws, arena *pool, const law *d, double bottom, const linear_map *map,
                           const grid *g, double width);

/* A law's two tails at the nodes. */
void table_nodes_read(workspace *ws, const table_nodes *nodes, const law *d, double *cdf, double *survival);

/* The measure with this survival at a range of the nodes, outside which it does not change. */
measure table_nodes_measure(arena *pool, const table_nodes *nodes, const grid *g, const series *survival);

#endif
