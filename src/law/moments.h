/* Integrals over a whole law. */
#ifndef CEDANT_MOMENTS_H
#define CEDANT_MOMENTS_H

#include "law/law.h"

/* E X^order, for any real order. */
double law_raw_moment(workspace *ws, const law *d, double order);

/* The mean, variance, skewness and kurtosis. */
void law_moments(workspace *ws, const law *d, double out[4]);

/* The mass of a signed law's negative part. */
double law_negative_mass(workspace *ws, const law *d);

#endif
