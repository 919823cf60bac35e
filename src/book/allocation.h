/* Capital and tail losses by portfolio, in a column for each of n levels or amounts. Each function returns by
   how much, relatively, the parts missed their known sum before they were scaled to it: a check on
   cancellation. */
#ifndef CEDANT_ALLOCATION_H
#define CEDANT_ALLOCATION_H

#include "series/total.h"

/* The TVaR rule at the levels 1 - tail, given VaR and TVaR there. */
double allocate_tvar(workspace *ws, const total *t, ptrdiff_t n, const double *tails, const double *var,
                     const double *tvar, double *capital);

/* E T_j + Cov(T_j, R) / Var(R) * (TVaR - E R). */
double allocate_covariance(workspace *ws, const total *t, ptrdiff_t n, const double *tvar, double *capital);

/* E[T_j; R > amount]. */
double losses_beyond(workspace *ws, const total *t, ptrdiff_t n, const double *amounts, double *losses);

#endif
