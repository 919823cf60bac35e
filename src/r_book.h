/* Entry points on a book's totals. Where a total cannot be computed, its status stands in its place, so that
   R can name the risks at fault. */
#ifndef CEDANT_R_BOOK_H
#define CEDANT_R_BOOK_H

#include "r_bridge.h"

/* A total for each vector of portfolio numbers in the list `subsets`. */
SEXP cedant_totals(SEXP object, SEXP of, SEXP how, SEXP subsets);

/* The total, its allocation at each level 1 - tail, and the losses beyond each amount. An amount that is NA
   stands for the TVaR at the same position. */
SEXP cedant_capital(SEXP object, SEXP of, SEXP how, SEXP by_risk, SEXP rule, SEXP tails, SEXP amounts);

/* Mean, VaR, TVaR and default probability with the treaties' terms replaced by each row of `settings`, whose
   columns belong to `portfolios` and `fields`. On series only; a row that fails is NA. */
SEXP cedant_scenarios(SEXP object, SEXP of, SEXP settings, SEXP portfolios, SEXP fields, SEXP levels);

SEXP cedant_joint(SEXP object, SEXP u, SEXP is_density, SEXP by_risk);

#endif
