/* The joint tail and the joint density of the portfolios' sums: the plan, run on plain numbers. */
#ifndef CEDANT_JOINT_H
#define CEDANT_JOINT_H

#include "series/sums.h"

/* `u` has a row for each point and a column for each portfolio, and no NaN. `sizes` gets the sum of the
   terms' absolute values, which tells how much cancelled. */
void joint_evaluate(workspace *ws, series_book *e, const double *u, ptrdiff_t n_points, int is_density,
                    double *values, double *sizes);

#endif
