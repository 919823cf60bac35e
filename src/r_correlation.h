/* Entry points behind the correlations of a book with a copula. Each takes a named list. */
#ifndef CEDANT_R_CORRELATION_H
#define CEDANT_R_CORRELATION_H

#include "r_bridge.h"

/* From `book`, `of_loss` and `spacing`: for each risk, its rank_points as a list. */
SEXP cedant_rank_points(SEXP args);

/* From `book`: for each risk, the amount `at` each of its atoms, the probability `below` it, and its `mass`.
 */
SEXP cedant_margin_atoms(SEXP args);

/* From the `copula` of one risk, a list of `points` and the nodes' `location` and `log_scale`: a matrix of
   means, nodes by elements of `points`. */
SEXP cedant_factor_means(SEXP args);

#endif
