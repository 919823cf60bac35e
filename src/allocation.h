/* Capital and tail losses by portfolio. Each function returns by how much, relatively, its parts missed their
   known sum before they were scaled to it: a check on cancellation. */
#ifndef CEDANT_ALLOCATION_H
#define CEDANT_ALLOCATION_H

#include "total.h"

/* The TVaR rule at the level 1 - tail, given VaR and TVaR there. */
double allocate_tvar(workspace *ws, const total *t, double tail, double var, double tvar, double *capital);

/* E T_j + Cov(T_j, R) / Var(R) * (TVaR - E R), in a column for each of the n TVaRs. */
double allocate_covariance(workspace *ws, const total *t, ptrdiff_t n, const double *tvar, double *capital);

/* E[T_j; R > amount]. */
double losses_beyond(workspace *ws, const total *t, double amount, double *losses);

#endif
