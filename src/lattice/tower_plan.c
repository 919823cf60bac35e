#include "lattice/tower_plan.h"

#include <string.h>

#include "lattice/count_rule.h"
#include "law/quantile.h"
#include "model/per_claim.h"

#define LOG_NEVER (-46.0) /* of a chance that is neglected */
#define MANY_HITS 40.0    /* a year: from here on, the years with few of them are rare */
#define MOST_PRODUCTS 2e7
#define FOR_OUTLINE ((tabulation){1e-6, 1e-22, 1e-3})

typedef struct {
  workspace *ws;
  const treaty *layers;
  view of;
  const lattice_risk *x;
  const claim_count *count;
  linear_map *annual; /* each layer's map of its sum, without the constant; one segment if it is linear */
  band *bands;
  tower_plan *p;
} planner;

static linear_map line(arena *pool, double slope) {
  linear_map map = linear_map_open(pool, 1);
  linear_map_bend(&map, 0, slope);
  return map;
}

linear_map band_claim_map(arena *pool, const band *b, const linear_map *map) {
  linear_map placed = linear_map_open(pool, map->n + 1);
  for (const segment *part = map->segments; part < map->segments + map->n && b->from + part->x < b->to;
       part++)
    linear_map_bend(&placed, b->from + part->x, part->slope);
  linear_map_bend(&placed, b->to, 0);
  return placed;
}

/* Chernoff's bound on the year's sum in a layer: from below for a sign of -1, and from above for 1. By
   convexity, a part that is 0 or the whole width is the worst case with its mean. */
static double sum_bound(const planner *u, double deductible, double width, double sign) {
  const double share = fmin(1, law_layer(u->ws, u->x->tables[0], deductible, width) / width);
  double best = sign > 0 ? INFINITY : 0;
  for (int power = -14; power <= 4; power++) {
    const double tilt = sign * ldexp(1, power),
                 bound = width * (count_log_generating(u->count, share * expm1(tilt)) - LOG_NEVER) / tilt;
    best = sign > 0 ? fmin(best, bound) : fmax(best, bound);
  }
  return best;
}

/* The segment of its map on which the sum in layer k is all but certain to lie, or null. */
static const segment *certain_segment(const planner *u, int k, const linear_map *map) {
  const law *const severity = u->x->tables[0];
  const double deductible = u->layers->deductible[k], limit = u->layers->limit[k];
  if (map->n == 1) return map->segments;
  const double hit = law_upper(u->ws, severity, deductible).mass;
  if (!(hit * u->count->mean > 0)) return map->segments;
  const double usual = fmin(limit, law_quantile(u->ws, severity, hit / 20, UPPER) - deductible);
  const segment *const part = linear_map_segment(map, usual > 0 ? sum_bound(u, deductible, usual, -1) : 0);
  const int stays = isinf(part->x_end) || (hit * u->count->mean > MANY_HITS && isfinite(limit) &&
                                           sum_bound(u, deductible, limit, 1) < part->x_end);
  return stays ? part : NULL;
}

static void straighten_layers(planner *u) {
  arena *const pool = &u->ws->keep;
  double *const constants = arena_zeros(pool, (size_t)u->layers->n + 1, sizeof(double));
  u->annual = arena_alloc(pool, (size_t)u->layers->n + 1, sizeof(linear_map));
  for (int k = 0; k < u->layers->n; k++) {
    u->annual[k] = layer_annual_map(pool, u->layers, k);
    const segment *const part = certain_segment(u, k, &u->annual[k]);
    if (!part) continue;
    constants[1 + k] = part->y - part->slope * part->x;
    constants[0] += (u->of == VIEW_CEDED ? 1 : -1) * constants[1 + k];
    u->annual[k] = line(pool, part->slope);
  }
  u->p->constants = constants;
}

/* Layer k's map in a band. A layer starts or ends inside a band only if both are linear. */
static linear_map layer_in_band(const planner *u, int k, const band *b) {
  const double start = u->layers->deductible[k], end = start + u->layers->limit[k], slack = 1 + SAME_AMOUNT;
  linear_map map = linear_map_open(&u->ws->keep, 2);
  if (end <= b->from * slack || start * slack >= b->to) return map;
  if (b->is_annual || u->annual[k].n > 1) return b->is_annual ? u->annual[k] : map;
  linear_map_bend(&map, start <= b->from * slack ? 0 : start - b->from, u->annual[k].segments->slope);
  if (end * slack < b->to) linear_map_bend(&map, end - b->from, 0);
  return map;
}

