#include "lattice/cession.h"

#include "lattice/route.h"
#include "lattice/tower.h"

struct cession {
  const lattice_task *task;
  int j, n_ports, n_measures; /* of a port */
  linear_map map;             /* from the sum's bottom to the amount's */
  int is_direct, n_sums;      /* no sums if the amount is constant */
  grid_sum *sums;
  const tower **towers; /* in their place, for a per-claim treaty */
  sum_ladder ladder;
  route *routes; /* rung by rung, then measure by measure */
};

int cession_ports(const lattice_book *lb, int j) {
  int n = 0;
  for (int v = lb->p.first[j]; v < lb->p.first[j + 1]; v++) n += lb->p.nodes[v].is_port;
  return n;
}

static weighting weighting_of_unit(workspace *ws, const cession *c, int unit) {
  if (unit < 0) return weighting_by_one();
  const lattice_book *const lb = c->task->lb;
  const tower_plan *const bands = lb->towers[c->j];
  if (bands && bands->outer_layers && c->task->by == BY_LAYER)
    return weighting_by_map(ws, &bands->outer_layers[unit]);
  if (lb->b.treaties[c->j].annual) return (weighting){0, NULL};
  const treaty *const layers = &lb->b.treaties[c->j];
  const int by_term = c->task->by == BY_TERM, k = by_term ? unit / 3 : unit;
  const double sign = lb->of == VIEW_CEDED      ? 1
                      : lb->of == VIEW_RETAINED ? -1
                                                : 0,
               share = sign * layers->share[k];
  const double start = layers->deductible[k] - lb->sums[c->j].bottom, end = start + layers->limit[k],
               slope = by_term ? sign : share;
  weighted_range *const ranges = arena_alloc(&ws->scratch, 2, sizeof(weighted_range));
  ranges[0] = (weighted_range){start, end, 0, slope};
  ranges[1] = (weighted_range){end, INFINITY, slope * layers->limit[k], 0};
  if (!by_term || unit % 3 == 2) return (weighting){isfinite(end) ? 2 : 1, ranges};
  ranges[0] = unit % 3 ? (weighted_range){end, INFINITY, share, 0} : (weighted_range){start, end, -share, 0};
  return (weighting){1, ranges};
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
    const weighting weight = weighting_of_unit(ws, c, unit);
    for (const weighted_range *range = weight.ranges; weight.n && range < weight.ranges + weight.n; range++) {
      if (range->from > 0) *least = fmin(*least, range->from);
      if (range->to > 0) *least = fmin(*least, range->to);
      if (isfinite(range->from)) *most = fmax(*most, isfinite(range->to) ? range->to : range->from);
      /* The mean excess over the ladder is known only for a sum's own law: not in a regime, nor for a term.
       */
      if (range->slope != 0 && isinf(range->to) && last->slope == 0 &&
          (task->fine.n_products > task->lb->b.n_risks || task->lb->b.dependence.n_terms))
        *most = INFINITY;
    }
  }
  const double reach = sum_reach(ws, task->lb, c->j, isinf(*most) ? 1e-14 : 1e-11 * task->fine.least_tail);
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
  double *const ends = arena_alloc(&ws->scratch, task->n_rungs, sizeof(double));
  for (int r = 0; r < task->n_rungs; r++) ends[r] = linear_map_inverse(&c->map, 1.05 * task->rungs[r].to);
  resolution fine = task->fine;
  fine.level -= fine.sum_lag;
  /* In one regime of a copula a light-tailed sum is narrow wherever it lies, and is cut badly where two rungs
     meet; many portfolios add that error up. Such a sum has few points that count, so one rung with the step
     of its bulk is no dearer. */
  const double density = to / fmin(shape->smoothing / 6, least / 8) / POINTS_AT_LEVEL_0;
  if (task->lb->b.n_portfolios >= 8 && density < 12 && (task->lb->scorer || density < 1)) {
    fine.density = fmax(0.4, density);
    least = to;
  }
  c->ladder = sum_ladder_of(ws, shape, least, to, &fine, exact_points, ends, task->n_rungs);
}

/* The sum on each of these rungs, through a map that a tower does not need. */
static void prepare_sums(workspace *ws, cession *c, const rung *rungs, int n, const linear_map *map) {
  const lattice_task *const task = c->task;
  c->n_sums = n;
  const int has_tower = task->lb->towers[c->j] != NULL;
  if (has_tower)
    c->towers = arena_alloc(&ws->scratch, n, sizeof(tower *));
  else
    c->sums = arena_alloc(&ws->scratch, n, sizeof(grid_sum));
  for (int q = 0; q < n; q++) {
    if (has_tower)
      c->towers[q] = tower_of(ws, task->lb, c->j, &rungs[q].g, &task->fine, task->by == BY_LAYER);
    else
      c->sums[q] = grid_sum_of(ws, &ws->cache, task->lb, c->j, &rungs[q].g, map, task->fine.takes_twins);
  }
}

