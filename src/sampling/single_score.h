/* Books without claims whose copula has the rank 1: each risk rises or falls with one score. Gaussian and t
   copulas are then the same. */
#ifndef CEDANT_SINGLE_SCORE_H
#define CEDANT_SINGLE_SCORE_H

#include "sampling/portfolios.h"

/* The total of the portfolios' maps. The book must outlast it. */
void single_score_total(workspace *ws, const book *b, const linear_map *maps, double tolerance, total *t);

#endif
