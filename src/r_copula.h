/* A book's copula from R, and entry points on a copula alone. */
#ifndef CEDANT_R_COPULA_H
#define CEDANT_R_COPULA_H

#include "model/copula.h"
#include "r_bridge.h"

/* Reads a book's element `copula`, and points into it. R_NilValue gives COPULA_NONE. */
copula r_copula(SEXP object, int n_risks);

/* The same for one that must have factors. */
copula r_factor_copula(SEXP object, int n_risks);

/* From `copula` and the fields of a rule_request: a list of blocks, each with its nodes' `location` and
   `log_scale`, the regimes' `weights`, and NULL or their `mixing` as a matrix of nodes by regimes. */
SEXP cedant_copula_rule(SEXP args);

/* From the `copula` of one risk, its `cdf` and `survival`, and the factor's `location` and `log_scale`: P(X >
 * x) as a matrix of amounts by values of the factor. */
SEXP cedant_copula_survival(SEXP args);

#endif
