#include "sampling/portfolios.h"

#include "law/table.h"
#include "model/per_claim.h"
#include "sampling/claims_curve.h"

const linear_map *portfolio_maps(workspace *ws, const book *b, view of) {
  linear_map *const maps = arena_alloc(&ws->keep, b->n_portfolios, sizeof(linear_map));
  for (int j = 0; j < b->n_portfolios; j++)
    maps[j] = treaty_map_of(&ws->keep, &b->treaties[j], needs_claims(&b->treaties[j], of) ? VIEW_GROSS : of);
  return maps;
}

/* The map that is `height` where from < amount <= to, and 0 elsewhere. */
static linear_map box_map(workspace *ws, double from, double to, double height) {
  linear_map map = {1, arena_alloc(&ws->keep, 3, sizeof(segment))};
  map.segments[0] = (segment){0, from, 0, 0, 0};
  if (isfinite(from)) map.segments[map.n++] = (segment){from, to, height, height, 0};
  if (isfinite(to)) map.segments[map.n++] = (segment){to, INFINITY, 0, 0, 0};
  return map;
}

const linear_map *exceedance_maps(workspace *ws, const double *u, int n) {
  linear_map *const maps = arena_alloc(&ws->keep, n, sizeof(linear_map));
  for (int j = 0; j < n; j++) maps[j] = box_map(ws, u[j], INFINITY, 1);
  return maps;
}

/* The derivative of share min((S - deductible)+, limit) by the deductible, the limit or the share. */
static linear_map term_map(workspace *ws, treaty layer, int term) {
  static const double whole = 1;
  const double start = layer.deductible[0], end = start + layer.limit[0], share = layer.share[0];
  if (layer.annual) return box_map(ws, INFINITY, INFINITY, 0);
  if (term == 0) return box_map(ws, start, end, -share);
  if (term == 1) return box_map(ws, end, INFINITY, share);
  layer.share = &whole;
  return treaty_map_of(&ws->keep, &layer, VIEW_CEDED);
}

const book_unit *units_of(workspace *ws, const book *b, const linear_map *maps, breakdown by) {
  book_unit *const units = arena_alloc(&ws->keep, book_units(b, by) + 1, sizeof(book_unit)), *u = units;
  for (int j = 0; j < b->n_portfolios; j++)
    for (int k = 0; k < portfolio_units(b, j, by); k++, u++) {
      *u = (book_unit){j, by == BY_RISK ? b->portfolio_start[j] + k : -1, maps[j], -1};
      if (by == BY_TERM) u->map = term_map(ws, treaty_layer(&b->treaties[j], k / 3), k % 3);
      if (by != BY_LAYER) continue;
      const treaty layer = treaty_layer(&b->treaties[j], k);
      if (layer.annual)
        *u = (book_unit){j, b->portfolio_start[j], maps[j], b->treaties[j].n > 1 ? k : -1};
      else
        u->map = treaty_map_of(&ws->keep, &layer, VIEW_CEDED);
    }
  return units;
}

static total_bounds risk_bounds(workspace *ws, const risk *x) {
  const law *const d = risk_table(ws, x);
  if (!x->count) return (total_bounds){law_bottom(d), d->top, law_tail_index(d), d->excess[0]};
  if (x->count->mean == 0 || d->top == 0) return (total_bounds){0, 0, INFINITY, 0};
  const law *const counts = risk_margin(ws, x);
  return (total_bounds){law_bottom(counts) * law_bottom(d), count_top(x->count) * d->top, law_tail_index(d),
                        x->count->mean * d->excess[0]};
}

static void add_bounds(total_bounds *sum, total_bounds own) {
  *sum = (total_bounds){sum->bottom + own.bottom, sum->top + own.top, fmin(sum->index, own.index),
                        sum->mean + own.mean};
}

static total_bounds tower_bounds(workspace *ws, const risk *x, const treaty *layers, view of) {
  const law *const d = risk_table(ws, x);
  const double top =
      x->count->mean > 0 ? per_claim_top(&ws->keep, layers, of, d->top, count_top(x->count)) : 0;
  const int is_heavy = top > 0 && isinf(per_claim_top(&ws->keep, layers, of, d->top, 1));
  return (total_bounds){0, top, is_heavy ? law_tail_index(d) : INFINITY, NAN};
}

static double mean_of_claims(workspace *ws, const risk *x, const treaty *layers, view of) {
  const arena_mark mark = arena_save(&ws->keep);
  const double mean =
      total_alone(ws, x, layers, (request){.of = of, .whole = EXTENT_QUICK, .tolerance = 1e-6}).mean;
  arena_restore(&ws->keep, mark);
  return mean;
}

total_bounds bounds_of(workspace *ws, const book *b, view of, const linear_map *maps) {
  total_bounds all = {0, 0, INFINITY, 0};
  for (int j = 0; j < b->n_portfolios; j++) {
    const risk *const first = b->risks + b->portfolio_start[j];
    const risk *const end = b->risks + b->portfolio_start[j + 1];
    total_bounds sum = {0, 0, INFINITY, 0};
    for (const risk *x = first; x < end; x++) add_bounds(&sum, risk_bounds(ws, x));
    const int is_tower = needs_claims(&b->treaties[j], of);
    if (is_tower) sum = tower_bounds(ws, first, &b->treaties[j], of);
    total_bounds own = {linear_map_at(&maps[j], sum.bottom), linear_map_at(&maps[j], sum.top), INFINITY, NAN};
    if (isinf(own.top)) own.index = sum.index;
    if (own.bottom == own.top)
      own.mean = own.top;
    else if (maps[j].n == 1 && !is_tower)
      own.mean = maps[j].segments[0].slope * sum.mean;
    else if (end == first + 1 && !first->count)
      own.mean = law_mapped_mean(ws, risk_table(ws, first), &maps[j]);
    else if (end == first + 1)
      own.mean = mean_of_claims(ws, first, &b->treaties[j], of);
    add_bounds(&all, own);
  }
  if (all.index <= 1) all.mean = INFINITY;
  return all;
}

law with_tail_restored(workspace *ws, const law *d, const total_bounds *bounds, double least) {
  if (isfinite(bounds->top)) return *d;
  law whole = table_shorten(ws, &ws->keep, d, least * d->above[0], bounds->index, 1);
  whole.top = INFINITY;
  return whole;
}
