/* Entry points on a book's dependence. */
#ifndef CEDANT_R_DEPENDENCE_H
#define CEDANT_R_DEPENDENCE_H

#include "r_bridge.h"

/* list(members, faulty, earlier), as sort_terms() gives them. */
SEXP cedant_sort_terms(SEXP sizes, SEXP members);

/* For each risk: gamma, the two ends of phi, the tilted rate and, if asked for, the two leverages. */
SEXP cedant_kernel_shapes(SEXP object, SEXP with_leverage);

/* phi at each loss, for a matrix with a column for each risk. */
SEXP cedant_kernel_values(SEXP object, SEXP losses);

SEXP cedant_corners(SEXP object, SEXP thorough, SEXP scale);

/* A list of columns, or NULL if the density is negative somewhere that was drawn. */
SEXP cedant_simulate(SEXP object, SEXP n);

#endif
