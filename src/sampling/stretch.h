/* A margin as a function of its score: the normal or t variable whose rank it shares. */
#ifndef CEDANT_STRETCH_H
#define CEDANT_STRETCH_H

#include "law/law.h"

/* Over the scores from `from` to `to`, the amount rises without a jump from x to x_end. At an atom the two
   are equal. */
typedef struct {
  double from, to, x, x_end;
} stretch;

/* In all of these `df` is infinite for a normal score. They call Rmath, so only the main thread may. */
double score_of_tail(double df, double tail);
double amount_at_score(workspace *ws, const law *d, double df, double score);

/* Stretches that cover all scores, in the scratch arena. The amount is constant beyond `reach` either way.
   Above, it is the mean of all that lies there, if that is finite: so the margin keeps its mean, and a total
   its stop-loss premiums, however heavy the tail. */
const stretch *law_stretches(workspace *ws, const law *d, double df, double reach, ptrdiff_t *n);

#endif
