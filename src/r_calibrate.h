/* Entry points for finding a dependence: from correlations, or from data. */
#ifndef CEDANT_R_CALIBRATE_H
#define CEDANT_R_CALIBRATE_H

#include "r_bridge.h"

/* From the point `start`. A `quadratic` is list(hessian, gradient, lower, upper): see match_quadratic.h. */
SEXP cedant_box_minimum(SEXP args);

/* A matrix with a column for each low corner of `quadratic`. A `seed` of 0 tries every corner. */
SEXP cedant_low_corners(SEXP args);

/* A `problem` is list(target, lower, upper, weight), and `regimes` list(loadings, prob, shift): see
   match_regimes.h. These give list(squares, largest, slopes), and the new loadings under a `damping`. */
SEXP cedant_regime_misfit(SEXP args);
SEXP cedant_regime_sweep(SEXP args);

/* The information matrix, from the `design` and the `brackets`. */
SEXP cedant_information(SEXP args);

/* list(value, gradient), from the `kernels` and the `loadings`. */
SEXP cedant_regime_likelihood(SEXP args);

#endif
