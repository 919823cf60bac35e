/* Each figure that is asked for is compared with a coarser run's; a rung's step, or its rule, is refined
 * until they agree. */
#ifndef CEDANT_REFINE_H
#define CEDANT_REFINE_H

#include "lattice/ladder.h"

/* A quick table that is costly is held to VaR alone, and to these tail probabilities. */
#define COSTLY_FROM 0.3
#define COSTLY_TO 1e-4

typedef struct {
  const request *wanted;
  ladder *l;
  double least;  /* of the chance of a loss: where the table ends */
  double budget; /* the work after which nothing more is refined */
  int is_costly;
  int is_done;
} refinement;

/* Computes the ladder, and refines it within the budget. */
void refine(workspace *ws, refinement *f);

#endif
