/* A treaty on each claim, applied to one year. Add up layer_part() over the year's claims; the other
   functions take that sum, which is for 100% of the layer. With 5 xs 5, one reinstatement at a premium of 2,
   and claims of 8, 20 and 9, the sum is 3 + 5 + 4, the recovery 10, its reinstatement premium 2, and 8 is
   ceded. */
#ifndef CEDANT_PER_CLAIM_H
#define CEDANT_PER_CLAIM_H

#include "model/treaty.h"

static inline double layer_part(const treaty *layers, int k, double claim) {
  const double excess = claim - layers->deductible[k];
  return excess <= 0 ? 0 : excess < layers->limit[k] ? excess : layers->limit[k];
}

double layer_recovery(const treaty *layers, int k, double sum);
double layer_reinstatement_premium(const treaty *layers, int k, double recovery);

/* The share of the recovery less its reinstatement premium. */
double layer_ceded(const treaty *layers, int k, double sum);

/* What the whole treaty cedes, from the sum in each layer. */
double per_claim_ceded(const treaty *layers, const double *sums);

/* layer_ceded() as a map of the sum. Neighbouring segments differ in slope. */
linear_map layer_annual_map(arena *pool, const treaty *layers, int k);

/* The view's amount in a year of `claims` claims of the size `largest`; either may be infinite. */
double per_claim_top(arena *pool, const treaty *layers, view of, double largest, double claims);

#endif
