/* A margin as a table, by halving each interval until a polynomial fits it. All intervals of one depth are
   sampled together, as a call to a user's function costs more than its points. */
#include <stdlib.h>
#include <string.h>

#include "law/margin.h"
#include "law/quantile.h"
#include "law/table.h"

#define MAX_INTERVALS 3e6
#define INNER_POINTS (FIT_POINTS - 2)
#define BATCH 8
#define LARGEST_AMOUNT 1e290

typedef struct {
  knot from, to;
  double error; /* of its parent's fit, until it has its own */
  int stalls;   /* halvings in a row that did not lower that */
  int terms;    /* of the fit, once it is settled */
  const double *coefs;
} interval;

typedef struct {
  interval *items;
  ptrdiff_t n, room;
} interval_list;

typedef struct {
  workspace *ws;
  const margin *m;
  tabulation wanted;
  double noise;
  interval_list settled, open;
} tabulator;

knot law_knot(const law *d, ptrdiff_t i) {
  return (knot){d->breaks[i], d->atoms[i], d->below[i], d->above[i]};
}

static void push(workspace *ws, interval_list *list, interval item) {
  if ((double)list->n > MAX_INTERVALS) ws_give_up(ws, STATUS_TOO_ROUGH);
  list->items = arena_grow(&ws->scratch, list->items, list->n, &list->room, sizeof(interval));
  list->items[list->n++] = item;
}

/* Differences are taken in the smaller tail. */
static side smaller_side(const knot *from) {
  return from->survival <= 0.5 ? UPPER : LOWER;
}

static double mass_up_to(const knot *from, double cdf, double survival) {
  return smaller_side(from) == UPPER ? from->survival - survival : cdf - from->cdf;
}

static double mass_inside(const knot *from, const knot *to) {
  const double mass = mass_up_to(from, to->cdf, to->survival) - to->atom;
  const double tail = smaller_side(from) == UPPER ? from->survival : to->cdf;
  return mass > (to->atom > 0 ? 8 * DBL_EPSILON * tail : 0) ? mass : 0;
}

/* The error that a fit may have: a share of the smaller tail where that is least, and what rounding does. It
   grows over the last ten powers of ten before the table ends. */
static double allowed_error(const knot *from, const knot *to, double mass, tabulation wanted) {
  const double least = fmin(from->cdf + 1e10 * wanted.least_cdf,
                            to->survival + to->atom + 1e10 * wanted.least_survival),
               most = fmin(from->survival, to->cdf);
  return wanted.tolerance * fmax(least, 1e-3 * mass) + 16 * DBL_EPSILON * most;
}

/* The number in (from, to] with the fewest digits, so that a jump at 100 is at 100. */
static double roundest(double from, double to) {
  for (double power = pow(10, -floor(log10(to))); power * to < 1e17 && power < 1e22; power *= 10) {
    const double rounded =
        power >= 1 ? floor(to * power) / power : floor(to / nearbyint(1 / power)) * nearbyint(1 / power);
    if (rounded > from && rounded <= to) return rounded;
  }
  return to;
}

static void settle(tabulator *t, interval piece, const double *coefs, int terms) {
  piece.terms = terms;
  if (terms)
    piece.coefs = memcpy(arena_alloc(&t->ws->scratch, terms, sizeof(double)), coefs, terms * sizeof(double));
  push(t->ws, &t->settled, piece);
}

/* Settles an interval that needs no polynomial, and otherwise leaves it open. */
static void add_interval(tabulator *t, interval piece) {
  const double mass = mass_inside(&piece.from, &piece.to), from = piece.from.x, to = piece.to.x;
  const int is_remote = piece.from.survival <= t->wanted.least_survival ||
                        piece.to.cdf - piece.to.atom <= t->wanted.least_cdf || to < 1e-290;
  if (mass > 0 && to - from <= 10 * SAME_AMOUNT * to) {
    if (piece.to.atom == 0) piece.to.x = roundest(from, to);
    piece.to.atom += mass;
    settle(t, piece, NULL, 0);
  } else if (mass == 0 || is_remote) {
    settle(t, piece, &mass, mass > 0);
  } else {
    push(t->ws, &t->open, piece);
  }
}

static void split(tabulator *t, const interval *piece, const knot *points, int first, int last) {
  const int cuts[4] = {0, first, last, FITTED_TERMS};
  for (int k = 0; k < 3; k++)
    if (cuts[k] < cuts[k + 1])
      add_interval(t, (interval){points[cuts[k]], points[cuts[k + 1]], piece->error, piece->stalls, 0, NULL});
}

