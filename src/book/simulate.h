/* Exact draws, from R's generator, whose state the caller gets and puts. */
#ifndef CEDANT_SIMULATE_H
#define CEDANT_SIMULATE_H

#include "model/book.h"

/* Fills a column of n years for each risk and, unless `ceded` is null, one of that for each portfolio.
 * Returns 0 if it met a point where the density is negative. */
int simulate_book(workspace *ws, const book *b, ptrdiff_t n, double *const *columns, double *const *ceded);

void simulate_law(workspace *ws, const law *d, ptrdiff_t n, double *draws);

#endif
