/* The severity of an event loss table: a mixture of up to millions of betas, each on (0, its exposure). */
#ifndef CEDANT_EVENTS_H
#define CEDANT_EVENTS_H

#include "law/estimate.h"

typedef struct {
  /* The betas. With `sd` 0, a fixed amount that may be spread over the piece of the table that holds it. */
  ptrdiff_t n;
  const double *prob, *mean, *sd, *exposure;
  /* The fixed amounts that stay atoms, in increasing order. All probabilities together add up to 1. */
  ptrdiff_t n_amounts;
  const double *amounts, *amount_prob;
} event_table;

/* The survival's relative error is about 1e-10 for a few events, and under 1e-6 for many. Where thousands of
   spikes or poles are smoothed over, it is more, and there is a twin that shows it. */
estimate law_of_events(workspace *ws, arena *pool, const event_table *events);

/* The error that the pieces are fitted to, for n betas. The twin shares it. */
static inline double events_tolerance(ptrdiff_t n) {
  return fmin(1e-7, fmax(1e-10, 1e-12 * pow((double)n, 1.5)));
}

#endif
