/* A book's total, by the engine that suits it. */
#ifndef CEDANT_TOTAL_H
#define CEDANT_TOTAL_H

#include "series/series_total.h"

/* What outlasts one total of a book: the series' plan and sums, if the series can take the book. */
typedef struct {
  series_book series;
  int has_series;
} engines;

engines engines_of(workspace *ws, const book *b);

/* Between two totals: releases the first, from `mark` on, and the kept sums too once they take much room. */
void engines_start_afresh(workspace *ws, engines *e, arena_mark mark);

status total_compute(workspace *ws, engines *e, const request *wanted, total *t);

/* t->parts(); but what the series does not take is answered from a lattice for the same request. */
void total_parts(workspace *ws, const request *wanted, const total *t, const adjoint_seed *seeds, ptrdiff_t n,
                 breakdown by, double *parts, double *errors);

/* The total itself if it is a table, which any thread can read, and otherwise one from the lattice. */
total total_as_table(workspace *ws, const request *wanted, const total *t);

/* P(S_1 > u_1, ...) of the portfolios' sums, or their joint density, and its absolute error, at n points that
   are the rows of `u`. Returns the method: the series is exact, but for that error from rounding. */
method book_joint(workspace *ws, const request *wanted, const double *u, ptrdiff_t n, int is_density,
                  double *values, double *errors);

#endif
