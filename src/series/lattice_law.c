#include "series/lattice_law.h"

lattice lattice_of(double step, double top, const series *masses) {
  const double last = fmin((double)series_hi(masses), ceil(top / step * (1 - 1e-12) - 0.5));
  return (lattice){step, top, (ptrdiff_t)last};
}

/* Where point k's cell starts. */
static double edge(const lattice *grid, ptrdiff_t k) {
  return fmin(grid->top, fmax(0, ((double)k - 0.5) * grid->step));
}

double lattice_share_above(const lattice *grid, ptrdiff_t k, double x) {
  k = min_index(k, grid->last);
  const double from = edge(grid, k), to = edge(grid, k + 1);
  return x <= from ? 1 : x >= to ? 0 : (to - x) / (to - from);
}

static series continuous_cells(workspace *ws, const lattice *grid, const series *masses, const measure *atoms,
                               double *deficit) {
  series cells = series_copy(&ws->scratch, masses);
  for (int k = 0; k < atoms->n; k++) series_add(ws, &cells, -1, &atoms->pieces[k].s);
  if (cells.lo == 0 && cells.n > 2) {
    /* With the variance kept, a density that starts at 0 has the weights 3/8, 7/6, 23/24 of Gregory's rule
       there, where its cells have 1/2, 1, 1. */
    const double eighth = fmax(0, fmin(cells.w[0] / 3, cells.w[1] * 3 / 28));
    cells.w[0] += eighth;
    cells.w[1] -= eighth * 4 / 3;
    cells.w[2] += eighth / 3;
  }
  const ptrdiff_t kept = max_index(1, grid->last - cells.lo + 1);
  for (; cells.n > kept; cells.n--) cells.w[cells.n - 2] += cells.w[cells.n - 1];
  double owed = 0;
  *deficit = 0;
  for (ptrdiff_t i = cells.n - 1; i >= 0; i--) {
    const double mass = cells.w[i] - owed;
    cells.w[i] = fmax(0, mass);
    owed = fmax(0, -mass);
    *deficit = fmax(*deficit, owed);
  }
  return cells;
}

static void add_break(law *d, double at, double density) {
  if (!(at > d->breaks[d->n - 1]) || same_amount(at, d->breaks[d->n - 1])) return;
  d->cells[d->n - 1] = density * (at - d->breaks[d->n - 1]);
  d->breaks[d->n++] = at;
}

law lattice_law(workspace *ws, arena *pool, const lattice *grid, const series *masses, const measure *atoms,
                double *deficit) {
  const size_t room = (size_t)masses->n + atoms->n + 3;
  law d = {.n = 1, .top = grid->top, .breaks = arena_zeros(pool, 3 * room, sizeof(double))};
  d.atoms = d.breaks + room;
  d.cells = d.atoms + room;
  const arena_mark mark = arena_save(&ws->scratch);
  const series cells = continuous_cells(ws, grid, masses, atoms, deficit);
  int next = 0;
  /* One empty cell on each side catches the atoms outside. */
  for (ptrdiff_t i = -1; i <= cells.n; i++) {
    const double from = edge(grid, cells.lo + i), to = i < cells.n ? edge(grid, cells.lo + i + 1) : INFINITY;
    const double density = i >= 0 && i < cells.n && to > from ? cells.w[i] / (to - from) : 0;
    for (; next < atoms->n && atoms->pieces[next].offset < to; next++) {
      const piece *const atom = &atoms->pieces[next];
      double mass = 0;
      for (ptrdiff_t k = 0; k < atom->s.n; k++) mass += atom->s.w[k];
      add_break(&d, same_amount(atom->offset, grid->top) ? grid->top : atom->offset, density);
      d.atoms[d.n - 1] += fmax(0, mass);
      *deficit += fmax(0, -mass);
    }
    if (i < cells.n) add_break(&d, to, density);
  }
  arena_restore(&ws->scratch, mark);
  law_prepare(ws, pool, &d);
  return d;
}
