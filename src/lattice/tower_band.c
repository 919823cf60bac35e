#include "lattice/tower_band.h"

#include "lattice/table_nodes.h"

/* E[map(X); x < X <= to], by parts, where `rest` is P(x < X <= to). An infinite mean is known from the tail
   index, and so is cut off at `end`. */
static double weighted_rest(workspace *ws, const law *severity, const band *b, const linear_map *map,
                            double x, double rest, double end) {
  if (!(x < b->to)) return 0;
  double sum = linear_map_at(map, x) * rest;
  for (const segment *part = map->segments; part < map->segments + map->n; part++) {
    const double from = fmax(x, part->x), width = fmin(end, part->x_end) - from;
    if (part->slope > 0 && width > 0)
      sum +=
          part->slope * (law_layer(ws, severity, from, width) - (b->above_to > 0 ? b->above_to * width : 0));
  }
  return sum;
}

tally band_claim(workspace *ws, const tower_setting *s, const grid *g, int width, const band *b,
                 const linear_map *maps) {
  arena *const pool = &ws->scratch;
  /* Each of many claims must be followed that much further. */
  grid finer = *g;
  finer.cut /= fmax(1, b->ending_count.mean) / (b->above_from - b->above_to);
  finer.least_atom /= fmax(1, b->ending_count.mean);
  const linear_map map = band_claim_map(pool, b, maps);
  table_nodes nodes = table_nodes_of(ws, pool, s->severity, b->from, &map, &finer, INFINITY);
  double *const survival = arena_alloc(pool, 2 * nodes.n, sizeof(double));
  double *const weighted = survival + nodes.n;
  double end = 0;
  table_nodes_read(ws, &nodes, s->severity, weighted, survival);
  const double ends = b->above_from - b->above_to;
  for (ptrdiff_t i = 0; i < nodes.n; i++) {
    const int is_past = nodes.x[i] >= b->to && !nodes.is_before[i];
    survival[i] = is_past ? 0 : fmax(0, fmin(1, (survival[i] - b->above_to) / ends));
    if (isfinite(nodes.x[i])) end = nodes.x[i];
  }
  if (b->above_to > 0) nodes.lump_moment -= b->above_to * fmax(0, linear_map_top(&map) - grid_cap(g));
  nodes.lump_moment = fmax(0, nodes.lump_moment) / ends;

  const tally claim = tally_empty(pool, width);
  claim.m[0] = table_nodes_measure(pool, &nodes, &finer, &(series){0, nodes.n, survival, 0});
  if (isfinite(b->to) || law_tail_index(s->severity) > 1) end = INFINITY;
  for (int k = 1; k < width; k++) {
    const linear_map own = band_claim_map(pool, b, &maps[k]);
    if (linear_map_top(&own) == 0) continue;
    ws_spend(ws, 20 * SCALAR_COST * (double)nodes.n);
    for (ptrdiff_t i = 0; i < nodes.n; i++) {
      const double x = fmax(b->from, nodes.x[i]), rest = survival[i] * ends;
      weighted[i] = nodes.is_before[i] && x >= b->to
                        ? linear_map_top(&own) * survival[i]
                        : weighted_rest(ws, s->severity, b, &own, x, rest,
                                        isinf(linear_map_top(&own)) ? end : INFINITY) /
                              ends;
    }
    claim.m[k] = table_nodes_measure(pool, &nodes, &finer, &(series){0, nodes.n, weighted, 0});
  }
  return claim;
}

static powers powers_of(workspace *ws, const band_parts *parts, const grid *g, int width,
                        const linear_map *maps) {
  const arena_mark mark = arena_save(&ws->scratch);
  powers p = {g, tally_copy(&ws->cache, band_claim(ws, parts->s, g, width, parts->b, maps)),
              arena_alloc(&ws->cache, parts->ending.n, sizeof(tally)), parts->ending.lo, 1};
  arena_restore(&ws->scratch, mark);
  p.sums[0] = tally_unit(&ws->cache, g, width);
  tally square = p.claim;
  for (ptrdiff_t rest = p.lo; rest; rest /= 2) {
    if (rest % 2) p.sums[0] = tally_product(&ws->cache, g, p.sums[0], square);
    if (rest > 1) square = tally_product(&ws->cache, g, square, square);
  }
  return p;
}

static tally power(workspace *ws, powers *p, ptrdiff_t n) {
  for (; p->lo + p->n <= n; p->n++)
    p->sums[p->n] = tally_product(&ws->cache, p->g, p->sums[p->n - 1], p->claim);
  return p->sums[n - p->lo];
}

/* The band's maps of what is added to an annual sum of `start`. */
static linear_map *maps_from(workspace *ws, const band_parts *parts, double start) {
  linear_map *const maps = arena_alloc(&ws->scratch, parts->s->width, sizeof(linear_map));
  for (int k = 0; k < parts->s->width; k++)
    maps[k] =
        linear_map_moved(&ws->scratch, &parts->b->maps[k], start, linear_map_at(&parts->b->maps[k], start));
  return maps;
}

/* The sums of the claims that end must be resolved at every bend, however many pass, and as finely as the
 * grid is. */
