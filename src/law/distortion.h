/* A distortion g is concave and increasing on [0, 1], from g(0) = 0 to g(1) = 1. It makes the premium of a
   loss the integral of g(P(X > x)); Wang (1996), "Premium calculation by transforming the layer premium
   density". A strong one reaches survivals that underflow, so it is computed in logs. */
#ifndef CEDANT_DISTORTION_H
#define CEDANT_DISTORTION_H

#include "law/polynomial.h"

typedef enum {
  DISTORTION_PH,
  DISTORTION_WANG,
  DISTORTION_DUAL,
  DISTORTION_TVAR,
  DISTORTION_CCOC,
  DISTORTION_TABLE
} distortion_kind;

typedef struct {
  distortion_kind kind;
  double parameter;
  double jump;  /* the limit of g at 0 */
  double index; /* near 0, g(s) is about a multiple of s to this power */

  /* A table of log g against log s: n pieces between n + 1 breaks, the last of which is 0, with log g at each
     break and FITTED_TERMS coefficients of its derivative for each piece. Below them it is a straight line.
   */
  ptrdiff_t n;
  const double *breaks, *values, *coefs;
} distortion;

distortion distortion_named(distortion_kind kind, double parameter);

#define NO_DISTORTION distortion_named(DISTORTION_PH, 1)

/* The table of a function that gives log g from log s, down to `least` < -3. Its memory is in the keep arena.
 */
typedef double (*log_distortion)(const void *data, double log_s);
distortion distortion_tabulated(workspace *ws, log_distortion f, const void *data, double least);

/* The same distortion in a form that calls nothing of R's. */
distortion distortion_for_threads(workspace *ws, const distortion *g);

double distortion_log(const distortion *g, double log_s);

/* g(s) less its jump at 0. */
static inline double distortion_rise(const distortion *g, double log_s) {
  return log_s > -INFINITY ? fmax(0, exp(distortion_log(g, log_s)) - g->jump) : 0;
}

/* The slope of g from s to s + width, without its jump; for a width of 0, its derivative at s > 0. Wang's
   must come from distortion_for_threads(). */
double distortion_slope(const distortion *g, double s, double width);

/* Sets the s at which the derivative jumps, for which there must be room for g->n + 1, and returns how many.
 */
ptrdiff_t distortion_kinks(const distortion *g, double *kinks);

#endif
