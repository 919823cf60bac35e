/* Quantiles of a law, and the risk measures built on them. */
#ifndef CEDANT_QUANTILE_H
#define CEDANT_QUANTILE_H

#include "law/law.h"

/* The least x with P(X <= x) >= p, or on the upper side with P(X > x) <= p. */
double law_quantile(workspace *ws, const law *d, double p, side which);

/* TVaR at the level 1 - tail, given the quantile there. */
double law_tvar(workspace *ws, const law *d, double quantile, double tail);

/* The tail probability at which TVaR is `amount`, which lies between the mean and the top. */
double law_tail_of_tvar(workspace *ws, const law *d, double amount);

#endif
