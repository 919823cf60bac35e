/* Totals by sampling. The points depend on the book, the view and the tolerance, and not on what is asked,
   so all figures of one total agree with each other. */
#ifndef CEDANT_SAMPLED_TOTAL_H
#define CEDANT_SAMPLED_TOTAL_H

#include "sampling/census.h"

/* The standard error wanted of TVaR at 99%, in tolerances; as sampling_target() in R. */
#define TARGET_IN_TOLERANCES 200

/* The `state` of a sampled total. */
typedef struct {
  const sampler *s;
  design plan;
  total_bounds bounds;
  ptrdiff_t n_lines;
} sampled_state;

/* The book must outlast the total. */
void sampled_total(workspace *ws, const book *b, view of, double tolerance, total *t);

/* The chance that the total of these maps is at its `top`, and its standard error. */
void sampled_top(workspace *ws, const book *b, const linear_map *maps, double top, double tolerance,
                 double *value, double *error);

/* The `parts` of a sampled total. */
void sampled_parts(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                   double *parts, double *errors);

#endif
