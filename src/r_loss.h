/* Entry points on one loss distribution. */
#ifndef CEDANT_R_LOSS_H
#define CEDANT_R_LOSS_H

#include "r_bridge.h"

/* `what` at each x; `limit` is as long as x, and is read for a layer only. */
SEXP cedant_evaluate(SEXP dist, SEXP what, SEXP x, SEXP limit, SEXP lower_tail, SEXP give_log);
SEXP cedant_moments(SEXP dist);
SEXP cedant_draw(SEXP dist, SEXP n);
SEXP cedant_add(SEXP first, SEXP second);

#endif
