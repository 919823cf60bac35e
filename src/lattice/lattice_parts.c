/* The seeds of a pass back, on the total's rungs. A weight that varies over several is cut into a sum, with
   one term for each rung that changes only within it. */
#include "base/gauss.h"
#include "lattice/ladder.h"
#include "lattice/lattice.h"
#include "lattice/reconstruct.h"

#define PARTS_BUDGET 3e10
#define SQRT_2PI 2.50662827463100050242
#define SOFT_WIDTH 3.0 /* in steps */
#define SOFT_REACH 7.0 /* in those widths */

/* The weight `weight` on the amounts from a to b, in steps, as the points interpolate them. */
static void add_weight(series *points, double a, double b, int k, double weight) {
  const double cell = floor((a + b) / 2);
  double weights[STENCIL];
  stencil_weights(a + (b - a) * gauss4(k).x - cell, weights);
  for (int j = 0; j < STENCIL; j++) {
    const ptrdiff_t i = (ptrdiff_t)cell - STENCIL_BACK + j - points->lo;
    if (i >= 0 && i < points->n) points->w[i] += weight * (b - a) * gauss4(k).weight * weights[j];
  }
}

/* Beside a jump of the density the points ring, and the table was mended. So the step goes where the points
   have the probability above it that the table has above the seed's amount. Returns by how much they missed
   that. */
static double place_step(workspace *ws, const total *t, const rung *at, const measure *m, const rung_seed *s,
                         double *x) {
  const ladder *const l = t->state;
  const double bottom = l->lb->total.bottom;
  double amount = s->seed->x;
  const ptrdiff_t i = law_locate(&t->e.d, &amount);
  double target = law_upper(ws, &t->e.d, amount).mass +
                  (amount == t->e.d.breaks[i] ? s->seed->on_atom * t->e.d.atoms[i] : 0);
  const double whole = target;
  target -= m->beyond;
  for (ptrdiff_t k = 0; k < m->n_atoms; k++)
    target -= m->atoms[k].mass * seed_at(ws, s->seed, bottom + m->atoms[k].x, 1);
  const double miss = points_between(&at->g, &m->points, *x, INFINITY).mass - target;
  double near = *x, far = *x + (miss > 0 ? 2 : -2) * at->g.step;
  if (fabs(miss) > 1e-9 * whole &&
      (points_between(&at->g, &m->points, far, INFINITY).mass - target) * miss < 0) {
    for (int halving = 0; halving < 32; halving++) {
      *x = (near + far) / 2;
      *((points_between(&at->g, &m->points, *x, INFINITY).mass - target) * miss > 0 ? &near : &far) = *x;
    }
  }
  return whole > 0 ? fabs(miss) / whole : 0;
}

/* -1 below x, and 0 above. */
static void weigh_step(const grid *g, series *points, double x) {
  const ptrdiff_t cell = (ptrdiff_t)(x / g->step + GRID_BELOW) - GRID_BELOW;
  double one = 1;
  for (ptrdiff_t i = 0, k = points->lo; i < points->n && k <= cell + 3; i++, k++)
    points->w[i] = k < cell - 2 ? -1 : points_between(g, &(series){k, 1, &one, 0}, x, INFINITY).mass - 1;
}

/* The same where the density jumps at x, as it does at an atom. The points ring there, and each unit's by a
   jump of its own, so no place of a sharp step is right for all. But they keep their moments. So the step is
   smooth, with an overshoot that makes it exact for a density that is linear on each side. */
static void weigh_soft_step(const grid *g, series *points, double x) {
  for (ptrdiff_t i = 0; i < points->n; i++) {
    const double u = ((double)(points->lo + i) - x / g->step) / SOFT_WIDTH;
    if (u > SOFT_REACH) break;
    points->w[i] =
        u < -SOFT_REACH ? -1 : u * (4 - u * u) * exp(-u * u / 2) / (2 * SQRT_2PI) - erfc(u / sqrt(2)) / 2;
  }
}

