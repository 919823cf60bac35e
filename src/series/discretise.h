/* From a series to a lattice. Each amount is split between its two neighbouring points so that its mean
   stays, which makes the error second order in the step. */
#ifndef CEDANT_DISCRETISE_H
#define CEDANT_DISCRETISE_H

#include "law/profile.h"
#include "model/treaty.h"

/* The part of a segment in which a series has mass worth the name; empty if x >= x_end. */
segment segment_in_reach(const segment *whole, const profile *p, double rate);

/* Adds to `out` the continuous mass that a rising, bounded segment maps onto the lattice. */
void discretise_segment(workspace *ws, series *out, const profile *p, double rate, const segment *part,
                        double step);

/* Takes out the variance, step^2 / 6, that splitting gave a smooth density; over a hundred portfolios it
   would add up. The first and last masses stand for their neighbours', as they cannot spread outwards. */
void sharpen(series *masses);

/* A whole series on the lattice. */
series discretise_series(workspace *ws, arena *pool, const series *s, double rate, double step);

#endif
