#include "lattice/table_nodes.h"

#include <string.h>

#include "law/quantile.h"

#define MASS_TERMS 4 /* between the five nodes of Lobatto's rule */
#define REACH 3      /* the cells on each side whose masses give the density in a smooth one */

static const double lobatto_nodes[MASS_TERMS + 1] = {0, 0.17267316464601142810, 0.5, 0.82732683535398857190,
                                                     1};

/* For the part of a cell from t = a to b. By parts, the integral of a weight K by the cdf is K(a) times the
   mass plus the integral of K' times the mass above, which Lobatto's rule takes. So the survival is all that
   is needed, which is what a copula gives, and the masses add up exactly. */
static const double *lobatto_matrix(workspace *ws, double a, double b) {
  static const double weights[MASS_TERMS] = {1.0 / 20, 49.0 / 180, 16.0 / 45, 49.0 / 180};
  double *const matrix = panel_matrix(ws, MASS_TERMS), sum[STENCIL], slopes[STENCIL];
  stencil_weights(a, sum);
  for (int r = 0; r < MASS_TERMS; r++) {
    stencil_slopes(a + (b - a) * lobatto_nodes[r], slopes);
    for (int j = 0; j < STENCIL; j++) matrix[r * STENCIL + j] = sum[j] += weights[r] * (b - a) * slopes[j];
  }
  return matrix;
}

/* Where the density is smooth, one node a cell will do: the polynomial with the masses of seven cells is the
   density in the middle one. Row i is its integral against the stencil, for a unit mass in cell i; the last
   rows mirror the first. */
static double smooth_weight(int i, int j) {
  static const double rows[REACH + 1][STENCIL] = {
      {8.9561287477954142e-07, -2.5442503741114852e-05, 0.0016768085952113729, -0.0017068878266794933,
       5.9676209849820961e-05, -5.050087515365293e-06},
      {5.7202314146758587e-07, 0.00015379071802682913, -0.014752000828389717, 0.015138053818609375,
       -0.00059315459489070596, 5.2738863502752391e-05},
      {-0.00010254871800010689, 0.00013021042100903212, 0.067712813485382925, -0.07090430178103789,
       0.0035016814140078028, -0.00033785482136176583},
      {0.0080301360162471271, -0.067810094997594994, 0.55977995898134791, 0.55977995898134791,
       -0.067810094997594994, 0.0080301360162471271}};
  return i <= REACH ? rows[i][j] : rows[2 * REACH - i][STENCIL - 1 - j];
}

typedef struct {
  workspace *ws;
  const law *d;
  const grid *g;
  double bottom, width;
  double least_rank; /* of an atom that is kept */
  double scale;      /* of the amounts, through the map */
  const double *whole_cell, *smooth_cell;
  table_nodes made;
  ptrdiff_t room;
  panel_list panels;
} node_builder;

static void add_node(node_builder *u, double x) {
  table_nodes *const t = &u->made;
  ptrdiff_t room = u->room;
  t->is_before = arena_grow(&u->ws->scratch, t->is_before, t->n, &room, 1);
  t->x = arena_grow(&u->ws->scratch, t->x, t->n, &u->room, sizeof(double));
  t->x[t->n] = x;
  t->is_before[t->n++] = 0;
}

static double amount_at(const segment *part, const grid *g, double cell) {
  return part->x + (cell * g->step - part->y) / part->slope;
}

/* The cell of y, which rounding must not put before the last panel's. */
static double next_cell(const node_builder *u, double y) {
  return fmax(grid_cell(u->g, y), u->panels.n ? (double)u->panels.items[u->panels.n - 1].cell : 0);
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
    const double cell = next_cell(u, y);
    double *const matrix = panel_matrix(u->ws, 1);
    stencil_weights(y / u->g->step - cell, matrix);
    panel_add(u->ws, &u->panels, (panel){t->n - 1, (ptrdiff_t)cell, 1, matrix});
  }
  add_node(u, x);
}

static void add_lobatto(node_builder *u, double cell, const double *matrix, double from, double to) {
  panel_add(u->ws, &u->panels, (panel){u->made.n - 1, (ptrdiff_t)cell, MASS_TERMS, matrix});
  for (int r = 1; r < MASS_TERMS; r++) add_node(u, from + (to - from) * lobatto_nodes[r]);
  add_node(u, to);
}

