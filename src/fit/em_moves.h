/* Changes to a mixture's parts and shapes, each kept if it improves the criterion. */
#ifndef CEDANT_EM_MOVES_H
#define CEDANT_EM_MOVES_H

#include "fit/em_climb.h"

typedef struct {
  double penalty; /* for one Erlang: 4 for AIC, 2 log n for BIC */
  double max_shape;
  int max_erlangs;
} em_rules;

/* -2 log-likelihood, plus the penalties for the parts, for great shapes and for weight outside the hull. */
double em_score(const em_sample *sample, const em_mixture *mixture, const em_rules *rules);

/* The best mixture that it finds at the given mixture's rate, with shapes that need not be whole. */
void em_fit_loose(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules);

/* From such a mixture, the nearest peak in the rate too, with as few parts as pay. */
void em_free_rate(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules);

/* From either, the best that it finds with whole shapes and a free rate. */
void em_fit_whole(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules);

#endif
