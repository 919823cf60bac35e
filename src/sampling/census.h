/* What the lines have put into each cell, and the standard errors that the replicates show. */
#ifndef CEDANT_CENSUS_H
#define CEDANT_CENSUS_H

#include "sampling/cells.h"

typedef struct {
  const sampler *s;
  design plan;
  const cells *c;
  int n_units;
  const book_unit *units;
  const double **shares; /* of each unit that is a layer of a tower */
  ptrdiff_t n_lines;     /* so far, in each replicate */
  /* By replicate and cell: the weight, that times the total above the cell's start, and that times each
     unit. */
  double *sums;
} census;

enum { CENSUS_WEIGHT, CENSUS_AMOUNT, CENSUS_UNITS };

census census_open(workspace *ws, const sampler *s, design plan, const cells *c, const book_unit *units,
                   int n_units);

/* Goes on until each replicate has this many lines. */
void census_extend(workspace *ws, census *t, ptrdiff_t n_lines);

static inline double *census_at(const census *t, int replicate, int cell) {
  return t->sums + ((ptrdiff_t)replicate * t->c->n + cell) * (CENSUS_UNITS + t->n_units);
}

/* A cell's probability and mean amount; and from its start on, the probability, the stop-loss premium, and
   their standard errors. */
typedef struct {
  double mass, mean, above, excess, above_error, excess_error;
} cell_figures;

/* For each cell, and zeros for one more; in the keep arena. */
const cell_figures *census_figures(workspace *ws, const census *t);

/* Of the mean of the replicates' values. */
double standard_error(const double values[REPLICATES]);

#endif
