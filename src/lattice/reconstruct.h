/* From the total's measures on a ladder to a table. */
#ifndef CEDANT_RECONSTRUCT_H
#define CEDANT_RECONSTRUCT_H

#include "lattice/rung.h"

/* The rungs adjoin, from 0 up. The table ends where `least` is left, in a far tail with the measure's own
   mean. Unless it is null, *negative gets the mass that had to be moved to make the cdf increase. */
law reconstruct(workspace *ws, arena *pool, const outline *shape, const rung *rungs, const measure *totals,
                int n_rungs, double least, double *negative);

/* What a measure has above x, with the moment about x. */
mass_moment measure_above(const grid *g, const measure *m, double x);

#endif
