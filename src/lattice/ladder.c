#include "lattice/ladder.h"

#include "lattice/reconstruct.h"

/* A rule converges faster than any power, unless a factor fixes some risk's rank. */
static double rule_ratio(const ladder *l) {
  return l->lb->has_fixed_ranks ? 0.4 : 0.85;
}

static ladder_rung new_rung(const ladder *l, double from, double to) {
  ladder_rung made = {.level = 1, .fineness = l->fine.fineness, .last_miss = INFINITY};
  for (int run = 0; run < N_RUNS; run++) made.at[run] = (rung){.from = from, .to = to};
  return made;
}

void ladder_extend_down(ladder *l) {
  const double to = l->rungs[0].at[0].to / RUNG_RATIO;
  for (int run = 0; run < N_RUNS; run++) l->rungs[0].at[run].from = to;
  *--l->rungs = new_rung(l, 0, to);
  l->n++;
}

void ladder_extend_up(ladder *l, double to) {
  l->rungs[l->n] = new_rung(l, l->n ? l->rungs[l->n - 1].at[0].to : 0, to);
  l->n++;
}

void ladder_refine_rung(ladder_rung *r, int keeps_sums) {
  r->at[RUN_COARSE] = r->at[RUN_FINE];
  r->totals[RUN_COARSE] = r->totals[RUN_FINE];
  r->is_made[RUN_COARSE] = r->is_made[RUN_FINE] && !keeps_sums; /* a coarse run needs coarser sums */
  r->sum_lag += keeps_sums;
  r->is_made[RUN_FINE] = r->is_made[RUN_LOW_RULE] = 0;
  r->level++;
}

void ladder_refine_rule(const ladder *l, ladder_rung *r, double miss) {
  r->at[RUN_LOW_RULE] = r->at[RUN_COARSE];
  r->totals[RUN_LOW_RULE] = r->totals[RUN_COARSE];
  r->is_made[RUN_LOW_RULE] = r->is_made[RUN_COARSE];
  r->is_made[RUN_FINE] = r->is_made[RUN_COARSE] = 0;
  r->fineness /= rule_ratio(l);
  if (miss < 8 || l->lb->has_fixed_ranks) return;
  r->fineness *= 1 + fmin(0.6, log10(miss) / 10);
  r->is_made[RUN_LOW_RULE] = 0;
}

resolution ladder_resolution(const ladder *l, run_kind run, const ladder_rung *r) {
  resolution fine = l->fine;
  fine.sum_lag = r->sum_lag;
  fine.level = r->level - (run != RUN_FINE);
  fine.fineness = r->fineness * (run == RUN_LOW_RULE ? rule_ratio(l) : 1);
  return fine;
}

/* Rungs that are as fine go through the regimes together, and share their portfolios' sums. */
static void compute_run(workspace *ws, const ladder *l, ladder_rung *rungs, run_kind run, int takes_twins,
                        const double *misses) {
  rung *const due = arena_alloc(&ws->keep, l->n, sizeof(rung));
  ladder_rung **const owners = arena_alloc(&ws->keep, l->n, sizeof(ladder_rung *));
  measure *const totals = arena_alloc(&ws->keep, l->n, sizeof(measure));
  for (const ladder_rung *first = rungs; first < rungs + l->n; first++) {
    lattice_task task = {l->lb, due, 0, ladder_resolution(l, run, first), BY_PORTFOLIO, run == RUN_FINE};
    task.fine.takes_twins = takes_twins;
    for (ladder_rung *r = rungs + (first - rungs); r < rungs + l->n; r++) {
      if (r->is_made[run] || !rungs_are_as_fine(r, first) || (misses && misses[r - rungs] <= 1)) continue;
      r->at[run].g = grid_for(&l->lb->total, r->at[run].to, &task.fine, r == rungs ? l->exact_points : 0);
      owners[task.n_rungs] = r;
      due[task.n_rungs++] = r->at[run];
      if (r->at[run].g.is_exact) break; /* its sums must be exact too, which wider windows' need not */
    }
    if (task.n_rungs) sweep_forward(ws, &task, totals);
    for (int k = 0; k < task.n_rungs; k++) {
      owners[k]->totals[run] = totals[k];
      owners[k]->is_made[run] = 1;
    }
  }
}

