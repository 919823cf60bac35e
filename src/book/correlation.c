#include "book/correlation.h"

#include "base/gauss.h"
#include "base/simd.h"
#include "law/moments.h"
#include "law/quantile.h"

#define LEAST_TAIL 1e-11    /* of a bounded h */
#define DEEPEST_TAIL 1e-100 /* of a heavy-tailed loss */

static void add_point(rank_points *p, double cdf, double survival, double weight) {
  if (!(weight > 0 && cdf > 0 && survival > 0)) return;
  p->cdf[p->n] = cdf;
  p->survival[p->n] = survival;
  p->weights[p->n++] = weight;
}

/* Between two amounts, with no break among them. The rank's points are evenly in probability. */
static void add_panel(workspace *ws, rank_points *p, const law *d, ptrdiff_t i, double from, double to,
                      int of_loss) {
  const reading low = law_within(ws, d, i, LOWER, from), high = law_within(ws, d, i, UPPER, to);
  const double mass = low.mass < high.mass ? law_within(ws, d, i, LOWER, to).mass - low.mass
                                           : law_within(ws, d, i, UPPER, from).mass - high.mass;
  if (!(mass > 0)) {
    if (of_loss) add_point(p, low.mass, high.mass, to - from);
    return;
  }
  for (int k = 0; k < 4; k++) {
    const gauss_node at = gauss4(k);
    const double x = from + at.x * (to - from);
    if (of_loss)
      add_point(p, law_within(ws, d, i, LOWER, x).mass, law_within(ws, d, i, UPPER, x).mass,
                at.weight * (to - from));
    else
      add_point(p, low.mass + at.x * mass, high.mass + (1 - at.x) * mass, at.weight * mass);
  }
}

/* The tail probability beyond which the loss has next to none of its variance, and that share. */
static double loss_depth(workspace *ws, const law *d, double mean, double variance, double *unseen) {
  for (double tail = 1e-9;; tail /= 100) {
    const double excess = law_quantile(ws, d, tail, UPPER) - mean;
    *unseen = tail * excess * excess / variance / (1 - 2 / law_tail_index(d));
    if (tail < DEEPEST_TAIL || (*unseen < 1e-9 && tail <= LEAST_TAIL)) return tail;
  }
}

static double amount_at(workspace *ws, const law *d, double logit) {
  return law_quantile(ws, d, 1 / (1 + exp(fabs(logit))), logit > 0 ? UPPER : LOWER);
}

/* Of the loss, but in units of one claim's mean if it is claims; or of the middle rank. */
static double variance_of(workspace *ws, const risk *x, int of_loss, double own[4]) {
  const law *const d = risk_margin(ws, x);
  double claim[4] = {1, 0, 0, 0}, cubes = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) cubes += d->atoms[i] * d->atoms[i] * d->atoms[i];
  if (!of_loss || cubes >= 1) return (1 - cubes) / 12;
  law_moments(ws, d, own);
  if (x->count) law_moments(ws, risk_table(ws, x), claim);
  return own[1] + own[0] * claim[1] / (claim[0] * claim[0]);
}

rank_points rank_points_of(workspace *ws, const risk *x, int of_loss, double spacing) {
  const law *const d = risk_margin(ws, x);
  rank_points p = {0};
  double own[4] = {0};
  const double variance = variance_of(ws, x, of_loss, own);
  if (!(variance > 0 && isfinite(variance))) return p;
  const double first = log(LEAST_TAIL),
               last = -log(of_loss ? loss_depth(ws, d, own[0], variance, &p.unseen) : LEAST_TAIL);
  const ptrdiff_t n_steps = (ptrdiff_t)ceil((last - first) / spacing), room = 6 * d->n + 4 * (n_steps + 2);
  ws_spend(ws, 50 * SCALAR_COST * (double)room);
  p.cdf = arena_alloc(&ws->keep, room, sizeof(double));
  p.survival = arena_alloc(&ws->keep, room, sizeof(double));
  p.weights = arena_alloc(&ws->keep, room, sizeof(double));

  const double end = amount_at(ws, d, first + (double)n_steps * spacing);
  double from = amount_at(ws, d, first), next = from;
  for (ptrdiff_t i = law_locate(d, &from), step = 0; i < d->n && d->breaks[i] <= end; i++) {
    if (!of_loss) { /* the middle rank gains half of an atom on each side of it */
      add_point(&p, d->below[i] - d->atoms[i], d->above[i] + d->atoms[i], d->atoms[i] / 2);
      add_point(&p, d->below[i], d->above[i], d->atoms[i] / 2);
    }
    const double stop = i + 1 < d->n ? fmin(end, d->breaks[i + 1]) : end;
    while (from < stop) {
      while (next <= from) next = ++step < n_steps ? amount_at(ws, d, first + (double)step * spacing) : end;
      add_panel(ws, &p, d, i, from, fmin(next, stop), of_loss);
      from = fmin(next, stop);
    }
  }
  for (ptrdiff_t k = 0; k < p.n; k++) p.weights[k] /= sqrt(variance);
  return p;
}

void means_given_factor(workspace *ws, const copula *c, const copula_scorer *scorer, double loading,
                        rank_points points, const factor_value *nodes, int n_nodes, double *means) {
  const arena_mark mark = arena_save(&ws->scratch);
  double *const scores = arena_alloc(&ws->scratch, points.n, sizeof(double));
  double *const survival = arena_alloc(&ws->scratch, points.n, sizeof(double));
  copula_scores(ws, scorer, points.cdf, points.survival, points.n, scores);
  for (int k = 0; k < n_nodes; k++) {
    ws_spend(ws, 40.0 * (double)points.n);
    copula_survival(ws, c, loading, nodes[k], scores, points.n, survival);
    means[k] = ws->simd->dot(survival, points.weights, points.n);
  }
  arena_restore(&ws->scratch, mark);
}
