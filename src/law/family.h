/* The distributions that have names, in closed form; Klugman, Panjer and Willmot, Loss Models, Appendix A. */
#ifndef CEDANT_FAMILY_H
#define CEDANT_FAMILY_H

#include "law/margin.h"

typedef enum { FAMILY_LOGNORMAL, FAMILY_GAMMA, FAMILY_WEIBULL, FAMILY_GPD } family_kind;

/* A lognormal's shape is its sdlog, and its scale its median. A Pareto is the generalised Pareto with the
   shape 1 / alpha and the scale threshold / alpha. */
typedef struct {
  family_kind kind;
  double shape, scale, threshold;
} family;

double family_density(const family *f, double x, int give_log);
double family_probability(const family *f, double x, side which, int give_log);
double family_quantile(const family *f, double p, side which, int is_log);

/* E(X - x | X > x), which stays finite where the tail underflows. */
double family_mean_excess(const family *f, double x);

/* E X^order, or NaN where there is no closed form. */
double family_raw_moment(const family *f, double order);

/* The mean, variance, skewness and kurtosis. */
void family_moments(const family *f, double out[4]);

/* The table of min(X, upper). */
law family_law(workspace *ws, arena *pool, const family *f, double upper, tabulation wanted);

#endif
