#include "sampling/single_score.h"

#include <stdlib.h>
#include <string.h>

#include "base/gauss.h"
#include "base/simd.h"
#include "sampling/path_law.h"

#define LEAST_TAIL 1e-17
#define TWIN_COARSENESS 30

typedef struct {
  path *risks, *sums;
  path total; /* in monotone arcs */
} book_paths;

typedef struct {
  const book *b;
  const linear_map *maps;
  book_paths own, twin;
} traced_book;

static book_paths trace_book(workspace *ws, const traced_book *tb, int is_twin, double tolerance) {
  const book *const b = tb->b;
  path *const risks = arena_alloc(&ws->keep, (size_t)b->n_risks + 2 * (size_t)b->n_portfolios, sizeof(path));
  path *const sums = risks + b->n_risks;
  path *const amounts = sums + b->n_portfolios;
  for (int i = 0; i < b->n_risks; i++) {
    const risk *const x = &b->risks[i];
    const double sign = b->copula.root[i] > 0 ? 1 : -1;
    risks[i] = i && x->tables == x[-1].tables && sign * b->copula.root[i - 1] > 0
                   ? risks[i - 1]
                   : path_of_law(ws, is_twin ? risk_twin(ws, x) : risk_table(ws, x), sign, tolerance);
  }
  for (int j = 0; j < b->n_portfolios; j++) {
    sums[j] = path_sum(ws, risks + b->portfolio_start[j], b->portfolio_start[j + 1] - b->portfolio_start[j]);
    amounts[j] = path_mapped(ws, &sums[j], &tb->maps[j]);
  }
  const path all = path_sum(ws, amounts, b->n_portfolios);
  return (book_paths){risks, sums, path_cut(ws, &all, NULL, 0)};
}

