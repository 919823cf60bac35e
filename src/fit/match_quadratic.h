/* Quadratics over a box: the least of a convex one, and low corners of any other. */
#ifndef CEDANT_MATCH_QUADRATIC_H
#define CEDANT_MATCH_QUADRATIC_H

#include "base/workspace.h"

/* g'd + d'Hd / 2 in a step d, for points from `lower` to `upper`. H is symmetric, n by n. */
typedef struct {
  int n;
  const double *hessian, *gradient, *lower, *upper;
} box_quadratic;

/* Moves x, a point of the box from which the step is measured, to the least value. H must be positive
   definite; a variable for which rounding hides that stays where it is. */
void box_minimise(workspace *ws, const box_quadratic *q, double *x);

#define MOST_EXHAUSTED 24

/* Fills `count` columns of n with corners where the quadratic is low. Here the step is from 0, and H has a
   diagonal of 0. Each is the end of a descent from a start that `seed` chooses. */
void box_search_corners(workspace *ws, const box_quadratic *q, int seed, int count, double *corners);

/* The same for 2^bits columns, by trying every corner: column k is the least of those whose last `bits`
   variables are at the ends that the bits of k choose. Needs bits <= n <= MOST_EXHAUSTED. */
void box_exhaust_corners(workspace *ws, const box_quadratic *q, int bits, double *corners);

#endif
