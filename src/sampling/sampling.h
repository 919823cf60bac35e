/* The engine for Gaussian and t copulas that have a `root`. With the rank 1 everything is a function of one
   score, and is computed as accurately as on the lattice. With a higher rank the scores are sampled at fixed
   points, and the twin differs from the law by the standard error.

     stretch -> path -> single_score                                      rank 1
     stretch, points -> score_curve -> sampler, aim -> line -> cells
                     -> sampled_law -> sampled_total, sampled_parts       any rank */
#ifndef CEDANT_SAMPLING_H
#define CEDANT_SAMPLING_H

#include "model/request.h"

#define MOST_SAMPLED_RISKS 200

/* A total for a book with a root. Portfolios whose own matrix has one factor are passed to the lattice. */
void sampling_total(workspace *ws, const request *wanted, total *t);

/* A joint tail, as lattice_joint() gives it. Returns whether it sampled, and so gave a standard error. */
int sampling_joint(workspace *ws, const book *b, const double *u, double tolerance, double *value,
                   double *error);

#endif
