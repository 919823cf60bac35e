/* A sum through a map with bends. The step that suits the total may be far too coarse for those, or
   needlessly fine, so the sum has a ladder of its own. A route leads from that to one grid; it is laid once,
   and followed in every regime. */
#ifndef CEDANT_ROUTE_H
#define CEDANT_ROUTE_H

#include "lattice/rung.h"
#include "lattice/transfer.h"

typedef struct {
  rung *rungs;
  int n;
  double bottom; /* of the sum */
} sum_ladder;

/* Resolves the amounts from `least` to `most`, on one exact grid if that needs at most `exact_points`. Its
   rungs take those of the `ends` that lie about where they would end anyway. Like
   all else here, it is in scratch memory. */
sum_ladder sum_ladder_of(workspace *ws, const outline *shape, double least, double most,
                         const resolution *fine, double exact_points, const double *ends, int n_ends);

/* What a year weighs, by its sum: 0 outside the ranges, and on an atom at the start of one. */
typedef struct {
  int n;
  const weighted_range *ranges;
} weighting;

weighting weighting_by_one(void);
weighting weighting_by_map(workspace *ws, const linear_map *map);

typedef struct {
  const sum_ladder *ladder;
  const linear_map *map;
  weighting weight;
  int n;
  struct stretch *stretches;
} route;

/* The ladder must reach past the last bend of the map and of the weighting, or as far as the sum does. */
route route_of(workspace *ws, const sum_ladder *ladder, const linear_map *map, weighting weight,
               const grid *target);

/* Adds the image of the sum, which is given on each of its rungs. */
void route_follow(draft *d, const route *r, const measure *sums);

/* The rungs of a sum agree only to their accuracy where they meet. A pass back needs the mass exactly, so the
   heaviest place takes the difference. */
void restore_mass(const grid *g, measure *m, double mass);

#endif
