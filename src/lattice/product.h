/* The sum of two independent losses on one grid, and its transpose. */
#ifndef CEDANT_PRODUCT_H
#define CEDANT_PRODUCT_H

#include "lattice/measure.h"

/* Adds coef times the convolution of a and b. */
void draft_add_product(draft *d, double coef, const measure *a, const measure *b);

measure measure_product(workspace *ws, arena *pool, const grid *g, const measure *a, const measure *b);

/* What a unit of mass, at each of a measure's points and atoms, adds to the quantity that is being traced
   back. In the lump it adds nothing. */
typedef struct {
  series points;
  double *atoms;
} adjoint;

/* Zeros, in scratch memory, for the points and atoms of `m` and for the points of the atoms' images. */
adjoint adjoint_open(workspace *ws, const grid *g, const measure *m);

/* What mass at x would add, as an atom if `m` has one there. */
double adjoint_at(const grid *g, const measure *m, const adjoint *of, double x);

/* What the measure `other` would add in the place of `m`. */
double adjoint_apply(const workspace *ws, const grid *g, const measure *m, const adjoint *of,
                     const measure *other);

/* Given the adjoint of a sum that holds coef * a * b, or coef * a if b is null, adds to the adjoint of a. */
void adjoint_pull(workspace *ws, const grid *g, const measure *sum, const adjoint *of_sum, double coef,
                  const measure *a, const measure *b, adjoint *of_a);

#endif
