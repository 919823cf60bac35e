/* Entry points on a book's totals. Each takes the `book` and a `request`. Where a total cannot be computed,
   the name of its status stands in its place, so that R can name the risks at fault. */
#ifndef CEDANT_R_BOOK_H
#define CEDANT_R_BOOK_H

#include "r_bridge.h"

/* A total for each vector of portfolio numbers in the list `subsets`. */
SEXP cedant_totals(SEXP args);

/* The total, its allocation by the `rule` to the units of `by` at each level, and their losses beyond each
 * amount. */
SEXP cedant_capital(SEXP args);

/* Mean, VaR, TVaR and default probability at the request's tails, with the treaties' terms replaced by each
   row of `settings`, whose columns belong to `portfolios` and `fields`. On series only; a row that fails is
   NA. */
SEXP cedant_scenarios(SEXP args);

/* The joint tail at the rows of `u`, or if `is_density` the joint density, of portfolios or, if `by_risk`, of
 * risks. */
SEXP cedant_joint(SEXP args);

#endif
