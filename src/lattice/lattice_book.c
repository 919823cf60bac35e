#include "lattice/lattice_book.h"

#include <string.h>

#include "base/simd.h"
#include "lattice/tower_plan.h"
#include "law/quantile.h"

static double centred_coef(const lattice_book *lb, const node *at, int regime) {
  return at->centred +
         bracket_loading(&lb->b.dependence, regime, at->risk_index) * lb->b.shapes[at->risk_index].gamma;
}

void ranks_complete(workspace *ws, arena *pool, const lattice_book *lb, int risk_index, const double *cdf,
                    ranks *r) {
  if (!lb->risks[risk_index].is_dependent || r->tilted) return;
  double *const made = arena_alloc(pool, r->n, sizeof(double));
  if (lb->scorer) {
    ws_spend(ws, 10 * SCALAR_COST * (double)r->n);
    copula_scores(ws, lb->scorer, cdf, r->survival, r->n, r->scores = made);
  } else {
    /* FGM's tilt is the least of two copies, on atoms too. */
    for (ptrdiff_t k = 0; k < r->n; k++) made[k] = r->survival[k] * r->survival[k];
    r->tilted = made;
  }
}

const double *ranks_given(workspace *ws, const lattice_book *lb, const node *at, const lattice_node *under,
                          const ranks *r) {
  const double centred = centred_coef(lb, at, under->regime);
  if (!r->scores && centred == 0 && at->plain == 1) return r->survival;
  double *const survival = arena_alloc(&ws->scratch, r->n, sizeof(double));
  ws_spend(ws, SCALAR_COST * (double)r->n);
  if (r->scores) {
    copula_survival(ws, &lb->b.copula, lb->risks[at->risk_index].loading, under->given, r->scores, r->n,
                    survival);
    return survival;
  }
  memset(survival, 0, r->n * sizeof(double));
  ws->simd->add_scaled(survival, at->plain - centred, r->survival, r->n);
  if (centred != 0) ws->simd->add_scaled(survival, centred, r->tilted, r->n);
  return survival;
}

series counts_given(workspace *ws, const lattice_book *lb, const node *at, const lattice_node *under) {
  const lattice_risk *const x = &lb->risks[at->risk_index];
  if (!x->is_dependent) return EMPTY_SERIES;
  const double *const survival = ranks_given(ws, lb, at, under, &x->count_ranks);
  series p = x->probabilities;
  p.w = arena_alloc(&ws->scratch, p.n, sizeof(double));
  ws->simd->differences(p.w, survival, p.n);
  ptrdiff_t first = 0, last = p.n - 1;
  while (last > 0 && fabs(p.w[last]) < 1e-22) last--;
  while (first < last && fabs(p.w[first]) < 1e-22) first++;
  return series_window(&p, p.lo + first, p.lo + last);
}

static void rank_counts(workspace *ws, lattice_book *lb, int i) {
  lattice_risk *const x = &lb->risks[i];
  const ptrdiff_t n = x->probabilities.n + 1;
  double *const numbers = arena_alloc(&ws->keep, 4 * n, sizeof(double)), *const cdf = numbers + n;
  for (ptrdiff_t k = 0; k < n; k++) numbers[k] = (double)(x->probabilities.lo + k - 1);
  x->count_ranks = (ranks){.n = n, .survival = cdf + n};
  if (x->tilted[0]) law_tails(ws, x->tilted[0], numbers, n, cdf, x->count_ranks.tilted = cdf + 2 * n);
  law_tails(ws, risk_margin(ws, &lb->b.risks[i]), numbers, n, cdf, x->count_ranks.survival);
  ranks_complete(ws, &ws->keep, lb, i, cdf, &x->count_ranks);
}

