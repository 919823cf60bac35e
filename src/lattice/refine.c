#include "lattice/refine.h"

#include <string.h>

#include "law/figure.h"

#define PROBES 40 /* on a rung */
#define MOST_LEVEL 13
#define MOST_FINENESS 64.0

/* By how many times each rung misses what is asked of it. */
typedef struct {
  double *rungs, *rules; /* by its step, and by its rule */
  double below;          /* under the lowest rung's own range */
  int is_short;          /* a figure lies above the highest rung */
} verdict;

static void blame(const ladder *l, verdict *v, double x, double miss) {
  x -= l->lb->total.bottom;
  double *const culprit = x < l->rungs[0].at[0].to / RUNG_RATIO ? &v->below : &v->rungs[ladder_locate(l, x)];
  *culprit = fmax(*culprit, miss);
}

/* The excess gathers error from every rung above x. */
static void judge_excess(workspace *ws, const ladder *l, const estimate *e, double x, double allowed,
                         verdict *v) {
  if (!(allowed > 0 && isfinite(allowed)) || excess_error(ws, e, x) <= allowed) return;
  int is_blamed = 0;
  for (int r = ladder_locate(l, x - l->lb->total.bottom); r < l->n; r++) {
    const double own = excess_gap(ws, e, fmax(x, r ? e->ends[r - 1] : 0)) -
                       (r + 1 < l->n ? excess_gap(ws, e, e->ends[r]) : 0);
    if (3 * fabs(own) > allowed) v->rungs[r] = fmax(v->rungs[r], 3 * fabs(own) / allowed);
    is_blamed |= 3 * fabs(own) > allowed;
  }
  if (!is_blamed) blame(l, v, x, excess_error(ws, e, x) / allowed);
}

static void judge_level(workspace *ws, const ladder *l, const estimate *e, double tail, verdict *v) {
  if (!(tail > 0 && tail < 1)) return;
  const double x = law_quantile(ws, &e->d, tail, UPPER), tolerance = l->tolerance * level_slack(tail);
  v->is_short |= x > e->ends[l->n - 1] * (1 + 1e-12) && x < e->d.top;
  if (x > 0) blame(l, v, x, quantile_error(ws, e, tail, UPPER, x) / (tolerance * x));
  judge_excess(ws, l, e, x, tolerance * fmax(e->negligible, tail * law_tvar(ws, &e->d, x, tail)), v);
}

static void judge_amount(workspace *ws, const ladder *l, const estimate *e, double x, verdict *v) {
  const reading above = law_upper(ws, &e->d, x);
  v->is_short |= x > e->ends[l->n - 1] * (1 + 1e-12) && above.mass > 1e-15 * e->d.above[0];
  const double upper = promised_probability(e, above.mass, UPPER), allowed = 8 * l->tolerance;
  if (x > l->lb->total.bottom)
    blame(l, v, x,
          probability_error(ws, e, x) /
              (allowed * fmin(upper, promised_probability(e, 1 - above.mass, LOWER))));
  if (above.mass > 0)
    judge_excess(ws, l, e, x, allowed * fmax(e->negligible, above.integral * upper / above.mass), v);
}

/* What the whole table is held to: VaR between the levels that are promised, and probabilities beyond them.
 */
static void judge_rung(workspace *ws, const refinement *f, const estimate *e, int r, verdict *v) {
  const ladder *const l = f->l;
  const rung *const at = &l->rungs[r].at[RUN_FINE];
  const double bottom = l->lb->total.bottom, scale = law_upper(ws, &e->d, bottom).mass;
  const int probes = (int)fmax(PROBES, fmin(4000, (double)at->g.last / 6));
  for (int k = 1; k <= probes; k++) {
    const double x = bottom + at->from + (at->to - at->from) * k / probes;
    const reading here = law_upper(ws, &e->d, x);
    if (here.mass <= 30 * e->d.tail.mass || (f->is_costly && here.mass < COSTLY_TO * fmin(1, 10 * scale)))
      break;
    if (f->is_costly && (here.mass > COSTLY_FROM || x - bottom < l->rungs[0].at[0].to / RUNG_RATIO)) continue;
    double size = 10 * fmax(fmin(here.mass, fmax(1 - here.mass, 0.01)), fmin(1e-6 * scale, 300 * here.mass));
    if (here.mass > 1e-4 && here.mass < 0.9 && here.density > 0)
      size = fmin(size, fmax(x * here.density, 0.01 * size));
    blame(l, v, x, probability_error(ws, e, x) / (l->tolerance * size));
  }
}

static verdict judge_against(workspace *ws, const refinement *f, const estimate *e) {
  const ladder *const l = f->l;
  const request *const wanted = f->wanted;
  verdict v = {.rungs = arena_zeros(&ws->scratch, 2 * (size_t)l->n, sizeof(double))};
  v.rules = v.rungs + l->n;
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++) judge_level(ws, l, e, wanted->tails[i], &v);
  for (ptrdiff_t i = 0; i < wanted->n_amounts; i++)
    judge_amount(ws, l, e, request_amount(ws, wanted, &e->d, i), &v);
  for (int r = 0; r < l->n && wanted->whole != EXTENT_NAMED; r++) judge_rung(ws, f, e, r, &v);
  return v;
}

