/* Claims as the likelihood sees them, and a short stand-in for them that the search works on. */
#ifndef CEDANT_EM_SAMPLE_H
#define CEDANT_EM_SAMPLE_H

#include "base/workspace.h"

/* `count` claims that lie between `lower` and `upper`, which are equal for an exact value. A truncation
   window divides the likelihood, so it is a row with a negative count. A `lower` of 0 takes in the atom. */
typedef struct {
  double lower, upper, log_lower, log_upper, count;
} em_row;

typedef struct {
  const em_row *rows;
  ptrdiff_t size;
  em_row hull; /* the least interval that holds every window */
  double claims, zeros;
  double depth;     /* a term this far below a row's greatest, in logs, is left out */
  double mean, top; /* of the positive claims, roughly, and the greatest `lower` among them */
  double least_log_rate, most_log_rate; /* the rates allowed */
} em_sample;

/* Both allocate from `scratch`. */
em_sample em_make_sample(workspace *ws, const double *lower, const double *upper, const double *count,
                         ptrdiff_t size);

/* A few hundred rows with nearly the same likelihood at rates within a factor of 2 of exp(log_rate). */
em_sample em_coarsen(workspace *ws, const em_sample *full, double log_rate);

#endif
