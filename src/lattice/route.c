#include "lattice/route.h"

/* A stretch of a sum's rung that one segment of the map takes to the grid. */
typedef struct stretch {
  int sum_rung;
  const segment *part;
  weighted_range range; /* for the points; atoms at its start are left out */
  int is_spread;        /* over the grid's points; otherwise it is flat, or lies beyond them */
  banded spread;
} stretch;

sum_ladder sum_ladder_of(workspace *ws, const outline *shape, double least, double most,
                         const resolution *fine, double exact_points, const double *ends, int n_ends) {
  /* The rungs' ends are to miss round amounts, where atoms lie. */
  double to = most * 1.00137;
  const int room = (int)fmax(1, fmin(MOST_RUNGS, 2 + n_ends + log(to / least) / log(RUNG_RATIO)));
  sum_ladder l = {(rung *)arena_alloc(&ws->scratch, room, sizeof(rung)) + room, 0, shape->bottom};
  for (; l.n < room; to = l.rungs->from) {
    *--l.rungs = (rung){to / RUNG_RATIO, to, grid_for(shape, to, fine, l.n++ ? 0 : exact_points)};
    for (int k = 0; k < n_ends; k++)
      if (ends[k] < to / 2) l.rungs->from = fmax(l.rungs->from, ends[k]);
    if (l.rungs->g.is_exact && l.rungs->g.last > MAX_LENGTH) ws_give_up(ws, STATUS_TOO_LONG);
    if (l.rungs->g.is_exact || to / RUNG_RATIO <= least) break;
  }
  l.rungs->from = 0;
  return l;
}

weighting weighting_by_one(void) {
  static const weighted_range everywhere = {-INFINITY, INFINITY, 1, 0};
  return (weighting){1, &everywhere};
}

weighting weighting_by_map(workspace *ws, const linear_map *map) {
  weighted_range *const ranges = arena_alloc(&ws->scratch, map->n, sizeof(weighted_range));
  int n = 0;
  for (const segment *part = map->segments; part < map->segments + map->n; part++)
    if (part->y_end > 0) ranges[n++] = (weighted_range){part->x, part->x_end, part->y, part->slope};
  return (weighting){n, ranges};
}

static double weight_at(const weighted_range *range, double x) {
  return range->constant + (range->slope != 0 ? range->slope * (x - range->from) : 0);
}

static void add_stretch(workspace *ws, route *r, const grid *target, stretch s, const weighted_range *whole) {
  const grid *const source = &r->ladder->rungs[s.sum_rung].g;
  if (s.is_spread) {
    s.range.from =
        fmax(s.range.from, s.part->x - (s.part->y + (GRID_BELOW - STENCIL) * target->step) / s.part->slope);
    s.range.to = fmin(s.range.to, (double)source->last * source->step);
  }
  if (!(s.range.from < s.range.to)) return;
  s.range.constant = weight_at(whole, s.range.from);
  if (s.is_spread && !source->is_exact)
    s.spread = transfer_of_points(&ws->scratch, source, target, s.part, s.range);
  r->stretches[r->n++] = s;
}

route route_of(workspace *ws, const sum_ladder *ladder, const linear_map *map, weighting weight,
               const grid *target) {
  route made = {ladder, map, weight, 0, NULL}, *const r = &made;
  r->stretches =
      arena_alloc(&ws->scratch, (size_t)r->weight.n * (r->ladder->n + r->map->n + 1), sizeof(stretch));
  const double last = linear_map_inverse(r->map, grid_cap(target));
  for (const weighted_range *range = r->weight.ranges; range < r->weight.ranges + r->weight.n; range++)
    for (int q = 0; q < r->ladder->n && !r->ladder->rungs[q].g.is_exact; q++)
      for (const segment *part = r->map->segments; part < r->map->segments + r->map->n; part++) {
        /* The points below 0 belong with the first amounts. */
        double from = fmax(fmax(range->from, part->x), r->ladder->rungs[q].from);
        const double to =
            fmin(fmin(range->to, part->x_end), q + 1 < r->ladder->n ? r->ladder->rungs[q].to : INFINITY);
        if (!(from < to)) continue;
        if (from == 0) from = -GRID_BELOW * r->ladder->rungs[q].g.step;
        const double middle = part->slope > 0 ? fmin(to, fmax(from, last)) : from;
        if (from < middle)
          add_stretch(ws, r, target, (stretch){q, part, {from, middle, 0, range->slope}, 1, {0}}, range);
        add_stretch(ws, r, target, (stretch){q, part, {middle, to, 0, range->slope}, 0, {0}}, range);
      }
  return made;
}

