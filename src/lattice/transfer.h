/* From one grid to another, through a segment of a treaty. The map is made once, by quadrature, and then
   applied in every regime. */
#ifndef CEDANT_TRANSFER_H
#define CEDANT_TRANSFER_H

#include "lattice/banded.h"
#include "law/transform.h"

/* A range of a sum, and what a unit of mass in it weighs: constant + slope * (sum - from). */
typedef struct {
  double from, to, constant, slope;
} weighted_range;

/* From the points of the grid `source`, given from -GRID_BELOW - STENCIL on, to `target`: the density in the
   range, through one rising segment. */
banded transfer_of_points(arena *pool, const grid *source, const grid *target, const segment *part,
                          weighted_range range);

/* `source` holds the `points`, with zeros around them. */
void transfer_apply(const banded *map, const series *points, const double *source, draft *d);

#endif
