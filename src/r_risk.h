/* Entry points that make a risk's weights. */
#ifndef CEDANT_R_RISK_H
#define CEDANT_R_RISK_H

#include "r_bridge.h"

/* `parameters` is (size, prob) for a binomial count, and else the (a, first) of compound_panjer(). */
SEXP cedant_compound(SEXP args);

/* The sum of the mixed Erlangs `first` and `second`. */
SEXP cedant_add(SEXP args);

/* The solution of nnls() for `a`, `b`, `n_strict` and `goal`. */
SEXP cedant_least_squares(SEXP args);

#endif
