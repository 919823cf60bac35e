#include "law/transform.h"

#include <stdlib.h>

#include "law/quantile.h"
#include "law/table.h"

const segment *linear_map_segment(const linear_map *map, double amount) {
  int i = 0;
  while (i < map->n - 1 && amount > map->segments[i].x_end && !same_amount(amount, map->segments[i].x_end))
    i++;
  return &map->segments[i];
}

double linear_map_at(const linear_map *map, double amount) {
  const segment *const part = linear_map_segment(map, amount);
  if (part->slope == 0 || amount >= part->x_end || same_amount(amount, part->x_end)) return part->y_end;
  return part->y + part->slope * (amount - part->x);
}

double linear_map_inverse(const linear_map *map, double y) {
  for (int i = 0; i < map->n; i++) {
    const segment *const part = &map->segments[i];
    if (y < part->y_end) return part->slope > 0 ? part->x + (y - part->y) / part->slope : part->x;
  }
  return INFINITY;
}

linear_map linear_map_moved(arena *pool, const linear_map *map, double x, double y) {
  linear_map moved = {0, arena_alloc(pool, map->n, sizeof(segment))};
  for (const segment *part = map->segments; part < map->segments + map->n; part++) {
    if (part->x_end <= x || same_amount(part->x_end, x)) continue;
    const int is_first = !moved.n && x > 0;
    moved.segments[moved.n++] =
        (segment){is_first ? 0 : part->x - x, part->x_end - x, is_first ? 0 : part->y - y,
                  is_first && part->slope == 0 ? 0 : part->y_end - y, part->slope};
  }
  return moved;
}

linear_map linear_map_open(arena *pool, int room) {
  const linear_map map = {1, arena_alloc(pool, (size_t)room + 1, sizeof(segment))};
  map.segments[0] = (segment){0, INFINITY, 0, 0, 0};
  return map;
}

void linear_map_bend(linear_map *map, double x, double slope) {
  if (isinf(x)) return;
  if (slope < 1e-11) slope = 0; /* shares that add up to 1 but for rounding */
  segment *last = &map->segments[map->n - 1];
  if (x <= last->x || same_amount(x, last->x)) {
    const int rejoins = map->n > 1 && fabs(last[-1].slope - slope) <= 4 * DBL_EPSILON;
    map->n -= rejoins;
    last -= rejoins;
  } else if (fabs(last->slope - slope) > 4 * DBL_EPSILON) {
    last->x_end = x;
    last->y_end = last->y + last->slope * (x - last->x);
    last[1] = (segment){.x = x, .y = last->y_end};
    last = &map->segments[map->n++];
  }
  *last = (segment){last->x, INFINITY, last->y, slope > 0 ? INFINITY : last->y, slope};
}

linear_map linear_map_sum(arena *pool, const linear_map *a, double coef, const linear_map *b) {
  linear_map sum = linear_map_open(pool, a->n + b->n);
  const segment *p = a->segments, *q = b->segments;
  for (double x = 0; isfinite(x);) {
    linear_map_bend(&sum, x, p->slope + coef * q->slope);
    x = fmin(p->x_end, q->x_end);
    const int ends_p = p->x_end <= x * (1 + SAME_AMOUNT), ends_q = q->x_end <= x * (1 + SAME_AMOUNT);
    p += ends_p;
    q += ends_q;
  }
  return sum;
}

double law_mapped_mean(workspace *ws, const law *d, const linear_map *map) {
  double mean = map->segments[0].y;
  for (int i = 0; i < map->n; i++) {
    const segment *const part = &map->segments[i];
    if (part->slope > 0) mean += part->slope * law_layer(ws, d, part->x, part->x_end - part->x);
  }
  return mean;
}

static knot knot_at(workspace *ws, const law *d, double x) {
  knot k = {x, 0, 1, 0};
  if (!isfinite(x)) return k;
  const ptrdiff_t i = law_locate(d, &k.x);
  if (k.x == d->breaks[i]) return law_knot(d, i);
  law_tails(ws, d, &x, 1, &k.cdf, &k.survival);
  return k;
}

/* About how far past x the rest of a law lies. */
static double spread_beyond(workspace *ws, const law *d, double x) {
  const reading r = law_upper(ws, d, x);
  const double spread = d->rate > 0 ? r.integral / r.mass : r.mass / r.density;
  return spread > 0 && isfinite(spread) ? spread : fmax(x, d->breaks[d->n - 1]);
}

/* Knots in the order of their amounts; those at one amount become one. */
typedef struct {
  knot *items;
  ptrdiff_t n;
} knot_list;

static void add_knot(knot_list *list, knot k) {
  knot *const last = list->n ? &list->items[list->n - 1] : NULL;
  if (last && (k.x <= last->x || same_amount(k.x, last->x))) {
    const double between = last->survival <= 0.5 ? last->survival - k.survival : k.cdf - last->cdf;
    *last = (knot){last->x, last->atom + fmax(0, between), k.cdf, k.survival};
  } else {
    list->items[list->n++] = k;
  }
}

