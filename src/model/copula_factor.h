/* Quadrature rules for one factor. Each is the trapezoidal rule, whose error is the integrand's Fourier
   transform at 2 pi / step (Trefethen and Weideman 2014, The exponentially convergent trapezoidal rule, SIAM
   Review 56). Given all the risks, the factor is normal or gamma, and no function of them, such as their
   total, can vary faster than that density. So its transform sets the step. */
#ifndef CEDANT_COPULA_FACTOR_H
#define CEDANT_COPULA_FACTOR_H

#include "base/workspace.h"

/* Increasing points, and weights that add up to 1. In the `scratch` arena. */
typedef struct {
  int n;
  double *at, *weights;
} factor_rule;

/* The probabilities that go to the first and the last point from beyond them. */
typedef struct {
  double lower, upper;
} factor_cuts;

/* The steps that integrate a normal density with the variance 1 / precision, and that of the log of a gamma
   variable, well enough for about 1e-8 in a tail probability. */
double normal_step(double precision);
double log_gamma_step(double shape);

factor_rule single_point_rule(workspace *ws);
factor_rule normal_rule(workspace *ws, double step, factor_cuts cuts);

/* For the log of a gamma variable with the mean 1. */
factor_rule log_gamma_rule(workspace *ws, double shape, double step, factor_cuts cuts);

/* For the log of a positive stable variable. `step` is the one in the tail, at fineness 1. */
factor_rule log_stable_rule(workspace *ws, double index, double step, double fineness, factor_cuts cuts);

/* Points beyond which that variable has at most the probability `cut`. */
double log_stable_lowest(double index, double cut);
double log_stable_highest(double index, double cut);

/* A number of points, unless it is more than a rule may have. */
int checked_count(workspace *ws, double n);

#endif
