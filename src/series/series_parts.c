/* The portfolios' parts in a total that is on series, by passes back through its circuit. */
#include "base/convolve.h"
#include "base/poisson.h"
#include "base/simd.h"
#include "series/series_total.h"

/* The seed's mean over each Erlang in a piece. Nothing counts above the top, where pieces only cancel.
 */
static void seed_piece(workspace *ws, const series_run *t, const adjoint_seed *q, double reach, piece *at) {
  const law *const d = &t->d;
  series *const g = &at->adjoint;
  const double room = same_amount(at->offset, reach) ? 0 : d->rate * (reach - at->offset);
  const double depth = poisson_depth(1, t->joined.cut.tail);
  if (q->kind == SEED_COVARIANCE) {
    /* E[Erlang(k); below the top] = k / rate * P(Erlang(k + 1) below the top) */
    series within = series_zeros(&ws->scratch, (double)g->lo, (double)series_hi(g) + 1);
    erlang_between(ws, &within, 0, room, depth);
    for (ptrdiff_t i = 0; i < g->n; i++)
      g->w[i] = seed_at(ws, q, at->offset, 1) * within.w[i] +
                (double)(g->lo + i) / d->rate / q->x * within.w[i + 1];
  } else {
    erlang_between(ws, g, d->rate * (q->x - at->offset), room, depth);
  }
  if (g->lo == 0) g->w[0] = seed_at(ws, q, at->offset, 1);
}

/* E[T_j w(R)]. This uses up the adjoints of the portfolio's ports. */
static double portfolio_part(workspace *ws, const series_run *t, int j) {
  const circuit *const c = &t->joined;
  double part = 0;
  for (int v = c->p->first[j]; v < c->p->first[j + 1]; v++) {
    for (int k = 0; k < c->values[v].n; k++) {
      /* Times x: the offset stays in place, and w[k] k / rate moves to k + 1. */
      const piece *const at = &c->values[v].pieces[k];
      if (!at->adjoint.n) continue;
      if (at->offset > 0) part += at->offset * ws->simd->dot(at->s.w, at->adjoint.w, at->s.n);
      ws->simd->ramp(at->adjoint.w + 1, 1 / t->d.rate, (double)at->s.lo, at->s.n);
      part += ws->simd->dot(at->s.w, at->adjoint.w + 1, at->s.n);
    }
  }
  return part;
}

/* Of one ceded layer, the years that end inside it are the ports' Erlangs, and those that exhaust it are
   their atom above 0. */
static void term_parts(workspace *ws, const series_run *t, int j, double share, double parts[3]) {
  const circuit *const c = &t->joined;
  for (int v = c->p->first[j]; v < c->p->first[j + 1]; v++) {
    for (int k = 0; k < c->values[v].n; k++) {
      const piece *const at = &c->values[v].pieces[k];
      if (!at->adjoint.n) continue;
      const int has_atom = at->s.lo == 0;
      parts[0] -= share * ws->simd->dot(at->s.w + has_atom, at->adjoint.w + has_atom, at->s.n - has_atom);
      if (has_atom && at->offset > 0) parts[1] += share * at->s.w[0] * at->adjoint.w[0];
    }
  }
  parts[2] = portfolio_part(ws, t, j) / share;
}

int series_breaks_down(const request *wanted, breakdown by) {
  int can = by == BY_TERM && wanted->of == VIEW_CEDED;
  for (const treaty *t = wanted->b->treaties; t < wanted->b->treaties + wanted->b->n_portfolios; t++)
    can &= t->n == 0 || (t->n == 1 && t->share[0] > 0 && t->limit[0] > 0);
  return can || by == BY_PORTFOLIO;
}

static void parts_of_seed(workspace *ws, const series_run *t, const adjoint_seed *q, breakdown by,
                          double *parts) {
  const circuit *const c = &t->joined;
  circuit_clear_adjoints(ws, c, 1);
  const double reach = series_reach(t);
  for (int k = 0; k < circuit_root(c)->n; k++) seed_piece(ws, t, q, reach, &circuit_root(c)->pieces[k]);
  circuit_backward(ws, c, 1);
  const book *const b = t->b;
  for (int j = 0; j < b->n_portfolios; parts += portfolio_units(b, j++, by)) {
    if (by == BY_PORTFOLIO) *parts = portfolio_part(ws, t, j);
    if (by == BY_TERM && b->treaties[j].n) term_parts(ws, t, j, b->treaties[j].share[0], parts);
  }
}

