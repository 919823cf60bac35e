/* A tower is a chain of counts. Of m claims that enter a band, the number k that pass through it is binomial,
   and its annual sum is k widths plus m - k independent parts. Given those numbers the bands are independent.
   So, with V(m) the law of what a band and all above it add when m claims enter it, and H(k, j) that of the
   band alone,

     V_below(m) = sum_k dbinom(k, m, passes) H(k, m - k) * V_above(k).

   That goes from the top band down, once for all regimes. The lowest band is linear, and may hold thousands
   of claims, so it is taken by the generating function. Of large numbers only every few are taken: see
   count_rule.h.

   Of a Poisson count, the numbers that end in each band are independent. Then V(m) can carry its own
   probability, and all m for which the bands below are settled are folded into one: each claim past that
   number only raises the amount. */
#include "lattice/tower.h"

#include <stdint.h>

#include "lattice/count_rule.h"
#include "lattice/portfolio_sum.h"
#include "lattice/product.h"
#include "lattice/tower_band.h"

/* V(m) from m = lo on. */
typedef struct {
  ptrdiff_t lo, n;
  tally *given;
} states;

typedef enum {
  CHAIN_GIVEN,   /* V(m) is conditional on m */
  CHAIN_FOLDED,  /* V(k) is conditional, and the count's own probabilities fold the result */
  CHAIN_POISSON, /* both carry their probabilities */
} chain_step;

struct tower {
  const lattice_book *lb;
  int j;
  const tower_plan *p;
  const band *bands;
  const claim_count *count;
  tower_setting s;
  states top; /* by the number of claims that pass the lowest band, with what they add in it */
  int is_folded;
  tally claim; /* that ends in the lowest band */
  compounder *lowest;
};

static double sum_of(const series *weights) {
  double sum = 0;
  for (ptrdiff_t i = 0; i < weights->n; i++) sum += weights->w[i];
  return sum;
}

/* Without the ends that are below `least`. One claim always counts, as it may be huge. */
static series trimmed(series weights, double least, ptrdiff_t passing) {
  ptrdiff_t lo = weights.lo, hi = series_hi(&weights);
  while (hi >= lo && passing + hi > 1 && fabs(weight_of(&weights, hi)) < least) hi--;
  while (lo < hi && fabs(weight_of(&weights, lo)) < least) lo++;
  return series_window(&weights, lo, hi);
}

/* One band's step of the chain. */
typedef struct {
  chain_step step;
  band_parts parts;
  series rule;      /* by the number that enter */
  ptrdiff_t lo, hi; /* of the states that it makes */
  tally_draft *drafts;
} descent;

/* What a part with this probability may lose at its ends. */
static double cut_for(const tower_setting *s, double probability) {
  return fmin(1e-8, s->negligible / fabs(probability));
}

/* Adds the years in which `passing` claims pass through the band. */
static void add_years(workspace *ws, descent *u, ptrdiff_t passing, tally above) {
  const tower_setting *const s = u->parts.s;
  const band *const b = u->parts.b;
  const double mass = measure_total(&s->g, above.m).mass;
  const int folds = u->step != CHAIN_GIVEN && b->settled_below == u->hi;
  series weights =
      u->step == CHAIN_POISSON ? b->ending : weights_ending(ws, &b->entering, b->chance, passing);
  weights = series_window(&weights, max_index(u->parts.ending.lo, u->lo - passing),
                          min_index(series_hi(&u->parts.ending), folds ? PTRDIFF_MAX : u->hi - passing));
  weights = trimmed(weights, s->negligible / fabs(mass), passing);
  if (!weights.n) return;
  weights = series_copy(&ws->scratch, &weights);
  for (ptrdiff_t i = 0; i < weights.n; i++) weights.w[i] *= weight_of(&u->rule, passing + weights.lo + i);
  const tally raised = tally_raised(&ws->scratch, &s->g, above, 1, band_pass(ws, &u->parts, passing));

  const series folded = folds ? series_window(&weights, u->hi - passing, series_hi(&weights)) : EMPTY_SERIES;
  for (ptrdiff_t i = 0, m = passing + weights.lo; i < weights.n - folded.n; i++, m++) {
    if (weights.w[i] == 0) continue;
    const arena_mark mark = arena_save(&ws->scratch);
    const tally part = band_part(ws, &u->parts, m - passing, cut_for(s, mass * weights.w[i]));
    tally_add_product(u->drafts[m - u->lo],
                      weights.w[i] / (u->step == CHAIN_GIVEN ? weight_of(&b->entering, m) : 1), raised, part);
    arena_restore(&ws->scratch, mark);
  }
  if (!folded.n) return;
  const tally_draft mixture = tally_open(&ws->scratch, &s->g, s->width);
  if (b->per_pass_below[0] == 0) band_add_mixture(ws, &u->parts, &folded, mixture);
  for (ptrdiff_t i = 0, j = folded.lo; i < folded.n && b->per_pass_below[0] > 0; i++, j++)
    if (folded.w[i] != 0)
      tally_add_raised(mixture, folded.w[i], band_part(ws, &u->parts, j, cut_for(s, mass * folded.w[i])),
                       (double)(passing + j - u->hi), b->per_pass_below);
  tally_add_product(u->drafts[u->hi - u->lo], 1, raised, tally_close(mixture, &ws->scratch));
}

