#include "sampling/sampled_total.h"

#include "sampling/aim.h"
#include "sampling/sampled_law.h"

#define FIRST_BLOCKS 32
#define CLEAR_LEAD 0.6 /* in the log of the errors' ratio */
#define RACE_ABOVE 4   /* targets */
#define BUDGET 5e10    /* at the default target: a few seconds */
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
  /* Sixteen replicates may happen to agree, but twice the lines hardly do better than half the error. */
  a->error = fmax(of(a->counted.c, a->figures, bounds), 0.55 * a->error);
}

/* Doubles the lines until the target is met or the budget is spent. Two designs race for the first few
   doublings: one for a total that grows as a whole, and one for a total that single risks make large. */
static attempt sample(workspace *ws, const sampler *s, const cells *c, const total_bounds *bounds,
                      roughness of, double target) {
  attempt best = {.counted = census_open(ws, s, design_of(ws, s, 1), c, NULL, 0)},
          other = {.counted = census_open(ws, s, design_of(ws, s, 0), c, NULL, 0)};
  const double budget = BUDGET * fmin(10, fmax(0.1, DEFAULT_TARGET / target)),
               most = fmin((double)MOST_POINTS / (BLOCK - 1) * BLOCK, budget / (REPLICATES * line_cost(s)));
  ptrdiff_t n_lines = BLOCK * max_index(FIRST_BLOCKS, ((ptrdiff_t)1 << best.counted.plan.bits) / 16);
  double lead = 0;
  go_on(ws, &best, n_lines, of, bounds);
  while (best.error > RACE_ABOVE * target && lead > -CLEAR_LEAD && (double)n_lines * 8 <= most) {
    go_on(ws, &other, n_lines, of, bounds);
    lead = lead / 2 + log(best.error / other.error);
    if (lead > 0) {
      const attempt overtaken = best;
      best = other;
      other = overtaken;
      lead = -lead;
    }
    if (best.error > target) go_on(ws, &best, n_lines *= 2, of, bounds);
  }
  while (best.error > target && (double)n_lines * 2 <= most) go_on(ws, &best, n_lines *= 2, of, bounds);
  return best;
}

void sampled_total(workspace *ws, const book *b, view of, double tolerance, total *t) {
  sampler *const s = sampler_of(ws, b, of, portfolio_maps(ws, b, of));
  aim(ws, s);
  sampled_state *const state = arena_alloc(&ws->keep, 1, sizeof *state);
  *state = (sampled_state){.s = s, .bounds = bounds_of(ws, b, of, s->maps)};
  const design pilot = design_of(ws, s, 0);
  const cells c = cells_from_pilot(ws, s, &pilot, &state->bounds);
  const attempt found =
      sample(ws, s, &c, &state->bounds, capital_roughness, TARGET_IN_TOLERANCES * tolerance);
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