/* The fine run is last, so that a pass back finds its ports. An exact rung has no coarser one. */
void ladder_compute(workspace *ws, ladder *l) {
  ladder_rung *const lowest = l->rungs;
  const int is_exact = grid_for(&l->lb->total, lowest->at[0].to, &l->fine, l->exact_points).is_exact;
  lowest->is_made[RUN_COARSE] |= is_exact;
  compute_run(ws, l, l->rungs, ladder_last_run(l), 0, NULL);
  compute_run(ws, l, l->rungs, RUN_FINE, 0, NULL);
  if (!is_exact) return;
  lowest->at[RUN_COARSE] = lowest->at[RUN_FINE];
  lowest->totals[RUN_COARSE] = lowest->totals[RUN_FINE];
}

void ladder_compute_between(workspace *ws, ladder *l, const double *misses) {
  compute_run(ws, l, l->rungs, RUN_COARSE, 0, misses);
}

static law law_of_rungs(workspace *ws, arena *pool, const ladder *l, const ladder_rung *rungs, run_kind run,
                        double least, double *negative) {
  rung *const at = arena_alloc(pool, l->n, sizeof(rung));
  measure *const totals = arena_alloc(pool, l->n, sizeof(measure));
  for (int r = 0; r < l->n; r++) {
    const run_kind made = rungs[r].is_made[run] ? run : ladder_last_run(l);
    at[r] = rungs[r].at[made];
    totals[r] = rungs[r].totals[made];
  }
  return reconstruct(ws, pool, &l->lb->total, at, totals, l->n, least, negative);
}

law ladder_law(workspace *ws, arena *pool, const ladder *l, run_kind run, double least, double *negative) {
  return law_of_rungs(ws, pool, l, l->rungs, run, least, negative);
}

law ladder_twin(workspace *ws, arena *pool, const ladder *l, double least, double *mean) {
  const run_kind run = ladder_last_run(l);
  *mean = ladder_mean(l, l->rungs, run);
  if (!l->lb->has_twins) return ladder_law(ws, pool, l, run, least, NULL);
  ladder_rung *const again = arena_alloc(&ws->keep, l->n, sizeof(ladder_rung));
  for (int r = 0; r < l->n; r++) {
    again[r] = l->rungs[r];
    again[r].is_made[run] = 0;
  }
  compute_run(ws, l, again, run, 1, NULL);
  *mean = ladder_mean(l, again, run);
  return law_of_rungs(ws, pool, l, again, run, least, NULL);
}

double ladder_mean(const ladder *l, const ladder_rung *rungs, run_kind run) {
  const outline *const shape = &l->lb->total;
  const ladder_rung *const middle = &rungs[ladder_locate(l, shape->bulk + shape->spread)];
  return shape->index <= 1
             ? INFINITY
             : shape->bottom + fmax(0, measure_total(&middle->at[run].g, &middle->totals[run]).moment);
}

int ladder_locate(const ladder *l, double x) {
  int r = 0;
  while (r + 1 < l->n && x > l->rungs[r].at[0].to) r++;
  return r;
}

estimate ladder_steps(arena *pool, const ladder *l) {
  double *const ends = arena_alloc(pool, 2 * (size_t)l->n, sizeof(double)), *const steps = ends + l->n;
  for (int r = 0; r < l->n; r++) {
    const rung *const at = &l->rungs[r].at[RUN_FINE];
    ends[r] = l->lb->total.bottom + at->to;
    steps[r] = at->g.is_exact || !l->rungs[r].totals[RUN_FINE].points.n ? 0 : at->g.step;
  }
  double scale = 0;
  for (int j = 0; j < l->lb->b.n_portfolios; j++) {
    const outline *const sum = &l->lb->sums[j], *const amount = &l->lb->amounts[j];
    scale = fmax(scale, fmin(sum->bulk + sum->spread, amount->top - amount->bottom));
  }
  return (estimate){.n_steps = l->n, .ends = ends, .steps = steps, .negligible = 1e-9 * scale};
}
