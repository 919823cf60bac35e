#include "lattice/measure.h"

#include <stdint.h>
#include <string.h>

#include "base/simd.h"
#include "law/law.h"

image image_of(const grid *g, double x) {
  const double at = x / g->step;
  if (g->is_exact || at == 0) return (image){(ptrdiff_t)(at + 0.5), 1, {1}};
  image result = {(ptrdiff_t)(at + GRID_BELOW) - GRID_BELOW - STENCIL_BACK, STENCIL, {0}};
  stencil_weights(at - (double)(result.lo + STENCIL_BACK), result.w);
  return result;
}

/* Of the points from lo to hi, with the moment in steps about `centre`. */
static mass_moment sum_points(const grid *g, const series *points, ptrdiff_t lo, ptrdiff_t hi,
                              double centre) {
  const series part = series_window(points, lo, hi);
  double sums[2] = {0, 0};
  if (part.n) g->simd->mass_and_moment(part.w, part.n, sums);
  return (mass_moment){sums[0], sums[1] + ((double)part.lo - centre) * sums[0]};
}

mass_moment measure_total(const grid *g, const measure *m) {
  mass_moment sum = sum_points(g, &m->points, m->points.lo, series_hi(&m->points), 0);
  sum.moment *= g->step;
  for (ptrdiff_t i = 0; i < m->n_atoms; i++) {
    sum.mass += m->atoms[i].mass;
    sum.moment += m->atoms[i].mass * m->atoms[i].x;
  }
  return (mass_moment){sum.mass + m->beyond, sum.moment + m->beyond_moment};
}

/* What the six points around `at` put above it, with the moment about it; all later points lie wholly above.
 */
static mass_moment near_part_above(const series *points, double at) {
  /* The stencil's mass and mean excess beyond a point, for the points from 3 before that to 2 after. */
  static const double mass[STENCIL] = {0, 11.0 / 1440, -82.0 / 1440, 0.5, 1522.0 / 1440, 1429.0 / 1440};
  static const double excess[STENCIL] = {
      0, 37.0 / 10080, -19.0 / 1008, 191.0 / 1680, 1 - 19.0 / 1008, 2 + 37.0 / 10080};
  const double cell = floor(at), rest = cell + 1 - at;
  double near[STENCIL], coefs[STENCIL];
  mass_moment sum = {0, 0};
  for (int j = 0; j < STENCIL; j++) {
    const ptrdiff_t i = (ptrdiff_t)cell - STENCIL_BACK + j - points->lo;
    near[j] = i >= 0 && i < points->n ? points->w[i] : 0;
    sum.mass += near[j] * mass[j];
    sum.moment += near[j] * (excess[j] + rest * mass[j]);
  }
  stencil_polynomial(near, coefs);
  const reading own = polynomial_above(coefs, STENCIL, at - cell);
  return (mass_moment){sum.mass + own.mass, sum.moment + own.integral};
}

mass_moment points_between(const grid *g, const series *points, double from, double to) {
  const double first = (double)points->lo - 4, last = (double)series_hi(points) + 4, centre = from / g->step;
  const double a = fmax(first, centre), b = fmin(last, to / g->step);
  if (!points->n || !(a < b)) return (mass_moment){0, 0};
  const mass_moment start = near_part_above(points, a), end = near_part_above(points, b),
                    inner = sum_points(g, points, (ptrdiff_t)floor(a) + 4, (ptrdiff_t)floor(b) + 3, centre);
  const double moment =
      inner.moment + start.moment + (a - centre) * start.mass - end.moment - (b - centre) * end.mass;
  return (mass_moment){inner.mass + start.mass - end.mass, moment * g->step};
}

static int is_same_place(const grid *g, double a, double b) {
  return same_amount(a + g->origin, b + g->origin);
}

ptrdiff_t measure_find_atom(const grid *g, const measure *m, double x) {
  ptrdiff_t lo = -1, hi = m->n_atoms;
  while (hi - lo > 1) {
    const ptrdiff_t middle = (lo + hi) / 2;
    if (m->atoms[middle].x <= x)
      lo = middle;
    else
      hi = middle;
  }
  if (lo >= 0 && is_same_place(g, m->atoms[lo].x, x)) return lo;
  return hi < m->n_atoms && is_same_place(g, m->atoms[hi].x, x) ? hi : -1;
}

/* A merge sort that leaves sorted runs alone; atoms come in such runs, and qsort() is several times slower.
 */