/* In the cache arena. Each state carries its weight in the rule for the sum over them. */
static states descend(workspace *ws, const tower_setting *s, const band *b, chain_step step, states above) {
  const arena_mark scratched = arena_save(&ws->scratch);
  const series entering = trimmed(b->entering, s->negligible, 0);
  const ptrdiff_t most = step == CHAIN_GIVEN ? PTRDIFF_MAX : b->settled_below;
  descent u = {.step = step,
               .parts = band_parts_of(ws, s, b),
               .lo = min_index(most, entering.lo),
               .hi = min_index(most, series_hi(&entering))};
  u.rule = count_rule(ws, u.lo, max_index(u.hi, above.lo + above.n + series_hi(&u.parts.ending)),
                      s->g.is_exact ? 0 : b->blur * count_pace(s->fine.level));
  const states below = {u.lo, u.hi - u.lo + 1, arena_alloc(&ws->cache, u.hi - u.lo + 1, sizeof(tally))};
  u.drafts = arena_alloc(&ws->cache, below.n, sizeof(tally_draft));
  for (ptrdiff_t i = 0; i < below.n; i++) u.drafts[i] = tally_open(&ws->cache, &s->g, s->width);
  for (ptrdiff_t i = 0; i < above.n; i++) {
    const arena_mark mark = arena_save(&ws->scratch);
    if (!measure_is_empty(above.given[i].m)) add_years(ws, &u, above.lo + i, above.given[i]);
    arena_restore(&ws->scratch, mark);
  }
  for (ptrdiff_t i = 0; i < below.n; i++) below.given[i] = tally_close(u.drafts[i], &ws->cache);
  arena_restore(&ws->scratch, scratched);
  return below;
}

static void run_chain(workspace *ws, tower *t, int is_dependent) {
  const arena_mark mark = arena_save(&ws->cache);
  const int is_poisson = !is_dependent && t->count->kind == COUNT_POISSON;
  t->is_folded = t->p->n_bands > 1 && (is_poisson || (!is_dependent && t->bands->is_idle));
  tally nothing = tally_unit(&ws->cache, &t->s.g, t->s.width);
  states v = {0, 1, &nothing};
  for (int k = t->p->n_bands - 1; k >= !t->p->chains_lowest; k--)
    v = descend(ws, &t->s, &t->bands[k],
                is_poisson               ? CHAIN_POISSON
                : t->is_folded && k == 1 ? CHAIN_FOLDED
                                         : CHAIN_GIVEN,
                v);
  t->top = (states){v.lo, v.n, arena_alloc(&ws->scratch, v.n, sizeof(tally))};
  for (ptrdiff_t i = 0; i < v.n; i++)
    t->top.given[i] = tally_copy(&ws->scratch, tally_raised(&ws->cache, &t->s.g, v.given[i],
                                                            t->p->chains_lowest ? 0 : (double)(v.lo + i),
                                                            t->bands->per_pass));
  arena_restore(&ws->cache, mark);
}

const tower *tower_of(workspace *ws, const lattice_book *lb, int j, const grid *g, const resolution *fine,
                      int has_channels) {
  const int i = lb->b.portfolio_start[j];
  const tower_plan *const p = lb->towers[j];
  tower *const t = arena_zeros(&ws->scratch, 1, sizeof(tower));
  const double negligible = fmax(g->cut, 1e-8 * fmin(1e-2, fine->least_tail) / fmax(10, p->n_products / 20));
  *t = (tower){.lb = lb,
               .j = j,
               .p = p,
               .bands = p->bands[fine->takes_twins],
               .count = lb->b.risks[i].count,
               .s = {lb->risks[i].tables[fine->takes_twins], *g, *fine, has_channels ? 1 + p->n_layers : 1,
                     negligible}};
  run_chain(ws, t, lb->risks[i].is_dependent);
  if (t->bands->is_idle || p->chains_lowest) return t;
  t->claim = band_claim(ws, &t->s, g, t->s.width, t->bands, t->bands->maps);
  t->lowest = arena_alloc(&ws->scratch, 1, sizeof(compounder));
  *t->lowest = compounder_of(ws, &ws->scratch, g, t->claim.m, &t->bands->ending_count, t->bands->ending);
  return t;
}

/* The claims that end in the lowest band, with these weights on their number or, if there are none, this
 * count. */
