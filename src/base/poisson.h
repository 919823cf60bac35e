/* Poisson probabilities in bulk. Erlang(k, L) exceeds x when fewer than k Poisson(L x) events have come. */
#ifndef CEDANT_POISSON_H
#define CEDANT_POISSON_H

#include "base/series.h"

/* Whether P(Poisson(t) <= k) underflows. */
static inline int poisson_clears(double t, ptrdiff_t k) {
  return t > (double)k + 40 * sqrt((double)k) + 1600;
}

/* log P(Poisson(t) = k) for a whole k >= 0. R 4.2's dpois() is off by up to 1e-11 at large means. */
double poisson_log_term(double k, double t);

/* How deep into its tails, in log units, a factor must reach to leave `cut` of a mass `norm`. */
double poisson_depth(double norm, double cut);

/* The counts outside which each tail holds at most exp(-depth); without weights. */
series poisson_window(double t, double depth);

/* The probabilities on that window, in scratch memory. */
series poisson_band(workspace *ws, double t, double depth);

/* Sets out[k] = P(from < Erlang(k, 1) <= to), and 0 for k = 0. */
void erlang_between(workspace *ws, series *out, double from, double to, double depth);

/* The continuous mass of `s` in (from, to] at the rate 1, to within `cut`. */
double mass_between(workspace *ws, const series *s, double from, double to, double cut);

#endif
