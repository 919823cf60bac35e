#include "sampling/stretch.h"

#include <Rmath.h>
#undef df /* Rmath's F density */

#include "law/quantile.h"

static double tail_of_score(double df, double score) {
  return isfinite(df) ? pt(score, df, 0, 0) : pnorm(score, 0, 1, 0, 0);
}

/* With less than one degree of freedom, qt() keeps its digits only in the lower tail. */
double score_of_tail(double df, double tail) {
  return isfinite(df) ? -qt(tail, df, 1, 0) : qnorm(tail, 0, 1, 0, 0);
}

double amount_at_score(workspace *ws, const law *d, double df, double score) {
  ws_spend(ws, 200 * SCALAR_COST);
  return law_quantile(ws, d, tail_of_score(df, fabs(score)), score > 0 ? UPPER : LOWER);
}

static double score_of(double df, double cdf, double survival) {
  return survival < cdf ? score_of_tail(df, fmax(0, survival)) : -score_of_tail(df, fmax(0, cdf));
}

typedef struct {
  workspace *ws;
  const law *d;
  double df, reach;
  stretch *items;
  ptrdiff_t n;
} stretch_list;

/* Goes on from the last stretch up to the amount x_end, which has these two tails. */
static void add_stretch(stretch_list *list, double x, double x_end, double cdf, double survival) {
  ws_spend(list->ws, 200 * SCALAR_COST);
  const double reach = list->reach;
  stretch next = {list->items[list->n - 1].to, score_of(list->df, cdf, survival), x, x_end};
  if (!(next.to > next.from) || next.from >= reach) return;
  if (x < x_end && list->n == 1) next.x = fmax(x, amount_at_score(list->ws, list->d, list->df, -reach));
  if (x < x_end && next.to > reach) next.x_end = amount_at_score(list->ws, list->d, list->df, reach);
  next.to = fmin(next.to, reach);
  list->items[list->n++] = next;
}

const stretch *law_stretches(workspace *ws, const law *d, double df, double reach, ptrdiff_t *n) {
  stretch_list list = {ws, d, df, reach, arena_alloc(&ws->scratch, 2 * d->n + 2, sizeof(stretch)), 1};
  list.items[0] = (stretch){-INFINITY, -reach, 0, 0};
  double start = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) {
    if (d->atoms[i] > 0) add_stretch(&list, d->breaks[i], d->breaks[i], d->below[i], d->above[i]);
    const double mass = law_interval_mass(ws, d, i);
    if (i + 1 == d->n) {
      if (mass > 0) add_stretch(&list, start, d->top, 1, 0);
    } else if (!(mass > 0) || d->atoms[i + 1] > 0 || !(law_interval_mass(ws, d, i + 1) > 0)) {
      if (mass > 0)
        add_stretch(&list, start, d->breaks[i + 1], d->below[i] + mass, d->above[i + 1] + d->atoms[i + 1]);
      start = d->breaks[i + 1];
    }
  }
  const stretch last = list.items[list.n - 1];
  const double rest =
      isfinite(d->excess[0]) ? law_tvar(ws, d, last.x_end, tail_of_score(df, reach)) : last.x_end;
  list.items[0].x = list.items[0].x_end = list.items[1].x;
  list.items[list.n] = (stretch){last.to, INFINITY, rest, rest};
  *n = list.n + 1;
  return list.items;
}
