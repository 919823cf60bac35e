#include "lattice/transfer.h"

#include "base/gauss.h"

banded transfer_of_points(arena *pool, const grid *source, const grid *target, const segment *part,
                          weighted_range range) {
  workspace *const ws = pool->owner;
  panel_list panels = {0};
  const double per_source = 1 / source->step, per_target = 1 / target->step;
  double own = floor(range.from * per_source),
         cell = floor((part->y + part->slope * (range.from - part->x)) * per_target);
  double x = range.from;
  while (x < range.to) {
    /* The cells are counted, as a steep segment magnifies the rounding of x. */
    while ((own + 1) * source->step <= x) own++;
    while (part->x + ((cell + 1) * target->step - part->y) / part->slope <= x) cell++;
    double end = fmin(range.to, fmin((own + 1) * source->step,
                                     part->x + ((cell + 1) * target->step - part->y) / part->slope));
    double *const matrix = panel_matrix(ws, STENCIL);
    for (int k = 0; k < 4; k++) {
      const double at = x + (end - x) * gauss4(k).x;
      const double weight =
          gauss4(k).weight * (end - x) * per_source * (range.constant + range.slope * (at - range.from));
      double from[STENCIL], to[STENCIL];
      stencil_weights(at * per_source - own, from);
      stencil_weights((part->y + part->slope * (at - part->x)) * per_target - cell, to);
      for (int i = 0; i < STENCIL; i++)
        for (int j = 0; j < STENCIL; j++) matrix[i * STENCIL + j] += weight * from[i] * to[j];
    }
    panel_add(
        ws, &panels,
        (panel){(ptrdiff_t)own - STENCIL_BACK + GRID_BELOW + STENCIL, (ptrdiff_t)cell, STENCIL, matrix});
    x = end;
  }
  ws_spend(ws, 60 * SCALAR_COST * (double)panels.n);
  return banded_of(pool, &panels);
}

void transfer_apply(const banded *map, const series *points, const double *source, draft *d) {
  const ptrdiff_t first = points->lo + GRID_BELOW + STENCIL;
  draft_add_measure(
      d, 1,
      &(measure){.points = banded_apply(&d->pool->owner->scratch, map, source, first, first + points->n)});
}
