#include "lattice/cession.h"

/* A stretch of a sum's rung that one segment of the treaty takes to one rung of the total. */
typedef struct {
  int sum_rung;
  const segment *part;
  weighted_range range; /* for the points; atoms at its start are left out */
  int is_spread;        /* over the total's points; otherwise it is flat, or lies beyond them */
  transfer spread;
} stretch;

/* The weights of a port's own measure or of a channel, and the stretches that they cover on one rung. */
typedef struct {
  int n_ranges;
  weighted_range ranges[2];
  int n;
  stretch *stretches;
} route;

struct cession {
  const lattice_task *task;
  int j, n_ports, n_measures; /* of a port */
  linear_map map;             /* from the sum's bottom to the amount's */
  int is_direct, n_sums;      /* no sums if the amount is constant */
  grid_sum *sums;
  rung *ladder;
  route *routes; /* rung by rung, then measure by measure */
};

int cession_ports(const lattice_book *lb, int j) {
  int n = 0;
  for (int v = lb->p.first[j]; v < lb->p.first[j + 1]; v++) n += lb->p.nodes[v].is_port;
  return n;
}

static route route_of_unit(const cession *c, int unit) {
  if (unit < 0) return (route){1, {{-INFINITY, INFINITY, 1, 0}}, 0, NULL};
  const lattice_book *const lb = c->task->lb;
  const treaty *const layers = &lb->b.treaties[c->j];
  const int by_term = c->task->by == BY_TERM, k = by_term ? unit / 3 : unit;
  const double sign = lb->of == VIEW_CEDED      ? 1
                      : lb->of == VIEW_RETAINED ? -1
                                                : 0,
               share = sign * layers->share[k];
  const double start = layers->deductible[k] - lb->sums[c->j].bottom, end = start + layers->limit[k],
               slope = by_term ? sign : share;
  if (by_term && unit % 3 == 0) return (route){1, {{start, end, -share, 0}}, 0, NULL};
  if (by_term && unit % 3 == 1) return (route){1, {{end, INFINITY, share, 0}}, 0, NULL};
  return (route){
      isfinite(end) ? 2 : 1, {{start, end, 0, slope}, {end, INFINITY, slope * layers->limit[k], 0}}, 0, NULL};
}

static double weight_at(const weighted_range *range, double x) {
  return range->constant + (range->slope != 0 ? range->slope * (x - range->from) : 0);
}