/* A copula makes the cdf a fractional power of the distance from either end of the support, so panels shrink
 * towards those. */
static double graded_width(const node_builder *u, const segment *part, double x) {
  if (isinf(u->width)) return INFINITY;
  const double least = fmin(u->g->step, u->scale) / part->slope / 100;
  return fmin(fmax(least, 2.5 * (x - u->bottom)), fmax(least, 0.7 * (u->d->top - x)));
}

/* Covers the amounts from `from` to `to` with panels that lie within one cell, and are at most `widest`. */
static void add_panels(node_builder *u, const segment *part, double from, double to, double widest) {
  const double step = u->g->step;
  double x = from;
  while (x < to) {
    const double y = part->y + part->slope * (x - part->x);
    double cell = next_cell(u, y);
    while (amount_at(part, u->g, cell + 1) <= x) cell++;
    double end = fmin(amount_at(part, u->g, cell + 1), x + fmin(widest, graded_width(u, part, x)));
    if (end > to - 1e-6 * (end - x) || !(end > x)) end = to;
    const double a = y / step - cell, b = a + (end - x) * part->slope / step;
    add_lobatto(u, cell, fabs(a) < 1e-12 && fabs(b - 1) < 1e-12 ? u->whole_cell : lobatto_matrix(u->ws, a, b),
                x, end);
    x = end;
  }
}

/* The error in the mean that the panels from break i on may make. */
static double allowed_shift(const node_builder *u, const segment *part, ptrdiff_t i) {
  return 1e-4 * u->g->roughness * fmin(u->g->step, u->scale) / part->slope *
         fmax(u->d->above[i], 1e5 * u->g->least_atom);
}

/* Whether the pieces from break i to break k are too small together for their shape to matter. */
static int is_negligible(const node_builder *u, const segment *part, ptrdiff_t i, ptrdiff_t k) {
  const law *const d = u->d;
  const double mass = d->above[i] < 0.5 ? d->above[i] - d->above[k] : d->below[k] - d->below[i];
  return mass * (d->breaks[k] - d->breaks[i]) < allowed_shift(u, part, i);
}

/* The widest panel in piece i. Lobatto's rule first errs on the eighth power, and a regime must be resolved
 * too. */
static double widest_panel(const node_builder *u, const segment *part, ptrdiff_t i) {
  const law *const d = u->d;
  const double *const coefs = d->coefs + i * d->terms, width = d->breaks[i + 1] - d->breaks[i];
  double error = 0;
  for (int k = 7; k < d->terms; k++) error += 1e-3 * fabs(coefs[k]) * width;
  double panels = sqrt(sqrt(sqrt(error / allowed_shift(u, part, i))));
  if (isfinite(u->width) && d->below[i] > 1e-6 && d->above[i + 1] > 0) {
    const double span = log(d->below[i + 1] / d->below[i] * (d->above[i] / d->above[i + 1]));
    panels = fmax(panels, fmin(span / (2 * u->width), 16 * width * part->slope / u->g->step));
  }
  return width / fmax(1, ceil(fmin(panels, 1e6))) * (1 + 1e-9);
}

