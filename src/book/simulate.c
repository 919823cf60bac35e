#include "book/simulate.h"

#include <R_ext/Random.h>
#include <Rmath.h>
#include <stdint.h>

#include "law/quantile.h"
#include "model/copula_draw.h"
#include "model/per_claim.h"

/* From a law that is one series: a shape, then its Erlang. */
static double draw_series(workspace *ws, const law *d) {
  ws_spend(ws, 100 * SCALAR_COST);
  const profile *const p = &d->profiles[0];
  const double u = fine_uniform();
  if (!(u < p->mass)) return 0;
  ptrdiff_t lo = 0, hi = p->n;
  while (hi - lo > 1) {
    const ptrdiff_t middle = (lo + hi) / 2;
    if (u < p->rows[UPPER][middle].mass)
      lo = middle;
    else
      hi = middle;
  }
  return rgamma((double)(p->base + hi), 1 / d->rate);
}

static int is_mixture(const law *d) {
  int is_positive = d->n == 1 && d->rate > 0;
  for (ptrdiff_t k = 0; is_positive && k < d->parts[0].n; k++) is_positive = d->parts[0].w[k] >= 0;
  return is_positive;
}

static double draw_by_inversion(workspace *ws, const law *d) {
  ws_spend(ws, 100 * SCALAR_COST);
  return law_quantile(ws, d, fine_uniform(), UPPER);
}

void simulate_law(workspace *ws, const law *d, ptrdiff_t n, double *draws) {
  const int by_shape = is_mixture(d);
  for (ptrdiff_t i = 0; i < n; i++) draws[i] = by_shape ? draw_series(ws, d) : draw_by_inversion(ws, d);
}

/* The laws of what the dependence acts on: each risk's loss, or its number of claims. */
static law *margins_of(workspace *ws, const book *b) {
  law *const margins = arena_alloc(&ws->keep, b->n_risks, sizeof(law));
  for (int i = 0; i < b->n_risks; i++) {
    const risk *const x = &b->risks[i];
    margins[i] =
        risk_is_mixerlang(x) ? law_of_series(ws, &ws->keep, &x->weights, x->rate) : *risk_margin(ws, x);
  }
  return margins;
}

static double draw_margin(workspace *ws, const law *d) {
  return d->rate > 0 ? draw_series(ws, d) : draw_by_inversion(ws, d);
}

static void simulate_copula(workspace *ws, const book *b, ptrdiff_t n, double *const *columns) {
  const law *const margins = margins_of(ws, b);
  double *const cdf = arena_alloc(&ws->keep, b->n_risks, sizeof(double));
  double *const survival = arena_alloc(&ws->keep, b->n_risks, sizeof(double));
  for (ptrdiff_t year = 0; year < n; year++) {
    copula_draw(ws, &b->copula, b->n_portfolios, b->portfolio_start, cdf, survival);
    for (int i = 0; i < b->n_risks; i++)
      columns[i][year] =
          law_quantile(ws, &margins[i], fmin(cdf[i], survival[i]), cdf[i] < survival[i] ? LOWER : UPPER);
  }
}

/* Replaces numbers of claims by the sums of so many, and sets what per-claim layers cede of them, if there
 * are any. */
static void add_up_claims(workspace *ws, const law *severity, const treaty *layers, ptrdiff_t n,
                          double *column, double *ceded) {
  const int n_layers = ceded && layers->annual ? layers->n : 0;
  double *const sums = arena_alloc(&ws->keep, (size_t)n_layers + 1, sizeof(double));
  for (ptrdiff_t year = 0; year < n; year++) {
    const int64_t count = (int64_t)column[year];
    column[year] = 0;
    for (int k = 0; k < n_layers; k++) sums[k] = 0;
    for (int64_t i = 0; i < count; i++) {
      const double claim = draw_by_inversion(ws, severity);
      column[year] += claim;
      for (int k = 0; k < n_layers; k++) sums[k] += layer_part(layers, k, claim);
    }
    if (ceded && layers->annual) ceded[year] = per_claim_ceded(layers, sums);
  }
}

static void cede_sums(workspace *ws, const book *b, int j, ptrdiff_t n, double *const *columns,
                      double *ceded) {
  const linear_map map = treaty_map_of(&ws->keep, &b->treaties[j], VIEW_CEDED);
  for (ptrdiff_t year = 0; year < n; year++) {
    double sum = 0;
    for (int i = b->portfolio_start[j]; i < b->portfolio_start[j + 1]; i++) sum += columns[i][year];
    ceded[year] = linear_map_at(&map, sum);
  }
}