static law tabulate_with(workspace *ws, arena *pool, margin m, knot_list knots, tabulation wanted) {
  m.knots = knots.items;
  m.n_knots = knots.n;
  return tabulate(ws, pool, &m, wanted, NULL);
}

typedef struct {
  const law *d;
  const linear_map *map;
} mapped;

static void mapped_tails(workspace *ws, const void *data, const double *y, ptrdiff_t n, double *cdf,
                         double *survival) {
  const mapped *const m = data;
  const arena_mark mark = arena_save(&ws->scratch);
  double *const x = arena_alloc(&ws->scratch, n, sizeof(double));
  for (ptrdiff_t i = 0; i < n; i++) x[i] = linear_map_inverse(m->map, y[i]);
  law_tails(ws, m->d, x, n, cdf, survival);
  arena_restore(&ws->scratch, mark);
}

law law_mapped(workspace *ws, arena *pool, const law *d, const linear_map *map, tabulation wanted) {
  knot_list knots = {arena_alloc(pool, d->n + 2 * (size_t)map->n + 1, sizeof(knot)), 0};
  knot first = law_knot(d, 0);
  first.x = map->segments[0].y;
  add_knot(&knots, first);
  double last = 0;
  for (ptrdiff_t s = 0, i = 1; s < map->n && map->segments[s].x < d->top; s++) {
    const segment *const part = &map->segments[s];
    for (; i < d->n && d->breaks[i] < part->x_end && !same_amount(d->breaks[i], part->x_end); i++) {
      if (part->slope == 0 || same_amount(d->breaks[i], part->x)) continue;
      knot k = law_knot(d, i);
      last = k.x;
      k.x = part->y + part->slope * (k.x - part->x);
      add_knot(&knots, k);
    }
    const double end = fmin(part->x_end, d->top);
    if (part->slope > 0 && !isfinite(end)) break;
    knot k = knot_at(ws, d, last = end);
    k.x = linear_map_at(map, end);
    add_knot(&knots, k);
  }
  const mapped source = {d, map};
  const double slope = map->segments[map->n - 1].slope;
  const margin m = {.tails = mapped_tails,
                    .data = &source,
                    .index = law_tail_index(d),
                    .spread = slope > 0 && isfinite(last) ? slope * spread_beyond(ws, d, last) : 1};
  /* What is seldom reached at all is followed further. */
  const double reached = knots.items[0].survival;
  wanted.least_survival = fmax(1e-300, wanted.least_survival * reached);
  law result = tabulate_with(ws, pool, m, knots, wanted);
  result.top = fmax(result.breaks[result.n - 1], linear_map_at(map, d->top));
  return result;
}

law law_tabulated(workspace *ws, arena *pool, const law *d, tabulation wanted) {
  if (d->rate == 0) return *d;
  segment whole = {0, INFINITY, 0, INFINITY, 1};
  const linear_map identity = {1, &whole};
  return law_mapped(ws, pool, d, &identity, wanted);
}

typedef struct {
  const law *parts;
  const double *prob;
  ptrdiff_t n;
} mixed;

static void mixed_tails(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf,
                        double *survival) {
  const mixed *const m = data;
  const arena_mark mark = arena_save(&ws->scratch);
  double *const own = arena_alloc(&ws->scratch, 2 * n, sizeof(double));
  for (ptrdiff_t i = 0; i < n; i++) cdf[i] = survival[i] = 0;
  for (ptrdiff_t k = 0; k < m->n; k++) {
    law_tails(ws, &m->parts[k], x, n, own, own + n);
    for (ptrdiff_t i = 0; i < n; i++) {
      cdf[i] += m->prob[k] * own[i];
      survival[i] += m->prob[k] * own[n + i];
    }
  }
  arena_restore(&ws->scratch, mark);
}

static int by_amount(const void *a, const void *b) {
  const double x = ((const knot *)a)->x, y = ((const knot *)b)->x;
  return (x > y) - (x < y);
}

/* Only the parts' atoms and ends are knots: all their breaks together would be far too many. */
law law_mixture(workspace *ws, arena *pool, const law *parts, const double *prob, ptrdiff_t n,
                tabulation wanted) {
  const mixed source = {parts, prob, n};
  margin m = {.tails = mixed_tails, .data = &source, .index = INFINITY, .spread = INFINITY};
  size_t room = 0, count = 0;
  for (ptrdiff_t k = 0; k < n; k++) room += parts[k].n + 2;
  knot *const all = arena_alloc(pool, room, sizeof(knot));
  for (ptrdiff_t k = 0; k < n; k++) {
    const law *const d = &parts[k];
    all[count++] = (knot){law_bottom(d), 0, 0, 0};
    if (isfinite(d->top)) all[count++] = (knot){d->top, 0, 0, 0};
    for (ptrdiff_t i = 0; i < d->n; i++)
      if (d->atoms[i] > 0) all[count++] = (knot){d->breaks[i], prob[k] * d->atoms[i], 0, 0};
    m.index = fmin(m.index, law_tail_index(d));
    if (!isfinite(d->top)) m.spread = fmin(m.spread, law_quantile(ws, d, d->above[0] / 2, UPPER));
  }
  qsort(all, count, sizeof(knot), by_amount);
  knot_list knots = {all, 0};
  for (size_t i = 0; i < count; i++) {
    if (knots.n && same_amount(all[i].x, all[knots.n - 1].x))
      all[knots.n - 1].atom += all[i].atom;
    else
      all[knots.n++] = all[i];
  }
  for (ptrdiff_t i = 0; i < knots.n; i++)
    mixed_tails(ws, &source, &all[i].x, 1, &all[i].cdf, &all[i].survival);
  return tabulate_with(ws, pool, m, knots, wanted);
}

