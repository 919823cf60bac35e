#include "lattice/portfolio_sum.h"

#include <string.h>

#include "lattice/product.h"
#include "lattice/rung.h"
#include "law/quantile.h"

#define PROBE_SPACING 24
#define LOOK_BACK 48 /* nodes, for one with the same value */

static leaf leaf_of(workspace *ws, arena *pool, const lattice_book *lb, int i, const grid *g,
                    const linear_map *map, int takes_twins) {
  const lattice_risk *const x = &lb->risks[i];
  leaf made = {.map = linear_map_moved(pool, map, 0, linear_map_at(map, x->shape.bottom)),
               .table = x->tables[takes_twins]};
  made.nodes = table_nodes_of(ws, pool, made.table, x->shape.bottom, &made.map, g,
                              lb->b.risks[i].count ? INFINITY : x->width);
  const ptrdiff_t n = made.nodes.n;
  double *const cdf = arena_alloc(pool, 2 * n, sizeof(double));
  made.at_nodes = (ranks){.n = n, .survival = cdf + n};
  const claim_count *const count = lb->b.risks[i].count;
  if (x->tilted[takes_twins] && !count)
    table_nodes_read(ws, &made.nodes, x->tilted[takes_twins], cdf,
                     made.at_nodes.tilted = arena_alloc(pool, n, sizeof(double)));
  table_nodes_read(ws, &made.nodes, made.table, cdf, made.at_nodes.survival);
  if (!count) {
    ranks_complete(ws, pool, lb, i, cdf, &made.at_nodes);
    if (!made.at_nodes.scores) return made;
    made.probes = (ranks){.n = (n + PROBE_SPACING - 2) / PROBE_SPACING + 1};
    made.probes.scores = arena_alloc(pool, made.probes.n, sizeof(double));
    for (ptrdiff_t k = 0; k < made.probes.n; k++)
      made.probes.scores[k] = made.at_nodes.scores[min_index(k * PROBE_SPACING, n - 1)];
    return made;
  }
  /* Each of many claims must be followed that much further. */
  grid finer = *g;
  finer.cut /= fmax(1, count->mean);
  finer.least_atom /= fmax(1, count->mean);
  const measure claim =
      table_nodes_measure(pool, &made.nodes, &finer, &(series){0, n, made.at_nodes.survival, 0});
  made.claims = arena_alloc(pool, 1, sizeof(compounder));
  *made.claims = compounder_of(ws, pool, g, &claim, count, x->probabilities);
  return made;
}

static int have_one_value(const grid_sum *sum, const node *a, const node *b) {
  const int first = sum->lb->p.first[sum->j];
  if (a->n_items != b->n_items || a->n_items > 1 || sum->lb->b.dependence.n_terms) return 0;
  if (!a->n_items) return risks_are_alike(&sum->lb->b, a->risk_index, b->risk_index);
  return sum->same[a->items->a - first] == sum->same[b->items->a - first] &&
         sum->same[a->items->b - first] == sum->same[b->items->b - first];
}

/* A thousand risks that are alike then cost a few dozen products. */
static void find_same(workspace *ws, grid_sum *sum, int n) {
  const node *const nodes = sum->lb->p.nodes + sum->lb->p.first[sum->j];
  int *const distinct = arena_alloc(&ws->scratch, n, sizeof(int));
  for (int v = 0, count = 0; v < n; v++) {
    sum->same[v] = v;
    for (int k = count - 1; k >= 0 && k >= count - LOOK_BACK && sum->same[v] == v; k--)
      if (have_one_value(sum, &nodes[distinct[k]], &nodes[v])) sum->same[v] = distinct[k];
    if (sum->same[v] == v) distinct[count++] = v;
  }
}

grid_sum grid_sum_of(workspace *ws, arena *pool, const lattice_book *lb, int j, const grid *g,
                     const linear_map *map, int takes_twins) {
  const int *const start = lb->b.portfolio_start + j, first = lb->p.first[j], n = lb->p.first[j + 1] - first;
  grid_sum sum = {lb, j, g, arena_zeros(pool, start[1] - start[0], sizeof(leaf)),
                  arena_alloc(pool, n, sizeof(int))};
  find_same(ws, &sum, n);
  for (int v = 0; v < n; v++) {
    const node *const at = &lb->p.nodes[first + v];
    if (at->n_items || sum.same[v] != v || sum.leaves[at->risk_index - start[0]].table) continue;
    sum.leaves[at->risk_index - start[0]] = leaf_of(ws, pool, lb, at->risk_index, g, map, takes_twins);
  }
  return sum;
}

/* The factor fixes the amount. It is an atom of the total only where it is one of the margin, or of the
 * treaty. */
static measure fixed_measure(workspace *ws, const leaf *x, const grid *g, double cdf, double survival) {
  double amount =
      cdf < survival ? law_quantile(ws, x->table, cdf, LOWER) : law_quantile(ws, x->table, survival, UPPER);
  const ptrdiff_t i = law_locate(x->table, &amount);
  const int is_atom = (amount == x->table->breaks[i] && x->table->atoms[i] > 0) ||
                      linear_map_segment(&x->map, amount)->slope == 0;
  draft d = draft_open(&ws->scratch, g, 0, -1);
  const double y = fmax(0, linear_map_at(&x->map, amount));
  (is_atom ? draft_add_atom : draft_spread)(&d, y, 1);
  d.m.beyond_moment = d.m.beyond * grid_cap(g) + x->nodes.lump_moment;
  return draft_close(&d, &ws->cache);
}

