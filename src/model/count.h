/* The number of claims in a year. */
#ifndef CEDANT_COUNT_H
#define CEDANT_COUNT_H

#include "law/transform.h"

typedef enum { COUNT_POISSON, COUNT_NEGATIVE_BINOMIAL, COUNT_BINOMIAL, COUNT_TABLE } count_kind;

typedef struct {
  count_kind kind;
  double mean, size;
  series table; /* the probabilities, for COUNT_TABLE */
} claim_count;

static inline int count_is_unbounded(const claim_count *count) {
  return count->kind == COUNT_POISSON || count->kind == COUNT_NEGATIVE_BINOMIAL;
}

/* The probabilities, but for about `cut` at each end. */
series count_probabilities(workspace *ws, arena *pool, const claim_count *count, double cut);

/* A count that is passed with a probability of about `tail` at most. */
double count_reach(const claim_count *count, double tail);

/* The greatest number there can be. */
static inline double count_top(const claim_count *count) {
  return count->mean == 0 ? 0 : count_is_unbounded(count) ? INFINITY : count_reach(count, 0);
}

double count_variance(const claim_count *count);

/* log E (1 + u)^N for a real u > -1; infinity where the series diverges. */
double count_log_generating(const claim_count *count, double u);

/* Replaces each complex u by E (1 + u)^N - 1, which keeps its digits where u is small. */
void count_generating(const claim_count *count, double *re, double *im, ptrdiff_t n);

/* The law of the largest claim, or of 0 without one. */
law law_largest_claim(workspace *ws, arena *pool, const claim_count *count, const law *severity,
                      tabulation wanted);

#endif
