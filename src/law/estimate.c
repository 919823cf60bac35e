#include "law/estimate.h"

#include "law/quantile.h"
#include "law/table.h"

#define SMOOTH_GAIN 3.0
#define NEIGHBOURS 4
#define SPACING 0.9 /* in steps */

law law_with_doubted_tail(workspace *ws, arena *pool, const law *d) {
  if (d->rate > 0 || d->tail.mass == 0 || d->tail.is_anchored) return *d;
  return table_shorten(ws, pool, d, 100 * d->tail.mass, d->tail.index, 0);
}

double estimate_step(const estimate *e, double x) {
  for (ptrdiff_t r = 0; r < e->n_steps; r++)
    if (x <= e->ends[r]) return e->steps[r];
  return 0;
}

typedef double (*gap_function)(workspace *ws, const estimate *e, double x);

static double tail_gap(workspace *ws, const estimate *e, double x) {
  double cdf[2], survival[2];
  law_tails(ws, &e->d, &x, 1, cdf, survival);
  law_tails(ws, &e->twin, &x, 1, cdf + 1, survival + 1);
  return survival[0] <= 0.5 ? survival[0] - survival[1] : cdf[1] - cdf[0];
}

double excess_gap(workspace *ws, const estimate *e, double x) {
  return law_upper(ws, &e->d, x).integral - law_upper(ws, &e->twin, x).integral;
}

/* Only an error of the first order is as large as the gap to a lattice of twice the step, or by chance a few
   times larger, and such an error changes from one step to the next. A gap that is smooth is at least three
   times the error, and as a rule 63 times. */
static double error_from_gap(workspace *ws, const estimate *e, double x, gap_function gap) {
  const double step = x > law_bottom(&e->d) ? SPACING * estimate_step(e, x) : 0;
  if (step == 0) return fabs(gap(ws, e, x));
  /* Beyond an atom that leaves almost nothing, as at a retention, the errors before it say nothing. */
  const ptrdiff_t i = law_locate(&e->d, &x);
  if (x == e->d.breaks[i] && e->d.above[i] < 1e-3 * e->d.atoms[i]) x += NEIGHBOURS * step * (1 + 1e-9);
  double gaps[2 * NEIGHBOURS + 1], largest = 0, roughest = 0;
  for (int k = 0; k <= 2 * NEIGHBOURS; k++) {
    gaps[k] = gap(ws, e, x + (k - NEIGHBOURS) * step);
    largest = fmax(largest, fabs(gaps[k]));
    if (k >= 2) roughest = fmax(roughest, fabs(gaps[k] - 2 * gaps[k - 1] + gaps[k - 2]));
  }
  return fmax(largest / SMOOTH_GAIN, ROUGH_LOSS * fmin(roughest, largest));
}

/* A limit that the user types may be a rounding short of the one that was added up. */
static int is_at_top(const estimate *e, double x) {
  return x >= e->d.top || same_amount(x, e->d.top);
}

double probability_error(workspace *ws, const estimate *e, double x) {
  const double bottom = law_bottom(&e->d);
  if (is_at_top(e, x) || (x < bottom && x < law_bottom(&e->twin))) return 0;
  const double smoothed =
      e->grain > 0 && x > bottom ? e->grain * fmax(0, law_upper(ws, &e->d, x).density) : 0;
  return error_from_gap(ws, e, x, tail_gap) + smoothed + e->noise;
}

double excess_error(workspace *ws, const estimate *e, double x) {
  if (is_at_top(e, x) || !isfinite(e->d.excess[0])) return 0;
  if (e->coherence) return e->coherence[x > 0 ? law_locate(&e->d, &x) : 0] * fabs(excess_gap(ws, e, x));
  /* A gap that the probabilities near x do not account for comes from a jump further up. It looks smooth
     here, but is of the second order only, and erratic. */
  const reading above = law_upper(ws, &e->d, x);
  const double gap = fabs(excess_gap(ws, e, x));
  const int is_from_afar =
      estimate_step(e, x) > 0 && gap * above.mass > 100 * above.integral * error_from_gap(ws, e, x, tail_gap);
  return fmax(error_from_gap(ws, e, x, excess_gap), is_from_afar ? 1.5 * gap : 0) +
         e->grain * e->grain * fmax(0, above.density) / 2;
}

/* Beside a spike the cdf is far off, and yet the mass has moved by no more than a few steps. */
double quantile_error(workspace *ws, const estimate *e, double p, side which, double x) {
  if (p <= 0 || p >= 1) return 0;
  const double doubt = probability_error(ws, e, fmin(x, e->d.top * (1 - 1e-12)));
  const double by_level = fmax(fabs(law_quantile(ws, &e->d, fmin(1, p + doubt), which) - x),
                               fabs(law_quantile(ws, &e->d, fmax(0, p - doubt), which) - x));
  const double moved = fabs(law_quantile(ws, &e->twin, p, which) - x), step = estimate_step(e, x);
  return step > 0 ? fmin(fmax(by_level, moved / SMOOTH_GAIN), fmax(4 * step + e->grain, 2 * moved))
                  : fmax(by_level, moved);
}

static void bound_at(workspace *ws, const estimate *e, double x, double tolerance, double *error,
                     double *amount) {
  double apart = fabs(tail_gap(ws, e, x));
  const double step = estimate_step(e, x);
  /* Both runs may err alike: beside a jump, at a loss far smaller than the step, or in a copula's rule. */
  if (!e->coherence) apart *= ROUGH_LOSS;
  if (apart > tolerance && step > 0) {
    const double shift = 8 * step, own = law_upper(ws, &e->d, x).mass;
    apart = fmax(0, fmax(own - law_upper(ws, &e->twin, x - shift).mass,
                         law_upper(ws, &e->twin, x + shift).mass - own));
    apart = fmax(apart, tolerance);
    *amount = fmax(*amount, shift);
  }
  *error = fmax(*error, apart);
}

void estimate_bound(workspace *ws, const estimate *e, double tolerance, double *error, double *amount) {
  *error = 0;
  *amount = e->grain;
  const law *const both[2] = {&e->d, &e->twin};
  for (int k = 0; k < 2; k++)
    for (ptrdiff_t i = 0; i < both[k]->n; i++) {
      const double start = both[k]->breaks[i],
                   width = i + 1 < both[k]->n ? both[k]->breaks[i + 1] - start : 0;
      const int samples = both[k]->terms && width > 0 && both[k]->n < 4000 ? 5 : 1;
      for (int s = 0; s < samples; s++)
        bound_at(ws, e, start + width * s / samples, tolerance, error, amount);
    }
  *error += e->noise;
}