static void prepare_risk(workspace *ws, lattice_book *lb, int i) {
  const risk *const given = &lb->b.risks[i];
  lattice_risk *const x = &lb->risks[i];
  x->loading = lb->b.copula.loadings ? lb->b.copula.loadings[i] : 0;
  x->width = !lb->scorer             ? INFINITY
             : lb->b.copula.loadings ? fmin(10, 1.7 * sqrt(1 / (x->loading * x->loading) - 1))
                                     : fmin(10, 1.3 / lb->b.copula.theta);
  lb->has_fixed_ranks |= fabs(x->loading) == 1;
  x->tables[0] = risk_table(ws, given);
  x->tables[1] = risk_twin(ws, given);
  lb->has_twins |= x->tables[1] != x->tables[0];
  x->shape =
      given->count ? outline_of_claims(ws, x->tables[0], given->count) : outline_of_table(ws, x->tables[0]);
  if (!lb->scorer && !(lb->b.shapes[i].gamma > 0)) x->is_dependent = 0;
  for (int k = 0; k < 2 && x->is_dependent && !lb->scorer && lb->b.family.kind != KERNEL_FGM; k++) {
    const law *const own = given->count ? risk_margin(ws, given) : x->tables[k];
    x->tilted[k] = k && x->tables[1] == x->tables[0]
                       ? x->tilted[0]
                       : kernel_tilted_table(ws, &ws->keep, lb->b.family, own, NULL);
  }
  if (!given->count) return;
  x->most_claims = count_reach(given->count, 1e-20);
  if (x->is_dependent || x->most_claims < 1e6)
    x->probabilities = count_probabilities(ws, &ws->keep, given->count, 1e-20);
  if (x->is_dependent) rank_counts(ws, lb, i);
}

static void mark_dependent(lattice_book *lb) {
  const bracket *const d = &lb->b.dependence;
  for (int m = 0; d->n_terms && m < d->term_start[d->n_terms]; m++) lb->risks[d->members[m]].is_dependent = 1;
  for (int i = 0; i < lb->b.n_risks; i++) {
    for (int s = 0; s < d->n_regimes; s++) lb->risks[i].is_dependent |= bracket_loading(d, s, i) != 0;
    lb->risks[i].is_dependent |= lb->scorer != NULL;
  }
}

static int are_alike(const lattice_book *lb, int j, int k) {
  const int *const start = lb->b.portfolio_start, n = start[j + 1] - start[j];
  if (start[k + 1] - start[k] != n || lb->b.dependence.n_terms ||
      !treaties_are_alike(&lb->b.treaties[j], &lb->b.treaties[k]))
    return 0;
  for (int i = 0; i < n; i++)
    if (!risks_are_alike(&lb->b, start[j] + i, start[k] + i)) return 0;
  return 1;
}

/* A pass back over the plan's masses. */
static double *port_shares(workspace *ws, const plan *p) {
  double *const share = arena_zeros(&ws->keep, p->n_nodes, sizeof(double));
  share[p->n_nodes - 1] = 1;
  for (int v = p->n_nodes - 1; v >= p->first[p->n_portfolios]; v--)
    for (int i = 0; i < p->nodes[v].n_items; i++) {
      const item *const it = &p->nodes[v].items[i];
      share[it->a] += share[v] * it->coef * (it->b == NO_NODE ? 1 : p->nodes[it->b].mass);
      if (it->b != NO_NODE) share[it->b] += share[v] * it->coef * p->nodes[it->a].mass;
    }
  return share;
}