static sum_ladder ladder_of_band(workspace *ws, const band_parts *parts) {
  const tower_setting *const s = parts->s;
  const band *const b = parts->b;
  const double width = b->to - b->from, cap = grid_cap(&s->g);
  double least = INFINITY, most = 0;
  for (int k = 0; k < s->width; k++)
    for (const segment *part = b->maps[k].segments; part < b->maps[k].segments + b->maps[k].n; part++) {
      const double rest = b->above_to > 0 ? fmod(part->x, width) : part->x;
      if (part->x > 0) least = fmin(least, rest > 1e-3 * fmin(width, part->x) ? rest : fmin(width, part->x));
      if (k == 0 && part->slope > 0) least = fmin(least, cap / part->slope / 4);
      most = fmax(most, part->x + (k == 0 && isinf(part->y_end) ? cap / part->slope : 0));
    }
  most = fmin(most, (double)(series_hi(&parts->ending) + 1) * (fmin(b->to, s->severity->top) - b->from));
  /* Sums of two claims and more are smoother than the total, and do with half the points; but not those of an
     atom and a density, whose jumps may lie on a bend. */
  resolution own = s->fine;
  own.level += b->has_jumps ? 1 : -1;
  return sum_ladder_of(ws, &b->ending_sum, fmin(most, fmax(2.5 * least, b->least_sum)), most, &own,
                       s->g.is_exact          ? INFINITY
                       : parts->ending.lo > 0 ? 0
                                              : 4096,
                       NULL, 0);
}

band_parts band_parts_of(workspace *ws, const tower_setting *s, const band *b) {
  band_parts parts = {.s = s, .b = b, .ending = b->ending};
  ptrdiff_t lo = b->ending.lo, hi = series_hi(&b->ending);
  while (hi > max_index(1, lo) && weight_of(&b->ending, hi) < s->negligible) hi--;
  while (lo < hi && weight_of(&b->ending, lo) < s->negligible) lo++;
  parts.ending = series_window(&b->ending, lo, hi);
  if (!b->is_annual || hi < 2) return parts;
  parts.ladder = ladder_of_band(ws, &parts);
  parts.unmapped = arena_alloc(&ws->cache, parts.ladder.n, sizeof(powers));
  const linear_map identity = treaty_map_of(&ws->scratch, NULL, VIEW_GROSS);
  for (int q = 0; q < parts.ladder.n; q++)
    parts.unmapped[q] = powers_of(ws, &parts, &parts.ladder.rungs[q].g, 1, &identity);
  return parts;
}

const double *band_pass(workspace *ws, band_parts *parts, ptrdiff_t passing) {
  const band *const b = parts->b;
  const double sum = passing ? (double)passing * (b->to - b->from) : 0;
  double *const amounts = arena_alloc(&ws->scratch, parts->s->width, sizeof(double));
  for (int k = 0; k < parts->s->width; k++)
    amounts[k] = b->is_annual ? linear_map_at(&b->maps[k], sum) : (double)passing * b->per_pass[k];
  parts->passing = passing;
  parts->maps = passing < b->settled ? maps_from(ws, parts, sum) : NULL;
  parts->routes =
      parts->maps && parts->unmapped ? arena_alloc(&ws->scratch, parts->s->width, sizeof(route)) : NULL;
  for (int k = 0; parts->routes && k < parts->s->width; k++)
    parts->routes[k] = route_of(ws, &parts->ladder, parts->maps,
                                k ? weighting_by_map(ws, &parts->maps[k]) : weighting_by_one(), &parts->s->g);
  if (!parts->maps && !b->is_idle && !parts->settled.n)
    parts->settled =
        powers_of(ws, parts, &parts->s->g, parts->s->width,
                  b->is_annual ? maps_from(ws, parts, (double)b->settled * (b->to - b->from)) : b->maps);
  return amounts;
}

static tally mapped(workspace *ws, const band_parts *parts, const measure *sums, double mass, double cut) {
  grid g = parts->s->g;
  g.cut = fmax(g.cut, cut);
  const tally_draft d = tally_open(&ws->scratch, &g, parts->s->width);
  for (int k = 0; k < d.width; k++) route_follow(&d.d[k], &parts->routes[k], sums);
  const tally made = tally_close(d, &ws->scratch);
  restore_mass(&g, made.m, mass);
  return made;
}

tally band_part(workspace *ws, band_parts *parts, ptrdiff_t ending, double cut) {
  const tower_setting *const s = parts->s;
  if (ending == 0 || (!parts->maps && parts->b->is_idle)) return tally_unit(&ws->scratch, &s->g, s->width);
  if (!parts->maps) return power(ws, &parts->settled, ending);
  /* One claim's density jumps at the band's ends, where the maps often bend, so it is read from its table. */
  if (ending == 1) return band_claim(ws, s, &s->g, s->width, parts->b, parts->maps);
  measure *const sums = arena_alloc(&ws->scratch, parts->ladder.n, sizeof(measure));
  for (int q = 0; q < parts->ladder.n; q++) sums[q] = *power(ws, &parts->unmapped[q], ending).m;
  return mapped(ws, parts, sums, 1, cut);
}

void band_add_mixture(workspace *ws, band_parts *parts, const series *weights, tally_draft d) {
  const series mixed = parts->routes ? series_window(weights, 2, series_hi(weights)) : EMPTY_SERIES;
  for (ptrdiff_t i = 0; i < weights->n - mixed.n; i++)
    if (weights->w[i] != 0) tally_add(d, weights->w[i], band_part(ws, parts, weights->lo + i, 0));
  if (!mixed.n) return;
  measure *const sums = arena_alloc(&ws->scratch, parts->ladder.n, sizeof(measure));
  double mass = 0;
  for (ptrdiff_t i = 0; i < mixed.n; i++) mass += mixed.w[i];
  for (int q = 0; q < parts->ladder.n; q++) {
    draft sum = draft_open_whole(&ws->scratch, parts->unmapped[q].g);
    for (ptrdiff_t i = 0; i < mixed.n; i++)
      if (mixed.w[i] != 0)
        draft_add_measure(&sum, mixed.w[i], power(ws, &parts->unmapped[q], mixed.lo + i).m);
    sums[q] = draft_close(&sum, &ws->scratch);
  }
  tally_add(d, 1, mapped(ws, parts, sums, mass, 0));
}
