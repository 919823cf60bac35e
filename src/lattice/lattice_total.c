/* A rough ladder finds where the total lies. Then the rungs that the request needs are laid, and refined. */
#include "lattice/lattice.h"
#include "lattice/reconstruct.h"
#include "lattice/refine.h"
#include "law/margin.h"
#include "law/table.h"

/* What a request touches: amounts above the bottom, and the least probability. */
typedef struct {
  double least, most, least_tail;
  double core;     /* if not 0, where a rung is to end: the one above it is not refined */
  int is_discrete; /* the rough total has nothing but atoms */
} span;

static ladder *open_ladder(workspace *ws, const lattice_book *lb, resolution fine) {
  ladder *const l = arena_zeros(&ws->keep, 1, sizeof(ladder));
  *l = (ladder){.lb = lb,
                .rungs = (ladder_rung *)arena_alloc(&ws->keep, 2 * MOST_RUNGS + 2, sizeof(ladder_rung)) +
                         MOST_RUNGS + 1,
                .fine = fine};
  return l;
}

/* A top that is near is the end; other ends are to miss round amounts, where atoms lie. */
static double rung_end(const ladder *l, double to) {
  const double top = l->lb->total.top - l->lb->total.bottom;
  return 1.15 * to >= top ? top * (1 + 1e-9) : to * 1.00071;
}

/* From `to` down to the rung that holds `least`. */
static void lay_rungs(ladder *l, double least, double to) {
  const outline *const shape = &l->lb->total;
  ladder_extend_up(l, rung_end(l, to));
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

static void include_point(workspace *ws, const request *wanted, const law *rough, double bottom, ptrdiff_t i,
                          span *s) {
  const double hit = fmax(1e-30, law_upper(ws, rough, bottom).mass);
  const int is_level = i < wanted->n_tails;
  if (is_level && !(wanted->tails[i] > 0)) return;
  const double x = is_level ? law_quantile(ws, rough, wanted->tails[i], UPPER)
                            : request_amount(ws, wanted, rough, i - wanted->n_tails);
  const double tail = is_level ? wanted->tails[i] : law_upper(ws, rough, x).mass;
  const double end = is_level ? law_quantile(ws, rough, 0.85 * tail, UPPER)
                              : fmin(x, law_quantile(ws, rough, 1e-20 * hit, UPPER));
  if (x > bottom) s->least = fmin(s->least, x - bottom);
  s->most = fmax(s->most, 1.1 * (end - bottom));
  s->least_tail = fmin(s->least_tail, fmax(tail, 1e-12 * hit));
}

static span find_span(workspace *ws, const lattice_book *lb, const refinement *f) {
  const request *const wanted = f->wanted;
  const int is_whole = wanted->whole != EXTENT_NAMED;
  const double bottom = lb->total.bottom;
  double depth = is_whole ? f->least : 1e-2;
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++)
    depth = fmin(depth, wanted->tails[i] > 0 ? wanted->tails[i] / 10 : 1);
  const law rough = scout(ws, lb, wanted, depth);
  const double hit = fmax(1e-30, law_upper(ws, &rough, bottom).mass),
               first = f->is_costly ? fmin(COSTLY_FROM, 0.5 * hit) : 0.7 * hit;
  span s = {.least = is_whole ? law_quantile(ws, &rough, first, UPPER) - bottom : INFINITY,
            .most = law_quantile(ws, &rough, (is_whole ? f->least : 0.3) * hit, UPPER) - bottom,
            .least_tail = hit * (is_whole ? 1e4 * f->least : 0.1),
            .core = f->is_costly
                        ? 1.05 * (law_quantile(ws, &rough, COSTLY_TO * fmin(1, 10 * hit), UPPER) - bottom)
                        : 0,
            .is_discrete = !rough.terms};
  for (ptrdiff_t i = 0; i < wanted->n_tails + wanted->n_amounts; i++)
    include_point(ws, wanted, &rough, bottom, i, &s);
  s.most = fmin(s.most, 1.1 * total_reach(ws, lb, (is_whole ? 1e-5 : 1e-9) * s.least_tail));
  const double end = rough.breaks[rough.n - 1] - bottom;
  if (!(s.most > 0)) s.most = end > 0 ? end : lb->total.spread;
  return s;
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
  t->mean_error =
      isfinite(t->mean) ? ROUGH_LOSS * fabs(t->mean - twin_mean) + DBL_EPSILON * t->mean + DBL_MIN : 0;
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
  refinement f = {.wanted = wanted,
                  .budget = budgets[wanted->whole],
                  .is_costly = wanted->whole == EXTENT_QUICK && has_many_regimes};
  f.least = wanted->whole == EXTENT_NAMED ? 1e-15 : f.is_costly ? 1e-9 : 1e-13;
  const span s =
      shape->top > shape->bottom ? find_span(ws, lb, &f) : (span){.least_tail = 1, .is_discrete = 1};
  resolution fine = {.simd = ws->simd, .fineness = 1.05, .least_tail = fmax(1e-25, fmin(1e-3, s.least_tail))};
  fine.n_products = lb->b.n_risks * sweep_regimes(ws, lb, &fine) + lb->tower_products;
  ladder *const l = f.l = open_ladder(ws, lb, fine);
  l->tolerance = wanted->tolerance / (wanted->whole == EXTENT_FINE ? 10 : 1);
  /* A few atoms are listed more quickly than a fine unit's points are convolved. */
  l->exact_points =
      !s.is_discrete ? fmax(2048, fmin(MOST_EXACT_POINTS, f.budget / (1000 * fine.n_products))) : 2048;
  *t = (total){.used = METHOD_LATTICE, .parts = lattice_parts, .state = l};
  if (shape->top == shape->bottom) {
    ladder_extend_up(l, fmax(1, shape->bottom));
    ladder_compute(ws, l);
    total_of_constant(ws, shape->bottom, t);
    return;
  }
  const int has_core = s.core > 0 && 1.5 * s.core < fmin(s.most, shape->top - shape->bottom);
  lay_rungs(l, s.least, has_core ? s.core : s.most);
  for (double to = s.core; has_core && to < s.most && l->n < MOST_RUNGS;) {
    to = fmin(s.most, to * RUNG_RATIO);
    ladder_extend_up(l, rung_end(l, to));
    if (l->rungs[l->n - 1].at[0].to >= shape->top - shape->bottom) break;
  }
  refine(ws, &f);
  finish(ws, &f, t);
}
