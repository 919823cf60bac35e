#include "lattice/transfer.h"

#include <string.h>

#include "base/gauss.h"
#include "law/quantile.h"

#define MASS_TERMS 4 /* between the five nodes of Lobatto's rule */

static void *doubled(arena *pool, const void *old, ptrdiff_t n, ptrdiff_t room, size_t size) {
  void *const grown = arena_alloc(pool, room, size);
  return n ? memcpy(grown, old, n * size) : grown;
}

static void add_panel(arena *pool, transfer *t, ptrdiff_t source, ptrdiff_t cell, const double *matrix) {
  if (t->n == t->room) t->panels = doubled(pool, t->panels, t->n, t->room = 2 * t->room + 256, sizeof(panel));
  t->panels[t->n++] = (panel){(int)source, (int)cell, matrix};
}

static double *new_matrix(arena *pool, int terms) {
  return arena_zeros(pool, (size_t)terms * PANEL_WIDTH, sizeof(double));
}

void transfer_apply(const transfer *t, const double *source, draft *d) {
  if (!t->n) return;
  workspace *const ws = d->pool->owner;
  const ptrdiff_t first = t->panels[0].cell, n = t->panels[t->n - 1].cell - first + STENCIL;
  ws_spend(ws, 4 * SCALAR_COST * (double)t->n);
  measure spread = {
      .points = {first - STENCIL_BACK, n, arena_alloc(&ws->scratch, n + PANEL_WIDTH, sizeof(double)), 0}};
  ws->simd->spread(spread.points.w, t->panels, t->n, t->terms, source);
  draft_add_measure(d, 1, &spread);
}

/* The cell that starts at or before y, if y is not just short of the next one by rounding. */
static double cell_of(const grid *g, double y) {
  return floor(y / g->step + 1e-9);
}

transfer transfer_of_points(arena *pool, const grid *source, const grid *target, const segment *part,
                            weighted_range range) {
  transfer t = {.terms = STENCIL};
  const double per_source = 1 / source->step, per_target = 1 / target->step;
  for (double x = range.from, end; x < range.to - 1e-9 * fmin(source->step, target->step / part->slope);
       x = end) {
    const double own = cell_of(source, x), cell = cell_of(target, part->y + part->slope * (x - part->x));
    end = fmin(range.to,
               fmin((own + 1) * source->step, part->x + ((cell + 1) * target->step - part->y) / part->slope));
    if (!(end > x)) break;
    double *const matrix = new_matrix(pool, STENCIL);
    for (int k = 0; k < 4; k++) {
      const double at = x + (end - x) * gauss4(k).x;
      const double weight =
          gauss4(k).weight * (end - x) * per_source * (range.constant + range.slope * (at - range.from));
      double from[STENCIL], to[STENCIL];
      stencil_weights(at * per_source - own, from);
      stencil_weights((part->y + part->slope * (at - part->x)) * per_target - cell, to);
      for (int i = 0; i < STENCIL; i++)
        for (int j = 0; j < STENCIL; j++) matrix[i * PANEL_WIDTH + j] += weight * from[i] * to[j];
    }
    add_panel(pool, &t, (ptrdiff_t)own - STENCIL_BACK + GRID_BELOW + STENCIL, (ptrdiff_t)cell, matrix);
  }
  ws_spend(pool->owner, 60 * SCALAR_COST * (double)t.n);
  return t;
}

static const double lobatto_nodes[MASS_TERMS + 1] = {0, 0.17267316464601142810, 0.5, 0.82732683535398857190,
                                                     1};

/* For the part of a cell from t = a to b. By parts, the integral of a weight K by the cdf is K(a) times the
   mass plus the integral of K' times the mass above, which Lobatto's rule takes. So the survival is all that
   is needed, which is what a copula gives, and the masses add up exactly. */
static const double *lobatto_matrix(arena *pool, double a, double b) {
  static const double weights[MASS_TERMS] = {1.0 / 20, 49.0 / 180, 16.0 / 45, 49.0 / 180};
  double *const matrix = new_matrix(pool, MASS_TERMS), sum[STENCIL], slopes[STENCIL];
  stencil_weights(a, sum);
  for (int r = 0; r < MASS_TERMS; r++) {
    stencil_slopes(a + (b - a) * lobatto_nodes[r], slopes);
    for (int j = 0; j < STENCIL; j++)
      matrix[r * PANEL_WIDTH + j] = sum[j] += weights[r] * (b - a) * slopes[j];
  }
  return matrix;
}

