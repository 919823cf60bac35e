#include "law/distortion.h"

#include <Rmath.h>

#define MOST_PIECES 20000
#define KINK_WIDTH 1e-5 /* only a kink makes a piece as narrow as this */

distortion distortion_named(distortion_kind kind, double parameter) {
  const double jump = kind == DISTORTION_CCOC ? parameter / (1 + parameter) : 0;
  return (distortion){.kind = kind,
                      .parameter = parameter,
                      .jump = jump,
                      .index = kind == DISTORTION_PH ? parameter : jump == 0};
}

/* log g, and its derivative by log s. */
static double table_log(const distortion *g, double log_s, double *elasticity) {
  *elasticity = g->index;
  if (log_s <= g->breaks[0]) return g->values[0] + g->index * (log_s - g->breaks[0]);
  ptrdiff_t lo = 0;
  for (ptrdiff_t hi = g->n; hi - lo > 1;) {
    const ptrdiff_t middle = (lo + hi) / 2;
    *(g->breaks[middle] <= log_s ? &lo : &hi) = middle;
  }
  const double width = g->breaks[lo + 1] - g->breaks[lo];
  const reading rest =
      polynomial_above(g->coefs + lo * FITTED_TERMS, FITTED_TERMS, (log_s - g->breaks[lo]) / width);
  *elasticity = fmax(0, rest.density / width);
  return g->values[lo + 1] - rest.mass;
}

double distortion_log(const distortion *g, double log_s) {
  if (log_s >= 0) return 0;
  const double a = g->parameter;
  double elasticity;
  switch (g->kind) {
  case DISTORTION_PH:
    return a * log_s;
  case DISTORTION_WANG:
    return pnorm(qnorm(log_s, 0, 1, 1, 1) + a, 0, 1, 1, 1);
  case DISTORTION_DUAL:
    return log_s < -700 ? log(a) + log_s : log(-expm1(a * log1p(-exp(log_s))));
  case DISTORTION_TVAR:
    return fmin(0, log_s - log1p(-a));
  case DISTORTION_CCOC:
    return a > 0 ? log((a + exp(log_s)) / (1 + a)) : log_s;
  default:
    return table_log(g, log_s, &elasticity);
  }
}

double distortion_slope(const distortion *g, double s, double width) {
  if (width > 1e-5 * s) return (distortion_rise(g, log(s + width)) - distortion_rise(g, log(s))) / width;
  s = fmin(1, s + width / 2);
  const double a = g->parameter;
  switch (g->kind) {
  case DISTORTION_PH:
    return a * pow(s, a - 1);
  case DISTORTION_DUAL:
    return a * pow(1 - s, a - 1);
  case DISTORTION_TVAR:
    return s <= 1 - a ? 1 / (1 - a) : 0;
  case DISTORTION_CCOC:
    return 1 / (1 + a);
  default: {
    double elasticity;
    const double log_g = table_log(g, log(s), &elasticity);
    return elasticity * exp(log_g - log(s));
  }
  }
}

typedef struct {
  log_distortion f;
  const void *data;
  ptrdiff_t n;
  double *breaks, *values, *coefs;
} growing_table;

/* Adds pieces from the last break to `end`, halving any that a polynomial does not fit. A formula such as
   1 - (1 - s)^2 has an absolute error, which no halving mends. */
static void add_pieces(workspace *ws, growing_table *t, double end) {
  const double start = t->breaks[t->n], width = end - start;
  double rises[FIT_POINTS] = {0};
  for (int k = 1; k < FIT_POINTS; k++)
    rises[k] = t->f(t->data, k + 1 < FIT_POINTS ? start + width * fit_point(k) : end) - t->values[t->n];
  ws_spend(ws, 3000 * SCALAR_COST);
  const double error = polynomial_fit(rises, t->coefs + t->n * FITTED_TERMS),
               noise = width < 1 ? 1e-15 / exp(t->values[t->n]) : 0;
  if (error > 1e-12 + noise && width > 1e-10 && t->n < MOST_PIECES) {
    add_pieces(ws, t, start + width / 2);
    add_pieces(ws, t, end);
    return;
  }
  t->values[t->n + 1] = t->values[t->n] + rises[FIT_POINTS - 1];
  t->breaks[++t->n] = end;
}

distortion distortion_tabulated(workspace *ws, log_distortion f, const void *data, double least) {
  const size_t room = MOST_PIECES + 100; /* the halves that are pending when it is full */
  growing_table t = {f, data, 0, arena_alloc(&ws->keep, room * (2 + FITTED_TERMS), sizeof(double)), 0, 0};
  t.values = t.breaks + room;
  t.coefs = t.values + room;
  t.breaks[0] = least;
  t.values[0] = f(data, least);
  /* The first cut is to miss the round numbers at which kinks lie. */
  add_pieces(ws, &t, -M_SQRT2);
  add_pieces(ws, &t, 0);
  double index = (f(data, least + 2) - t.values[0]) / 2;
  index = index > 1 - 1e-6 ? 1 : index < 1e-12 ? 0 : index;
  return (distortion){DISTORTION_TABLE, 0,      index > 0 ? 0 : exp(t.values[0]), index, t.n, t.breaks,
                      t.values,         t.coefs};
}

static double own_log(const void *data, double log_s) {
  return distortion_log(data, log_s);
}

distortion distortion_for_threads(workspace *ws, const distortion *g) {
  if (g->kind != DISTORTION_WANG) return *g;
  distortion table = distortion_tabulated(ws, own_log, g, -700);
  table.jump = 0;
  return table;
}

ptrdiff_t distortion_kinks(const distortion *g, double *kinks) {
  ptrdiff_t n = 0;
  if (g->kind == DISTORTION_TVAR) kinks[n++] = 1 - g->parameter;
  double narrowest = KINK_WIDTH; /* in the present run of narrow pieces */
  for (ptrdiff_t i = 0; i < g->n; i++) {
    const double width = g->breaks[i + 1] - g->breaks[i];
    if (width >= KINK_WIDTH) {
      n += narrowest < KINK_WIDTH;
      narrowest = KINK_WIDTH;
    } else if (width < narrowest) {
      narrowest = width;
      kinks[n] = exp(g->breaks[i]);
    }
  }
  return n;
}