static void add_band(planner *u, double to, int is_annual) {
  arena *const pool = &u->ws->keep;
  const int n = u->layers->n;
  band *const b = &u->bands[u->p->n_bands++];
  const band *const below = u->p->n_bands > 1 ? b - 1 : NULL;
  *b = (band){.from = u->p->n_bands > 1 ? below->to : 0, .to = to, .is_annual = is_annual};
  linear_map *const maps = arena_alloc(pool, (size_t)n + 1, sizeof(linear_map));
  maps[0] = line(pool, u->of == VIEW_RETAINED);
  for (int k = 0; k < n; k++) {
    maps[1 + k] = layer_in_band(u, k, b);
    maps[0] = linear_map_sum(pool, &maps[0], u->of == VIEW_CEDED ? 1 : -1, &maps[1 + k]);
  }
  const double width = to - b->from;
  double *const per_pass = arena_zeros(pool, 2 * ((size_t)n + 1), sizeof(double));
  double *const per_pass_below = per_pass + n + 1;
  for (int k = 0; k <= n; k++) {
    const segment *const last = &maps[k].segments[maps[k].n - 1];
    if (isfinite(width)) per_pass[k] = is_annual ? last->slope * width : linear_map_at(&maps[k], width);
    if (is_annual)
      b->settled =
          max_index(b->settled, (ptrdiff_t)fmax(1, fmin(1e9, ceil(last->x / width * (1 - SAME_AMOUNT)))));
    if (below) per_pass_below[k] = below->per_pass_below[k] + below->per_pass[k];
  }
  b->maps = maps;
  b->per_pass = per_pass;
  b->per_pass_below = per_pass_below;
  b->settled_below = below ? max_index(below->settled, below->settled_below) : 0;
}

/* The generating function lists the sums of so many atoms all, or not at all. Among the many of a list of
   claims it would lose the heavy ones, at the multiples of a limit. So a few such claims are chained, from
   the lowest deductible on. */
static double start_of_chain(const planner *u) {
  const law *const severity = u->x->tables[0];
  double start = INFINITY, atoms = 0;
  for (int k = 0; k < u->layers->n; k++) start = fmin(start, u->layers->deductible[k]);
  if (u->of != VIEW_CEDED || isinf(start)) return INFINITY;
  for (ptrdiff_t i = 0; i < severity->n; i++) atoms += severity->breaks[i] > start && severity->atoms[i] > 0;
  return atoms > 16 && u->count->mean * law_upper(u->ws, severity, start).mass < MANY_HITS ? start : INFINITY;
}

static void cut_bands(planner *u) {
  const treaty *const layers = u->layers;
  u->bands = arena_alloc(&u->ws->keep, 2 * (size_t)layers->n + 2, sizeof(band));
  const double start_of_all = start_of_chain(u);
  if (isfinite(start_of_all)) add_band(u, start_of_all, 0);
  for (double reached = u->p->n_bands ? start_of_all : 0; isfinite(reached);
       reached = u->bands[u->p->n_bands - 1].to) {
    double from = INFINITY, to = INFINITY;
    for (int k = 0; k < layers->n; k++) {
      const double start = layers->deductible[k], end = start + layers->limit[k];
      if (u->annual[k].n == 1 || end <= fmax(start, reached) * (1 + SAME_AMOUNT) || start >= from) continue;
      from = start;
      to = end;
    }
    if (!u->p->n_bands || from > reached * (1 + SAME_AMOUNT)) add_band(u, from, 0);
    if (isfinite(from)) add_band(u, to, 1);
  }
}

/* What each claim adds through the linear bands. */
static linear_map linear_part(const planner *u) {
  arena *const pool = &u->ws->keep;
  linear_map sum = line(pool, 0);
  for (const band *b = u->bands; b < u->bands + u->p->n_bands; b++) {
    if (b->is_annual) continue;
    const linear_map own = band_claim_map(pool, b, b->maps);
    sum = linear_map_sum(pool, &sum, 1, &own);
  }
  return sum;
}