typedef struct {
  arena *pool;
  const law *d;
  const grid *g;
  table_nodes made;
  ptrdiff_t room;
  const double *whole_cell;
  double least_rank; /* of an atom that is kept */
  double scale;      /* of the amounts, through the map */
} node_builder;

static void add_node(node_builder *u, double x, int is_before) {
  table_nodes *const t = &u->made;
  if (t->n == u->room) {
    u->room = 2 * u->room + 1024;
    t->x = doubled(u->pool, t->x, t->n, u->room, sizeof(double));
    t->is_before = doubled(u->pool, t->is_before, t->n, u->room, 1);
  }
  t->x[t->n] = x;
  t->is_before[t->n++] = (char)is_before;
}

/* An atom counts by its share of the tail in which it lies. */
static double atom_rank(const law *d, ptrdiff_t i) {
  return d->atoms[i] / (d->atoms[i] + d->above[i]);
}

static double least_kept_rank(const law *d, const grid *g) {
  ptrdiff_t counts[MASS_CLASSES] = {0}, kept = 0;
  for (ptrdiff_t i = 0; i < d->n; i++)
    if (d->atoms[i] > 0) counts[mass_class(atom_rank(d, i))]++;
  for (int c = 0; c < MASS_CLASSES; c++)
    if ((kept += counts[c]) > 2 * (ptrdiff_t)g->most_atoms && !g->is_exact) return ldexp(1, 1 - c);
  return 0;
}

/* The mass from the last node up to x is an atom at y. */
static void add_atom_node(node_builder *u, double x, double y, int is_kept) {
  table_nodes *const t = &u->made;
  if (is_kept || y == 0) {
    t->atoms[t->n_atoms++] = (struct node_atom){t->n - 1, y};
  } else {
    const double cell = floor(y / u->g->step);
    double *const matrix = new_matrix(u->pool, MASS_TERMS);
    stencil_weights(y / u->g->step - cell, matrix);
    add_panel(u->pool, &t->spread, t->n - 1, (ptrdiff_t)cell, matrix);
  }
  add_node(u, x, 0);
}

/* Covers the amounts from `from` to `to` with panels that lie within one cell, and are at most `widest`. */
static void add_panels(node_builder *u, const segment *part, double from, double to, double widest) {
  const double step = u->g->step, per_amount = part->slope / step;
  for (double x = from, end; x < to; x = end) {
    const double y = part->y + part->slope * (x - part->x), cell = cell_of(u->g, y);
    const double cell_end = part->x + ((cell + 1) * step - part->y) / part->slope;
    end = fmin(cell_end, x + widest);
    if (end > to - 1e-6 * (end - x) || !(end > x)) end = to;
    const double a = y / step - cell, b = a + (end - x) * per_amount;
    const int is_whole = fabs(a) < 1e-12 && fabs(b - 1) < 1e-12;
    add_panel(u->pool, &u->made.spread, u->made.n - 1, (ptrdiff_t)cell,
              is_whole ? u->whole_cell : lobatto_matrix(u->pool, a, b));
    for (int r = 1; r < MASS_TERMS; r++) add_node(u, x + (end - x) * lobatto_nodes[r], 0);
    add_node(u, end, 0);
  }
}

/* Whether the pieces from break i to break k are too small together for their shape to matter. */
static int is_negligible(const node_builder *u, const segment *part, ptrdiff_t i, ptrdiff_t k) {
  const law *const d = u->d;
  const double mass = d->above[i] < 0.5 ? d->above[i] - d->above[k] : d->below[k] - d->below[i];
  return mass * part->slope * (d->breaks[k] - d->breaks[i]) <
         1e-11 * fmin(u->g->step, u->scale) * d->above[i];
}