/* Sets the part of atom i that is in the tail, so that the weights have the mass that the table gives the
 * seed. */
static void share_atom(workspace *ws, const total *t, const rung *at, const measure *m, rung_seed *s,
                       ptrdiff_t i) {
  double amount = s->seed->x, above = measure_total(&at->g, m).mass;
  const ptrdiff_t k = law_locate(&t->e.d, &amount);
  if (!(s->seed->on_atom > 0)) return;
  for (ptrdiff_t a = 0; a <= i; a++) above -= m->atoms[a].mass;
  for (ptrdiff_t p = 0; p < m->points.n; p++)
    above += m->points.w[p] * s->points.w[m->points.lo + p - s->points.lo];
  adjoint_seed *const own = arena_alloc(&ws->keep, 1, sizeof(adjoint_seed));
  *own = *s->seed;
  own->on_atom = (t->e.d.above[k] + own->on_atom * t->e.d.atoms[k] - above) / m->atoms[i].mass;
  s->seed = own;
}

static void weigh_curve(workspace *ws, const rung *at, double bottom, rung_seed *s) {
  const double step = at->g.step, from = s->from / step, to = s->to / step;
  ptrdiff_t next = 0;
  double a = (double)s->points.lo - 3;
  while (a < to) {
    double b = fmin(floor(a) + 1, from > a ? fmin(from, to) : to);
    while (next < s->seed->n_jumps && (s->seed->jumps[next] - bottom) / step <= a) next++;
    if (next < s->seed->n_jumps) b = fmin(b, (s->seed->jumps[next] - bottom) / step);
    for (int k = 0; k < 4; k++) {
      /* Below the bottom the weight is mirrored, so that the points there see it go on smoothly. */
      const double x = fmax(s->from, (a + (b - a) * gauss4(k).x) * step),
                   weight = seed_at(ws, s->seed, bottom + fabs(x), 0);
      add_weight(&s->points, a, b, k,
                 (x < 0 ? 2 * seed_at(ws, s->seed, bottom, 0) - weight : weight) - s->level);
    }
    a = b;
  }
}

/* Returns how far the points alone are from the table, relatively, or infinity if that is not known. */
static double lay_seed(workspace *ws, const total *t, const rung *at, const measure *m, int is_highest,
                       rung_seed *s) {
  const double bottom = ((const ladder *)t->state)->lb->total.bottom;
  s->points = draft_open_whole(&ws->keep, &at->g).m.points;
  s->from = at->from > 0 && s->seed->kind != SEED_STEP ? at->from : -INFINITY;
  s->to = s->seed->kind == SEED_STEP ? INFINITY : at->to;
  const int has_top = t->e.d.top - bottom <= at->to;
  s->level = s->seed->kind == SEED_STEP ? 1
             : is_highest && !has_top
                 ? s->seed->beyond
                 : seed_at(ws, s->seed, fmin(bottom + at->to, t->e.d.top * (1 - 1e-9)), 0);
  if (is_highest && !has_top && s->seed->kind != SEED_STEP)
    s->to = fmin(s->to, (t->e.d.breaks[t->e.d.n - 1] - bottom) * (1 + 1e-12));
  s->constant = s->level - (isfinite(s->from) ? seed_at(ws, s->seed, bottom + s->from, 0) : 0);
  /* The rungs' constants add up to the last level; if that is 0, an infinite mean must not come in. */
  if (s->seed->kind == SEED_CURVE && s->seed->beyond == 0 && isinf(t->mean)) s->constant = 0;
  if (at->g.is_exact) {
    for (ptrdiff_t k = 0; k <= at->g.last; k++)
      s->points.w[k - s->points.lo] = rung_seed_at_atom(ws, s, bottom, (double)k * at->g.step);
    return s->seed->kind == SEED_STEP ? 0 : INFINITY;
  }
  if (s->seed->kind != SEED_STEP) {
    weigh_curve(ws, at, bottom, s);
    return INFINITY;
  }
  double x = fmin(s->seed->x - bottom, at->to);
  if (!(x > 0)) return 0;
  const double reach = (SOFT_WIDTH * SOFT_REACH + STENCIL) * at->g.step;
  const ptrdiff_t on_atom = measure_find_atom(&at->g, m, x);
  if (on_atom >= 0 && same_amount(s->seed->x, t->e.d.top)) { /* all else lies below, however it rings */
    for (ptrdiff_t k = 0; k < s->points.n; k++) s->points.w[k] = -1;
    return INFINITY;
  }
  if (on_atom >= 0 && x > reach && x + reach < grid_cap(&at->g)) {
    weigh_soft_step(&at->g, &s->points, x);
    share_atom(ws, t, at, m, s, on_atom);
    return INFINITY;
  }
  const double miss = place_step(ws, t, at, m, s, &x);
  weigh_step(&at->g, &s->points, x);
  return miss;
}

