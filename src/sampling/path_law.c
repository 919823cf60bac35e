/* P(R > x) is the normal mass of the scores at which the path is above x. Constant arcs are atoms. The others
   form runs that only rise or only fall, and each run passes x at most once. */
#include "sampling/path_law.h"

#include <stdlib.h>

#include "law/table.h"

#define GROUP (FIT_POINTS - 2) /* as tabulate() samples an interval */
#define SAME_LEVEL 1e-12
#define SAME_CANCELLED 3e-8 /* sums of risks that offset each other are constant only to their tolerance */

typedef struct {
  const arc *first, *last;
  int rises;
  double least, most, mass;
} run;

typedef struct {
  run *runs;
  ptrdiff_t n_runs;
  law atoms; /* with only their own mass */
} pieces;

static int by_amount(const void *a, const void *b) {
  const double x = (*(const arc *const *)a)->y, y = (*(const arc *const *)b)->y;
  return (x > y) - (x < y);
}

static int by_place(const void *a, const void *b) {
  const double x = ((const knot *)a)->x, y = ((const knot *)b)->x;
  return (x > y) - (x < y);
}

/* Each group of nearly equal amounts takes that of its most probable arc. */
static law gather_atoms(workspace *ws, path *p, int is_discrete) {
  arc **const level = arena_alloc(&ws->keep, p->n, sizeof(arc *));
  ptrdiff_t n = 0;
  for (arc *a = p->arcs; a < p->arcs + p->n; a++)
    if (!a->rise) level[n++] = a;
  qsort((void *)level, n, sizeof(arc *), by_amount);
  law d = table_open(&ws->keep, n, 0);
  for (ptrdiff_t first = 0, end = 0; first < n; first = end) {
    const double limit = level[first]->y * (1 + (is_discrete ? SAME_LEVEL : SAME_CANCELLED));
    double mass = 0, most = -1, y = 0;
    for (; end < n && (end == first || level[end]->y <= limit); end++) {
      const double own = normal_mass(level[end]->z, level[end]->z_end);
      if (own > most) y = fmax(0, level[end]->y);
      most = fmax(most, own);
      mass += own;
    }
    for (ptrdiff_t i = first; i < end; i++) level[i]->y = level[i]->y_end = y;
    table_add_atom(&d, y, mass);
  }
  table_close(ws, &ws->keep, &d, 0, NO_FAR_TAIL);
  return d;
}

/* The score before which a rising run is at most x, and a falling one above it. */
static double crossing(const run *r, double x) {
  const arc *lo = r->first, *hi = r->last + 1;
  while (lo < hi) {
    const arc *const middle = lo + (hi - lo) / 2;
    if ((middle->y_end <= x) == r->rises)
      lo = middle + 1;
    else
      hi = middle;
  }
  return lo > r->last ? r->last->z_end : (lo->y <= x) == r->rises ? arc_solve(lo, x) : lo->z;
}

static void add_crossings(workspace *ws, const run *r, const double *x, ptrdiff_t n, double *cdf,
                          double *survival) {
  ws_spend(ws, 100 * SCALAR_COST * (double)n);
  for (ptrdiff_t k = 0; k < n; k++) {
    const double z = crossing(r, x[k]);
    (r->rises ? cdf : survival)[k] += normal_mass(r->first->z, z);
    (r->rises ? survival : cdf)[k] += normal_mass(z, r->last->z_end);
  }
}

/* A discrete risk may make thousands of runs, of which few pass any one amount. So the amounts go in groups,
   and a run that is wholly above or below a group is counted once. */
