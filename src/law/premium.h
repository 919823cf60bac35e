/* Distortion premiums of one loss: the integral of g(P(X > x)) between two amounts. */
#ifndef CEDANT_PREMIUM_H
#define CEDANT_PREMIUM_H

#include "law/distortion.h"
#include "law/estimate.h"
#include "law/family.h"

/* Whether an unlimited loss with this tail index has an infinite premium. */
static inline int premium_diverges(const distortion *g, double tail_index) {
  return g->jump > 0 || tail_index * g->index <= 1 + 1e-9;
}

double law_premium(workspace *ws, const law *d, const distortion *g, double from, double to);

/* The same without what the jump of g at 0 adds. */
double law_premium_rise(workspace *ws, const law *d, const distortion *g, double from, double to);

/* From the closed form, to any depth; NaN if that is beyond the largest amount that a double holds. */
double family_premium(workspace *ws, const family *named, const distortion *g, double from, double to);

/* The absolute error of a premium `value`. Besides what the twin shows, any tail probability
   may lack `cut`, and on a series be off by the tail of `envelope`, if that is not null. Both are put through
   g, which magnifies them: s^0.1 turns 1e-13 into 5%. */
double premium_error(workspace *ws, const estimate *e, const law *envelope, double cut, const distortion *g,
                     double from, double to, double value);

#endif