static int touches(const total *t, const adjoint_seed *seed, int r) {
  const ladder *const l = t->state;
  const double bottom = l->lb->total.bottom;
  if (seed->kind == SEED_STEP) return r == ladder_locate(l, seed->x - bottom);
  return r <= ladder_locate(l, t->e.d.breaks[t->e.d.n - 1] - bottom);
}

/* One run's parts, for the units of the lattice's book. Returns the worst of lay_seed(). */
static double run_parts(workspace *ws, const total *t, run_kind run, const adjoint_seed *seeds, ptrdiff_t n,
                        breakdown by, double *parts) {
  const ladder *const l = t->state;
  const arena_mark mark = arena_save(&ws->keep);
  rung *const due = arena_alloc(&ws->keep, l->n, sizeof(rung));
  rung_seed *const laid = arena_zeros(&ws->keep, n * l->n, sizeof(rung_seed));
  char *const is_done = arena_zeros(&ws->keep, l->n, 1);
  const int highest = ladder_locate(l, t->e.d.breaks[t->e.d.n - 1] - l->lb->total.bottom);
  double worst = 0;
  for (ptrdiff_t k = 0; k < n * book_units(&l->lb->b, by); k++) parts[k] = 0;
  for (int first = 0; first < l->n; first++) {
    lattice_task task = {l->lb, due, 0, ladder_resolution(l, run, &l->rungs[first]), by, 0};
    task.fine.takes_twins = run != RUN_FINE;
    ptrdiff_t n_laid = 0;
    for (int r = first; r < l->n; r++) {
      const ladder_rung *const own = &l->rungs[r];
      if (is_done[r] || !rungs_are_as_fine(own, &l->rungs[first])) continue;
      is_done[r] = 1;
      const ptrdiff_t before = n_laid;
      for (ptrdiff_t i = 0; i < n; i++) {
        if (!touches(t, &seeds[i], r)) continue;
        laid[n_laid] = (rung_seed){.seed = &seeds[i], .rung = task.n_rungs, .column = i};
        worst = fmax(worst, lay_seed(ws, t, &own->at[run], &own->totals[run], r == highest, &laid[n_laid++]));
      }
      if (n_laid > before) due[task.n_rungs++] = own->at[run];
      if (own->at[run].g.is_exact) break;
    }
    if (n_laid) sweep_backward(ws, &task, laid, n_laid, n, parts);
  }
  arena_restore(&ws->keep, mark);
  return worst;
}

/* Whether any error is too large: beside its own part, or, for a small part, beside its column's. */
static int is_too_rough(const double *parts, const double *errors, ptrdiff_t n, int units, double tolerance) {
  for (ptrdiff_t i = 0; i < n; i++, parts += units, errors += units) {
    double sum = 0;
    for (int u = 0; u < units; u++) sum += fabs(parts[u]);
    for (int u = 0; u < units; u++)
      if (errors[u] > tolerance * fmax(fabs(parts[u]), 0.01 * sum / units)) return 1;
  }
  return 0;
}

