/* Non-negative least squares with few terms. */
#ifndef CEDANT_NNLS_H
#define CEDANT_NNLS_H

#include "base/workspace.h"

/* Lawson and Hanson's active set method on the m by n matrix `a`, adding the column that helps most. It stops
   early once the first `n_strict` residuals are all within `goal`. */
void nnls(workspace *ws, const double *a, const double *b, ptrdiff_t m, ptrdiff_t n, ptrdiff_t n_strict,
          double goal, double *x);

#endif
