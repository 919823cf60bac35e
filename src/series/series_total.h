/* The series engine: the total of mixed Erlang risks under Sarmanov's dependence, exact but for rounding and
   for far tails that are cut off. Ratovomirija (2015), "Multivariate stop loss mixed Erlang reinsurance
   risk". */
#ifndef CEDANT_SERIES_TOTAL_H
#define CEDANT_SERIES_TOTAL_H

#include "model/request.h"
#include "series/circuit.h"
#include "series/sums.h"

/* `e` keeps the portfolios' sums from one total to the next; the request's book may differ from its in the
 * treaties. */
void series_total(workspace *ws, series_book *e, const request *wanted, total *result);

/* Whether it has this breakdown: by portfolio, or by term if each ceded treaty is one layer that pays. */
int series_breaks_down(const request *wanted, breakdown by);

/* The `parts` of its totals, for those breakdowns, and not for a curve. */
void series_parts(workspace *ws, const total *whole, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                  double *parts, double *errors);

/* One total in the making. */
typedef struct {
  series_book *e;
  const book *b; /* the request's */
  const linear_map *maps;
  double tolerance;

  /* Set by series_law(), as `total` describes them. */
  law d;
  series *noise_parts;
  double noise, cut, negative, terms;
  circuit joined;
} series_run;

void series_law(workspace *ws, series_run *t);

double series_portfolio_top(const series_run *t, int j);
double series_top(const series_run *t);
double series_reach(const series_run *t); /* the top without the treaties that are never reached */

/* The first sum at which portfolio j adds to the total, or infinity if none is within reach. */
double series_threshold(const series_run *t, int j);

#endif