/* An infinite part has only what lies within a window, which differs from run to run. */
static void pass_over_immaterial(const total *t, ptrdiff_t n, breakdown by, double *errors) {
  const lattice_book *const lb = ((const ladder *)t->state)->lb;
  for (ptrdiff_t i = 0; i < n; i++)
    for (int j = 0; j < lb->b.n_portfolios; j++)
      for (int k = 0; k < portfolio_units(&lb->b, j, by); k++, errors++)
        if ((lb->amounts[j].index <= 1 && by != BY_TERM) ||
            (*errors < 1e-6 * t->e.negligible && by != BY_TERM))
          *errors = 0;
}

/* Derivatives by deductibles and limits are probabilities, and those by shares are amounts, so each counts
   against the largest of its kind in its column; or, if all those are next to 0, in any column. */
static int are_terms_too_rough(const double *parts, const double *errors, ptrdiff_t n, int units,
                               double tolerance) {
  double overall[2] = {0, 0};
  for (ptrdiff_t k = 0; k < n * units; k++) overall[k % 3 == 2] = fmax(overall[k % 3 == 2], fabs(parts[k]));
  for (ptrdiff_t i = 0; i < n; i++, parts += units, errors += units) {
    double largest[2] = {1e-6 * overall[0], 1e-6 * overall[1]};
    for (int u = 0; u < units; u++) largest[u % 3 == 2] = fmax(largest[u % 3 == 2], fabs(parts[u]));
    for (int u = 0; u < units; u++)
      if (errors[u] > tolerance * largest[u % 3 == 2]) return 1;
  }
  return 0;
}

static void refine_touched(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n) {
  ladder *const l = t->state;
  for (int r = 0; r < l->n; r++) {
    int is_touched = 0;
    for (ptrdiff_t i = 0; i < n; i++) is_touched |= touches(t, &seeds[i], r);
    if (is_touched && !l->rungs[r].at[RUN_FINE].g.is_exact) ladder_refine_rung(&l->rungs[r], 0);
  }
  ladder_compute(ws, l);
}

void lattice_parts(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                   double *parts, double *errors) {
  const ladder *const l = t->state;
  const int units = book_units(&l->lb->b, by);
  const double start = ws->work;
  ws->use_fft = 1;
  for (int round = 0;; round++) {
    const double miss = run_parts(ws, t, RUN_FINE, seeds, n, by, parts);
    /* Where the table is right and the points agree with it, the portfolios' parts are as good as its
     * probability. */
    int is_settled = by == BY_PORTFOLIO && miss < l->tolerance;
    for (ptrdiff_t i = 0; i < n && is_settled; i++) {
      const double error =
          probability_error(ws, &t->e, seeds[i].x) / fmax(law_upper(ws, &t->e.d, seeds[i].x).mass, DBL_MIN);
      for (int u = 0; u < units; u++) errors[i * units + u] = error * fabs(parts[i * units + u]);
      is_settled = error < 10 * l->tolerance;
    }
    if (is_settled) return;
    run_parts(ws, t, ladder_last_run(l), seeds, n, by, errors);
    for (ptrdiff_t k = 0; k < n * units; k++) errors[k] = fabs(errors[k] - parts[k]);
    pass_over_immaterial(t, n, by, errors);
    const int is_rough = by == BY_TERM ? are_terms_too_rough(parts, errors, n, units, 50 * l->tolerance)
                                       : is_too_rough(parts, errors, n, units,
                                                      (seeds->kind == SEED_CURVE ? 50 : 10) * l->tolerance);
    if (!is_rough || ws->work - start > PARTS_BUDGET || round == 6) return;
    refine_touched(ws, t, seeds, n);
  }
}