/* The amounts in (from, to] of a rising segment. */
static void add_rising(node_builder *u, const segment *part, double from, double to) {
  const law *const d = u->d;
  double x = from;
  for (ptrdiff_t i = law_locate(d, &x); x < to && i < d->n;) {
    ptrdiff_t next = i + 1;
    while (next + 1 < d->n && d->atoms[next] == 0 && is_negligible(u, part, i, next + 1)) next++;
    const int reaches_break = next < d->n && (d->breaks[next] <= to || same_amount(d->breaks[next], to));
    double end = reaches_break ? d->breaks[next] : to;
    if (next == d->n) {
      /* The far tail, in stretches over which it falls by a factor e, for as long as it matters. */
      const double y = x - d->breaks[i];
      if (!(far_tail_above(&d->tail, y).mass > 1e-3 * u->g->cut)) return;
      end = fmin(to, d->breaks[i] +
                         far_tail_amount(&d->tail, far_tail_depth(&d->tail, y) + 1 / (1 + d->tail.shape)));
      add_panels(u, part, x, end, INFINITY);
      x = end;
      continue;
    }
    const int is_empty = d->terms == 0 || (next == i + 1 && d->coefs[i * d->terms] == 0);
    if (!is_empty)
      add_panels(u, part, x, end, next > i + 1 ? INFINITY : (d->breaks[next] - d->breaks[i]) / 2.99);
    if (reaches_break && d->atoms[next] > 0) {
      if (!is_empty) u->made.is_before[u->made.n - 1] = 1;
      const double y = same_amount(end, part->x_end) ? part->y_end : part->y + part->slope * (end - part->x);
      add_atom_node(u, end, y, atom_rank(d, next) >= u->least_rank);
    }
    if (reaches_break && d->above[next] <= 1e-3 * u->g->cut) return;
    x = end;
    i = next;
  }
}

table_nodes table_nodes_of(workspace *ws, arena *pool, const law *d, double bottom, const linear_map *map,
                           const grid *g) {
  node_builder u = {.pool = pool,
                    .d = d,
                    .g = g,
                    .made = {.spread = {.terms = MASS_TERMS}},
                    .least_rank = least_kept_rank(d, g)};
  u.made.atoms = arena_alloc(pool, d->n + map->n + 1, sizeof(struct node_atom));
  u.whole_cell = lobatto_matrix(pool, 0, 1);
  u.scale = fmax(DBL_MIN, linear_map_at(map, law_quantile(ws, d, law_upper(ws, d, bottom).mass / 20, UPPER)));
  add_node(&u, -1, 0);
  add_atom_node(&u, bottom, 0, 1);
  const double last = linear_map_inverse(map, grid_cap(g));
  for (int s = 0; s < map->n && map->segments[s].x <= last; s++) {
    const segment *const part = &map->segments[s];
    const double from = fmax(bottom, part->x), to = fmin(last, part->x_end);
    if (from < to && part->slope > 0) add_rising(&u, part, from, to);
    if (from < to && part->slope == 0) add_atom_node(&u, to, part->y, 1);
    if (part->slope > 0 && from < to && law_upper(ws, d, to).mass > 0 &&
        u.made.x[u.made.n - 1] < to * (1 - SAME_AMOUNT))
      add_node(&u, to, 0); /* what the segment's nodes stop short of is negligible */
  }
  for (int s = 0; s < map->n; s++) {
    const segment *const part = &map->segments[s];
    const double from = fmax(last, part->x);
    if (part->slope > 0 && from < part->x_end)
      u.made.lump_moment += part->slope * law_layer(ws, d, from, part->x_end - from);
  }
  if (!isfinite(u.made.lump_moment))
    u.made.lump_moment = 0; /* an infinite mean is known from the tail index */
  ws_spend(ws, 10 * SCALAR_COST * (double)u.made.n);
  return u.made;
}

void table_nodes_read(workspace *ws, const table_nodes *nodes, const law *d, double *cdf, double *survival) {
  law_tails(ws, d, nodes->x, nodes->n, cdf, survival);
  for (ptrdiff_t k = 0; k < nodes->n; k++) {
    if (!nodes->is_before[k]) continue;
    double x = nodes->x[k];
    const ptrdiff_t i = law_locate(d, &x);
    if (x != d->breaks[i]) continue;
    cdf[k] = fmax(0, cdf[k] - d->atoms[i]);
    survival[k] += d->atoms[i];
  }
}

measure table_nodes_measure(arena *pool, const table_nodes *nodes, const grid *g, const double *survival) {
  workspace *const ws = pool->owner;
  const arena_mark mark = arena_save(&ws->scratch);
  draft d = draft_open(&ws->scratch, g, 0, -1);
  d.m.beyond = survival[nodes->n - 1];
  d.m.beyond_moment = d.m.beyond * grid_cap(g) + survival[0] * nodes->lump_moment;
  double *const masses = arena_alloc(&ws->scratch, nodes->n + MASS_TERMS, sizeof(double));
  ws->simd->differences(masses, survival, nodes->n - 1);
  for (int k = 0; k <= MASS_TERMS; k++) masses[nodes->n - 1 + k] = 0;
  transfer_apply(&nodes->spread, masses, &d);
  for (ptrdiff_t k = 0; k < nodes->n_atoms; k++)
    draft_add_atom(&d, nodes->atoms[k].y, masses[nodes->atoms[k].node]);
  const measure result = draft_close(&d, pool);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return result;
}