/* The amounts in (from, to] of a rising segment, piece by piece. */
static void add_pieces(node_builder *u, const segment *part, double from, double to) {
  const law *const d = u->d;
  const double least = u->g->cut;
  double x = from;
  ptrdiff_t i = law_locate(d, &x);
  for (ptrdiff_t next; x < to && i + 1 < d->n && d->above[i] > least; i = next) {
    for (next = i + 1; next + 1 < d->n && d->atoms[next] == 0 && is_negligible(u, part, i, next + 1);) next++;
    const int reaches_break = d->breaks[next] <= to || same_amount(d->breaks[next], to);
    const double end = reaches_break ? d->breaks[next] : to;
    const int is_empty = d->terms == 0 || (next == i + 1 && d->coefs[i * d->terms] == 0);
    if (!is_empty) add_panels(u, part, x, end, next > i + 1 ? INFINITY : widest_panel(u, part, i));
    if (reaches_break && d->atoms[next] > 0) {
      if (!is_empty) u->made.is_before[u->made.n - 1] = 1;
      const double y = same_amount(end, part->x_end) ? part->y_end : part->y + part->slope * (end - part->x);
      add_atom_node(u, end, y, atom_rank(d, next) >= u->least_rank);
    }
    x = end;
  }
  /* The far tail, in stretches over which it falls by a factor e, for as long as it matters. */
  for (double end; i + 1 == d->n && x < to && far_tail_above(&d->tail, x - d->breaks[i]).mass > least;
       x = end) {
    const double depth = far_tail_depth(&d->tail, x - d->breaks[i]) + 1 / (1 + d->tail.shape);
    end = fmin(to, fmax(x * (1 + 1e-12), d->breaks[i] + far_tail_amount(&d->tail, depth)));
    add_panels(u, part, x, end, INFINITY);
  }
  if (u->made.x[u->made.n - 1] < to * (1 - SAME_AMOUNT)) add_node(u, to);
}

/* n cells from `first` on, of which all but REACH at each side are smooth in the middle of their seven. */
static void add_smooth_run(node_builder *u, const segment *part, double first, ptrdiff_t n) {
  ptrdiff_t source = u->made.n - 1; /* of the first of a cell's seven */
  for (ptrdiff_t c = 0; c < n; c++) {
    const double cell = first + (double)c, to = amount_at(part, u->g, cell + 1);
    if (c < REACH || c >= n - REACH) {
      add_lobatto(u, cell, u->whole_cell, amount_at(part, u->g, cell), to);
      continue;
    }
    panel own = {source, (ptrdiff_t)cell, 2 * REACH + 1, u->smooth_cell};
    if (c < 2 * (ptrdiff_t)REACH ||
        c >= n - 2 * (ptrdiff_t)REACH) { /* a neighbour's mass is in several parts */
      double *const matrix = panel_matrix(u->ws, (2 * REACH + 1) * MASS_TERMS);
      own = (panel){source, own.cell, 0, matrix};
      for (ptrdiff_t i = 0; i <= 2 * (ptrdiff_t)REACH; i++)
        for (int r = c + i < 2 * (ptrdiff_t)REACH || c + i >= n ? MASS_TERMS : 1; r > 0; r--)
          memcpy(matrix + (ptrdiff_t)own.terms++ * STENCIL, u->smooth_cell + i * STENCIL,
                 STENCIL * sizeof(double));
    }
    panel_add(u->ws, &u->panels, own);
    add_node(u, to);
    source += c < 2 * (ptrdiff_t)REACH ? MASS_TERMS : 1;
  }
}

/* Whether the sixth difference of the masses around a cell is small; `cdf` and `survival` start at its lower
 * edge. */
static int is_smooth(const node_builder *u, const double *cdf, const double *survival) {
  const double *const s = survival[0] < 0.5 ? survival : cdf, mass = fabs(s[0] - s[1]);
  const double difference = s[4] - s[-3] - 7 * (s[3] - s[-2]) + 21 * (s[2] - s[-1]) - 35 * (s[1] - s[0]);
  const double tail = survival[1] < cdf[0] + 1e-3 ? survival[1] : cdf[0] + 1e-3;
  return survival[1] > u->g->cut && fabs(difference) <= u->g->roughness * (tail + 1e5 * u->g->least_atom) &&
         mass <= 0.3 * u->width * tail;
}

