/* The search for a mixed Erlang's rate, shapes and number of components. */
#ifndef CEDANT_EM_SEARCH_H
#define CEDANT_EM_SEARCH_H

#include "fit/em_moves.h"

/* Told now and then what fraction is done; may not return. */
typedef struct {
  void (*report)(double done, void *data);
  void *data;
} em_progress;

/* The mixture with whole shapes that has the best em_score() of those tried. */
em_mixture em_search(workspace *ws, const em_sample *claims, const em_rules *rules,
                     const em_progress *progress);

/* Maximises the likelihood in the weights and the rate, to full accuracy. Returns whether it converged. */
int em_finish(workspace *ws, const em_sample *sample, em_mixture *mixture, int max_steps);

#endif
