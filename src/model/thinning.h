/* Counts of claims of which each passes an amount, or ends below it, independently of the others. */
#ifndef CEDANT_THINNING_H
#define CEDANT_THINNING_H

#include "model/count.h"

/* One claim's two chances, which add up to 1; each is given, as either may be tiny. */
typedef struct {
  double passes, ends;
} odds;

/* The number that pass. */
claim_count count_passing(workspace *ws, arena *pool, const claim_count *count, odds chance);

/* The number that end, given how many pass; not for a table. With chances of 0 and 1, and one claim that
   passes, it is the number of a claim's fellows. */
claim_count count_ending(const claim_count *count, odds chance, double passing);

/* From weights on the number of claims to those on the number that end while `passing` others pass, in
   scratch memory. It calls nothing of R's. */
series weights_ending(workspace *ws, const series *weights, odds chance, ptrdiff_t passing);

static inline double weight_of(const series *weights, ptrdiff_t n) {
  return n >= weights->lo && n <= series_hi(weights) ? weights->w[n - weights->lo] : 0;
}

#endif