static void sort_atoms(atom *atoms, ptrdiff_t n, atom *spare) {
  if (n <= 12) {
    for (ptrdiff_t i = 1; i < n; i++) {
      const atom moved = atoms[i];
      ptrdiff_t j = i;
      for (; j > 0 && atoms[j - 1].x > moved.x; j--) atoms[j] = atoms[j - 1];
      atoms[j] = moved;
    }
    return;
  }
  const ptrdiff_t half = n / 2;
  sort_atoms(atoms, half, spare);
  sort_atoms(atoms + half, n - half, spare);
  if (atoms[half - 1].x <= atoms[half].x) return;
  memcpy(spare, atoms, half * sizeof(atom));
  for (ptrdiff_t i = 0, j = half, k = 0; i < half; k++)
    atoms[k] = j < n && atoms[j].x < spare[i].x ? atoms[j++] : spare[i++];
}

ptrdiff_t atoms_merge(workspace *ws, const grid *g, atom *atoms, ptrdiff_t n) {
  if (n < 2) return n;
  const arena_mark mark = arena_save(&ws->scratch);
  ws_spend(ws, 20 * SCALAR_COST * (double)n);
  sort_atoms(atoms, n, arena_alloc(&ws->scratch, n / 2, sizeof(atom)));
  arena_restore(&ws->scratch, mark);
  ptrdiff_t kept = 1;
  for (ptrdiff_t i = 1; i < n; i++) {
    if (is_same_place(g, atoms[kept - 1].x, atoms[i].x))
      atoms[kept - 1].mass += atoms[i].mass;
    else
      atoms[kept++] = atoms[i];
  }
  return kept;
}

draft draft_open(arena *pool, const grid *g, ptrdiff_t lo, ptrdiff_t hi) {
  draft d = {pool, g, EMPTY_MEASURE, 0};
  lo = max_index(lo, -GRID_BELOW);
  hi = min_index(hi, g->last);
  if (lo <= hi) d.m.points = (series){lo, hi - lo + 1, arena_zeros(pool, hi - lo + 1, sizeof(double)), 0};
  ws_spend(pool->owner, 100 * SCALAR_COST + 20 * (double)d.m.points.n);
  return d;
}

/* Makes room for the points from lo to hi. */
static void widen(draft *d, ptrdiff_t lo, ptrdiff_t hi) {
  const series old = d->m.points;
  if (old.n && lo >= old.lo && hi <= series_hi(&old)) return;
  if (old.n) {
    lo = lo < old.lo ? lo - old.n / 2 : old.lo;
    hi = hi > series_hi(&old) ? hi + old.n / 2 : series_hi(&old);
  }
  d->m.points = draft_open(d->pool, d->g, lo, hi).m.points;
  series_add(d->pool->owner, &d->m.points, 1, &old);
}

static int goes_beyond(draft *d, double x, double mass) {
  if (x <= grid_cap(d->g)) return 0;
  d->m.beyond += mass;
  d->m.beyond_moment += mass * x;
  return 1;
}

void draft_spread(draft *d, double x, double mass) {
  if (mass == 0 || goes_beyond(d, x, mass)) return;
  const image spread = image_of(d->g, x);
  widen(d, spread.lo, min_index(spread.lo + spread.n - 1, d->g->last));
  const ptrdiff_t n = min_index(spread.n, d->g->last + 1 - spread.lo);
  for (ptrdiff_t j = 0; j < n; j++) d->m.points.w[spread.lo - d->m.points.lo + j] += mass * spread.w[j];
}

void draft_add_atom(draft *d, double x, double mass) {
  if (mass == 0 || goes_beyond(d, x, mass)) return;
  if (d->g->is_exact) {
    draft_spread(d, x, mass);
    return;
  }
  if (d->m.n_atoms == d->room) {
    if (d->room >= 1024) d->m.n_atoms = atoms_merge(d->pool->owner, d->g, d->m.atoms, d->m.n_atoms);
    if (2 * d->m.n_atoms >= d->room) {
      atom *const grown = arena_alloc(d->pool, d->room = 4 * d->room + 16, sizeof(atom));
      d->m.atoms = d->m.n_atoms ? memcpy(grown, d->m.atoms, d->m.n_atoms * sizeof(atom)) : grown;
    }
  }
  d->m.atoms[d->m.n_atoms++] = (atom){x, mass};
}

