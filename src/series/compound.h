/* The sum of a random number of claims. At one rate, its shape is the sum of theirs. */
#ifndef CEDANT_COMPOUND_H
#define CEDANT_COMPOUND_H

#include "base/series.h"

/* A count with P(n) / P(n - 1) = (a (n - 1) + first) / n: Poisson if a is 0, and else negative binomial. */
series compound_panjer(workspace *ws, const series *claim, double a, double first, accuracy *acc);

series compound_binomial(workspace *ws, const series *claim, double size, double prob, accuracy *acc);

#endif