/* A mass that the stretch does not spread; its moment is about the stretch's start. */
static void add_lumped(draft *d, const stretch *s, mass_moment found) {
  const double mass = s->range.constant * found.mass + s->range.slope * found.moment;
  if (s->part->slope == 0) {
    draft_add_atom(d, s->part->y, mass);
    return;
  }
  d->m.beyond += mass;
  d->m.beyond_moment += (s->part->y + s->part->slope * (s->range.from - s->part->x)) * found.mass +
                        s->part->slope * found.moment;
}

static void add_sum_atom(draft *d, const route *r, double x, double mass) {
  const double bottom = r->ladder->bottom;
  for (const weighted_range *range = r->weight.ranges; range < r->weight.ranges + r->weight.n && mass != 0;
       range++) {
    const int is_past_start = x > range->from && !same_amount(x + bottom, range->from + bottom);
    if (is_past_start && (x <= range->to || same_amount(x + bottom, range->to + bottom))) {
      const double y = linear_map_at(r->map, x);
      draft_add_atom(d, y > SAME_AMOUNT * (x + bottom) * linear_map_segment(r->map, x)->slope ? y : 0,
                     mass * weight_at(range, x));
    }
  }
}

/* The top rung's lump lies on the map's last segment, or is negligible. */
static void add_lump(draft *d, const route *r, const measure *sum) {
  const double cap = grid_cap(&r->ladder->rungs[r->ladder->n - 1].g);
  const segment *const part = linear_map_segment(r->map, cap);
  if (part->slope > 0 && linear_map_at(r->map, cap) < grid_cap(d->g)) return;
  for (const weighted_range *range = r->weight.ranges; range < r->weight.ranges + r->weight.n; range++)
    if (cap > range->from && cap <= range->to)
      add_lumped(d, &(stretch){.part = part, .range = {cap, INFINITY, weight_at(range, cap), range->slope}},
                 (mass_moment){sum->beyond, sum->beyond_moment - cap * sum->beyond});
}

/* All the points that a transfer may read. */
static const double *padded(workspace *ws, const grid *g, const series *points) {
  series all = {-GRID_BELOW - STENCIL, g->last + GRID_BELOW + 3 * (ptrdiff_t)STENCIL, NULL, 0};
  all.w = arena_zeros(&ws->scratch, all.n, sizeof(double));
  series_add(ws, &all, 1, points);
  return all.w;
}

void route_follow(draft *d, const route *r, const measure *sums) {
  workspace *const ws = d->pool->owner;
  const double **const dense = arena_zeros(&ws->scratch, r->ladder->n, sizeof(double *));
  for (const stretch *s = r->stretches; s < r->stretches + r->n; s++) {
    const grid *const source = &r->ladder->rungs[s->sum_rung].g;
    const series *const points = &sums[s->sum_rung].points;
    if (!points->n || s->range.from > (double)(series_hi(points) + STENCIL) * source->step ||
        s->range.to < (double)(points->lo - STENCIL) * source->step)
      continue;
    if (s->is_spread && !dense[s->sum_rung]) dense[s->sum_rung] = padded(ws, source, points);
    if (s->is_spread)
      transfer_apply(&s->spread, &sums[s->sum_rung].points, dense[s->sum_rung], d);
    else
      add_lumped(d, s, points_between(source, points, s->range.from, s->range.to));
  }
  for (int q = 0; q < r->ladder->n; q++) {
    const measure *const sum = &sums[q];
    const rung *const own = &r->ladder->rungs[q];
    ws_spend(ws, 10 * SCALAR_COST * (double)(sum->n_atoms + (own->g.is_exact ? sum->points.n : 0)));
    for (const atom *a = sum->atoms; a && a < sum->atoms + sum->n_atoms; a++)
      if ((a->x > own->from || q == 0) && (a->x <= own->to || q + 1 == r->ladder->n))
        add_sum_atom(d, r, a->x, a->mass);
    for (ptrdiff_t i = 0; own->g.is_exact && i < sum->points.n; i++)
      add_sum_atom(d, r, (double)(sum->points.lo + i) * own->g.step, sum->points.w[i]);
  }
  add_lump(d, r, &sums[r->ladder->n - 1]);
}

void restore_mass(const grid *g, measure *m, double mass) {
  double *heaviest = &m->beyond;
  for (ptrdiff_t i = 0; i < m->n_atoms; i++)
    if (fabs(m->atoms[i].mass) > fabs(*heaviest)) heaviest = &m->atoms[i].mass;
  const series *const points = &m->points;
  const int looks_further = fabs(*heaviest) < 1e-3;
  for (ptrdiff_t i = 0; i < points->n && looks_further; i++)
    if (fabs(points->w[i]) > fabs(*heaviest)) heaviest = &points->w[i];
  const double missing = mass - measure_total(g, m).mass;
  *heaviest += missing;
  if (heaviest == &m->beyond) m->beyond_moment += missing * grid_cap(g);
}
