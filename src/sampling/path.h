/* An amount as a function of one standard normal score, in polynomial pieces. Paths are added and mapped
   without further error, so a total of any number of risks is one path. */
#ifndef CEDANT_PATH_H
#define CEDANT_PATH_H

#include "law/transform.h"

/* From the score z to z_end the amount goes from y to y_end. `rise` is its derivative, as polynomial.h has a
   density, and is null where the amount is constant. */
typedef struct {
  double z, z_end, y, y_end;
  const double *rise;
} arc;

/* The arcs cover all scores, and the first and last are constant. They are in the keep arena. */
typedef struct {
  ptrdiff_t n, room;
  arc *arcs;
} path;

/* The amount whose score is `sign` times the path's, to this relative tolerance. */
path path_of_law(workspace *ws, const law *d, double sign, double tolerance);

path path_sum(workspace *ws, const path *paths, ptrdiff_t n);

/* The same path in arcs that only rise or only fall, and that cross none of these increasing levels. */
path path_cut(workspace *ws, const path *p, const double *levels, ptrdiff_t n);

/* The map may jump. */
path path_mapped(workspace *ws, const path *p, const linear_map *map);

double arc_at(const arc *a, double z);

/* The score at which a monotone arc has an amount that lies between its ends. */
double arc_solve(const arc *a, double y);

/* P(from < Z < to), accurate in both tails. */
double normal_mass(double from, double to);

#endif
