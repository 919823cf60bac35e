/* Entry points that make a table. */
#ifndef CEDANT_R_TABULATE_H
#define CEDANT_R_TABULATE_H

#include "r_bridge.h"

/* From increasing `amounts` and their `prob`. */
SEXP cedant_table_of_amounts(SEXP args);

/* From betas (`prob`, `mean`, `sd`, `exposure`) and increasing `amounts` with their `amount_prob`. */
SEXP cedant_table_of_events(SEXP args);

/* From `tails`, an R function of amounts that gives their cdf and then their survival, with an absolute
   `noise`; from the cap `upper`; and from an amount `spread` around which the mass lies. */
SEXP cedant_table_of_function(SEXP args);

/* From the list `losses`, by `how`: "linear" (`shift` + `factor` X, up to `upper`), "mixture" (`prob`),
   "conditional" (`above`, `below`) or "largest" (`count`). Their twins go the same way. */
SEXP cedant_transform(SEXP args);

#endif
