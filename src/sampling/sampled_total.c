#include "sampling/sampled_total.h"

#include "sampling/aim.h"
#include "sampling/sampled_law.h"

#define FIRST_LINES 128
#define BUDGET 5e10 /* at the default target: a few seconds */
#define DEFAULT_TARGET 2e-4

/* A standard error that has to meet the target, from a census's figures. */
typedef double (*roughness)(const cells *c, const cell_figures *f, const total_bounds *bounds);

/* The worst of TVaR at 99%, and of its neighbours, the mean and VaR's level, which may be rougher. */
static double capital_roughness(const cells *c, const cell_figures *f, const total_bounds *bounds) {
  static const double tails[] = {1, 0.1, 0.01, 0.001}, slack[] = {5, 3, 1, 3};
  double worst = 0;
  for (int k = 0, i = 0; k < 4; k++) {
    while (i + 1 < c->n && f[i + 1].above >= tails[k]) i++;
    const double tail_mean = f[i].excess + tails[k] * c->from[i];
    if (bounds->index > 1 && tail_mean > 0) worst = fmax(worst, f[i].excess_error / tail_mean / slack[k]);
    if (k == 2) worst = fmax(worst, f[i].above_error / f[i].above / (bounds->index > 1 ? 25 : 5));
  }
  return worst;
}

static double top_roughness(const cells *c, const cell_figures *f, const total_bounds *bounds) {
  (void)bounds;
  return f[c->n - 1].above > 0 ? f[c->n - 1].above_error / f[c->n - 1].above / 5 : 1;
}

typedef struct {
  census counted;
  const cell_figures *figures;
  double error;
} attempt;

static void go_on(workspace *ws, attempt *a, ptrdiff_t n_lines, roughness of, const total_bounds *bounds) {
  census_extend(ws, &a->counted, n_lines);
  a->figures = census_figures(ws, &a->counted);
  a->error = of(a->counted.c, a->figures, bounds);
}

/* Tries a few designs, and doubles the lines of the best until the target is met or the budget is spent. The
   main direction alone is tried only for a total with a top: otherwise the years that it misses may be large
   enough to matter, and too rare to show in its standard error. */
static attempt sample(workspace *ws, const sampler *s, const cells *c, const total_bounds *bounds,
                      roughness of, double target) {
  static const double main_shares[] = {1, 0.75, 0.25};
  attempt best = {.error = INFINITY};
  const ptrdiff_t first_lines = max_index(FIRST_LINES, (ptrdiff_t)1 << design_of(ws, s, 0.5).bits);
  for (int k = isinf(bounds->top); k < 3 && best.error > 2 * target; k++) {
    attempt a = {.counted = census_open(ws, s, design_of(ws, s, main_shares[k]), c, NULL, 0)};
    go_on(ws, &a, first_lines, of, bounds);
    if (!best.figures || a.error < best.error) best = a;
  }
  const double budget = BUDGET * fmin(10, fmax(0.1, DEFAULT_TARGET / target)),
               most = fmin((double)MOST_POINTS, budget / (REPLICATES * line_cost(s)));
  while (best.error > target && (double)best.counted.n_lines * 2 <= most)
    go_on(ws, &best, 2 * best.counted.n_lines, of, bounds);
  return best;
}

void sampled_total(workspace *ws, const book *b, view of, double tolerance, total *t) {
  sampler *const s = sampler_of(ws, b, of, portfolio_maps(ws, b, of));
  aim(ws, s);
  sampled_state *const state = arena_alloc(&ws->keep, 1, sizeof *state);
  *state = (sampled_state){
      .s = s, .bounds = bounds_of(ws, b, of, s->maps), .target = TARGET_IN_TOLERANCES * tolerance};
  const design pilot = design_of(ws, s, 0.75);
  const cells c = cells_from_pilot(ws, s, &pilot, &state->bounds);
  const attempt found = sample(ws, s, &c, &state->bounds, capital_roughness, state->target);
  state->plan = found.counted.plan;
  state->n_lines = found.counted.n_lines;
  *t = (total){.used = METHOD_SAMPLING, .parts = sampled_parts, .state = state};
  t->e = sampled_law(ws, &c, found.figures, &state->bounds);
  t->mean = isnan(state->bounds.mean) ? t->e.d.excess[0] : state->bounds.mean;
  t->terms = (double)state->n_lines * REPLICATES * NODES;
}

void sampled_top(workspace *ws, const book *b, const linear_map *maps, double top, double tolerance,
                 double *value, double *error) {
  const total_bounds bounds = bounds_of(ws, b, VIEW_GROSS, maps);
  *value = bounds.bottom == top;
  *error = 0;
  if (bounds.top < top || bounds.bottom == top) return;
  sampler *const s = sampler_of(ws, b, VIEW_GROSS, maps);
  aim(ws, s);
  mark ends[2];
  const cells c = cells_of(ws, ends, 0, &bounds);
  const attempt found = sample(ws, s, &c, &bounds, top_roughness, TARGET_IN_TOLERANCES * tolerance);
  *value = found.figures[c.n - 1].above;
  *error = found.figures[c.n - 1].above_error + 1e-12;
}
