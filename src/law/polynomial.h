/* The pieces of a tabulated law. With t running from 0 to 1 across a piece and u = 2 t - 1, the mass per unit
   of t is the sum of coefs[k] u^k. */
#ifndef CEDANT_POLYNOMIAL_H
#define CEDANT_POLYNOMIAL_H

#include "law/profile.h"

#define FITTED_TERMS 12
#define FIT_POINTS (FITTED_TERMS + 1)

/* At t, in units of the piece's width: the density, the mass from t to 1, and that mass's integral. */
reading polynomial_above(const double *coefs, int terms, double t);

/* The mass from t[i] to 1, for n points. */
void polynomial_masses_above(const double *coefs, int terms, const double *t, ptrdiff_t n, double *masses);

/* The same density between `from` and `to`, as a piece of its own. */
void polynomial_restrict(const double *coefs, int terms, double from, double to, double *restricted);

/* Where polynomial_fit() wants its values: Chebyshev's points, from 0 to 1. */
double fit_point(int k);

/* The piece whose mass up to each of the FIT_POINTS is as given, from masses[0] = 0 on. Returns an estimate
   of the error between the points, which is the size of the last two Chebyshev coefficients; see Trefethen
   (2013), Approximation Theory and Approximation Practice, chapters 3 and 8. */
double polynomial_fit(const double *masses, double *coefs);

#endif