/* At the nodes between which the regime has any mass worth the name. */
static series survival_given(workspace *ws, const lattice_book *lb, const leaf *x, const grid *g,
                             const node *at, const lattice_node *under) {
  if (!x->probes.n)
    return (series){0, x->at_nodes.n, (double *)ranks_given(ws, lb, at, under, &x->at_nodes), 0};
  const double *const probed = ranks_given(ws, lb, at, under, &x->probes);
  ptrdiff_t first = 0, last = x->probes.n - 1;
  while (first < last && probed[first + 1] >= 1 - g->cut) first++;
  while (last > first && probed[last - 1] <= g->cut) last--;
  const int is_spent = probed[last] <= g->cut;
  first = min_index(first * PROBE_SPACING, x->at_nodes.n - 1);
  const ranks part = {.n = min_index(last * PROBE_SPACING, x->at_nodes.n - 1) - first + 1,
                      .scores = x->at_nodes.scores + first};
  const series survival = {first, part.n, (double *)ranks_given(ws, lb, at, under, &part), 0};
  survival.w[0] = 1;
  if (is_spent) survival.w[part.n - 1] = 0;
  return survival;
}

static measure leaf_value(workspace *ws, arena *pool, const grid_sum *sum, const grid *g, const node *at,
                          const lattice_node *under) {
  const lattice_book *const lb = sum->lb;
  const leaf *const x = &sum->leaves[at->risk_index - lb->b.portfolio_start[sum->j]];
  const double loading = lb->risks[at->risk_index].loading;
  if (x->claims) {
    const series counts = counts_given(ws, lb, at, under);
    return at->plain == 0 && !counts.n ? EMPTY_MEASURE
                                       : compounder_measure(ws, pool, x->claims, counts.n ? &counts : NULL);
  }
  if (loading == 1) return fixed_measure(ws, x, g, under->fixed_cdf, under->fixed_survival);
  if (loading == -1) return fixed_measure(ws, x, g, under->fixed_survival, under->fixed_cdf);
  const series survival = survival_given(ws, lb, x, g, at, under);
  return table_nodes_measure(pool, &x->nodes, g, &survival);
}

measure node_value(workspace *ws, arena *pool, const grid *g, const node *at, const measure *values,
                   int first) {
  const item *const items = at->items;
  if (at->n_items == 1 && items->b == NO_NODE && items->coef == 1) return values[items->a - first];
  const arena_mark mark = arena_save(&ws->scratch);
  draft d = draft_open(&ws->scratch, g, 0, -1);
  for (const item *it = items; it < items + at->n_items; it++) {
    if (it->b == NO_NODE)
      draft_add_measure(&d, it->coef, &values[it->a - first]);
    else
      draft_add_product(&d, it->coef, &values[it->a - first], &values[it->b - first]);
  }
  const measure result = draft_close(&d, pool);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return result;
}

const measure *grid_sum_values(workspace *ws, const grid_sum *sum, const lattice_node *under) {
  const int first = sum->lb->p.first[sum->j], n = sum->lb->p.first[sum->j + 1] - first;
  const grid g = grid_loosened(*sum->g, under->slack);
  measure *const values = arena_alloc(&ws->cache, n, sizeof(measure));
  for (int v = 0; v < n; v++) {
    const node *const at = &sum->lb->p.nodes[first + v];
    if (sum->same[v] != v) {
      values[v] = values[sum->same[v]];
      continue;
    }
    const arena_mark mark = arena_save(&ws->scratch);
    values[v] = at->n_items ? node_value(ws, &ws->cache, &g, at, values, first)
                            : leaf_value(ws, &ws->cache, sum, &g, at, under);
    arena_restore(&ws->scratch, mark);
  }
  return values;
}

/* Without terms the plan is a tree, so the weighted risk is multiplied by its siblings on the way up. */
measure grid_sum_weighted(workspace *ws, const grid_sum *sum, const measure *values, int i) {
  const lattice_book *const lb = sum->lb;
  const int first = lb->p.first[sum->j], n = lb->p.first[sum->j + 1] - first,
            risk_index = lb->b.portfolio_start[sum->j] + i;
  measure weighted = EMPTY_MEASURE;
  for (int v = 0, at = NO_NODE; v < n; v++) {
    const node *const here = &lb->p.nodes[first + v];
    if (!here->n_items && here->risk_index == risk_index) {
      weighted = measure_times_amount(&ws->scratch, sum->g, &values[v], lb->risks[risk_index].shape.bottom);
      at = first + v;
    } else if (here->n_items && (here->items->a == at || here->items->b == at)) {
      weighted = measure_product(ws, &ws->scratch, sum->g, &weighted,
                                 &values[here->items->a + here->items->b - at - first]);
      at = first + v;
    }
  }
  return weighted;
}
