/* Entry points on one loss distribution, `dist`. */
#ifndef CEDANT_R_LOSS_H
#define CEDANT_R_LOSS_H

#include "r_bridge.h"

/* `what` at each `x`, by `lower_tail` and `log`; `limit` is as long as x, and is read for a layer only. If
   `with_error`, the relative errors are an attribute of that name. */
SEXP cedant_evaluate(SEXP args);

/* The mean, variance, skewness and kurtosis; and then, if `with_error`, those of the twin. */
SEXP cedant_moments(SEXP args);

/* `n` random values. */
SEXP cedant_draw(SEXP args);

#endif
