/* A per-claim treaty, cut into bands of the claim's size. A band with annual terms maps the year's sum in it.
   Any other maps each claim's part in it, and is called linear. For the retained view of 3 xs 2 with one
   reinstatement:

     band     a claim that ends in it adds     one that passes adds     to
     0 to 2   x                                2                        the amount
     2 to 5   x - 2                            3                        the sum C, of which (C - 6)+ is
   retained 5 on     x - 5                                                     the amount

   A layer whose annual sum is all but certain to lie on one segment of its map is linear too, but for a
   constant. */
#ifndef CEDANT_TOWER_PLAN_H
#define CEDANT_TOWER_PLAN_H

#include "lattice/lattice_book.h"
#include "model/thinning.h"

/* Arrays of maps and amounts have the view's first, and then what each layer cedes. */
typedef struct {
  double from, to;
  int is_annual;
  const linear_map *maps;
  /* Once so many claims have passed, an annual band is on the last segment of its maps; 0 for a linear band.
     Each further one adds `per_pass`. */
  ptrdiff_t settled;
  const double *per_pass;
  /* The greatest `settled` of the bands below, and the sum of their `per_pass`. */
  ptrdiff_t settled_below;
  const double *per_pass_below;

  double above_from, above_to; /* a claim's survival at the ends; the lowest band takes the claims of 0 too */
  odds chance;                 /* of a claim that enters */
  int is_idle;                 /* once it is settled, the claims that end in it add nothing */
  series entering, ending; /* the probabilities of their numbers; empty if the lowest band's are too many */
  double blur; /* the spread of the number that enter, given the other numbers, over its root; 0 if each
                  number counts */
  claim_count ending_count;
  outline ending_sum; /* of an annual band: the sum of the parts of the claims that end in it */
  int has_jumps;      /* in its density, as those parts have both heavy atoms and a density */
  double least_sum;   /* below which that needs no resolving */
} band;

/* A term of the amount: a map of the year's sum of a map of each claim. */
typedef struct {
  law claim;
  const linear_map *annual; /* null for the identity */
} tower_term;

struct tower_plan {
  int n_layers, n_bands;
  const band *bands[2]; /* from 0 up, and the lowest is linear; then the same for the severity's twin */
  /* The portfolio's amount is `outer` of what the bands add up to: that plus a constant, unless it
     `has_bends`. Layer k cedes constants[1 + k] and outer_layers[k] of that sum, besides its part in the
     bands. */
  linear_map outer;
  int has_bends;
  const double *constants;
  const linear_map *outer_layers;
  int chains_lowest; /* the lowest band too is taken number by number, and not by the generating function */
  int n_terms;
  const tower_term *terms;
  outline shape;     /* of what the bands add up to */
  double n_products; /* about, on one grid */
};

/* For a portfolio whose risk is prepared; in the keep arena, and on the main thread. */
const tower_plan *tower_plan_of(workspace *ws, const lattice_book *lb, int j);

/* As sum_reach(), for a count that hardly ever passes `most_claims`. */
double tower_reach(workspace *ws, const tower_plan *p, double most_claims, double tail);

/* The map of a claim that `map` is of its part in the band. */
linear_map band_claim_map(arena *pool, const band *b, const linear_map *map);

#endif
