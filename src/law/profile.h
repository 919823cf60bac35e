/* The continuous part of a series as a function of t = rate * x. */
#ifndef CEDANT_PROFILE_H
#define CEDANT_PROFILE_H

#include "base/series.h"

/* On the upper side: the density, the mass above t, and the integral of that mass from t on. On the lower
   side: the density, the mass up to t, and its integral from 0 to t. */
typedef struct {
  double density, mass, integral;
} reading;

typedef enum { LOWER, UPPER } side;

/* Each reading is a Poisson(t) mixture of these rows. */
typedef struct {
  ptrdiff_t base, n;
  reading *rows[2];
  double mass, mean, norm;
} profile;

profile profile_of(arena *pool, const series *s);
reading profile_at(workspace *ws, const profile *p, side which, double t);

/* The reading over exp(*log_scale), which does not underflow. */
reading profile_scaled(workspace *ws, const profile *p, side which, double t, double *log_scale);

/* Accurate in relative terms even in a gap between shapes, which a reading's density is not. */
double profile_density(workspace *ws, const profile *p, double t);

/* Of the part in (from, to]: the density at `from`, the mass, and the mean excess over `from` times the mass.
 */
reading profile_between(workspace *ws, const profile *p, double from, double to);

#endif
