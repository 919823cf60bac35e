/* A rough ladder finds where the total lies. Then the rungs that the request needs are laid, and each figure
   that is asked for is compared with a coarser run's; a rung, or the copula's rule, is refined until they
   agree. */
#include <string.h>

#include "lattice/ladder.h"
#include "lattice/lattice.h"
#include "lattice/reconstruct.h"
#include "law/figure.h"
#include "law/table.h"

#define PROBES 40 /* on a rung */
#define MOST_LEVEL 13
#define MOST_FINENESS 64.0

typedef struct {
  const request *wanted;
  ladder *l;
  double least;  /* of the chance of a loss: where the table ends */
  double budget; /* the work after which nothing more is refined */
  int is_costly; /* then a quick table is held to VaR alone */
  int is_done;
} refinement;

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
    if (here.mass <= 30 * e->d.tail.mass || (f->is_costly && here.mass < 5e-4 * fmin(1, 10 * scale))) break;
    if (f->is_costly && (here.mass > 0.3 || x - bottom < l->rungs[0].at[0].to / RUNG_RATIO)) continue;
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

static void refine(workspace *ws, refinement *f) {
  ladder *const l = f->l;
  const double start = ws->work;
  ladder_compute(ws, l);
  f->is_costly = f->wanted->whole == EXTENT_QUICK && ws->work - start > f->budget / 4;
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

static ladder *open_ladder(workspace *ws, const lattice_book *lb, resolution fine) {
  ladder *const l = arena_zeros(&ws->keep, 1, sizeof(ladder));
  *l = (ladder){.lb = lb,
                .rungs = (ladder_rung *)arena_alloc(&ws->keep, 2 * MOST_RUNGS + 2, sizeof(ladder_rung)) +
                         MOST_RUNGS + 1,
                .fine = fine};
  return l;
}

/* From `to` down to the rung that holds `least`. A top within the highest rung is its end; other ends are to
   miss round amounts, where atoms lie. */
static void lay_rungs(ladder *l, double least, double to) {
  const outline *const shape = &l->lb->total;
  const double top = shape->top - shape->bottom;
  ladder_extend_up(l, 1.15 * to >= top ? top * (1 + 1e-9) : to * 1.00071);
  const double exact_to = shape->unit > 0 ? l->exact_points * shape->unit : 0;
  while (l->rungs[0].at[0].to > exact_to && l->rungs[0].at[0].to / RUNG_RATIO > least && l->n < MOST_RUNGS)
    ladder_extend_down(l);
}

static law scout(workspace *ws, const lattice_book *lb, const request *wanted, double least_tail) {
  const outline *const shape = &lb->total;
  double to = total_reach(ws, lb, least_tail);
  for (ptrdiff_t i = 0; i < wanted->n_amounts; i++)
    if (wanted->amounts[i] - shape->bottom > to)
      to = fmin(wanted->amounts[i] - shape->bottom, total_reach(ws, lb, 1e-25));
  if (!(to > 0)) to = total_reach(ws, lb, 1e-30);
  if (!(to > 0)) to = fmin(shape->spread, shape->top - shape->bottom);
  resolution rough = {.simd = ws->simd, .level = -1, .fineness = 0.4, .least_tail = 1e3 * least_tail};
  rough.n_products = 4 * lb->b.n_risks * sweep_regimes(ws, lb, &rough) + 4 * lb->tower_products;
  ladder *const l = open_ladder(ws, lb, rough);
  lay_rungs(l, shape->bulk + shape->spread, 1.2 * to);
  rung *const rungs = arena_alloc(&ws->keep, l->n, sizeof(rung));
  measure *const totals = arena_alloc(&ws->keep, l->n, sizeof(measure));
  for (int r = 0; r < l->n; r++) {
    rungs[r] = l->rungs[r].at[0];
    rungs[r].g = grid_for(shape, rungs[r].to, &rough, 0);
  }
  sweep_forward(ws, &(lattice_task){lb, rungs, l->n, rough, BY_PORTFOLIO, 0}, totals);
  return reconstruct(ws, &ws->keep, shape, rungs, totals, l->n, 1e-15, NULL);
}

/* The least and the greatest amount above the bottom that the request touches, and the least probability. */
static void find_range(workspace *ws, const refinement *f, const law *rough, double bottom, double *least,
                       double *most, double *least_tail) {
  const request *const wanted = f->wanted;
  const double hit = fmax(1e-30, law_upper(ws, rough, bottom).mass);
  const int is_whole = wanted->whole != EXTENT_NAMED;
  *least = is_whole ? law_quantile(ws, rough, 0.7 * hit, UPPER) - bottom : INFINITY;
  *most = law_quantile(ws, rough, (is_whole ? f->least : 0.3) * hit, UPPER) - bottom;
  *least_tail = hit * (is_whole ? 1e4 * f->least : 0.1);
  for (ptrdiff_t i = 0; i < wanted->n_tails + wanted->n_amounts; i++) {
    const int is_level = i < wanted->n_tails;
    if (is_level && !(wanted->tails[i] > 0)) continue;
    const double x = is_level ? law_quantile(ws, rough, wanted->tails[i], UPPER)
                              : request_amount(ws, wanted, rough, i - wanted->n_tails);
    const double tail = is_level ? wanted->tails[i] : law_upper(ws, rough, x).mass;
    if (x > bottom) *least = fmin(*least, x - bottom);
    *most = fmax(*most, 1.1 * ((is_level ? law_quantile(ws, rough, 0.85 * tail, UPPER)
                                         : fmin(x, law_quantile(ws, rough, 1e-20 * hit, UPPER))) -
                               bottom));
    *least_tail = fmin(*least_tail, fmax(tail, 1e-12 * hit));
  }
}

static void total_of_constant(workspace *ws, double amount, total *t) {
  const double one = 1;
  t->e.twin = t->e.d = law_of_amounts(ws, &ws->keep, &amount, &one, 1);
  t->mean = amount;
  t->terms = 1;
}

static void finish(workspace *ws, const refinement *f, total *t) {
  const ladder *const l = f->l;
  const outline *const shape = &l->lb->total;
  t->e = ladder_steps(&ws->keep, l);
  t->e.d = ladder_law(ws, &ws->keep, l, RUN_FINE, f->least, &t->negative);
  double twin_mean;
  t->e.twin = ladder_twin(ws, &ws->keep, l, f->least, &twin_mean);
  if (t->negative > 1e-9 && l->lb->b.may_be_signed) {
    /* Ringing changes with the step; a signed density does not. */
    double coarse;
    ladder_law(ws, &ws->keep, l, ladder_last_run(l), f->least, &coarse);
    if (fabs(coarse - t->negative) > 0.02 * coarse) t->negative = 0;
  } else {
    t->negative = 0;
  }
  t->e.noise = 4e-16 * t->e.d.above[0] + 1e-30;
  if (shape->unit > 0 && t->e.d.terms) t->e.grain = shape->unit / 2;
  for (int r = 0; r < l->n; r++) t->terms += (double)l->rungs[r].at[RUN_FINE].g.last;
  t->mean = ladder_mean(l, l->rungs, RUN_FINE);
  t->mean_error = isfinite(t->mean) ? fabs(t->mean - twin_mean) / 3 + DBL_EPSILON * t->mean + DBL_MIN : 0;
  if (f->wanted->whole == EXTENT_NAMED) return;
  if (t->e.twin.tail.mass > 0)
    t->e.twin = table_shorten(ws, &ws->keep, &t->e.twin, 100 * t->e.twin.tail.mass, shape->index, 1);
  t->e.d = law_compress(ws, &ws->keep, &t->e.d, l->tolerance / 100);
  t->e.twin = law_compress(ws, &ws->keep, &t->e.twin, l->tolerance / 100);
}

void lattice_total(workspace *ws, const request *wanted, total *t) {
  ws->use_fft = 1;
  const lattice_book *const lb = lattice_book_of(ws, wanted);
  const outline *const shape = &lb->total;
  const int has_many_regimes = lb->scorer || lb->b.dependence.n_regimes > 8;
  static const double budgets[] = {[EXTENT_NAMED] = 2e10, [EXTENT_QUICK] = 1e8, [EXTENT_FINE] = 2e9};
  refinement f = {wanted,
                  NULL,
                  wanted->whole == EXTENT_NAMED                       ? 1e-15
                  : wanted->whole == EXTENT_QUICK && has_many_regimes ? 1e-9
                                                                      : 1e-13,
                  budgets[wanted->whole],
                  0,
                  0};
  double least = 1, most = 1, least_tail = wanted->whole == EXTENT_NAMED ? 1e-2 : f.least;
  law rough = {0};
  if (shape->top > shape->bottom) {
    for (ptrdiff_t i = 0; i < wanted->n_tails; i++)
      least_tail = fmin(least_tail, wanted->tails[i] > 0 ? wanted->tails[i] / 10 : 1);
    rough = scout(ws, lb, wanted, least_tail);
    find_range(ws, &f, &rough, shape->bottom, &least, &most, &least_tail);
    most =
        fmin(most, 1.1 * total_reach(ws, lb,
                                     wanted->whole == EXTENT_NAMED ? 1e-9 * least_tail : 1e-5 * least_tail));
    if (!(most > 0))
      most = rough.breaks[rough.n - 1] > shape->bottom ? rough.breaks[rough.n - 1] - shape->bottom
                                                       : shape->spread;
  }
  resolution fine = {.simd = ws->simd, .fineness = 1.05, .least_tail = fmax(1e-25, fmin(1e-3, least_tail))};
  fine.n_products = lb->b.n_risks * sweep_regimes(ws, lb, &fine) + lb->tower_products;
  ladder *const l = f.l = open_ladder(ws, lb, fine);
  l->tolerance = wanted->tolerance / (wanted->whole == EXTENT_FINE ? 10 : 1);
  /* A few atoms are listed more quickly than a fine unit's points are convolved. */
  l->exact_points =
      rough.terms ? fmax(2048, fmin(MOST_EXACT_POINTS, f.budget / (1000 * fine.n_products))) : 2048;
  *t = (total){.used = METHOD_LATTICE, .parts = lattice_parts, .state = l};
  if (shape->top == shape->bottom) {
    ladder_extend_up(l, fmax(1, shape->bottom));
    ladder_compute(ws, l);
    total_of_constant(ws, shape->bottom, t);
    return;
  }
  lay_rungs(l, least, most);
  refine(ws, &f);
  finish(ws, &f, t);
}
