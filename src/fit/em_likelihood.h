/* The likelihood of a mixture of gammas with one rate, and the E step. */
#ifndef CEDANT_EM_LIKELIHOOD_H
#define CEDANT_EM_LIKELIHOOD_H

#include "fit/em_sample.h"

#define EM_MAX_ERLANGS 40
#define EM_MAX_SIZE (EM_MAX_ERLANGS + 1) /* with the atom */
#define EM_MAX_PARAMETERS (2 * EM_MAX_SIZE + 1)

/* A share is the component's weight given that the loss is in the sample's hull. Unlike the weight itself,
   it hardly moves with the shape or the rate, however deep the truncation. Shape 0 is the atom. */
typedef struct {
  double shape, log_share;
  int loose; /* is the shape free to move, through values that are not whole? */
} em_part;

typedef struct {
  int size;
  em_part parts[EM_MAX_SIZE]; /* by increasing shape */
  double log_rate, log_likelihood;
} em_mixture;

/* Parameter 2 j is the log share of part j, 2 j + 1 its log shape, and 2 size the log rate. */
typedef struct {
  double claims[EM_MAX_SIZE];  /* how many claims each part accounts for */
  double windows[EM_MAX_SIZE]; /* and how many it should, given their windows */
  double gradient[EM_MAX_PARAMETERS];
  double hessian[EM_MAX_PARAMETERS][EM_MAX_PARAMETERS]; /* the lower triangle */
} em_expectation;

/* The log-likelihood. Fills `expectation`, and `by_row` with each row's log probability, unless null. */
double em_expect(workspace *ws, const em_sample *sample, const em_mixture *mixture,
                 em_expectation *expectation, double *by_row);

/* ratio[i] = the probability of row i under one Erlang in the hull, over exp(by_row[i]); at most 1e100. */
void em_ratios(workspace *ws, const em_sample *sample, double shape, double log_rate, const double *by_row,
               double *ratio);

/* Fills in the log weights of the untruncated mixture, and returns its log probability of the hull. */
double em_log_weights(const em_sample *sample, const em_mixture *mixture, double *log_weights);

#endif