/* Returns the fit's error if that looks like noise in the margin's values, and otherwise 0. */
static double fit_or_split(tabulator *t, interval piece, const double *x, const double *cdf,
                           const double *survival) {
  knot points[FIT_POINTS] = {piece.from};
  double masses[FIT_POINTS] = {0}, coefs[FITTED_TERMS];
  const double mass = masses[FITTED_TERMS] = mass_inside(&piece.from, &piece.to);
  points[FITTED_TERMS] = piece.to;
  for (int k = 1; k < FITTED_TERMS; k++) {
    points[k] = (knot){
        x[k - 1], 0,
        fmin(fmax(cdf[k - 1], points[k - 1].cdf), fmax(points[k - 1].cdf, piece.to.cdf - piece.to.atom)),
        fmax(fmin(survival[k - 1], points[k - 1].survival),
             fmin(points[k - 1].survival, piece.to.survival + piece.to.atom))};
    masses[k] = mass_up_to(&piece.from, points[k].cdf, points[k].survival);
  }
  int steepest = 0;
  for (int k = 1; k < FITTED_TERMS; k++)
    if (masses[k + 1] - masses[k] > masses[steepest + 1] - masses[steepest]) steepest = k;
  const double jump = masses[steepest + 1] - masses[steepest], error = polynomial_fit(masses, coefs);
  /* Rounding an amount moves the tails by that times the density. */
  const double from_amounts = 16 * DBL_EPSILON * piece.to.x * (mass - jump) / (piece.to.x - piece.from.x);
  if (error <= allowed_error(&piece.from, &piece.to, mass, t->wanted) + from_amounts + 2 * t->noise) {
    const int is_rough = error > 1e-3 * mass; /* then a polynomial might dip below 0 */
    settle(t, piece, is_rough ? &mass : coefs, is_rough ? 1 : FITTED_TERMS);
    return 0;
  }
  piece.stalls = error > piece.error / 1.5 ? piece.stalls + 1 : 0;
  piece.error = error;
  if (jump > 0.8 * mass)
    split(t, &piece, points, steepest, steepest + 1);
  else /* towards 0, a user's function takes fewer and larger steps */
    split(t, &piece, points, t->m->is_opaque && piece.from.x == 0 ? 1 : FITTED_TERMS / 2, FITTED_TERMS / 2);
  return piece.stalls >= 2 && error < fmin(1e-7, 1e-2 * mass) ? error : 0;
}

static void refine(tabulator *t) {
  workspace *const ws = t->ws;
  const interval_list round = t->open;
  t->open = (interval_list){NULL, 0, 0};
  const ptrdiff_t batch = min_index(round.n, 4096), n_points = batch * INNER_POINTS;
  double *const x = arena_alloc(&ws->scratch, 3 * n_points, sizeof(double));
  double *const cdf = x + n_points;
  double *const survival = cdf + n_points;
  double noise = 0;
  int n_noisy = 0;
  for (ptrdiff_t first = 0; first < round.n; first += batch) {
    const ptrdiff_t n = min_index(batch, round.n - first);
    const interval *const items = round.items + first;
    ws_spend(ws, 1000 * SCALAR_COST * (double)n);
    for (ptrdiff_t i = 0; i < n; i++)
      for (int k = 0; k < INNER_POINTS; k++)
        x[i * INNER_POINTS + k] = items[i].from.x + (items[i].to.x - items[i].from.x) * fit_point(k + 1);
    t->m->tails(ws, t->m->data, x, n * INNER_POINTS, cdf, survival);
    for (ptrdiff_t i = 0, at = 0; i < n; i++, at += INNER_POINTS) {
      const double seen = fit_or_split(t, items[i], x + at, cdf + at, survival + at);
      n_noisy += seen > 0;
      noise = fmax(noise, seen);
    }
  }
  if (n_noisy >= 16) t->noise = fmax(t->noise, noise);
}

/* Lays the first intervals: between the knots, then ever wider until little is left. Returns where they end.
 */
static knot lay_intervals(tabulator *t) {
  const margin *const m = t->m;
  const int is_bounded = m->knots[m->n_knots - 1].survival == 0;
  knot last = m->knots[0];
  for (ptrdiff_t i = 1; i < m->n_knots && (is_bounded || last.survival > t->wanted.least_survival); i++) {
    add_interval(t, (interval){last, m->knots[i], INFINITY, 0, 0, NULL});
    last = m->knots[i];
  }
  const double start = last.x;
  double width = fmax(m->spread, 1e-9 * start), x[BATCH], cdf[BATCH], survival[BATCH];
  for (int k = 0, n = 0;
       last.survival > t->wanted.least_survival && (k < n || start + width < LARGEST_AMOUNT); k++) {
    if (k == n) {
      for (k = n = 0; n < (m->is_opaque ? BATCH : 1); width *= 2) x[n++] = start + width;
      m->tails(t->ws, m->data, x, n, cdf, survival);
    }
    const knot next = {x[k], 0, cdf[k], fmin(survival[k], last.survival)};
    add_interval(t, (interval){last, next, INFINITY, 0, 0, NULL});
    last = next;
  }
  return last;
}

static int by_start(const void *a, const void *b) {
  const double x = ((const interval *)a)->from.x, y = ((const interval *)b)->from.x;
  return (x > y) - (x < y);
}

/* A power tail keeps its shape from one depth to the next; a lognormal's falls. An estimate within its noise
   of a round number is that number, as an index of exactly 1 or 2 decides whether a moment exists. */
