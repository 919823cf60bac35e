/* Portfolio sums: the part of the plan that lies within each portfolio, run on series. */
#ifndef CEDANT_SUMS_H
#define CEDANT_SUMS_H

#include "model/plan.h"

/* One signed measure of a portfolio's sum. */
typedef struct {
  int node_index;
  series s;
  profile shape; /* empty until series_book_profile() */
  accuracy acc;
} port;

typedef struct {
  double least_rate, own_rate; /* of its slowest risk, and the least that holds all; 0 if always 0 */
  double high, variance;       /* of the sum with every shape at its greatest */
  int n_ports;

  /* What was last computed, kept for the next scenario. */
  double rate;
  cutoff cut;
  port *ports;
  double beyond; /* the chance of passing the threshold */
} portfolio_sum;

typedef struct {
  const book *b;
  plan p;
  portfolio_sum *sums;
} series_book;

series_book series_book_of(workspace *ws, const book *b);

/* Drops the sums that were kept. */
void series_book_forget(workspace *ws, series_book *e);

/* An amount that the sum passes with a probability of about exp(-depth) at most. */
double sum_upper_reach(const portfolio_sum *sum, double depth);

/* Computes portfolio j's ports at `rate`, losing about `cut` in all, or less in proportion if the sum rarely
   passes `threshold`. */
void series_book_sum(workspace *ws, series_book *e, int j, double rate, cutoff cut, double threshold);

/* Prepares portfolio j's ports for being read at many points. */
void series_book_profile(workspace *ws, series_book *e, int j);

#endif