static void path_tails(workspace *ws, const void *data, const double *x, ptrdiff_t n, double *cdf,
                       double *survival) {
  const pieces *const p = data;
  for (ptrdiff_t first = 0, end; first < n; first = end) {
    end = min_index(n, first + GROUP);
    double least = INFINITY, most = 0, below = 0, above = 0;
    for (ptrdiff_t k = first; k < end; k++) {
      double at = x[k];
      const ptrdiff_t i = law_locate(&p->atoms, &at);
      cdf[k] = p->atoms.below[i];
      survival[k] = p->atoms.above[i];
      least = fmin(least, x[k]);
      most = fmax(most, x[k]);
    }
    ws_spend(ws, SCALAR_COST * (double)p->n_runs);
    for (const run *r = p->runs; r < p->runs + p->n_runs; r++) {
      if (r->most < least)
        below += r->mass;
      else if (r->least > most)
        above += r->mass;
      else
        add_crossings(ws, r, x + first, end - first, cdf + first, survival + first);
    }
    for (ptrdiff_t k = first; k < end; k++) {
      cdf[k] += below;
      survival[k] += above;
    }
  }
}

static int by_least(const void *a, const void *b) {
  const double x = ((const run *)a)->least, y = ((const run *)b)->least;
  return (x > y) - (x < y);
}

static ptrdiff_t find_runs(const path *p, run *runs) {
  ptrdiff_t n = 0;
  for (const arc *a = p->arcs; a < p->arcs + p->n; a++) {
    if (!a->rise) continue;
    const int rises = a->y_end > a->y;
    const int goes_on = n && runs[n - 1].last == a - 1 && runs[n - 1].rises == rises &&
                        (rises ? a->y - a[-1].y_end : a[-1].y_end - a->y) >= -SAME_LEVEL * a->y;
    if (goes_on)
      runs[n - 1].last = a;
    else
      runs[n++] = (run){a, a, rises, 0, 0, 0};
  }
  for (run *r = runs; r < runs + n; r++) {
    r->least = fmin(r->first->y, r->last->y_end);
    r->most = fmax(r->first->y, r->last->y_end);
    r->mass = normal_mass(r->first->z, r->last->z_end);
  }
  qsort(runs, n, sizeof(run), by_least);
  return n;
}

law path_law(workspace *ws, path *p, double tolerance) {
  int is_discrete = 1;
  for (arc *a = p->arcs; a < p->arcs + p->n; a++) {
    if (a->y == a->y_end) a->rise = NULL;
    if (a->rise) is_discrete = 0;
  }
  pieces parts = {arena_alloc(&ws->keep, p->n, sizeof(run)), 0, gather_atoms(ws, p, is_discrete)};
  if (is_discrete) return parts.atoms;
  parts.n_runs = find_runs(p, parts.runs);

  knot *const knots = arena_alloc(&ws->keep, 2 * p->n + 1, sizeof(knot));
  ptrdiff_t n = 0, kept = 0;
  for (ptrdiff_t i = 0; i < parts.atoms.n; i++)
    if (parts.atoms.atoms[i] > 0) knots[n++] = law_knot(&parts.atoms, i);
  for (const arc *a = p->arcs; a < p->arcs + p->n; a++)
    for (int end = 0; a->rise && end < 2; end++) knots[n++] = (knot){fmax(0, end ? a->y_end : a->y), 0, 0, 0};
  qsort(knots, n, sizeof(knot), by_place);
  for (ptrdiff_t i = 0; i < n; i++)
    if (!kept || knots[i].x > knots[kept - 1].x * (1 + SAME_LEVEL))
      knots[kept++] = knots[i];
    else if (knots[i].atom > 0)
      knots[kept - 1] = knots[i];
  for (knot *k = knots; k < knots + kept; k++) path_tails(ws, &parts, &k->x, 1, &k->cdf, &k->survival);
  knots[0].atom = knots[0].cdf;
  knots[kept - 1].atom += knots[kept - 1].survival;
  knots[kept - 1].survival = 0;
  const margin m = {.tails = path_tails, .data = &parts, .knots = knots, .n_knots = kept, .index = INFINITY};
  return tabulate(ws, &ws->keep, &m, (tabulation){1e-14, 1e-22, tolerance}, NULL);
}
