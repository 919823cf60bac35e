#include "book/price.h"

#include <R_ext/Utils.h>
#include <string.h>

#include "book/allocation.h"
#include "law/premium.h"

/* Shares of the chance of a loss. Beyond the first, the weight is flat; a jump of g, which may be as large as
   the whole premium, is never laid on less than the second. */
#define LEAST_WEIGHED 1e-11
#define LEAST_JUMPED 1e-8

typedef struct {
  const law *d;          /* a table */
  const distortion *g;   /* null for no weight up to the assets */
  double assets, unpaid; /* above the assets, the weight is `unpaid` over the amount */
  double edge, beyond;
} price_weight;

static double weight_at(workspace *ws, const void *data, double amount, int is_atom) {
  const price_weight *const w = data;
  const ptrdiff_t i = law_locate(w->d, &amount);
  const double atom = is_atom && amount == w->d->breaks[i] ? w->d->atoms[i] : 0;
  if (atom > 0 ? amount > w->edge : amount >= w->edge) return w->beyond;
  if (amount > w->assets && !same_amount(amount, w->assets)) return w->unpaid / amount;
  if (!w->g) return 0;
  return distortion_slope(w->g, fmax(law_upper(ws, w->d, amount).mass, atom > 0 ? 0 : DBL_MIN), atom);
}

/* Where the weight becomes flat. As g' may have a pole at 0, that is also some steps short of a top which has
   too small an atom to keep it bounded. */
static double find_edge(workspace *ws, const estimate *e, double least) {
  const law *const d = &e->d;
  if (law_is_discrete(d)) return d->breaks[d->n - 1];
  const double edge = fmin(d->breaks[d->n - 1], law_quantile(ws, d, least * d->above[0], UPPER)),
               short_of_top = d->top - 8 * estimate_step(e, d->top);
  const int is_steep = isfinite(d->top) && law_upper(ws, d, short_of_top).mass > 30 * d->atoms[d->n - 1];
  return is_steep && short_of_top > 0 ? fmin(edge, short_of_top) : edge;
}

/* The constant that gives the amounts beyond the edge their part of the premium. If that is infinite, it
   gives them their distorted probability, which serves the portfolios whose parts are finite. */
static double weight_beyond(workspace *ws, const price_weight *w) {
  const reading above = law_upper(ws, w->d, w->edge);
  if (!(above.mass > 0)) {
    const double atom = fmax(w->d->atoms[w->d->n - 1], LEAST_WEIGHED * w->d->above[0]);
    return w->assets < w->edge ? w->unpaid / w->edge : w->g && atom > 0 ? distortion_slope(w->g, atom, 0) : 0;
  }
  const double amount = w->edge * above.mass + above.integral;
  if (w->assets <= w->edge || !w->g) return w->unpaid * above.mass / amount;
  const double distorted = distortion_rise(w->g, log(above.mass)),
               part = w->edge * distorted + law_premium_rise(ws, w->d, w->g, w->edge, w->assets);
  return isfinite(part) ? part / amount : distorted / above.mass;
}

/* `on_default` is the weight of all years above the assets together. */
static adjoint_seed seed_of_price(workspace *ws, const estimate *e, const distortion *g, double assets,
                                  double on_default, double edge) {
  const law *const d = &e->d;
  const double defaults = law_upper(ws, d, assets).mass;
  price_weight *const w = arena_alloc(&ws->keep, 1, sizeof(price_weight));
  *w = (price_weight){d, g, assets, defaults > 0 ? assets * on_default / defaults : 0, edge, 0};
  w->beyond = weight_beyond(ws, w);

  double *const jumps = arena_alloc(&ws->keep, d->n + (g ? g->n : 0) + 3, sizeof(double));
  ptrdiff_t n = g ? distortion_kinks(g, jumps) : 0;
  for (ptrdiff_t k = 0; k < n; k++) jumps[k] = law_quantile(ws, d, jumps[k], UPPER);
  for (ptrdiff_t i = 1; i < d->n; i++)
    if (d->atoms[i] > 1e-8 * d->above[i]) jumps[n++] = d->breaks[i];
  jumps[n++] = w->edge;
  jumps[n++] = assets;
  R_qsort(jumps, 1, n);
  return (adjoint_seed){.kind = SEED_CURVE,
                        .x = fmin(assets, w->edge),
                        .curve = weight_at,
                        .data = w,
                        .beyond = w->beyond,
                        .n_jumps = n,
                        .jumps = jumps};
}

/* Far out, the weight is the amount to the power (1 - g's index) times the total's tail index. That decides a
   part unless large losses come together, when it is as infinite as the portfolio's own premium. */
static const int *infinite_premiums(workspace *ws, const request *wanted, const law *d, const distortion *g) {
  if (g->jump > 0) return infinite_units(ws, wanted, BY_PORTFOLIO, INFINITY);
  const double order =
      wanted->b->copula.family == COPULA_NONE ? 1 + law_tail_index(d) * (1 - g->index) : 1 / g->index;
  return infinite_units(ws, wanted, BY_PORTFOLIO, order * (1 + 2e-9));
}

