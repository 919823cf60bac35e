/* What is known of a loss before it is computed, from which the lattice chooses its windows and steps. */
#ifndef CEDANT_OUTLINE_H
#define CEDANT_OUTLINE_H

#include "model/count.h"

typedef struct {
  double bottom, top;  /* nothing worth the name lies outside; the lattice starts at the bottom */
  double bulk, spread; /* about the median above the bottom, and the standard deviation without the tails */
  double index;        /* as in far_tail */
  double unit;      /* every amount is the bottom plus a multiple of this; 0 if there is none, infinity for a
                       constant */
  double grain;     /* the largest unit of any part, which shows in the sum unless */
  double smoothing; /* the spread of the parts without atoms is greater */
} outline;

#define CONSTANT_OUTLINE ((outline){0, 0, 0, 0, INFINITY, INFINITY, 0, 0})

/* The greatest common divisor of two amounts, or 0 if one is over a million times that. */
double common_unit(double a, double b);

outline outline_of_table(workspace *ws, const law *d);
outline outline_of_claims(workspace *ws, const law *severity, const claim_count *count);
outline outline_add(outline a, outline b);
outline outline_mapped(outline sum, const linear_map *map);

/* An amount that a year's claims pass with a probability of about `tail` at most, given a count that does. */
double claims_reach(workspace *ws, const law *severity, double count, double tail);

#endif
