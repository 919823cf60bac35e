/* Entry points for finding a dependence: from correlations, or from data. */
#ifndef CEDANT_R_CALIBRATE_H
#define CEDANT_R_CALIBRATE_H

#include "r_bridge.h"

/* A `quadratic` is list(hessian, gradient, lower, upper): see match_quadratic.h. */
SEXP cedant_box_minimum(SEXP quadratic, SEXP start);

/* A matrix with a column a corner. A `seed` of 0 tries every corner. */
SEXP cedant_low_corners(SEXP quadratic, SEXP seed);

/* A `problem` is list(target, lower, upper, weight), and `regimes` list(loadings, prob, shift): see
   match_regimes.h. These give list(squares, largest, slopes), and the new loadings. */
SEXP cedant_match_misfit(SEXP problem, SEXP regimes);
SEXP cedant_match_sweep(SEXP problem, SEXP regimes, SEXP damping);

SEXP cedant_information(SEXP design, SEXP brackets);

/* list(value, gradient) */
SEXP cedant_regime_likelihood(SEXP kernels, SEXP loadings);

#endif
