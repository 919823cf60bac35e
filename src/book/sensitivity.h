/* Derivatives of a total's mean and TVaR by the terms of its stop losses, from one pass back. If D is the
   derivative of a year's total by a term, the mean's is E D, and TVaR's is the mean of D over the worst years
   (Tasche 2000, "Conditional expectation as quantile derivative"). */
#ifndef CEDANT_SENSITIVITY_H
#define CEDANT_SENSITIVITY_H

#include "book/total.h"

/* Sets a column of BY_TERM units for the mean, and then one for TVaR at each of the request's tails, which
   are above 0. They are derivatives from the right, and NaN where that needs more than a pass back gives.
   Returns their largest error, each beside the size that a derivative by its kind of term has. */
double term_derivatives(workspace *ws, const request *wanted, const total *t, double *derivatives);

#endif
