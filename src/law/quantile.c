#include "law/quantile.h"

/* Whether a tail probability has reached its target, give or take `slack`. */
static int reaches(double mass, double target, side which, double slack) {
  return which == LOWER ? mass >= target - slack : mass <= target + slack;
}

/* Where the shapes' own tail crosses the target: Erlang(k) is near k. */
static double first_guess(const law *d, ptrdiff_t i, side which, double target) {
  const profile *const p = &d->profiles[i];
  const double within = which == LOWER ? target - d->below[i] : target - (d->above[i] - p->mass);
  ptrdiff_t lo = 0, hi = p->n;
  while (hi - lo > 1) {
    const ptrdiff_t middle = (lo + hi) / 2;
    if (reaches(p->rows[which][middle].mass, within, which, 0))
      hi = middle;
    else
      lo = middle;
  }
  return (double)(p->base + max_index(hi, 1)) / d->rate;
}

/* Newton's method on the log of the tail, which is nearly linear: in x above, in log x below. A bracket
   catches the steps that go astray. */
static double solve(workspace *ws, const law *d, ptrdiff_t i, side which, double target) {
  const double start = d->breaks[i];
  if (d->rate == 0 && i + 1 == d->n) {
    const double tail = which == UPPER ? target : 1 - target;
    if (!(tail < d->tail.mass)) return start;
    return fmin(d->top, start + far_tail_amount(&d->tail, log(d->tail.mass / tail)));
  }
  double lo = 0, hi = law_end(d, i) - start;
  double y = d->rate > 0 ? first_guess(d, i, which, target) : hi / 2;
  if (!(y < hi)) y = hi / 2;
  for (int step = 0; step < 2500; step++) {
    const reading r = law_within(ws, d, i, which, start + y);
    if (reaches(r.mass, target, which, 0))
      hi = y;
    else
      lo = y;
    const double miss = log(r.mass / target), move = miss * r.mass / r.density;
    double next = which == UPPER ? y + move : y * exp(-move / y);
    /* Convergence is quadratic, so a step this small leaves nothing. */
    if (fabs(miss) < 1e-8 && fabs(move) < 1e-8 * y && next >= lo && next <= hi) return start + next;
    if (fabs(miss) <= 2 * DBL_EPSILON) break;
    if (!(start + next > start + lo && start + next < start + hi) || step > 40)
      next = isfinite(hi) ? (lo + hi) / 2 : 2 * y;
    else if (!isfinite(hi) && step < 8)
      next = fmin(next, 8 * y);
    /* A step that is lost in rounding says nothing of `hi`, which may still be far off. */
    if (start + next == start + lo) next = nextafter(start + lo, INFINITY) - start;
    if (start + next >= start + hi) return start + hi;
    y = next;
  }
  return start + y;
}

double law_quantile(workspace *ws, const law *d, double p, side which) {
  /* A level meant to be at an atom's edge may have been rounded past it. */
  double slack = 0;
  if (p > 0.5) {
    which = which == LOWER ? UPPER : LOWER;
    p = 1 - p;
    slack = DBL_EPSILON / 2;
  }
  if (p == 0) return which == LOWER ? (d->rate > 0 ? 0 : law_bottom(d)) : d->top;
  slack += 1e-13 * p;

  /* The first break that reaches the level, or n. */
  const double *const at_breaks = which == LOWER ? d->below : d->above;
  ptrdiff_t short_of = -1, reached = d->n;
  while (reached - short_of > 1) {
    const ptrdiff_t middle = short_of + (reached - short_of) / 2;
    if (reaches(at_breaks[middle], p, which, slack))
      reached = middle;
    else
      short_of = middle;
  }
  if (reached == 0) return 0;
  if (reached < d->n) {
    const double before_atom = at_breaks[reached] + (which == LOWER ? -1 : 1) * d->atoms[reached];
    if (!reaches(before_atom, p, which, -slack)) return d->breaks[reached];
  }
  return solve(ws, d, short_of, which, p);
}

double law_tvar(workspace *ws, const law *d, double quantile, double tail) {
  if (tail == 0) return d->top;
  return fmin(d->top, quantile + fmax(0, law_upper(ws, d, quantile).integral) / tail);
}

/* The tail sought is the least value of E(X - x)+ / (amount - x), taken at its own quantile; so alternating
   between the two descends to it (Dinkelbach's method). */
double law_tail_of_tvar(workspace *ws, const law *d, double amount) {
  if (amount >= d->top || same_amount(amount, d->top)) return 0;
  double tail = 1;
  for (int step = 0; step < 1000; step++) {
    const double x = law_quantile(ws, d, tail, UPPER), next = law_upper(ws, d, x).integral / (amount - x);
    if (!(next < tail && next > 0)) break;
    tail = next;
  }
  return tail;
}