static int may_extend_down(const ladder *l, extent whole) {
  const rung *const lowest = &l->rungs[0].at[RUN_FINE];
  const int most = whole == EXTENT_NAMED ? MOST_RUNGS : whole == EXTENT_FINE ? 60 : 24;
  return !lowest->g.is_exact && l->n < most && lowest->to > fmax(1e-7 * l->lb->total.bottom, 1e-280);
}

static verdict compare_runs(workspace *ws, const refinement *f, const law *finer, const law *coarser) {
  estimate e = ladder_steps(&ws->scratch, f->l);
  e.d = *finer;
  e.twin = *coarser;
  verdict v = judge_against(ws, f, &e);
  if (!may_extend_down(f->l, f->wanted->whole) && f->wanted->whole == EXTENT_NAMED)
    v.rungs[0] = fmax(v.rungs[0], v.below);
  return v;
}

/* Only where a rung misses is it worth a third run to tell whether its step or its rule is at fault. */
static verdict judge(workspace *ws, const refinement *f) {
  ladder *const l = f->l;
  const law fine = ladder_law(ws, &ws->scratch, l, RUN_FINE, f->least, NULL),
            last = ladder_law(ws, &ws->scratch, l, ladder_last_run(l), f->least, NULL);
  const verdict both = compare_runs(ws, f, &fine, &last);
  int any_misses = 0;
  for (int r = 0; r < l->n; r++) any_misses |= both.rungs[r] > 1;
  if (!l->lb->scorer || !any_misses) return both;
  ladder_compute_between(ws, l, both.rungs);
  const law coarse = ladder_law(ws, &ws->scratch, l, RUN_COARSE, f->least, NULL);
  const verdict by_step = compare_runs(ws, f, &fine, &coarse), by_rule = compare_runs(ws, f, &coarse, &last);
  for (int r = 0; r < l->n; r++) {
    if (both.rungs[r] <= 1) continue;
    /* Each that has a large share in the miss is refined; while the step is far off, it is too early to judge
     * the rule. */
    const double step = by_step.rungs[r], rule = by_rule.rungs[r], miss = both.rungs[r];
    both.rungs[r] = step > 0.7 || step >= rule ? fmax(step, 1.01) : 0;
    both.rules[r] = (rule > 0.7 && rule > step / 10) || rule > step ? miss : 0;
  }
  return both;
}

/* Changes the ladder as the verdict says, and returns whether it did. */
static int act_on(const refinement *f, verdict v) {
  ladder *const l = f->l;
  const extent whole = f->wanted->whole;
  int has_changed = 0;
  for (int k = 0; k < l->n; k++) {
    ladder_rung *const r = &l->rungs[k];
    if (v.rules[k] > 1 && r->fineness < MOST_FINENESS) {
      ladder_refine_rule(l, r, v.rules[k]);
      has_changed = 1;
    }
    /* A table that gains little from a halving has a kink or a spike, which is left for whoever asks about
     * it. */
    r->is_given_up |=
        whole != EXTENT_NAMED && r->level >= (whole == EXTENT_FINE ? 6 : 3) && v.rungs[k] > r->last_miss / 6;
    const grid *const g = &r->at[RUN_FINE].g;
    if (v.rungs[k] <= 1 || r->is_given_up || r->level >= MOST_LEVEL || g->is_exact || g->last > 1000000)
      continue;
    if (g->step < 1e-11 * g->origin) continue; /* the amounts themselves have no more digits */
    /* The total of many portfolios has the far larger step, so that goes first, for as long as it pays. */
    ladder_refine_rung(r, l->lb->b.n_portfolios >= 16 && r->sum_lag < 6 && v.rungs[k] < r->last_miss / 1.7);
    r->last_miss = v.rungs[k];
    has_changed = 1;
  }
  if (v.below > 1 && may_extend_down(l, whole)) {
    ladder_extend_down(l);
    has_changed = 1;
  }
  if (v.is_short && l->n < MOST_RUNGS) {
    ladder_extend_up(l, fmin(l->rungs[l->n - 1].at[0].to * RUNG_RATIO,
                             (l->lb->total.top - l->lb->total.bottom) * (1 + 1e-9)));
    has_changed = 1;
  }
  return has_changed;
}

static void improve(workspace *ws, void *data) {
  refinement *const f = data;
  f->is_done = !act_on(f, judge(ws, f));
  ladder_compute(ws, f->l);
}

void refine(workspace *ws, refinement *f) {
  ladder *const l = f->l;
  const double start = ws->work;
  ladder_compute(ws, l);
  f->is_costly |= f->wanted->whole == EXTENT_QUICK && ws->work - start > f->budget / 4;
  const double limit =
      start + fmax(f->budget, (f->wanted->whole == EXTENT_NAMED ? 6 : 2) * (ws->work - start));
  while (!f->is_done && ws->work < limit) {
    const arena_mark mark = arena_save(&ws->scratch);
    /* If a finer ladder is too large, the last one stands. */
    const ladder before = *l;
    const void *const saved =
        memcpy(arena_alloc(&ws->scratch, l->n, sizeof(ladder_rung)), l->rungs, l->n * sizeof(ladder_rung));
    if (ws_try(ws, improve, f) != STATUS_OK) {
      *l = before;
      memcpy(l->rungs, saved, l->n * sizeof(ladder_rung));
      f->is_done = 1;
    }
    arena_restore(&ws->scratch, mark);
  }
}
