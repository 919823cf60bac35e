#ifndef CEDANT_R_FIT_H
#define CEDANT_R_FIT_H

#include "r_bridge.h"

/* Chooses the shapes on `search_rows` and fits the weights and the rate to `rows`; both are lists of `lower`,
   `upper` and `count`. `progress` is NULL or a function of the fraction done. */
SEXP cedant_fit_mixerlang(SEXP args);

#endif