/* map + constant, but not below 0 or above `top`. */
static linear_map raised_within(arena *pool, const linear_map *map, double constant, double top) {
  const double from = constant < 0 ? linear_map_inverse(map, -constant) : 0,
               to = linear_map_inverse(map, top - constant);
  linear_map made = linear_map_open(pool, map->n + 1);
  made.segments->y = made.segments->y_end = fmax(0, constant);
  for (const segment *part = map->segments; part < map->segments + map->n; part++)
    if (part->x_end > from && fmax(from, part->x) < to)
      linear_map_bend(&made, fmax(from, part->x), part->slope);
  linear_map_bend(&made, to, 0);
  return made;
}

/* One annual band, alone and often hit, is a treaty on the sum of the claims' parts in it, which the
   generating function gives. Its maps become the outer ones. */
static void lift_lone_band(planner *u) {
  arena *const pool = &u->ws->keep;
  const band lone = u->bands[1];
  const linear_map rest = linear_part(u), identity = line(pool, 1);
  if (u->p->n_bands > (isinf(lone.to) ? 2 : 3) || linear_map_top(&rest) > 0 ||
      u->count->mean * law_upper(u->ws, u->x->tables[0], lone.from).mass < MANY_HITS)
    return;
  linear_map *const maps = arena_alloc(pool, (size_t)u->layers->n + 1, sizeof(linear_map));
  for (int k = 0; k <= u->layers->n; k++) maps[k] = k ? rest : band_claim_map(pool, &lone, &identity);
  u->bands->to = INFINITY;
  u->bands->maps = maps;
  u->p->n_bands = u->p->has_bends = 1;
  u->p->outer = lone.maps[0];
  u->p->outer_layers = lone.maps + 1;
}

static void count_claims(const planner *u, band *bands, const law *severity) {
  workspace *const ws = u->ws;
  for (band *b = bands; b < bands + u->p->n_bands; b++) {
    b->above_from = b == bands ? 1 : b[-1].above_to;
    b->above_to = isinf(b->to) ? 0 : fmin(b->above_from, law_upper(ws, severity, b->to).mass);
    const double ends = b->above_from - b->above_to;
    b->chance = b->above_from > 0 ? (odds){b->above_to / b->above_from, ends / b->above_from} : (odds){0, 1};
    b->is_idle = ends == 0 || u->count->mean == 0 ||
                 (b->is_annual ? b->maps->segments[b->maps->n - 1].slope
                               : linear_map_at(b->maps, b->to - b->from)) == 0;
    b->ending_count = count_passing(ws, &ws->keep, u->count, (odds){ends, 1 - ends});
    const claim_count entering =
        count_passing(ws, &ws->keep, u->count, (odds){b->above_from, 1 - b->above_from});
    b->entering = b == bands ? u->x->probabilities : count_probabilities(ws, &ws->keep, &entering, 1e-30);
    if (b->entering.n) b->ending = count_probabilities(ws, &ws->keep, &b->ending_count, 1e-30);
  }
}

/* A Poisson count, or a mixture of them, is blurred by the claims that end in the band, and any count by
   those that ended in the band below.  */
static void set_blurs(const planner *u, band *bands) {
  const int is_mixed = !u->x->is_dependent && count_is_unbounded(u->count);
  for (band *b = bands + 1; b < bands + u->p->n_bands; b++) b->blur = sqrt(b[is_mixed - 1].chance.ends);
}

/* About how many pairs of numbers, of claims that pass and that end, are taken in a band. */
static double count_pairs(const band *b) {
  double pairs = 0;
  for (ptrdiff_t i = 0; i < b->entering.n; i++) {
    const double m = (double)(b->entering.lo + i), depth = log(fmax(1, 1e14 * b->entering.w[i])),
                 passing = m * b->chance.passes;
    const double strides = fmax(1, count_pace(2) * b->blur * sqrt(m)) *
                           (passing > 0 ? fmax(1, count_pace(2) * b[1].blur * sqrt(passing)) : 1);
    if (depth > 0) pairs += (1 + fmin(m, sqrt(8 * depth * passing * b->chance.ends))) / strides;
  }
  return pairs;
}

static int has_heavy_atom(const law *severity, const band *b) {
  for (ptrdiff_t i = 0; i < severity->n && severity->breaks[i] <= b->to && !law_is_discrete(severity); i++)
    if (severity->breaks[i] > b->from && severity->atoms[i] > 0.01 * (b->above_from - b->above_to)) return 1;
  return 0;
}

