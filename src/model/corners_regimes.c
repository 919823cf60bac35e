#include "model/corners.h"

#define MOST_STEPS 7e7 /* to enumerate: 24 risks in 4 regimes */
#define SEARCH_STEPS 2e6

typedef struct {
  workspace *ws;
  const book *b;
  int n, *risks; /* those with a loading */
  double scale, *phi, least, *corner;
} regime_search;

static double factor(const regime_search *r, int regime, int risk_index, double phi) {
  const double value = 1 + r->scale * bracket_loading(&r->b->dependence, regime, risk_index) * phi;
  return fabs(value) < 1e-12 ? 0 : value; /* the other factors would magnify its rounding by up to 2^n */
}

static void consider(regime_search *r, double value) {
  if (!(value < r->least)) return;
  r->least = value;
  for (int at = 0; at < r->n; at++) r->corner[r->risks[at]] = r->phi[at];
}

/* Each regime at its own worst corner. */
static double regimewise_bound(const regime_search *r) {
  double sum = 0;
  for (int s = 0; s < r->b->dependence.n_regimes; s++) {
    double least = r->b->dependence.prob[s], most = least;
    for (int at = 0; at < r->n; at++) {
      const kernel_shape *const shape = &r->b->shapes[r->risks[at]];
      const double x = factor(r, s, r->risks[at], shape->at_zero),
                   y = factor(r, s, r->risks[at], shape->at_infinity);
      const double high = fmax(x, y), low = fmin(x, y);
      const double next_least = fmin(fmin(least * low, least * high), most * low);
      most = fmin(DBL_MAX, fmax(most * high, least * low));
      least = fmax(-DBL_MAX, next_least);
    }
    sum += least;
  }
  return sum;
}

/* `products` holds each regime's product over the risks before `at`, and room for the deeper levels. */
static void enumerate(regime_search *r, int at, double *products) {
  const int n_regimes = r->b->dependence.n_regimes, i = r->risks[at];
  ws_spend(r->ws, 8 * SCALAR_COST * n_regimes);
  for (int end = 0; end < 2; end++) {
    r->phi[at] = end ? r->b->shapes[i].at_infinity : r->b->shapes[i].at_zero;
    double sum = 0;
    for (int s = 0; s < n_regimes; s++)
      sum += products[n_regimes + s] = products[s] * factor(r, s, i, r->phi[at]);
    if (at + 1 < r->n)
      enumerate(r, at + 1, products + n_regimes);
    else
      consider(r, sum);
  }
}

/* A product over thousands of risks, which may pass through 0 and out of the range of a double. */
typedef struct {
  double log_size;
  int zeros, negative;
} long_product;

static void multiply(long_product *p, double x, int power) {
  if (x == 0)
    p->zeros += power;
  else
    p->log_size += power * log(fabs(x));
  p->negative ^= x < 0;
}

static void apply_risk(const regime_search *r, long_product *products, int at, int power) {
  ws_spend(r->ws, 20 * SCALAR_COST * r->b->dependence.n_regimes);
  for (int s = 0; s < r->b->dependence.n_regimes; s++)
    multiply(&products[s], factor(r, s, r->risks[at], r->phi[at]), power);
}

/* sum_s prob_s product_s, each times its loading on a risk if one is given, over exp(*log_scale). */
static double mix(const regime_search *r, const long_product *products, int risk_index, double *log_scale) {
  const bracket *const d = &r->b->dependence;
  double sum = 0;
  *log_scale = -INFINITY;
  for (int s = 0; s < d->n_regimes; s++)
    if (!products[s].zeros) *log_scale = fmax(*log_scale, products[s].log_size);
  for (int s = 0; s < d->n_regimes; s++) {
    if (products[s].zeros) continue;
    const double weight = d->prob[s] * (risk_index < 0 ? 1 : bracket_loading(d, s, risk_index));
    sum += (products[s].negative ? -weight : weight) * exp(products[s].log_size - *log_scale);
  }
  return sum;
}