void draft_add_measure(draft *d, double coef, const measure *m) {
  if (m->points.n) widen(d, m->points.lo, series_hi(&m->points));
  series_add(d->pool->owner, &d->m.points, coef, &m->points);
  for (ptrdiff_t i = 0; i < m->n_atoms; i++) draft_add_atom(d, m->atoms[i].x, coef * m->atoms[i].mass);
  d->m.beyond += coef * m->beyond;
  d->m.beyond_moment += coef * m->beyond_moment;
}

int mass_class(double mass) {
  uint64_t bits;
  memcpy(&bits, &mass, sizeof bits);
  return (int)min_index(MASS_CLASSES - 1, max_index(0, 1023 - (ptrdiff_t)((bits >> 52) & 2047)));
}

/* Keeps the atom at 0 and the heaviest others; among equals the largest, which stand further apart. */
static void thin_atoms(draft *d) {
  measure *const m = &d->m;
  int lightest = MASS_CLASSES;
  ptrdiff_t surplus = 0;
  if (m->n_atoms > d->g->most_atoms) {
    ptrdiff_t counts[MASS_CLASSES] = {0};
    for (ptrdiff_t i = 0; i < m->n_atoms; i++) counts[mass_class(m->atoms[i].mass)]++;
    for (lightest = 0, surplus = counts[0] - d->g->most_atoms; surplus <= 0;) surplus += counts[++lightest];
  }
  ptrdiff_t kept = 0;
  for (ptrdiff_t i = 0; i < m->n_atoms; i++) {
    const atom a = m->atoms[i];
    const int own = mass_class(a.mass);
    if (a.x != 0 &&
        (fabs(a.mass) < d->g->least_atom || own > lightest || (own == lightest && surplus-- > 0))) {
      if (fabs(a.mass) > d->g->cut) draft_spread(d, a.x, a.mass);
    } else {
      m->atoms[kept++] = a;
    }
  }
  m->n_atoms = kept;
}

measure draft_close(draft *d, arena *pool) {
  d->m.n_atoms = atoms_merge(pool->owner, d->g, d->m.atoms, d->m.n_atoms);
  thin_atoms(d);
  measure m = d->m;
  const double least = d->g->cut / (double)(m.points.n + 1);
  ptrdiff_t first = 0, last = m.points.n - 1;
  while (last >= 0 && fabs(m.points.w[last]) <= least) last--;
  while (first < last && fabs(m.points.w[first]) <= least) first++;
  m.points = series_window(&m.points, m.points.lo + first, m.points.lo + last);
  return pool == d->pool ? m : measure_copy(pool, &m);
}

measure measure_copy(arena *pool, const measure *m) {
  measure copy = *m;
  copy.points = series_copy(pool, &m->points);
  copy.atoms = m->n_atoms
                   ? memcpy(arena_alloc(pool, m->n_atoms, sizeof(atom)), m->atoms, m->n_atoms * sizeof(atom))
                   : NULL;
  return copy;
}

series measure_points(arena *pool, const grid *g, const measure *m, double *at_zero) {
  const ptrdiff_t first = m->n_atoms && m->atoms[0].x == 0;
  *at_zero = first ? m->atoms[0].mass : 0;
  if (m->n_atoms == first) return m->points;
  ptrdiff_t lo = image_of(g, m->atoms[first].x).lo,
            hi = image_of(g, m->atoms[m->n_atoms - 1].x).lo + STENCIL - 1;
  if (m->points.n) {
    lo = min_index(lo, m->points.lo);
    hi = max_index(hi, series_hi(&m->points));
  }
  draft d = draft_open(pool, g, lo, hi);
  series_add(pool->owner, &d.m.points, 1, &m->points);
  ws_spend(pool->owner, 10 * SCALAR_COST * (double)m->n_atoms);
  for (ptrdiff_t i = first; i < m->n_atoms; i++) draft_spread(&d, m->atoms[i].x, m->atoms[i].mass);
  return d.m.points;
}

measure measure_times_amount(arena *pool, const grid *g, const measure *m, double shift) {
  measure result = {series_copy(pool, &m->points), arena_alloc(pool, m->n_atoms + 1, sizeof(atom)),
                    m->n_atoms, m->beyond_moment + shift * m->beyond, 0};
  for (ptrdiff_t i = 0; i < m->points.n; i++)
    result.points.w[i] *= (double)(m->points.lo + i) * g->step + shift;
  for (ptrdiff_t i = 0; i < m->n_atoms; i++)
    result.atoms[i] = (atom){m->atoms[i].x, (m->atoms[i].x + shift) * m->atoms[i].mass};
  return result;
}