typedef struct {
  const book *b;
  law *margins;
  char *is_dependent;
  int *first_closed, *next_closed; /* for each risk, a list of the terms whose last member it is */
  double *phi, *weights;           /* of the risks so far; of the regimes, given those */
} sampler;

static sampler sampler_of(workspace *ws, const book *b) {
  const bracket *const d = &b->dependence;
  arena *const pool = &ws->keep;
  sampler s = {.b = b, .margins = margins_of(ws, b)};
  s.is_dependent = arena_zeros(pool, b->n_risks, 1);
  s.first_closed = arena_alloc(pool, b->n_risks, sizeof(int));
  s.next_closed = arena_alloc(pool, d->n_terms, sizeof(int));
  s.phi = arena_zeros(pool, b->n_risks, sizeof(double));
  s.weights = arena_alloc(pool, d->n_regimes, sizeof(double));
  for (int i = 0; i < b->n_risks; i++) {
    s.first_closed[i] = -1;
    s.is_dependent[i] = d->loadings != NULL;
  }
  for (int t = 0; t < d->n_terms; t++) {
    const int last = d->members[d->term_start[t + 1] - 1];
    s.next_closed[t] = s.first_closed[last];
    s.first_closed[last] = t;
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) s.is_dependent[d->members[m]] = 1;
  }
  return s;
}

/* The bracket of the first risks is the bracket with every later phi at its mean, 0. So given them, risk i
   has the density (1 + c phi) f; this is c. */
static double conditional_slope(workspace *ws, const sampler *s, int i, double bracket_so_far) {
  const bracket *const d = &s->b->dependence;
  double slope = 0, steps = d->n_regimes;
  for (int k = 0; k < d->n_regimes; k++) slope += s->weights[k] * bracket_loading(d, k, i);
  for (int t = s->first_closed[i]; t >= 0; t = s->next_closed[t], steps++) {
    double value = d->alpha[t] / bracket_so_far;
    for (int m = d->term_start[t]; m < d->term_start[t + 1] - 1; m++) value *= s->phi[d->members[m]];
    slope += value;
  }
  ws_spend(ws, 4 * SCALAR_COST * steps);
  return slope;
}

/* By rejection from f. As c has mean 0 and is bounded, that takes a few tries on average under any kernel. */
static int simulate_year(workspace *ws, sampler *s, ptrdiff_t year, double *const *columns) {
  const book *const b = s->b;
  double bracket_so_far = 1;
  for (int k = 0; k < b->dependence.n_regimes; k++) s->weights[k] = b->dependence.prob[k];
  for (int i = 0; i < b->n_risks; i++) {
    columns[i][year] = draw_margin(ws, &s->margins[i]);
    if (!s->is_dependent[i]) continue;
    const kernel_shape *const shape = &b->shapes[i];
    const double slope = conditional_slope(ws, s, i, bracket_so_far);
    const double at_zero = 1 + slope * shape->at_zero,
                 at_infinity = slope == 0 ? 1 : 1 + slope * shape->at_infinity;
    const double highest = fmax(at_zero, at_infinity);
    if (!(fmin(at_zero, at_infinity) > -1e-6 && isfinite(highest))) return 0;
    double ratio;
    for (;; columns[i][year] = draw_margin(ws, &s->margins[i])) {
      s->phi[i] = kernel_value(ws, b->family, shape, &s->margins[i], columns[i][year]);
      ratio = 1 + slope * s->phi[i];
      if (slope == 0 || unif_rand() * highest < ratio) break;
    }
    if (b->dependence.n_terms)
      bracket_so_far *= ratio;
    else
      for (int k = 0; k < b->dependence.n_regimes; k++)
        s->weights[k] *= (1 + bracket_loading(&b->dependence, k, i) * s->phi[i]) / ratio;
  }
  return 1;
}

int simulate_book(workspace *ws, const book *b, ptrdiff_t n, double *const *columns, double *const *ceded) {
  if (b->copula.family != COPULA_NONE) {
    simulate_copula(ws, b, n, columns);
  } else {
    sampler s = sampler_of(ws, b);
    for (ptrdiff_t year = 0; year < n; year++)
      if (!simulate_year(ws, &s, year, columns)) return 0;
  }
  for (int j = 0; j < b->n_portfolios; j++) {
    for (int i = b->portfolio_start[j]; i < b->portfolio_start[j + 1]; i++)
      if (b->risks[i].count)
        add_up_claims(ws, risk_table(ws, &b->risks[i]), &b->treaties[j], n, columns[i],
                      ceded ? ceded[j] : NULL);
    if (ceded && !b->treaties[j].annual) cede_sums(ws, b, j, n, columns, ceded[j]);
  }
  return 1;
}
