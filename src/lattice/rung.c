#include "lattice/rung.h"

#define MOST_POINTS 3.5e6

grid grid_for(const outline *shape, double to, const resolution *fine, double exact_points) {
  const double atoms = fmax(2, fmin(8192, 2e5 / fine->n_products));
  grid g = {.simd = fine->simd,
            .origin = shape->bottom,
            .most_atoms = (int)fmin(131072, ldexp(atoms, fine->level)),
            .roughness = fmax(1e-9, ldexp(1e-4, -4 * fine->level)),
            .least_atom = 1e-8 * fine->least_tail,
            .cut = 1e-13 * fine->least_tail};
  if (shape->unit > 0 && isfinite(shape->unit) && to <= exact_points * shape->unit) {
    g.is_exact = 1;
    g.step = shape->unit;
    g.last = (ptrdiff_t)(to / g.step) + 1;
    return g;
  }
  /* A sum of many lies in a narrow band; and amounts with a unit, that little else smooths, form a comb,
     which two lattices that are both too coarse for it would agree on missing. */
  double points = POINTS_AT_LEVEL_0 * (fine->density > 0 ? fine->density : 1);
  if (shape->bulk > to / (2 * RUNG_RATIO) && shape->bulk < 1.2 * to)
    points = fmax(points, fmin(65536, 3 * to / shape->spread));
  if (shape->unit == 0 && shape->smoothing < shape->grain && to < 8192 * shape->grain)
    points = fmax(points, 2.1 * to / shape->grain);
  points = ceil(fmin(MOST_POINTS, ldexp(points, fine->level)));
  g.step = to / points;
  g.last = (ptrdiff_t)points + GRID_GUARD + 3;
  return g;
}