static double descend(regime_search *r, long_product *products) {
  const int n_regimes = r->b->dependence.n_regimes;
  double log_scale, steps = 0;
  for (int s = 0; s < n_regimes; s++) products[s] = (long_product){0, 0, 0};
  for (int at = 0; at < r->n; at++) apply_risk(r, products, at, 1);
  for (int moved = 1, sweeps = 0; moved && sweeps < 50; sweeps++) {
    moved = 0;
    for (int at = 0; at < r->n; at++) {
      apply_risk(r, products, at, -1);
      const kernel_shape *const shape = &r->b->shapes[r->risks[at]];
      const double slope = mix(r, products, r->risks[at], &log_scale);
      if (slope * (other_end(shape, r->phi[at]) - r->phi[at]) < 0) {
        r->phi[at] = other_end(shape, r->phi[at]);
        moved = 1;
      }
      apply_risk(r, products, at, 1);
    }
    steps += (double)r->n * n_regimes;
  }
  const double sum = mix(r, products, -1, &log_scale);
  consider(r, sum == 0 ? 0 : sum * exp(log_scale));
  return steps;
}

/* Starts from the usual corners, and from each regime's own best one with its most negative factor thrown. */
static void search(regime_search *r) {
  const int n_regimes = r->b->dependence.n_regimes;
  long_product *const products = arena_alloc(&r->ws->keep, n_regimes, sizeof(long_product));
  uint64_t state = 1;
  double steps = 0;
  for (int s = 0; s < n_regimes; s++) {
    int worst = -1;
    double least = 0;
    for (int at = 0; at < r->n; at++) {
      const int i = r->risks[at];
      const kernel_shape *const shape = &r->b->shapes[i];
      r->phi[at] = bracket_loading(&r->b->dependence, s, i) > 0 ? shape->at_zero : shape->at_infinity;
      const double low = factor(r, s, i, other_end(shape, r->phi[at]));
      if (low < least) worst = at;
      least = fmin(least, low);
    }
    if (worst < 0) continue;
    r->phi[worst] = other_end(&r->b->shapes[r->risks[worst]], r->phi[worst]);
    steps += descend(r, products);
  }
  for (int attempt = 0; attempt < 3 || (attempt < 200 && steps < SEARCH_STEPS); attempt++) {
    for (int at = 0; at < r->n; at++) r->phi[at] = starting_end(&r->b->shapes[r->risks[at]], attempt, &state);
    steps += descend(r, products);
  }
}

corners corners_of_regimes(workspace *ws, const book *b, int thorough, double scale) {
  const int n_regimes = b->dependence.n_regimes;
  corners c = corners_start(ws, b);
  regime_search r = {.ws = ws, .b = b, .scale = scale, .least = INFINITY, .corner = c.corner};
  r.risks = arena_alloc(&ws->keep, b->n_risks, sizeof(int));
  r.phi = arena_alloc(&ws->keep, b->n_risks, sizeof(double));
  for (int i = 0; i < b->n_risks; i++) {
    for (int s = 0; s < n_regimes; s++)
      c.group[i] |= bracket_loading(&b->dependence, s, i) * b->shapes[i].gamma != 0;
    if (c.group[i]) r.risks[r.n++] = i;
  }
  c.n_groups = 1;
  if (r.n < 2) return c;
  c.bound[0] = regimewise_bound(&r) - 1;
  if (!thorough) return c;
  if (ldexp(n_regimes, r.n) <= MOST_STEPS) {
    double *const products = arena_alloc(&ws->keep, ((size_t)r.n + 1) * n_regimes, sizeof(double));
    for (int s = 0; s < n_regimes; s++) products[s] = b->dependence.prob[s];
    enumerate(&r, 0, products);
    c.bound[0] = r.least - 1;
  } else {
    search(&r);
  }
  c.found[0] = r.least - 1;
  return c;
}