static void outline_bands(planner *u) {
  workspace *const ws = u->ws;
  const law *const severity = u->x->tables[0];
  tower_plan *const p = u->p;
  tower_term *const terms = arena_alloc(&ws->keep, p->n_bands, sizeof(tower_term));
  const linear_map identity = line(&ws->keep, 1);
  p->shape = CONSTANT_OUTLINE;
  for (band *b = u->bands; b < u->bands + p->n_bands; b++) {
    /* On an exact grid, what a claim adds by passing must be a point too. */
    if (!b->is_annual && b->above_to > 0 && b->per_pass[0] > 0)
      p->shape.unit = common_unit(p->shape.unit, b->per_pass[0]);
    const linear_map map = b->is_annual ? band_claim_map(&ws->keep, b, &identity) : linear_part(u);
    if ((!b->is_annual && b > u->bands) || linear_map_top(&map) == 0) continue;
    tower_term *const term = &terms[p->n_terms++];
    *term =
        (tower_term){law_mapped(ws, &ws->keep, severity, &map, FOR_OUTLINE), b->is_annual ? b->maps : NULL};
    const outline sum = outline_of_claims(ws, &term->claim, u->count),
                  own = b->is_annual ? outline_mapped(sum, b->maps) : sum;
    /* The bands see the same claims, so their spreads all but add up. */
    const double spread = p->shape.spread + own.spread;
    p->shape = outline_add(p->shape, own);
    p->shape.spread = spread;
    if (!b->is_annual) continue;
    const double ends = b->above_from - b->above_to, n = b->ending_count.mean;
    const double low = law_quantile(ws, severity, b->above_to + 0.85 * ends, UPPER) - b->from,
                 high = law_quantile(ws, severity, b->above_to + 0.15 * ends, UPPER) - b->from;
    b->has_jumps = has_heavy_atom(severity, b);
    b->ending_sum = sum;
    b->ending_sum.bulk = n > 3 ? n * (low + high) / 2 : 0;
    b->ending_sum.spread = sqrt(n) * fmax(high - low, high / 8) / 2;
    b->least_sum = (double)b->ending.lo * low;
  }
  p->terms = terms;
}

const tower_plan *tower_plan_of(workspace *ws, const lattice_book *lb, int j) {
  const int i = lb->b.portfolio_start[j];
  tower_plan *const p = arena_zeros(&ws->keep, 1, sizeof(tower_plan));
  planner u = {ws, &lb->b.treaties[j], lb->of, &lb->risks[i], lb->b.risks[i].count, NULL, NULL, p};
  p->n_layers = u.layers->n;
  p->outer = line(&ws->keep, 1);
  straighten_layers(&u);
  cut_bands(&u);
  if (p->n_bands > 1 && u.bands[1].is_annual) lift_lone_band(&u);
  count_claims(&u, u.bands, u.x->tables[0]);
  outline_bands(&u);
  set_blurs(&u, u.bands);
  p->bands[0] = p->bands[1] = u.bands;
  if (u.x->tables[1] != u.x->tables[0]) {
    band *const twins =
        memcpy(arena_alloc(&ws->keep, p->n_bands, sizeof(band)), u.bands, p->n_bands * sizeof(band));
    count_claims(&u, twins, u.x->tables[1]);
    p->bands[1] = twins;
  }

  const double top = per_claim_top(&ws->keep, u.layers, u.of, u.x->tables[0]->top, count_top(u.count));
  const int overshoots = linear_map_at(&p->outer, p->shape.top) + p->constants[0] > top * (1 + 1e-9);
  p->outer = raised_within(&ws->keep, &p->outer, p->constants[0], overshoots ? top : INFINITY);
  p->has_bends |= p->outer.n > 1 || p->outer.segments->slope != 1;

  p->chains_lowest = u.x->is_dependent && p->n_bands > 1 && !u.bands->is_idle && count_pairs(u.bands) < 5000;
  for (int k = !p->chains_lowest; k < p->n_bands; k++) p->n_products += count_pairs(&u.bands[k]);
  if (p->n_products > MOST_PRODUCTS) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
  return p;
}

double tower_reach(workspace *ws, const tower_plan *p, double most_claims, double tail) {
  double reach = 0;
  for (const tower_term *term = p->terms; term < p->terms + p->n_terms; term++) {
    const double sum = claims_reach(ws, &term->claim, most_claims, tail / p->n_terms);
    reach += term->annual ? linear_map_at(term->annual, sum) : sum;
  }
  return fmin(reach, 1e280);
}
