/* Entry points on a book's dependence. Each takes a named list. */
#ifndef CEDANT_R_DEPENDENCE_H
#define CEDANT_R_DEPENDENCE_H

#include "r_bridge.h"

/* From `sizes` and `members`: list(members, faulty, earlier), as sort_terms() gives them. */
SEXP cedant_sort_terms(SEXP args);

/* For each risk of `book`: gamma, the two ends of phi, the tilted rate and, `with_leverage`, the two
 * leverages. */
SEXP cedant_kernel_shapes(SEXP args);

/* phi at each loss, for `losses` with a column for each risk of `book`. */
SEXP cedant_kernel_values(SEXP args);

/* From `book`, `thorough` and `scale`: its corners. */
SEXP cedant_corners(SEXP args);

/* From `book` and `nsim`: a list of columns, or NULL if the density is negative somewhere that was drawn. */
SEXP cedant_simulate(SEXP args);

#endif
