/* The part of a sample's log-likelihood that the dependence adds: the sum of the logs of its brackets. */
#ifndef CEDANT_LIKELIHOOD_H
#define CEDANT_LIKELIHOOD_H

#include "base/workspace.h"

/* The observed information sum_r z_r z_r' / bracket_r^2 of the bracket 1 + z'alpha, m by m. `design` has a
   column of n_rows for each of the m terms. */
void likelihood_information(workspace *ws, const double *design, const double *brackets, ptrdiff_t n_rows,
                            int m, double *information);

/* For the bracket (prod(1 + l phi) + prod(1 - l phi)) / 2. `kernels` has the n_risks values of phi for one
   row after another; `gradient` gets the derivatives by the loadings l. */
double likelihood_of_regimes(workspace *ws, const double *kernels, ptrdiff_t n_rows, int n_risks,
                             const double *loadings, double *gradient);

#endif
