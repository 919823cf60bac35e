/* A margin is any distribution that can give its two tails at an amount. tabulate() turns one into a law, so
   nothing above this interface asks whether a risk was a lognormal, a user's cdf or a mixture. */
#ifndef CEDANT_MARGIN_H
#define CEDANT_MARGIN_H

#include "law/law.h"

/* An amount at which the distribution may jump or bend, with P(X = x), P(X <= x) and P(X > x). */
typedef struct {
  double x, atom, cdf, survival;
} knot;

typedef struct {
  /* P(X <= x) and P(X > x) at n amounts, none of which is a knot. */
  void (*tails)(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf, double *survival);
  const void *data;

  const knot *knots; /* increasing; nothing lies below the first, and a finite top is the last */
  ptrdiff_t n_knots;
  double spread; /* about how far past the last knot the mass lies */
  double index;  /* as in far_tail */

  /* A user's function: it may jump anywhere, and its top and index are found from its values. */
  int is_opaque;
  double noise; /* the absolute error of its survival */
} margin;

/* How far into each tail a table follows its margin, and its relative error there. */
typedef struct {
  double least_cdf, least_survival, tolerance;
} tabulation;

#define FOR_KEEPING ((tabulation){1e-60, 1e-100, 1e-11})
#define FOR_ENGINE ((tabulation){1e-17, 1e-22, 1e-10})

/* Unless `noise` is null, it gets the absolute error that the margin's own values showed. */
law tabulate(workspace *ws, arena *pool, const margin *m, tabulation wanted, double *noise);

/* A table with fewer pieces, whose tails stay within this relative tolerance. */
law law_compress(workspace *ws, arena *pool, const law *d, double tolerance);

/* A law's breaks as knots. */
knot law_knot(const law *d, ptrdiff_t i);

#endif
