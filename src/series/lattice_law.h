/* From lattice masses and exact atoms to a law. */
#ifndef CEDANT_LATTICE_LAW_H
#define CEDANT_LATTICE_LAW_H

#include "series/circuit.h"

/* A point's mass is spread evenly over half a step on each side, within 0 and the top. */
typedef struct {
  double step, top;
  ptrdiff_t last; /* points beyond the top join this one */
} lattice;

lattice lattice_of(double step, double top, const series *masses);

/* The share of point k's mass that lies above x. */
double lattice_share_above(const lattice *grid, ptrdiff_t k, double x);

/* Each atom's image is taken out of `masses`, and its mass put at its offset. Negative cells are absorbed by
   their neighbours; `deficit` is the most that this moves the cdf. */
law lattice_law(workspace *ws, arena *pool, const lattice *grid, const series *masses, const measure *atoms,
                double *deficit);

#endif
