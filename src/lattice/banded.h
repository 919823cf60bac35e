/* A linear map from a vector to a grid's points, in which each point depends on a few neighbouring values. It
   is put together from panels, and kept as dense blocks that run at the speed of the vector units. */
#ifndef CEDANT_BANDED_H
#define CEDANT_BANDED_H

#include "base/simd.h"
#include "lattice/measure.h"

/* `terms` values from `source` on, times a matrix with a row of STENCIL for each, go to the points around a
 * cell. */
typedef struct {
  ptrdiff_t source, cell;
  int terms;
  const double *matrix;
} panel;

typedef struct {
  panel *items; /* their cells must not fall */
  ptrdiff_t n, room;
} panel_list;

typedef struct {
  ptrdiff_t lo, n_blocks; /* the first point, and how many times BAND_WIDTH follow */
  const band_block *blocks;
  double cost;
} banded;

/* Both in scratch memory; the matrix is of zeros. */
void panel_add(workspace *ws, panel_list *list, panel item);
double *panel_matrix(workspace *ws, int terms);

banded banded_of(arena *pool, const panel_list *list);

/* The points, in `pool`; they may run past the grid. The source is 0 outside the values from `first` up to
 * `end`. */
series banded_apply(arena *pool, const banded *map, const double *source, ptrdiff_t first, ptrdiff_t end);

#endif
