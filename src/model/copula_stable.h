/* The density of L = log M, where E exp(-s M) = exp(-s^index) for an index strictly between 0 and 1: the
   frailty of Gumbel's copula with theta = 1 / index. */
#ifndef CEDANT_COPULA_STABLE_H
#define CEDANT_COPULA_STABLE_H

#include "base/workspace.h"

/* L = width * (kanter_log(U) - log E) for U uniform on (0, pi) and E exponential (Kanter 1975, Stable
   densities under change of scale and total variation inequalities, Annals of Probability 3). */
double stable_width(double index);

/* Rises from u = 0. `rest` is pi - u, accurate where it is small. */
double kanter_log(double index, double u, double rest);

/* At increasing points, to about 1e-12 relative. */
void log_stable_density(workspace *ws, double index, const double *at, int n, double *density);

#endif
