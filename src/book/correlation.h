/* What the correlations of a copula need of each risk. Given the factor the risks are independent, so the
   covariance of h(X) and g(Y) is that of their means given the factor; and by parts, such a mean is the
   integral of P(X > x), given the factor, over dh(x). */
#ifndef CEDANT_CORRELATION_H
#define CEDANT_CORRELATION_H

#include "model/copula.h"
#include "model/risk.h"

/* A quadrature rule for that integral: P(X <= x) and P(X > x) at each point. */
typedef struct {
  ptrdiff_t n;
  double *cdf, *survival, *weights;
  double unseen; /* about what share of the variance of h lies beyond the last point */
} rank_points;

/* h is the loss or else its middle rank, over its standard deviation; of claims, the rank is their number's.
   The panels are at most `spacing` wide in log(cdf / survival). No points if h is constant or has no
   variance. */
rank_points rank_points_of(workspace *ws, const risk *x, int of_loss, double spacing);

/* E h(X) at each node, but for a constant. */
void means_given_factor(workspace *ws, const copula *c, const copula_scorer *scorer, double loading,
                        rank_points points, const factor_value *nodes, int n_nodes, double *means);

#endif
