/* Maximises the likelihood from a given mixture: EM, accelerated by Newton's method. */
#ifndef CEDANT_EM_CLIMB_H
#define CEDANT_EM_CLIMB_H

#include "fit/em_likelihood.h"

typedef struct {
  double max_shape;
  int rate_is_free, max_steps;
  double tolerance; /* stop when a step promises less log-likelihood than this */
  double target;    /* give up when this log-likelihood is out of reach; may be -INFINITY */
} em_goal;

/* Moves the shares, the loose shapes and perhaps the rate, drops parts that account for no claim, and sets
   the log-likelihood. Returns whether it converged. */
int em_climb(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_goal *goal);

/* Sorts the parts, joins those of one shape, and makes the shares sum to 1. */
void em_tidy(em_mixture *mixture);

#endif
