/* Entry points for distortions, premiums and derivatives. Each takes one named list. */
#ifndef CEDANT_R_PRICE_H
#define CEDANT_R_PRICE_H

#include "r_bridge.h"

/* `log_g`, an R function of one log s, and the `least` of those: the table that a distortion keeps. */
SEXP cedant_distortion_table(SEXP args);

/* `distortion` at each of `s`. */
SEXP cedant_distort(SEXP args);

/* The premiums of `dist` under `distortion`, for the layers `from` to `to`. With `with_error`, the
   relative errors are the attribute `error`. */
SEXP cedant_premium(SEXP args);

/* `book`, `request`, `distortion`, `assets`: the total as `dist`, each portfolio's `premium` and `mean`, and
   their `error`; or a status. */
SEXP cedant_price(SEXP args);

/* `book`, `request`: the total as `dist`, the `derivatives` of term_derivatives() and their `error`; or a
 * status.
 */
SEXP cedant_sensitivity(SEXP args);

#endif
