/* What one band of a tower adds to the amount, on one grid, given how many claims pass through it and how
   many end in it. */
#ifndef CEDANT_TOWER_BAND_H
#define CEDANT_TOWER_BAND_H

#include "lattice/route.h"
#include "lattice/tally.h"
#include "lattice/tower_plan.h"

/* What the bands of one computation share. */
typedef struct {
  const law *severity;
  grid g;
  resolution fine;
  int width;         /* of a tally */
  double negligible; /* a probability of one pair of numbers */
} tower_setting;

/* The sums of lo, lo + 1, ... claims, each made when it is first needed. */
typedef struct {
  const grid *g;
  tally claim, *sums;
  ptrdiff_t lo, n;
} powers;

/* In the cache arena, but for `ladder` and what belongs to the number that pass. */
typedef struct {
  const tower_setting *s;
  const band *b;
  series ending;     /* the numbers that matter */
  powers settled;    /* through the band's linear maps */
  sum_ladder ladder; /* of an annual band, with the powers on each of its rungs */
  powers *unmapped;
  ptrdiff_t passing;
  linear_map *maps; /* of the sum of the claims that end, or null if the band is settled */
  route *routes;
} band_parts;

/* A claim that ends in the band, through these maps of its part there; in scratch memory. */
tally band_claim(workspace *ws, const tower_setting *s, const grid *g, int width, const band *b,
                 const linear_map *maps);

band_parts band_parts_of(workspace *ws, const tower_setting *s, const band *b);

/* Sets the number that pass, and returns what they add by themselves. All is in scratch memory. */
const double *band_pass(workspace *ws, band_parts *parts, ptrdiff_t passing);

/* What `ending` more claims add to that, which may be trimmed by `cut`. Its memory lasts as long as scratch
 * does. */
tally band_part(workspace *ws, band_parts *parts, ptrdiff_t ending, double cut);

/* Adds the mixture of those with these weights. */
void band_add_mixture(workspace *ws, band_parts *parts, const series *weights, tally_draft d);

#endif
