/* A law that was approximated comes with a twin: the same law from a coarser computation, or with its far
   tail guessed from further in. How far a figure moves from one to the other is taken for its error. That is
   measured, not proved; but on a lattice the twin has twice the step, and so 64 times the error where the
   density is smooth. */
#ifndef CEDANT_ESTIMATE_H
#define CEDANT_ESTIMATE_H

#include "law/law.h"

/* Beside a jump of the density, an error can be this many times the gap to the twin. */
#define ROUGH_LOSS 3.0

typedef struct {
  law d, twin;
  /* The lattice's step up to each of the ends, which increase; 0 where nothing was rounded. */
  ptrdiff_t n_steps;
  const double *ends, *steps;
  double grain;      /* if the amounts have a unit that the lattice smoothed over, half of it */
  double negligible; /* a smaller premium, of a layer that is all but never hit, is held to the absolute error
                        of this one */
  double noise;      /* an absolute error of every probability, which the twin shares */

  /* After sampling, the twin's tail probabilities are all one standard error too high. Their true errors
     partly cancel in a stop-loss premium, whose standard error is this share of its gap to the twin's, at
     each of the law's breaks. Otherwise null. */
  const double *coherence;
} estimate;

/* The same table, with its far tail fitted from a hundred times its mass on. An anchored one comes from an
   engine, whose twin already has that. */
law law_with_doubted_tail(workspace *ws, arena *pool, const law *d);

double estimate_step(const estimate *e, double x);

/* E(X - x)+ of the law, less that of the twin. */
double excess_gap(workspace *ws, const estimate *e, double x);

/* The absolute errors of P(X > x), of E(X - x)+, and of the quantile x at which that tail is p. Two errors
   can cross at a point, so each is the largest over a few steps around it. */
double probability_error(workspace *ws, const estimate *e, double x);
double excess_error(workspace *ws, const estimate *e, double x);
double quantile_error(workspace *ws, const estimate *e, double p, side which, double x);

/* The cdf is everywhere within *error of the twin's after a shift of at most *amount. Shifts are used only
   where the two are more than `tolerance` apart. */
void estimate_bound(workspace *ws, const estimate *e, double tolerance, double *error, double *amount);

#endif