const cession *cession_of(workspace *ws, const lattice_task *task, int j) {
  const lattice_book *const lb = task->lb;
  arena *const pool = &ws->scratch;
  cession *const c = arena_zeros(pool, 1, sizeof(cession));
  c->task = task;
  c->j = j;
  c->n_ports = cession_ports(lb, j);
  c->n_measures = 1 + cession_channels(task, j);
  const int has_layer_channels = c->n_measures > 1 && task->by != BY_RISK;
  const int *const start = lb->b.portfolio_start + j;
  if (lb->amounts[j].top == lb->amounts[j].bottom && c->n_measures == 1) return c;
  c->is_direct = lb->towers[j]
                     ? !lb->towers[j]->has_bends
                     : !has_layer_channels &&
                           (lb->maps[j].n == 1 || (start[1] - start[0] == 1 && !lb->b.risks[start[0]].count));
  if (c->is_direct) {
    prepare_sums(ws, c, task->rungs, task->n_rungs, &lb->maps[j]);
    return c;
  }
  c->map = linear_map_moved(pool, &lb->maps[j], lb->sums[j].bottom, lb->amounts[j].bottom);
  build_ladder(ws, c);
  const linear_map identity = treaty_map_of(pool, NULL, VIEW_GROSS);
  prepare_sums(ws, c, c->ladder.rungs, c->ladder.n, &identity);
  c->routes = arena_alloc(pool, (size_t)task->n_rungs * c->n_measures, sizeof(route));
  for (int k = 0; k < task->n_rungs * c->n_measures; k++)
    c->routes[k] = route_of(ws, &c->ladder, &c->map, weighting_of_unit(ws, c, k % c->n_measures - 1),
                            &task->rungs[k / c->n_measures].g);
  return c;
}

/* A tower by layer has channels of its own. */
static int sum_channels(const cession *c) {
  return c->towers && c->task->by == BY_LAYER ? c->n_measures - 1 : 0;
}

/* `sums` has the sum on each rung of its ladder, and then each of its channels likewise. */
static void map_port(workspace *ws, arena *pool, const cession *c, const lattice_node *under,
                     const measure *sums, double mass, measure *out) {
  for (int r = 0; r < c->task->n_rungs; r++, out += (ptrdiff_t)c->n_ports * c->n_measures)
    for (int k = 0; k < c->n_measures; k++) {
      const arena_mark mark = arena_save(&ws->scratch);
      const grid target = grid_loosened(c->task->rungs[r].g, under->slack);
      const route *const routes = c->routes + (ptrdiff_t)r * c->n_measures;
      draft d = draft_open(&ws->scratch, &target, 0, -1);
      route_follow(&d, &routes[k], sums);
      if (k > 0 && sum_channels(c)) route_follow(&d, routes, sums + (ptrdiff_t)k * c->n_sums);
      out[k] = draft_close(&d, pool);
      if (k == 0) restore_mass(&target, out, mass);
      arena_restore(&ws->scratch, mark);
    }
}

void cession_under(workspace *ws, arena *pool, const cession *c, const lattice_node *under, measure *out) {
  const plan *const p = &c->task->lb->p;
  const arena_mark scratched = arena_save(&ws->scratch), cached = arena_save(&ws->cache);
  const measure **const values = arena_alloc(&ws->scratch, c->n_sums + 1, sizeof(measure *));
  measure *const sums = arena_alloc(&ws->scratch, (size_t)c->n_sums * c->n_measures + 1, sizeof(measure));
  const ptrdiff_t n_nodes = p->first[c->j + 1] - p->first[c->j];
  for (int q = 0; q < c->n_sums; q++)
    values[q] = c->towers ? tower_values(ws, c->towers[q], under) : grid_sum_values(ws, &c->sums[q], under);
  for (int v = p->first[c->j]; v < p->first[c->j + 1]; v++) {
    if (!p->nodes[v].is_port) continue;
    for (int k = 0; k <= sum_channels(c); k++)
      for (int q = 0; q < c->n_sums; q++)
        sums[k * c->n_sums + q] = values[q][k * n_nodes + v - p->first[c->j]];
    if (c->routes) map_port(ws, pool, c, under, sums, p->nodes[v].mass, out);
    for (int r = 0; r < c->task->n_rungs && !c->routes; r++) {
      const grid *const g = &c->task->rungs[r].g;
      measure *const port = out + (ptrdiff_t)r * c->n_ports * c->n_measures;
      draft constant = draft_open(&ws->scratch, g, 0, -1);
      draft_add_atom(&constant, 0, p->nodes[v].mass);
      *port = measure_copy(pool, c->is_direct ? &sums[r] : &constant.m);
      for (int k = 1; k < c->n_measures; k++) {
        const measure weighted = sum_channels(c) ? sums[k * c->n_sums + r]
                                 : c->towers     ? EMPTY_MEASURE
                                                 : grid_sum_weighted(ws, &c->sums[r], values[r], k - 1);
        port[k] = measure_copy(pool, &weighted);
      }
    }
    out += c->n_measures;
  }
  arena_restore(&ws->scratch, scratched);
  arena_restore(&ws->cache, cached);
}
