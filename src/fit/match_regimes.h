/* Least squares between a target matrix and the products sum_s prob_s x_is x_js of some regimes, for i < j.
 */
#ifndef CEDANT_MATCH_REGIMES_H
#define CEDANT_MATCH_REGIMES_H

#include "base/workspace.h"

typedef struct {
  int n_risks, n_regimes;
  const double *target; /* symmetric; its diagonal is ignored */
  const double *prob;
  double *loadings; /* risks by regimes, in columns */
} regime_match;

/* Returns the sum of the squared errors. Sets the largest error, and the derivative of half that sum by each
   probability. */
double match_misfit(workspace *ws, const regime_match *m, double *largest, double *slopes);

/* Gives each risk in turn its best loadings from `lower` to `upper`. To the sum of squares are added
   weight (mean loading + shift_i)^2 and damping sum_s prob_s (change in x_is)^2. */
void match_sweep(workspace *ws, const regime_match *m, const double *lower, const double *upper,
                 const double *shift, double weight, double damping);

#endif