static int increasing(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

/* A quadrature rule over the score, with the total's amount at each node. */
typedef struct {
  ptrdiff_t n;
  double *z, *mass, *amount;
  char *is_atom;
} score_rule;

static void add_node(score_rule *rule, const arc *a, double z, double mass) {
  rule->z[rule->n] = z;
  rule->mass[rule->n] = mass;
  rule->amount[rule->n] = arc_at(a, z);
  rule->is_atom[rule->n++] = (char)!a->rise;
}

/* Gauss's rule on panels within which neither the total nor any of the other paths has a cut. */
static score_rule rule_for(workspace *ws, const path *paths, int n_paths) {
  ptrdiff_t n = 0;
  for (int u = 0; u < n_paths; u++) n += paths[u].n;
  double *const cuts = arena_alloc(&ws->keep, n + 19, sizeof(double));
  n = 0;
  for (int z = -9; z <= 9; z++) cuts[n++] = z;
  for (int u = 0; u < n_paths; u++)
    for (ptrdiff_t i = 0; i + 1 < paths[u].n; i++) cuts[n++] = paths[u].arcs[i].z_end;
  qsort(cuts, n, sizeof(double), increasing);
  ptrdiff_t kept = 1;
  for (ptrdiff_t i = 1; i < n; i++)
    if (cuts[i] > cuts[kept - 1]) cuts[kept++] = cuts[i];

  const ptrdiff_t room = 10 * kept + 2;
  double *const block = arena_alloc(&ws->keep, 3 * room, sizeof(double));
  score_rule rule = {0, block, block + room, block + 2 * room, arena_alloc(&ws->keep, room, 1)};
  const arc *a = paths[0].arcs;
  add_node(&rule, a, cuts[0] - 1, normal_mass(-INFINITY, cuts[0]));
  for (ptrdiff_t i = 0; i + 1 < kept; i++) {
    while (a->z_end <= cuts[i]) a++;
    const double width = cuts[i + 1] - cuts[i];
    const int nodes = width < 0.02 ? 4 : 10;
    for (int k = 0; k < nodes; k++) {
      const gauss_node node = nodes == 4 ? gauss4(k) : gauss10(k);
      const double z = cuts[i] + width * node.x;
      add_node(&rule, a, z, width * node.weight * exp(-z * z / 2) * 0.398942280401432678);
    }
  }
  add_node(&rule, paths[0].arcs + paths[0].n - 1, cuts[kept - 1] + 1, normal_mass(cuts[kept - 1], INFINITY));
  return rule;
}

static double weight_at(workspace *ws, const law *d, const adjoint_seed *seed, double amount, int is_atom) {
  const int is_beyond = d->tail.mass > 0 && amount > d->breaks[d->n - 1] && seed->kind != SEED_STEP;
  return is_beyond ? seed->beyond : seed_at(ws, seed, fmax(0, amount), is_atom);
}

static void integrate_parts(workspace *ws, const total *t, const book_paths *traced,
                            const adjoint_seed *seeds, ptrdiff_t n, breakdown by, double *parts) {
  const traced_book *const tb = t->state;
  const arena_mark mark = arena_save(&ws->keep);
  const int n_units = book_units(tb->b, by);
  const book_unit *const units = units_of(ws, tb->b, tb->maps, by);
  double *const levels = arena_alloc(&ws->keep, n + 1, sizeof(double));
  for (ptrdiff_t s = 0; s < n; s++) levels[s] = seeds[s].x;
  levels[n] = t->e.d.breaks[t->e.d.n - 1];
  qsort(levels, n + 1, sizeof(double), increasing);
  path *const paths = arena_alloc(&ws->keep, n_units + 1, sizeof(path));
  paths[0] = path_cut(ws, &traced->total, levels, n + 1);
  for (int u = 0; u < n_units; u++)
    paths[u + 1] = units[u].risk >= 0 ? traced->risks[units[u].risk]
                                      : path_mapped(ws, &traced->sums[units[u].portfolio], &units[u].map);
  const score_rule rule = rule_for(ws, paths, n_units + 1);

  double *const values = arena_alloc(&ws->keep, (size_t)(n + 1) * rule.n, sizeof(double));
  double *const weights = values + rule.n;
  for (ptrdiff_t s = 0; s < n; s++)
    for (ptrdiff_t k = 0; k < rule.n; k++)
      weights[s * rule.n + k] =
          rule.mass[k] * weight_at(ws, &t->e.d, &seeds[s], rule.amount[k], rule.is_atom[k]);
  for (int u = 0; u < n_units; u++) {
    ws_spend(ws, (4 * SCALAR_COST + (double)n) * (double)rule.n);
    const arc *a = paths[u + 1].arcs;
    for (ptrdiff_t k = 0; k < rule.n; k++) {
      while (a->z_end < rule.z[k]) a++;
      values[k] = arc_at(a, rule.z[k]);
    }
    for (ptrdiff_t s = 0; s < n; s++)
      parts[s * n_units + u] = ws->simd->dot(values, weights + s * rule.n, rule.n);
  }
  arena_restore(&ws->keep, mark);
}

static void single_score_parts(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n,
                               breakdown by, double *parts, double *errors) {
  const traced_book *const tb = t->state;
  integrate_parts(ws, t, &tb->own, seeds, n, by, parts);
  integrate_parts(ws, t, &tb->twin, seeds, n, by, errors);
  for (ptrdiff_t k = 0; k < n * book_units(tb->b, by); k++) errors[k] = fabs(errors[k] - parts[k]);
}

void single_score_total(workspace *ws, const book *b, const linear_map *maps, double tolerance, total *t) {
  traced_book *const tb = arena_alloc(&ws->keep, 1, sizeof *tb);
  *tb = (traced_book){.b = b, .maps = maps};
  const total_bounds bounds = bounds_of(ws, b, VIEW_GROSS, maps);
  const double fine = fmax(1e-11, fmin(1e-9, tolerance / 1000));
  *t = (total){.used = METHOD_LATTICE, .parts = single_score_parts, .state = tb};
  for (int is_twin = 0; is_twin < 2; is_twin++) {
    book_paths *const traced = is_twin ? &tb->twin : &tb->own;
    const double own = is_twin ? TWIN_COARSENESS * fine : fine;
    *traced = trace_book(ws, tb, is_twin, own);
    const law d = path_law(ws, &traced->total, own);
    *(is_twin ? &t->e.twin : &t->e.d) = with_tail_restored(ws, &d, &bounds, LEAST_TAIL);
  }
  /* Risks that all rise together reach their tops together, however rarely. */
  int is_comonotonic = 1;
  for (int i = 1; i < b->n_risks; i++) is_comonotonic &= b->copula.root[i] * b->copula.root[0] > 0;
  if (is_comonotonic && !same_amount(t->e.d.top, bounds.top))
    t->e.d.top = t->e.twin.top = fmax(t->e.d.top, bounds.top);
  t->mean = isnan(bounds.mean) ? t->e.d.excess[0] : bounds.mean;
  t->terms = (double)t->e.d.n;
}