static double mean_port_length(const circuit *c) {
  double terms = 0, pieces = 0;
  for (int v = 0; v < c->p->first[c->p->n_portfolios]; v++) {
    pieces += c->values[v].n;
    for (int k = 0; k < c->values[v].n; k++) terms += (double)c->values[v].pieces[k].s.n;
  }
  return terms / pieces;
}

/* sums[s] = E[T_j; the total's shape is at least the seeded one less s] */
static void sums_by_shape(workspace *ws, const series_run *t, int j, series *sums) {
  const circuit *const c = &t->joined;
  for (ptrdiff_t s = 0; s < sums->n; s++) sums->w[s] = 0;
  for (int v = c->p->first[j]; v < c->p->first[j + 1]; v++) {
    if (!c->values[v].n) continue;
    const arena_mark mark = arena_save(&ws->scratch);
    series times_x = series_copy(&ws->scratch, &c->values[v].pieces->s);
    ws->simd->ramp(times_x.w, 1 / t->d.rate, (double)times_x.lo++, times_x.n);
    add_correlation(ws, sums, 1, &c->values[v].pieces->adjoint, &times_x);
    arena_restore(&ws->scratch, mark);
  }
}

/* Without offsets, "above x" is a Poisson mixture of "the shape is above m", and these steps are shifts of
   one another. So one pass with longer adjoints answers every level. Returns 0 where a pass for each is
   cheaper. */
static int parts_together(workspace *ws, const series_run *t, const adjoint_seed *seeds, ptrdiff_t n,
                          double *parts) {
  const circuit *const c = &t->joined;
  const piece_list *const root = circuit_root(c);
  if (n < 2 || root->n != 1 || root->pieces->offset != 0 || isfinite(t->d.top)) return 0;
  const double depth = poisson_depth(1, c->cut.tail);
  ptrdiff_t least = series_hi(&root->pieces->s), most = 0;
  for (ptrdiff_t i = 0; i < n; i++) {
    if (seeds[i].kind != SEED_STEP || poisson_clears(t->d.rate * seeds[i].x, series_hi(&root->pieces->s)))
      return 0;
    const series band = poisson_window(t->d.rate * seeds[i].x, depth);
    least = min_index(least, band.lo);
    most = max_index(most, series_hi(&band));
  }
  if (3 * (double)(most - least) > (double)(n - 1) * mean_port_length(c)) return 0;

  circuit_clear_adjoints(ws, c, 1 + most - least);
  const series step = series_window(&root->pieces->adjoint, most + 1, series_hi(&root->pieces->adjoint));
  for (ptrdiff_t k = 0; k < step.n; k++) step.w[k] = 1;
  circuit_backward(ws, c, 1 + most - least);

  series *const bands = arena_alloc(&ws->scratch, n, sizeof(series));
  for (ptrdiff_t i = 0; i < n; i++) bands[i] = poisson_band(ws, t->d.rate * seeds[i].x, depth);
  series sums = series_zeros(&ws->scratch, 0, (double)(most - least));
  for (int j = 0; j < c->p->n_portfolios; j++) {
    sums_by_shape(ws, t, j, &sums);
    for (ptrdiff_t i = 0; i < n; i++) {
      double part = 0;
      for (ptrdiff_t m = 0; m < bands[i].n; m++) part += bands[i].w[m] * sums.w[most - bands[i].lo - m];
      ws_spend(ws, SCALAR_COST * (double)bands[i].n);
      parts[i * c->p->n_portfolios + j] = part;
    }
  }
  return 1;
}

void series_parts(workspace *ws, const total *whole, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                  double *parts, double *errors) {
  const series_run *const t = whole->state;
  const int units = book_units(t->b, by);
  const arena_mark mark = arena_save(&ws->scratch);
  for (ptrdiff_t i = 0; i < n * units; i++) parts[i] = errors[i] = 0;
  const int is_done = by == BY_PORTFOLIO && parts_together(ws, t, seeds, n, parts);
  for (ptrdiff_t i = 0; i < n && !is_done; i++) {
    arena_restore(&ws->scratch, mark);
    parts_of_seed(ws, t, &seeds[i], by, parts + i * units);
  }
  arena_restore(&ws->scratch, mark);
}
