/* Exact draws of ranks from a copula, with R's generator, whose state the caller gets and puts. */
#ifndef CEDANT_COPULA_DRAW_H
#define CEDANT_COPULA_DRAW_H

#include "model/copula.h"

/* One of R's uniforms has about 32 bits, which would cut tails off near 1e-10; this has two's worth. */
double fine_uniform(void);

/* One year: each risk's P(X <= x) and P(X > x) at its loss, each accurate where it is small. `starts` has
   each portfolio's first risk, and one more at the end. */
void copula_draw(workspace *ws, const copula *c, int n_portfolios, const int *starts, double *cdf,
                 double *survival);

#endif
