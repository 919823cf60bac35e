/* The linear map that puts a distribution on a grid, through a treaty. It is made once, by quadrature, and
   then applied in every regime. */
#ifndef CEDANT_TRANSFER_H
#define CEDANT_TRANSFER_H

#include "base/simd.h"
#include "lattice/measure.h"
#include "law/transform.h"

/* Panels that each add a few of the source's values, times a matrix, to the six points around one cell. */
typedef struct {
  panel *panels;
  ptrdiff_t n, room;
  int terms;
} transfer;

void transfer_apply(const transfer *t, const double *source, draft *d);

/* A range of a sum, and what a unit of mass in it weighs: constant + slope * (sum - from). */
typedef struct {
  double from, to, constant, slope;
} weighted_range;

/* From the points of the grid `source`, given from -GRID_BELOW - STENCIL on, to `target`: the density in the
   range, through one rising segment. */
transfer transfer_of_points(arena *pool, const grid *source, const grid *target, const segment *part,
                            weighted_range range);

/* A table is read at nodes, and the masses between one node and the next go to the grid. */
typedef struct {
  ptrdiff_t n;
  double *x;
  char *is_before; /* the node lies just below an atom at x */
  transfer spread;
  ptrdiff_t n_atoms;
  struct node_atom {
    ptrdiff_t node; /* its mass lies between this node and the next */
    double y;
  } * atoms;
  double lump_moment; /* the mean excess over the last node, through the map */
} table_nodes;

/* `map` takes the table's amounts from `bottom` on to the grid's from 0 on. */
table_nodes table_nodes_of(workspace *ws, arena *pool, const law *d, double bottom, const linear_map *map,
                           const grid *g);

/* A law's two tails at the nodes. */
void table_nodes_read(workspace *ws, const table_nodes *nodes, const law *d, double *cdf, double *survival);

/* The measure with this survival at the nodes. */
measure table_nodes_measure(arena *pool, const table_nodes *nodes, const grid *g, const double *survival);

#endif