lattice_book *lattice_book_of(workspace *ws, const request *wanted) {
  arena *const pool = &ws->keep;
  lattice_book *const lb = arena_zeros(pool, 1, sizeof(lattice_book));
  lb->of = wanted->of;
  if (wanted->needs_parts) lb->kept = arena_zeros(pool, 1, sizeof(struct kept_ports));
  lb->b = book_subset(ws, wanted->b, wanted->is_chosen);
  const int n = lb->b.n_portfolios;
  if (lb->b.copula.family != COPULA_NONE) lb->scorer = copula_scorer_of(ws, &lb->b.copula);
  book one_regime = lb->b;
  if (one_regime.dependence.loadings) one_regime.dependence = independent_bracket();
  lb->p = plan_of(ws, &one_regime);
  lb->port_share = port_shares(ws, &lb->p);

  lb->risks = arena_zeros(pool, lb->b.n_risks, sizeof(lattice_risk));
  mark_dependent(lb);
  lb->maps = arena_alloc(pool, n, sizeof(linear_map));
  lb->towers = arena_zeros(pool, n, sizeof(tower_plan *));
  lb->sums = arena_alloc(pool, 2 * (size_t)n, sizeof(outline));
  lb->amounts = lb->sums + n;
  lb->like = arena_alloc(pool, n, sizeof(int));
  if (lb->b.copula.loadings) lb->active_loadings = arena_zeros(pool, lb->b.n_risks, sizeof(double));
  lb->total = CONSTANT_OUTLINE;
  for (int j = 0; j < n; j++) {
    const int *const start = lb->b.portfolio_start + j;
    lb->sums[j] = CONSTANT_OUTLINE;
    for (int i = start[0]; i < start[1]; i++) {
      if (i > 0 && !lb->b.dependence.n_terms && risks_are_alike(&lb->b, i - 1, i))
        lb->risks[i] = lb->risks[i - 1];
      else
        prepare_risk(ws, lb, i);
      lb->sums[j] = outline_add(lb->sums[j], lb->risks[i].shape);
    }
    lb->like[j] = j > 0 && are_alike(lb, j - 1, j) ? lb->like[j - 1] : j;
    if (needs_claims(&lb->b.treaties[j], lb->of)) {
      const tower_plan *const shared = lb->like[j] == j ? NULL : lb->towers[j - 1];
      lb->towers[j] = shared ? shared : tower_plan_of(ws, lb, j);
      lb->sums[j] = lb->towers[j]->shape;
      lb->tower_products += fmin(lb->towers[j]->n_products, 2000); /* those of large counts are short */
    }
    lb->maps[j] = lb->towers[j] ? lb->towers[j]->outer : treaty_map_of(pool, &lb->b.treaties[j], lb->of);
    lb->amounts[j] = outline_mapped(lb->sums[j], &lb->maps[j]);
    lb->total = outline_add(lb->total, lb->amounts[j]);
    if (!(lb->amounts[j].top > lb->amounts[j].bottom)) continue;
    for (int i = start[0]; i < start[1]; i++, lb->n_active++)
      if (lb->active_loadings) lb->active_loadings[lb->n_active] = lb->risks[i].loading;
    lb->largest_group = (int)max_index(lb->largest_group, start[1] - start[0]);
  }
  return lb;
}

double sum_reach(workspace *ws, const lattice_book *lb, int j, double tail) {
  const int *const start = lb->b.portfolio_start + j;
  if (lb->towers[j]) return tower_reach(ws, lb->towers[j], lb->risks[*start].most_claims, tail);
  tail /= start[1] - start[0];
  double reach = 0, own = 0;
  for (int i = start[0]; i < start[1]; i++, reach += own) {
    const lattice_risk *const x = &lb->risks[i];
    if (i > start[0] && lb->b.risks[i].tables == lb->b.risks[i - 1].tables) continue;
    own = lb->b.risks[i].count ? claims_reach(ws, x->tables[0], x->most_claims, tail)
                               : law_quantile(ws, x->tables[0], tail, UPPER);
    own = fmax(0, own - x->shape.bottom);
  }
  return fmin(reach, 1e280);
}

double total_reach(workspace *ws, const lattice_book *lb, double tail) {
  double reach = 0, own = 0;
  for (int j = 0; j < lb->b.n_portfolios; j++, reach += own)
    if (lb->like[j] == j)
      own =
          linear_map_at(&lb->maps[j], lb->sums[j].bottom + sum_reach(ws, lb, j, tail / lb->b.n_portfolios)) -
          lb->amounts[j].bottom;
  return fmin(reach, 1e280);
}
