#include "lattice/tally.h"

#include "lattice/product.h"

tally tally_empty(arena *pool, int width) {
  return (tally){width, arena_zeros(pool, width, sizeof(measure))};
}

tally tally_unit(arena *pool, const grid *g, int width) {
  const tally unit = tally_empty(pool, width);
  draft d = draft_open(pool, g, 0, -1);
  draft_add_atom(&d, 0, 1);
  unit.m[0] = d.m;
  return unit;
}

tally tally_copy(arena *pool, tally t) {
  const tally copy = tally_empty(pool, t.width);
  for (int k = 0; k < t.width; k++) copy.m[k] = measure_copy(pool, &t.m[k]);
  return copy;
}

tally_draft tally_open(arena *pool, const grid *g, int width) {
  const tally_draft d = {width, arena_alloc(pool, width, sizeof(draft))};
  for (int k = 0; k < width; k++) d.d[k] = draft_open(pool, g, 0, -1);
  return d;
}

tally tally_close(tally_draft d, arena *pool) {
  const tally t = tally_empty(pool, d.width);
  for (int k = 0; k < d.width; k++) t.m[k] = draft_close(&d.d[k], pool);
  return t;
}

/* The product with one atom, without the search for pairs. */
static void add_moved(draft *d, double coef, const measure *m, double x) {
  if (coef == 0 || measure_is_empty(m)) return;
  if (x == 0) {
    draft_add_measure(d, coef, m);
    return;
  }
  workspace *const ws = d->pool->owner;
  const grid *const g = d->g;
  measure moved = {.beyond = m->beyond, .beyond_moment = m->beyond_moment + x * m->beyond};
  if (m->points.n && x / g->step > (double)(g->last + GRID_BELOW + STENCIL)) {
    const mass_moment all = measure_total(g, &(measure){.points = m->points});
    moved.beyond += all.mass;
    moved.beyond_moment += all.moment + x * all.mass;
  } else if (m->points.n) {
    const image by = image_of(g, x);
    series all = {m->points.lo + by.lo, m->points.n + by.n - 1, NULL, 0};
    all.w = arena_zeros(&ws->scratch, all.n, sizeof(double));
    for (ptrdiff_t i = 0; i < by.n; i++)
      series_add(ws, &all, by.w[i], &(series){all.lo + i, m->points.n, m->points.w, 0});
    const mass_moment over =
        measure_total(g, &(measure){.points = series_window(&all, g->last + 1, series_hi(&all))});
    moved.points = series_window(&all, -GRID_BELOW, g->last);
    moved.beyond += over.mass;
    moved.beyond_moment += over.moment;
  }
  draft_add_measure(d, coef, &moved);
  for (ptrdiff_t i = 0; i < m->n_atoms; i++) draft_add_atom(d, m->atoms[i].x + x, coef * m->atoms[i].mass);
}

void tally_add_raised(tally_draft d, double coef, tally t, double times, const double *amounts) {
  const double x = times > 0 ? times * amounts[0] : 0;
  for (int k = 0; k < d.width; k++) {
    add_moved(&d.d[k], coef, &t.m[k], x);
    if (k > 0 && times > 0) add_moved(&d.d[k], coef * times * amounts[k], &t.m[0], x);
  }
}

static int is_one_atom(const measure *m) {
  return m->n_atoms == 1 && !m->points.n && m->beyond == 0 && m->beyond_moment == 0;
}

static void add_product(draft *d, double coef, const measure *a, const measure *b) {
  if (is_one_atom(a))
    add_moved(d, coef * a->atoms->mass, b, a->atoms->x);
  else if (is_one_atom(b))
    add_moved(d, coef * b->atoms->mass, a, b->atoms->x);
  else if (!measure_is_empty(a) && !measure_is_empty(b))
    draft_add_product(d, coef, a, b);
}

void tally_add_product(tally_draft d, double coef, tally a, tally b) {
  for (int k = 0; k < d.width; k++) {
    add_product(&d.d[k], coef, &a.m[k], &b.m[0]);
    if (k > 0) add_product(&d.d[k], coef, &a.m[0], &b.m[k]);
  }
}

static tally close_and_release(tally_draft d, arena *pool, arena_mark mark) {
  const tally result = tally_close(d, pool);
  if (pool != &pool->owner->scratch) arena_restore(&pool->owner->scratch, mark);
  return result;
}

tally tally_product(arena *pool, const grid *g, tally a, tally b) {
  const arena_mark mark = arena_save(&pool->owner->scratch);
  const tally_draft d = tally_open(&pool->owner->scratch, g, a.width);
  tally_add_product(d, 1, a, b);
  return close_and_release(d, pool, mark);
}

tally tally_raised(arena *pool, const grid *g, tally t, double times, const double *amounts) {
  const arena_mark mark = arena_save(&pool->owner->scratch);
  const tally_draft d = tally_open(&pool->owner->scratch, g, t.width);
  tally_add_raised(d, 1, t, times, amounts);
  return close_and_release(d, pool, mark);
}
