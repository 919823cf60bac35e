/* Low-discrepancy points: a rank-1 lattice rule, in an order that makes every power of two of them a whole
   rule (Hickernell, Hong, L'Ecuyer and Lemieux 2000, Extensible lattice sequences for quasi-Monte Carlo
   quadrature, SIAM Journal on Scientific Computing 22). Each replicate shifts them by a fixed pseudo-random
   vector, so the replicates are independent and unbiased (Cranley and Patterson 1976). */
#ifndef CEDANT_POINTS_H
#define CEDANT_POINTS_H

#include <stdint.h>

#include "base/workspace.h"

#define REPLICATES 16
#define MOST_POINTS ((ptrdiff_t)1 << 18) /* in a replicate */
#define MOST_DIMENSIONS 404

/* A replicate's shift. Those from REPLICATES on are for pilots. */
void point_shift(int replicate, int dimensions, uint32_t *shift);

/* The coordinates of a point, as fractions of 2^32. */
void point_at(ptrdiff_t index, const uint32_t *shift, int dimensions, uint32_t *point);

/* A quantile function as quadratics, for threads, which may not call Rmath. */
typedef struct quantile_table quantile_table;
const quantile_table *normal_quantiles(workspace *ws);

/* Of sqrt(df / chi-square), which turns normal variables into t variables. */
const quantile_table *t_scale_quantiles(workspace *ws, double df);

/* The variables at n coordinates. These are not folded, as is usual with lattice rules: that would pair each
   point with its negative, and across the main direction the total is nearly an even function. */
void variables_at(const quantile_table *table, const uint32_t *coordinates, int n, double *variables);

#endif