static void add_rising(node_builder *u, const segment *part, double from, double to) {
  const law *const d = u->d;
  const double start = part->y + part->slope * (from - part->x), first = ceil(start / u->g->step - 1e-9);
  const double reach = fmin(to, law_quantile(u->ws, d, fmax(1e-300, u->g->cut), UPPER));
  const ptrdiff_t n =
      d->terms ? (ptrdiff_t)fmax(0, grid_cell(u->g, part->y + part->slope * (reach - part->x)) - first) : 0;
  double *const edges = arena_alloc(&u->ws->scratch, 3 * (n + 1), sizeof(double));
  double *const cdf = edges + n + 1;
  double *const survival = cdf + n + 1;
  for (ptrdiff_t c = 0; c <= n; c++) edges[c] = amount_at(part, u->g, first + (double)c);
  law_tails(u->ws, d, edges, n + 1, cdf, survival);
  /* A run keeps off the ends, where a copula or an atom may bend what the margin alone does not. */
  for (ptrdiff_t c = REACH + (isinf(u->width) ? 1 : 3), end; c + REACH + 1 < n; c = end + 1) {
    for (end = c; end + REACH + 1 < n && is_smooth(u, cdf + end, survival + end);) end++;
    if (end - c < 2 * (ptrdiff_t)REACH) continue;
    add_pieces(u, part, from, edges[c - REACH]);
    add_smooth_run(u, part, first + (double)(c - REACH), end - c + 2 * (ptrdiff_t)REACH);
    from = edges[end + REACH];
    end += 2 * (ptrdiff_t)REACH;
  }
  add_pieces(u, part, from, to);
}

table_nodes table_nodes_of(workspace *ws, arena *pool, const law *d, double bottom, const linear_map *map,
                           const grid *g, double width) {
  const arena_mark mark = arena_save(&ws->scratch);
  node_builder u = {
      .ws = ws, .d = d, .g = g, .bottom = bottom, .width = width, .least_rank = least_kept_rank(d, g)};
  u.made.atoms = arena_alloc(&ws->scratch, d->n + map->n + 1, sizeof(struct node_atom));
  u.whole_cell = lobatto_matrix(ws, 0, 1);
  double *const smooth_cell = panel_matrix(ws, 2 * REACH + 1);
  for (int k = 0; k < (2 * REACH + 1) * STENCIL; k++)
    smooth_cell[k] = smooth_weight(k / STENCIL, k % STENCIL);
  u.smooth_cell = smooth_cell;
  u.scale = linear_map_at(map, law_quantile(ws, d, law_upper(ws, d, bottom).mass / 20, UPPER));
  if (!(u.scale > 0)) u.scale = g->step;
  add_node(&u, -1);
  add_atom_node(&u, bottom, 0, 1);
  const double last = linear_map_inverse(map, grid_cap(g));
  for (const segment *part = map->segments; part < map->segments + map->n; part++) {
    const double from = fmax(bottom, part->x), to = fmin(last, part->x_end), rest = fmax(last, part->x);
    if (from < to && part->slope > 0) add_rising(&u, part, from, to);
    if (from < to && part->slope == 0) add_atom_node(&u, to, part->y, 1);
    if (part->slope > 0 && rest < part->x_end)
      u.made.lump_moment += part->slope * law_layer(ws, d, rest, part->x_end - rest);
  }
  table_nodes made = u.made;
  if (!isfinite(made.lump_moment)) made.lump_moment = 0; /* an infinite mean is known from the tail index */
  ws_spend(ws, 10 * SCALAR_COST * (double)made.n);
  made.spread = banded_of(pool, &u.panels);
  if (pool == &ws->scratch) return made;
  made.x = arena_copy(pool, made.x, made.n * sizeof(double));
  made.is_before = arena_copy(pool, made.is_before, made.n);
  made.atoms = arena_copy(pool, made.atoms, made.n_atoms * sizeof(struct node_atom));
  arena_restore(&ws->scratch, mark);
  return made;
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

measure table_nodes_measure(arena *pool, const table_nodes *nodes, const grid *g, const series *survival) {
  workspace *const ws = pool->owner;
  const arena_mark mark = arena_save(&ws->scratch);
  double *const masses = arena_zeros(&ws->scratch, nodes->n, sizeof(double));
  ws->simd->differences(masses + survival->lo, survival->w, survival->n - 1);
  const series points = banded_apply(pool, &nodes->spread, masses, survival->lo, series_hi(survival));
  draft d = {
      .pool = pool,
      .g = g,
      .m = {.points = series_window(&points, -GRID_BELOW, g->last), .beyond = survival->w[survival->n - 1]}};
  d.m.beyond_moment = d.m.beyond * grid_cap(g) + survival->w[0] * nodes->lump_moment;
  for (ptrdiff_t k = 0; k < nodes->n_atoms; k++)
    draft_add_atom(&d, nodes->atoms[k].y, masses[nodes->atoms[k].node]);
  const measure result = draft_close(&d, pool);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return result;
}
