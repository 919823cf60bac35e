#include "series/compound.h"

#include "base/series_algebra.h"

#include <string.h>

#define COMPOUND_CUT 1e-35 /* relative to the chance of a claim */

/* The claim's positive shapes that have weight. */
typedef struct {
  ptrdiff_t n, *shapes;
  double *weights;
} sparse;

static sparse sparse_of(workspace *ws, const series *s) {
  sparse c = {0, arena_alloc(&ws->keep, s->n, sizeof(ptrdiff_t)),
              arena_alloc(&ws->keep, s->n, sizeof(double))};
  for (ptrdiff_t i = s->lo == 0; i < s->n; i++) {
    c.shapes[c.n] = s->lo + i;
    c.weights[c.n] = s->w[i];
    c.n += s->w[i] > 0;
  }
  return c;
}

/* Chernoff's bound on sign * shape: it passes the result with a chance of at most exp(-depth). */
static double reach(workspace *ws, const sparse *c, double a, double first, double sign, double depth) {
  double least = INFINITY;
  for (int step = 0; step < 250; step++) {
    ws_spend(ws, 10 * SCALAR_COST * (double)c->n);
    const double theta = 1e-12 * pow(1.15, step);
    double rise = 0;
    for (ptrdiff_t i = 0; i < c->n; i++) rise += c->weights[i] * expm1(sign * theta * (double)c->shapes[i]);
    const double log_mgf = a == 0 ? first * rise : -first / a * log1p(-a * rise / (1 - a));
    if (isfinite(log_mgf)) least = fmin(least, (log_mgf + depth) / theta);
  }
  return least;
}

static void shrink(double *x, ptrdiff_t n) {
  for (ptrdiff_t i = 0; i < n; i++) x[i] = x[i] > 1e-100 ? x[i] * 1e-200 : 0;
}

/* Panjer's recursion, whose terms are all positive here. It starts from 1 in place of P(no loss), which
   underflows, and is scaled down as it grows. */
series compound_panjer(workspace *ws, const series *claim, double a, double first, accuracy *acc) {
  const sparse c = sparse_of(ws, claim);
  const double cut = fmax(1e-300, COMPOUND_CUT * fmin(1, first * (1 - series_atom(claim))));
  const double lo = fmax(0, floor(-reach(ws, &c, a, first, -1, -log(cut))));
  series sum = series_zeros(&ws->keep, lo, ceil(reach(ws, &c, a, first, 1, -log(cut))));
  const ptrdiff_t span = series_hi(claim), room = 2 * span + 4096, hi = series_hi(&sum);
  if (ws->work + SCALAR_COST * (double)hi * (double)c.n > ws->work_limit)
    ws_give_up(ws, STATUS_TOO_MUCH_WORK);
  double *const recent = arena_zeros(&ws->keep, room, sizeof(double));
  const double scale = 1 / (1 - a * series_atom(claim));
  for (ptrdiff_t k = 0, at = span; k <= hi; k++, at++) {
    if (at == room) {
      memmove(recent, recent + room - span, span * sizeof(double));
      at = span;
    }
    ws_spend(ws, SCALAR_COST * (double)c.n);
    double value = 0;
    for (ptrdiff_t i = 0; i < c.n; i++) {
      const double shape = (double)c.shapes[i];
      value += (a * ((double)k - shape) + first * shape) * c.weights[i] * recent[at - c.shapes[i]];
    }
    recent[at] = k ? value * scale / (double)k : 1;
    if (k >= sum.lo) sum.w[k - sum.lo] = recent[at];
    if (recent[at] < 1e200) continue;
    shrink(recent + at - span, span + 1);
    shrink(sum.w, k - sum.lo + 1);
  }
  double total = 0;
  for (ptrdiff_t i = 0; i < sum.n; i++) total += sum.w[i];
  for (ptrdiff_t i = 0; i < sum.n; i++) sum.w[i] /= total;
  acc->cut += 2 * cut;
  acc->rounding += DBL_EPSILON * (16 + 4 * sqrt((double)hi) + sqrt(first) / (1 - a));
  series_trim(ws, &sum, (cutoff){cut, cut}, acc);
  return sum;
}

static series convolved(workspace *ws, const series *a, accuracy of_a, const series *b, accuracy of_b,
                        cutoff cut, accuracy *acc) {
  const product both = {1, a, b};
  *acc = (accuracy){0, 0, 0};
  accuracy_inherit(acc, 1, of_a, of_b);
  return series_combine(ws, &ws->keep, &both, 1, cut, acc);
}

/* The binomial's recursion has terms of both signs and is unstable, so this is a power by squaring. */
series compound_binomial(workspace *ws, const series *claim, double size, double prob, accuracy *acc) {
  const double each = fmax(1e-300, COMPOUND_CUT * fmin(1 / size, prob * (1 - series_atom(claim))));
  const cutoff cut = {each, each};
  double one = 1;
  const series no_claim = {0, 1, &one, 1};
  const product either[2] = {{prob, claim, NULL}, {1 - prob, &no_claim, NULL}};
  accuracy of_trial = EXACT;
  const series trial = series_combine(ws, &ws->keep, either, prob < 1 ? 2 : 1, cut, &of_trial);
  series sum = no_claim;
  for (int bit = ilogb(size); bit >= 0; bit--) {
    sum = convolved(ws, &sum, *acc, &sum, *acc, cut, acc);
    if (fmod(floor(ldexp(size, -bit)), 2) == 1) sum = convolved(ws, &sum, *acc, &trial, of_trial, cut, acc);
  }
  return sum;
}