/* A flat weight gives the years beyond its edge their premium, but too much probability. This is how much. */
static double surplus_of(workspace *ws, const adjoint_seed *seed) {
  const price_weight *const w = seed->data;
  const double mass = law_upper(ws, w->d, w->edge).mass;
  return w->assets > w->edge && mass > 0 ? w->beyond * mass - distortion_rise(w->g, log(mass)) : 0;
}

/* So far out, a portfolio's mean loss is close to linear in the total, which makes the error of its part
   proportional to that surplus. With the parts from a nearer edge, it can be taken off. */
static void mend_flat_part(double surplus, double nearer_surplus, const double *nearer, int units,
                           double *parts, double *errors) {
  for (int u = 0; u < units; u++) {
    const double move = (parts[u] - nearer[u]) * surplus / fmax(nearer_surplus - surplus, 0.1 * surplus);
    parts[u] = fmax(0, parts[u] + move);
    errors[u] += fabs(move) / 100;
  }
}

/* The jump of g at 0, if it does not go to the years of default. There is no `far` if the assets reach the
   top, and the worst year takes it. Otherwise those years are too rare to resolve, and the parts of the years
   above `amount`, in proportion to their losses, stand in. */
static void add_jump(workspace *ws, const request *wanted, double jump, double reach, double amount,
                     int has_far, const double *far, double *parts, double *errors) {
  double *const tops = arena_alloc(&ws->keep, wanted->b->n_portfolios, sizeof(double));
  unit_tops(ws, wanted, BY_PORTFOLIO, tops);
  for (int u = 0; u < wanted->b->n_portfolios; u++) {
    const double part = !has_far ? tops[u] : isinf(reach) ? far[u] : fmin(tops[u], far[u] * reach / amount);
    parts[u] += jump * part;
    if (has_far && isfinite(reach)) errors[u] += jump * fabs(part - far[u]);
  }
}

double allocate_premium(workspace *ws, const request *wanted, const total *t, const distortion *g,
                        double assets, double *premiums, double *means) {
  const ptrdiff_t units = wanted->b->n_portfolios;
  const distortion weighing = distortion_for_threads(ws, g), identity = NO_DISTORTION;
  const total table = total_as_table(ws, wanted, t);
  const estimate *const e = &table.e;
  const double premium = law_premium(ws, &t->e.d, g, 0, assets), reach = fmin(assets, t->e.d.top),
               defaults = law_upper(ws, &e->d, assets).mass, edge = find_edge(ws, e, LEAST_WEIGHED),
               far = law_quantile(ws, &e->d, LEAST_JUMPED * e->d.above[0], UPPER) * (1 - 1e-9);
  const int jump_is_apart = g->jump > 0 && !(defaults > 0 && defaults >= LEAST_JUMPED * e->d.above[0]);
  const double on_default = distortion_rise(g, log(defaults)) + (jump_is_apart ? 0 : g->jump);

  /* The first seed is the premium's; the others' columns are 0 if they are not needed. */
  const adjoint_seed of_premium = seed_of_price(ws, e, &weighing, assets, on_default, edge);
  adjoint_seed seeds[4] = {of_premium};
  const double surplus = surplus_of(ws, &of_premium), nearer_edge = find_edge(ws, e, 100 * LEAST_WEIGHED);
  ptrdiff_t n = 1;
  const ptrdiff_t of_mean = isfinite(assets) ? n++ : 0,
                  of_nearer =
                      surplus * t->mean > 1e-7 * premium * e->d.above[0] && nearer_edge < edge ? n++ : 0,
                  of_far = jump_is_apart && !(isfinite(reach) && reach == t->e.d.top) ? n++ : 0;
  if (of_mean) seeds[of_mean] = seed_of_price(ws, e, &identity, assets, defaults, edge);
  if (of_nearer) seeds[of_nearer] = seed_of_price(ws, e, &weighing, assets, on_default, nearer_edge);
  if (of_far) seeds[of_far] = seed_of_price(ws, e, NULL, far, 1, edge);
  double *const parts = arena_zeros(&ws->keep, 2 * n * units, sizeof(double));
  double *const errors = parts + n * units;
  total_parts(ws, wanted, &table, seeds, n, BY_PORTFOLIO, parts, errors);

  if (of_nearer)
    mend_flat_part(surplus, surplus_of(ws, &seeds[of_nearer]), parts + of_nearer * units, (int)units, parts,
                   errors);
  if (jump_is_apart)
    add_jump(ws, wanted, g->jump, reach, far, of_far > 0, parts + of_far * units, parts, errors);
  memcpy(premiums, parts, units * sizeof(double));
  const int *const none = arena_zeros(&ws->keep, units, sizeof(int));
  const int *const is_infinite = isinf(premium) ? infinite_premiums(ws, wanted, &e->d, g) : none;

  const double error = reconcile_parts(premiums, errors, is_infinite, (int)units, premium, premium);
  if (!of_mean) return error;
  const double mean = law_layer(ws, &t->e.d, 0, assets);
  memcpy(means, parts + units, units * sizeof(double));
  return fmax(error, reconcile_parts(means, errors + units, none, (int)units, mean, mean));
}