typedef struct {
  const law *d;
  rank_map map;
  const void *data;
} reranked;

static void reranked_tails(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf,
                           double *survival) {
  const reranked *const r = data;
  law_tails(ws, r->d, x, n, cdf, survival);
  for (ptrdiff_t i = 0; i < n; i++) r->map(r->data, &cdf[i], &survival[i]);
}

static knot reranked_knot(const reranked *r, knot k) {
  double cdf_before = fmax(0, k.cdf - k.atom), survival_before = k.survival + k.atom;
  r->map(r->data, &k.cdf, &k.survival);
  r->map(r->data, &cdf_before, &survival_before);
  if (k.atom > 0)
    k.atom = fmax(0, survival_before <= 0.5 ? survival_before - k.survival : k.cdf - cdf_before);
  return k;
}

/* Between two amounts, outside which the map leaves no mass but an atom at the first. */
static law rerank_between(workspace *ws, arena *pool, const reranked *r, double from, double to,
                          tabulation wanted) {
  const law *const d = r->d;
  knot_list knots = {arena_alloc(pool, d->n + 2, sizeof(knot)), 0};
  knot first = reranked_knot(r, knot_at(ws, d, from));
  first.atom = first.cdf;
  add_knot(&knots, first);
  for (ptrdiff_t i = 0; i < d->n; i++)
    if (d->breaks[i] > from && d->breaks[i] < to) add_knot(&knots, reranked_knot(r, law_knot(d, i)));
  if (isfinite(to)) {
    const knot last = reranked_knot(r, knot_at(ws, d, to));
    add_knot(&knots, (knot){last.x, last.atom, 1, 0});
  }
  while (knots.n > 1 && isfinite(to) && knots.items[knots.n - 2].survival == 0) knots.n--;
  const margin m = {.tails = reranked_tails,
                    .data = r,
                    .index = law_tail_index(d),
                    .spread = spread_beyond(ws, d, knots.items[knots.n - 1].x)};
  return tabulate_with(ws, pool, m, knots, wanted);
}

law law_reranked(workspace *ws, arena *pool, const law *d, rank_map map, const void *data,
                 tabulation wanted) {
  const reranked r = {d, map, data};
  return rerank_between(ws, pool, &r, 0, d->top, wanted);
}

typedef struct {
  knot from, to;
  double mass;
} condition;

static double mass_of(knot from, knot to) {
  return fmax(0, from.survival <= 0.5 ? from.survival - to.survival : to.cdf - from.cdf);
}

static condition condition_of(workspace *ws, const law *d, double above, double below) {
  const knot nothing = {0, 0, 0, 1};
  condition c = {above < 0 ? nothing : knot_at(ws, d, above), below < 0 ? nothing : knot_at(ws, d, below), 0};
  c.mass = mass_of(c.from, c.to);
  return c;
}

double law_mass_between(workspace *ws, const law *d, double above, double below) {
  return condition_of(ws, d, above, below).mass;
}

static void given_condition(const void *data, double *cdf, double *survival) {
  const condition *const c = data;
  const knot at = {0, 0, *cdf, *survival};
  *cdf = fmin(1, mass_of(c->from, at) / c->mass);
  *survival = fmin(1, mass_of(at, c->to) / c->mass);
}

law law_conditional(workspace *ws, arena *pool, const law *d, double above, double below, tabulation wanted) {
  const condition c = condition_of(ws, d, above, below);
  const reranked r = {d, given_condition, &c};
  /* Each tail is a difference, and shows nothing finer than its terms' rounding. */
  const double noise = DBL_EPSILON / c.mass;
  wanted.tolerance += 1e3 * noise * fmin(c.from.survival, c.to.cdf);
  wanted.least_cdf = fmax(wanted.least_cdf, 1e6 * noise * fmin(c.from.cdf, c.from.survival));
  wanted.least_survival = fmax(wanted.least_survival, 1e6 * noise * fmin(c.to.cdf, c.to.survival));
  return rerank_between(ws, pool, &r, fmax(0, above), fmin(below, d->top), wanted);
}

law law_of_amounts(workspace *ws, arena *pool, const double *amounts, const double *prob, ptrdiff_t n) {
  law d = table_open(pool, n, 0);
  for (ptrdiff_t i = 0; i < n; i++) table_add_atom(&d, amounts[i], prob[i]);
  table_close(ws, pool, &d, 0, NO_FAR_TAIL);
  return d;
}