static void add_stretch(workspace *ws, const cession *c, route *r, const grid *target, stretch s,
                        const weighted_range *whole) {
  const grid *const source = &c->ladder[s.sum_rung].g;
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

static void lay_route(workspace *ws, const cession *c, route *r, const grid *target) {
  r->stretches = arena_alloc(&ws->scratch, (size_t)r->n_ranges * (c->n_sums + c->map.n + 1), sizeof(stretch));
  const double last = linear_map_inverse(&c->map, grid_cap(target));
  for (const weighted_range *range = r->ranges; range < r->ranges + r->n_ranges; range++)
    for (int q = 0; q < c->n_sums && !c->ladder[q].g.is_exact; q++)
      for (const segment *part = c->map.segments; part < c->map.segments + c->map.n; part++) {
        /* The points below 0 belong with the first amounts. */
        double from = fmax(fmax(range->from, part->x), c->ladder[q].from);
        const double to = fmin(fmin(range->to, part->x_end), q + 1 < c->n_sums ? c->ladder[q].to : INFINITY);
        if (!(from < to)) continue;
        if (from == 0) from = -GRID_BELOW * c->ladder[q].g.step;
        const double middle = part->slope > 0 ? fmin(to, fmax(from, last)) : from;
        if (from < middle)
          add_stretch(ws, c, r, target, (stretch){q, part, {from, middle, 0, range->slope}, 1, {0}}, range);
        add_stretch(ws, c, r, target, (stretch){q, part, {middle, to, 0, range->slope}, 0, {0}}, range);
      }
}

/* The least and the greatest amount at which the sum must be resolved. */
static void needed_range(workspace *ws, const cession *c, double *least, double *most) {
  const lattice_task *const task = c->task;
  const segment *const first = c->map.segments, *const last = first + c->map.n - 1;
  const double lowest = linear_map_inverse(&c->map, task->rungs[0].to),
               highest = linear_map_inverse(&c->map, grid_cap(&task->rungs[task->n_rungs - 1].g));
  *least = fmin(first->x_end, first->slope > 0 ? lowest / 4 : INFINITY);
  *most = fmax(last->x, last->slope > 0 ? highest : 0);
  for (int unit = 0; unit < c->n_measures - 1; unit++) {
    const route r = route_of_unit(c, unit);
    const weighted_range *const range = r.ranges;
    if (range->from > 0) *least = fmin(*least, range->from);
    if (range->to > 0) *least = fmin(*least, range->to);
    if (isfinite(range->from)) *most = fmax(*most, isfinite(range->to) ? range->to : range->from);
    /* The mean excess over the ladder is the same in every regime only if there is one. */
    if (range->slope != 0 && isinf(range->to) && last->slope == 0 &&
        task->fine.n_products > task->lb->b.n_risks)
      *most = INFINITY;
  }
  const double reach = sum_reach(ws, task->lb, c->j, isinf(*most) ? 1e-14 : 1e-13 * task->fine.least_tail);
  *most = fmin(*most > 0 ? *most : INFINITY, reach > 0 ? reach : 1);
  *least = fmin(*least, *most);
}

static void build_ladder(workspace *ws, cession *c) {
  const lattice_task *const task = c->task;
  const outline *const shape = &task->lb->sums[c->j];
  double least, to;
  needed_range(ws, c, &least, &to);
  least = fmax(least, 1e-9 * shape->bottom);
  /* An exact total needs exact sums. */
  const double exact_points =
      task->rungs[0].g.is_exact ? INFINITY : fmin(MOST_EXACT_POINTS, 4e6 / task->fine.n_products);
  rung *const down = arena_alloc(&ws->scratch, MOST_RUNGS, sizeof(rung));
  /* The rungs' ends are to miss round amounts, where atoms lie. */
  for (to *= 1.00137; c->n_sums < MOST_RUNGS; to /= RUNG_RATIO) {
    rung *const made = &down[MOST_RUNGS - ++c->n_sums];
    *made = (rung){to / RUNG_RATIO, to, grid_for(shape, to, &task->fine, c->n_sums == 1 ? exact_points : 0)};
    if (made->g.is_exact && made->g.last > MAX_LENGTH) ws_give_up(ws, STATUS_TOO_LONG);
    if (made->g.is_exact || made->from <= least) break;
  }
  c->ladder = down + MOST_RUNGS - c->n_sums;
  c->ladder[0].from = 0;
}

const cession *cession_of(workspace *ws, const lattice_task *task, int j) {
  const lattice_book *const lb = task->lb;
  arena *const pool = &ws->scratch;
  cession *const c = arena_zeros(pool, 1, sizeof(cession));
  *c = (cession){
      .task = task, .j = j, .n_ports = cession_ports(lb, j), .n_measures = 1 + cession_channels(task, j)};
  const int has_layer_channels = c->n_measures > 1 && task->by != BY_RISK, *const start =
                                                                               lb->b.portfolio_start + j;
  if (lb->amounts[j].top == lb->amounts[j].bottom && c->n_measures == 1) return c;
  c->is_direct = !has_layer_channels &&
                 (lb->maps[j].n == 1 || (start[1] - start[0] == 1 && !lb->b.risks[start[0]].count));
  if (c->is_direct) {
    c->sums = arena_alloc(pool, c->n_sums = task->n_rungs, sizeof(grid_sum));
    for (int r = 0; r < task->n_rungs; r++)
      c->sums[r] = grid_sum_of(ws, pool, lb, j, &task->rungs[r].g, &lb->maps[j], task->fine.takes_twins);
    return c;
  }
  c->map = linear_map_moved(pool, &lb->maps[j], lb->sums[j].bottom, lb->amounts[j].bottom);
  build_ladder(ws, c);
  const linear_map identity = treaty_map_of(pool, NULL, VIEW_GROSS);
  c->sums = arena_alloc(pool, c->n_sums, sizeof(grid_sum));
  for (int q = 0; q < c->n_sums; q++)
    c->sums[q] = grid_sum_of(ws, pool, lb, j, &c->ladder[q].g, &identity, task->fine.takes_twins);
  c->routes = arena_alloc(pool, (size_t)task->n_rungs * c->n_measures, sizeof(route));
  for (int k = 0; k < task->n_rungs * c->n_measures; k++) {
    c->routes[k] = route_of_unit(c, k % c->n_measures - 1);
    lay_route(ws, c, &c->routes[k], &task->rungs[k / c->n_measures].g);
  }
  return c;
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

static void add_sum_atom(draft *d, const cession *c, const route *r, double x, double mass) {
  const double bottom = c->task->lb->sums[c->j].bottom;
  for (const weighted_range *range = r->ranges; range < r->ranges + r->n_ranges && mass != 0; range++) {
    const int is_past_start = x > range->from && !same_amount(x + bottom, range->from + bottom);
    if (is_past_start && (x <= range->to || same_amount(x + bottom, range->to + bottom))) {
      const double y = linear_map_at(&c->map, x);
      draft_add_atom(d, y > SAME_AMOUNT * (x + bottom) * linear_map_segment(&c->map, x)->slope ? y : 0,
                     mass * weight_at(range, x));
    }
  }
}

/* The top rung's lump lies on the treaty's last segment, or is negligible. */
static void add_lump(draft *d, const cession *c, const route *r, const measure *sum) {
  const double cap = grid_cap(&c->ladder[c->n_sums - 1].g);
  const segment *const part = linear_map_segment(&c->map, cap);
  if (part->slope > 0 && linear_map_at(&c->map, cap) < grid_cap(d->g)) return;
  for (const weighted_range *range = r->ranges; range < r->ranges + r->n_ranges; range++)
    if (cap > range->from && cap <= range->to)
      add_lumped(d, &(stretch){.part = part, .range = {cap, INFINITY, weight_at(range, cap), range->slope}},
                 (mass_moment){sum->beyond, sum->beyond_moment - cap * sum->beyond});
}

static draft follow_route(workspace *ws, const cession *c, const route *r, const grid *target,
                          const measure *sums, double *const *dense) {
  draft d = draft_open(&ws->scratch, target, 0, -1);
  for (const stretch *s = r->stretches; s < r->stretches + r->n; s++) {
    if (s->is_spread)
      transfer_apply(&s->spread, dense[s->sum_rung], &d);
    else
      add_lumped(
          &d, s,
          points_between(&c->ladder[s->sum_rung].g, &sums[s->sum_rung].points, s->range.from, s->range.to));
  }
  for (int q = 0; q < c->n_sums; q++) {
    const measure *const sum = &sums[q];
    const rung *const own = &c->ladder[q];
    ws_spend(ws, 10 * SCALAR_COST * (double)(sum->n_atoms + (own->g.is_exact ? sum->points.n : 0)));
    for (const atom *a = sum->atoms; a && a < sum->atoms + sum->n_atoms; a++)
      if ((a->x > own->from || q == 0) && (a->x <= own->to || q + 1 == c->n_sums))
        add_sum_atom(&d, c, r, a->x, a->mass);
    for (ptrdiff_t i = 0; own->g.is_exact && i < sum->points.n; i++)
      add_sum_atom(&d, c, r, (double)(sum->points.lo + i) * own->g.step, sum->points.w[i]);
  }
  add_lump(&d, c, r, &sums[c->n_sums - 1]);
  return d;
}

/* The rungs of a sum agree only to their accuracy where they meet. A pass back needs the mass exactly, so the
   heaviest place takes the difference. */
static void restore_mass(const grid *g, measure *m, double mass) {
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

static void map_port(workspace *ws, arena *pool, const cession *c, const lattice_node *under,
                     const measure *sums, double mass, measure *out) {
  double **const dense = arena_alloc(&ws->scratch, c->n_sums, sizeof(double *));
  for (int q = 0; q < c->n_sums && !c->ladder[q].g.is_exact; q++) {
    series all = {-GRID_BELOW - STENCIL, c->ladder[q].g.last + GRID_BELOW + 3 * (ptrdiff_t)STENCIL, NULL, 0};
    dense[q] = all.w = arena_zeros(&ws->scratch, all.n, sizeof(double));
    series_add(ws, &all, 1, &sums[q].points);
  }
  for (int r = 0; r < c->task->n_rungs; r++, out += (ptrdiff_t)c->n_ports * c->n_measures)
    for (int k = 0; k < c->n_measures; k++) {
      const arena_mark mark = arena_save(&ws->scratch);
      const grid target = grid_loosened(c->task->rungs[r].g, under->slack);
      draft d = follow_route(ws, c, &c->routes[r * c->n_measures + k], &target, sums, dense);
      out[k] = draft_close(&d, pool);
      if (k == 0) restore_mass(&target, out, mass);
      arena_restore(&ws->scratch, mark);
    }
}

void cession_under(workspace *ws, arena *pool, const cession *c, const lattice_node *under, measure *out) {
  const plan *const p = &c->task->lb->p;
  const arena_mark scratched = arena_save(&ws->scratch), cached = arena_save(&ws->cache);
  const measure **const values = arena_alloc(&ws->scratch, c->n_sums + 1, sizeof(measure *));
  measure *const sums = arena_alloc(&ws->scratch, c->n_sums + 1, sizeof(measure));
  for (int q = 0; q < c->n_sums; q++) values[q] = grid_sum_values(ws, &c->sums[q], under);
  for (int v = p->first[c->j]; v < p->first[c->j + 1]; v++) {
    if (!p->nodes[v].is_port) continue;
    for (int q = 0; q < c->n_sums; q++) sums[q] = values[q][v - p->first[c->j]];
    if (c->routes) map_port(ws, pool, c, under, sums, p->nodes[v].mass, out);
    for (int r = 0; r < c->task->n_rungs && !c->routes; r++) {
      const grid *const g = &c->task->rungs[r].g;
      measure *const port = out + (ptrdiff_t)r * c->n_ports * c->n_measures;
      draft constant = draft_open(&ws->scratch, g, 0, -1);
      draft_add_atom(&constant, 0, p->nodes[v].mass);
      *port = measure_copy(pool, c->is_direct ? &sums[r] : &constant.m);
      for (int k = 1; k < c->n_measures; k++) {
        const measure weighted = grid_sum_weighted(ws, &c->sums[r], values[r], k - 1);
        port[k] = measure_copy(pool, &weighted);
      }
    }
    out += c->n_measures;
  }
  arena_restore(&ws->scratch, scratched);
  arena_restore(&ws->cache, cached);
}