static measure compound_lowest(workspace *ws, const tower *t, const series *weights,
                               const claim_count *count) {
  if (!weights->n && count->mean == 0) return *tally_unit(&ws->scratch, &t->s.g, 1).m;
  compounder c = *t->lowest;
  if (!weights->n) c.count = count;
  return compounder_measure(ws, &ws->scratch, &c, weights->n ? weights : NULL);
}

/* The same with its channels. A layer's part is in any one of n claims, so it is n times that claim's
   channel, with the n - 1 others. */
static tally lowest_part(workspace *ws, const tower *t, const series *weights, const claim_count *count) {
  const tally part = tally_empty(&ws->scratch, t->s.width);
  part.m[0] = compound_lowest(ws, t, weights, count);
  const series some = series_window(weights, 1, series_hi(weights));
  if (part.width == 1 || (weights->n && !some.n)) return part;
  series others = series_copy(&ws->scratch, &some);
  for (ptrdiff_t i = 0; i < some.n; i++) others.w[i] *= (double)(some.lo + i);
  others.lo--;
  const claim_count fellows = weights->n ? *count : count_ending(count, (odds){0, 1}, 1);
  const measure rest = compound_lowest(ws, t, &others, &fellows);
  for (int k = 1; k < part.width; k++) {
    draft d = draft_open(&ws->scratch, &t->s.g, 0, -1);
    if (!measure_is_empty(&t->claim.m[k]))
      draft_add_product(&d, weights->n ? 1 : count->mean, &t->claim.m[k], &rest);
    part.m[k] = draft_close(&d, &ws->scratch);
  }
  return part;
}

/* Adds the years in which m claims pass the lowest band, under weights on the number of all claims, or under
   the count's own if there are none. */
static void add_lowest(workspace *ws, const tower *t, const series *counts, ptrdiff_t m, double negligible,
                       tally_draft d) {
  const tally above = t->top.given[m - t->top.lo];
  if (measure_is_empty(above.m)) return;
  series weights = EMPTY_SERIES;
  double weight = t->is_folded || t->p->n_bands == 1 ? 1 : weight_of(&t->bands[1].entering, m);
  if (t->p->chains_lowest) {
    weight = weight_of(counts, m);
  } else if (counts->n) {
    weights = trimmed(weights_ending(ws, counts, t->bands->chance, m), negligible / (double)counts->n, m);
    weight = weights.n ? t->lowest ? 1 : sum_of(&weights) : 0;
  }
  if (weight == 0) return;
  if (!t->lowest) {
    tally_add(d, weight, above);
    return;
  }
  const claim_count count = weights.n ? *t->count : count_ending(t->count, t->bands->chance, (double)m);
  tally_add_product(d, weight, above, lowest_part(ws, t, &weights, &count));
}

/* In scratch memory. */
static tally factor_value_of(workspace *ws, const tower *t, const grid *g, const node *at,
                             const lattice_node *under) {
  series counts = counts_given(ws, t->lb, at, under);
  if (at->plain == 0 && !counts.n) return tally_empty(&ws->scratch, t->s.width);
  /* The closed forms do not serve a table, or the years that are listed as atoms. */
  if (!counts.n && t->lowest && t->count->kind != COUNT_POISSON &&
      (t->count->kind == COUNT_TABLE || t->lowest->n_powers))
    counts = t->bands->entering;
  const arena_mark cached = arena_save(&ws->cache);
  const tally_draft d = tally_open(&ws->cache, g, t->s.width);
  for (ptrdiff_t m = t->top.lo; m < t->top.lo + t->top.n; m++) {
    const arena_mark mark = arena_save(&ws->scratch);
    add_lowest(ws, t, &counts, m, fmin(1e-10, t->s.negligible * under->slack), d);
    arena_restore(&ws->scratch, mark);
  }
  const measure law_alone = draft_close(&d.d[0], &ws->scratch);
  for (int k = 1; k < d.width; k++) draft_add_measure(&d.d[k], t->p->constants[k], &law_alone);
  const tally value = tally_close(d, &ws->scratch);
  arena_restore(&ws->cache, cached);
  restore_mass(g, value.m, at->mass);
  return value;
}

const measure *tower_values(workspace *ws, const tower *t, const lattice_node *under) {
  const plan *const p = &t->lb->p;
  const int first = p->first[t->j], n = p->first[t->j + 1] - first;
  const grid g = grid_loosened(t->s.g, under->slack);
  measure *const values = arena_alloc(&ws->cache, (size_t)n * t->s.width, sizeof(measure));
  for (int v = 0; v < n; v++) {
    const node *const at = &p->nodes[first + v];
    const arena_mark mark = arena_save(&ws->scratch);
    const tally factor = at->n_items ? (tally){0} : factor_value_of(ws, t, &g, at, under);
    for (ptrdiff_t k = 0; k < t->s.width; k++)
      values[k * n + v] = at->n_items ? node_value(ws, &ws->cache, &g, at, values + k * n, first)
                                      : measure_copy(&ws->cache, &factor.m[k]);
    arena_restore(&ws->scratch, mark);
  }
  return values;
}
