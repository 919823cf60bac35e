/* A ladder of windows, each a few times wider than the last, covers amounts of any range at about one
   relative step. A rung answers for the top of its window only, and sees all below that by its moments. */
#ifndef CEDANT_RUNG_H
#define CEDANT_RUNG_H

#include "lattice/measure.h"
#include "lattice/outline.h"

/* With its guard and the stencil's reach below 0, this many times a power of two just fits an FFT. */
#define POINTS_AT_LEVEL_0 104.0
#define RUNG_RATIO 6.0
#define MOST_RUNGS 400
#define MOST_EXACT_POINTS 2097152.0

typedef struct {
  double from, to; /* above the bottom; the lowest starts at 0 */
  grid g;
} rung;

/* How finely one computation works. */
typedef struct {
  const simd_path *simd;
  int level;         /* each halves the steps */
  double fineness;   /* of a copula's rule */
  int sum_lag;       /* by how many levels the portfolios' sums stay behind */
  double density;    /* a factor on the points, unless 0 */
  int takes_twins;   /* in the place of the risks' own tables */
  double least_tail; /* the smallest probability that is to have digits */
  double n_products; /* in all regimes: the cheaper a computation, the more atoms it lists */
} resolution;

/* The grid for amounts up to `to`. It is exact if they have a unit, and `to` is at most `exact_points` of
 * those. */
grid grid_for(const outline *shape, double to, const resolution *fine, double exact_points);

/* The same with its cuts loosened, for a regime of low probability. */
static inline grid grid_loosened(grid g, double slack) {
  g.cut = fmax(g.cut, fmin(1e-9, g.cut * slack));
  g.least_atom = fmax(g.least_atom, fmin(1e-3, g.least_atom * slack));
  return g;
}

#endif