static double opaque_index(workspace *ws, const law *d, ptrdiff_t last, double shape) {
  ptrdiff_t earlier = last;
  while (earlier > 0 && d->above[earlier] < pow(d->above[last], 0.7)) earlier--;
  if (shape < 0.02 || shape < 0.97 * table_fit_tail(ws, d, earlier, 10, INFINITY).shape) return INFINITY;
  const double rounded = nearbyint(100 / shape) / 100;
  return fabs(rounded * shape - 1) < fmax(1e-9, d->above[last] * 1e7) ? rounded : 1 / shape;
}

static law with_far_tail(const tabulator *t, arena *pool, law d, knot end) {
  workspace *const ws = t->ws;
  const double least = fmax(t->wanted.least_survival, 3e4 * t->noise);
  table_close(ws, pool, &d, end.survival > 0 ? INFINITY : 0,
              end.survival > 0 ? (far_tail){end.survival, 0, end.x, INFINITY, 0} : NO_FAR_TAIL);
  double index = t->m->index;
  const int has_top = t->m->knots[t->m->n_knots - 1].survival == 0;
  if (has_top) return d;
  if (t->m->is_opaque) {
    ptrdiff_t last = 0;
    while (last + 1 < d.n && d.above[last] > least) last++;
    const double shape = d.above[last] > 0 ? table_fit_tail(ws, &d, last, 10, INFINITY).shape : -1;
    if (end.survival == 0 && shape < -0.05) {
      while (d.n > 1 && d.above[d.n - 2] == 0) d.n--;
      d.top = d.breaks[d.n - 1];
      return d;
    }
    index = opaque_index(ws, &d, last, shape);
  }
  d.top = INFINITY;
  return table_shorten(ws, pool, &d, least, index, 0);
}

law tabulate(workspace *ws, arena *pool, const margin *m, tabulation wanted, double *noise) {
  const arena_mark mark = arena_save(&ws->scratch);
  tabulator t = {.ws = ws, .m = m, .wanted = wanted, .noise = m->noise};
  const knot end = lay_intervals(&t);
  while (t.open.n) refine(&t);
  if (t.settled.n) qsort(t.settled.items, t.settled.n, sizeof(interval), by_start);

  int terms = 0;
  for (ptrdiff_t i = 0; i < t.settled.n; i++) terms = (int)max_index(terms, t.settled.items[i].terms);
  law d = table_open(pool, t.settled.n + 1, terms);
  table_add_gap(&d, m->knots[0].x);
  table_add_atom(&d, m->knots[0].x, m->knots[0].atom);
  for (ptrdiff_t i = 0; i < t.settled.n; i++) {
    const interval *const piece = &t.settled.items[i];
    table_add_piece(&d, piece->to.x, piece->coefs, piece->terms);
    table_add_atom(&d, piece->to.x, piece->to.atom);
  }
  d = with_far_tail(&t, pool, d, end);
  if (noise) *noise = t.noise;
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return d;
}

/* Adds the pieces from break `first` to break `last`, between which there is no atom, as few as will do. */
static void compress_run(workspace *ws, const law *d, ptrdiff_t first, ptrdiff_t last, double tolerance,
                         law *out) {
  if (last - first == 1) {
    table_add_piece(out, d->breaks[last], d->coefs + first * d->terms, d->terms);
    return;
  }
  const knot from = law_knot(d, first), to = law_knot(d, last);
  double x[INNER_POINTS], cdf[INNER_POINTS], survival[INNER_POINTS], masses[FIT_POINTS] = {0},
                                                                     coefs[FITTED_TERMS];
  for (int k = 0; k < INNER_POINTS; k++) x[k] = from.x + (to.x - from.x) * fit_point(k + 1);
  law_tails(ws, d, x, INNER_POINTS, cdf, survival);
  for (int k = 0; k < INNER_POINTS; k++) masses[k + 1] = mass_up_to(&from, cdf[k], survival[k]);
  const double mass = masses[FITTED_TERMS] = mass_inside(&from, &to), error = polynomial_fit(masses, coefs);
  int is_good = error <= allowed_error(&from, &to, mass, (tabulation){0, 0, tolerance});
  for (int k = 0; k < FIT_POINTS && is_good; k++)
    is_good = polynomial_above(coefs, FITTED_TERMS, fit_point(k)).density >= 0;
  if (is_good) {
    table_add_piece(out, to.x, coefs, FITTED_TERMS);
  } else {
    compress_run(ws, d, first, (first + last) / 2, tolerance, out);
    compress_run(ws, d, (first + last) / 2, last, tolerance, out);
  }
}

law law_compress(workspace *ws, arena *pool, const law *d, double tolerance) {
  if (d->terms == 0) return *d;
  law out = table_open(pool, d->n, FITTED_TERMS);
  out.atoms[0] = d->atoms[0];
  for (ptrdiff_t first = 0, last = 1; last < d->n; last++) {
    if (d->atoms[last] == 0 && last + 1 < d->n) continue;
    compress_run(ws, d, first, last, tolerance, &out);
    table_add_atom(&out, d->breaks[last], d->atoms[last]);
    first = last;
  }
  if (2 * out.n > d->n) return *d;
  table_close(ws, pool, &out, d->top, d->tail);
  return out;
}
