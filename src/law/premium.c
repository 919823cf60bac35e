#include "law/premium.h"

#include "law/quantile.h"

#define TOLERANCE 1e-10 /* of the lower rule on one panel, beside the sum so far */

typedef struct integral integral;
struct integral {
  double (*at)(workspace *ws, const integral *f, double x);
  const distortion *g;
  const law *d, *envelope;
  ptrdiff_t i;  /* the law's interval */
  double added; /* to each of its tail probabilities */
  const family *named;
  far_tail tail;
  double sum;
};

static double in_interval(workspace *ws, const integral *f, double x) {
  double s = law_within(ws, f->d, f->i, UPPER, x).mass + f->added;
  if (f->envelope) s += law_upper(ws, f->envelope, x).mass;
  const int underflows = s < 1e-280 && f->d->rate > 0 && f->d->n == 1;
  return distortion_rise(f->g, underflows ? law_probability(ws, f->d, x, UPPER, 1) : log(fmax(0, s)));
}

static double in_family(workspace *ws, const integral *f, double x) {
  (void)ws;
  return distortion_rise(f->g, family_probability(f->named, x, UPPER, 1));
}

/* At a depth in a far tail, where the amount grows by scale * exp(shape * depth). */
static double in_far_tail(workspace *ws, const integral *f, double depth) {
  (void)ws;
  const double log_s = log(f->tail.mass) - depth,
               log_g = f->g->jump > 0 ? log(distortion_rise(f->g, log_s)) : distortion_log(f->g, log_s);
  return exp(log_g + log(f->tail.scale) + f->tail.shape * depth);
}

/* Lobatto's rule of 4 points and Kronrod's extension of it to 7; Gander and Gautschi (2000), "Adaptive
   quadrature - revisited". As they take in both ends, no fall of a survival and no kink of g can hide. */
static void add_panel(workspace *ws, integral *f, double a, double b, double at_a, double at_b, int depth) {
  ws_spend(ws, 200 * SCALAR_COST);
  const double half = (b - a) / 2, middle = a + half, outer = half * 0.81649658092772603,
               inner = half * 0.44721359549995794;
  const double at_middle = f->at(ws, f, middle), ends = at_a + at_b,
               inners = f->at(ws, f, middle - inner) + f->at(ws, f, middle + inner),
               outers = f->at(ws, f, middle - outer) + f->at(ws, f, middle + outer);
  const double lobatto = half * ((ends + 5 * inners) / 6),
               kronrod = half * ((77 * ends + 432 * outers + 625 * inners + 672 * at_middle) / 1470);
  if (depth < 45 && fabs(kronrod - lobatto) > TOLERANCE * (f->sum + kronrod)) {
    add_panel(ws, f, a, middle, at_a, at_middle, depth + 1);
    add_panel(ws, f, middle, b, at_middle, at_b, depth + 1);
  } else {
    f->sum += kronrod;
  }
}

/* In panels that double from `width` on, until nothing is left. Returns 0 if the amounts overflow first. */
static int add_range(workspace *ws, integral *f, double from, double to, double width) {
  if (!(from < to)) return 1;
  for (double a = from, at_a = f->at(ws, f, a); a < to; width *= 2) {
    const double b = fmin(to, a + width);
    if (isinf(b)) return 0;
    const double at_b = f->at(ws, f, b);
    add_panel(ws, f, a, b, at_a, at_b, 0);
    if (at_b <= at_a && at_b * width <= 1e-18 * f->sum && b > from) break;
    a = b;
    at_a = at_b;
  }
  return 1;
}

/* A tail that is lighter than any power may be too slow to show it for a strong distortion. */
static int looks_too_heavy(const far_tail *tail, const distortion *g) {
  return tail->mass > 0 && g->jump == 0 && isinf(tail->index) && tail->shape > 0.9 * g->index;
}

/* Between two excesses over the tail's start. */
static void add_far_tail(workspace *ws, integral *f, far_tail tail, double from, double to) {
  if (!(tail.mass > 0 && from < to)) return;
  if (isinf(to) && tail.shape > 0 && isfinite(tail.index) && premium_diverges(f->g, tail.index)) {
    f->sum = INFINITY;
    return;
  }
  if (isinf(to) && looks_too_heavy(&tail, f->g)) tail.shape = 0.9 * f->g->index;
  f->at = in_far_tail;
  f->tail = tail;
  add_range(ws, f, far_tail_depth(&tail, from), far_tail_depth(&tail, to), 1);
}

static double integrate_law(workspace *ws, integral f, double from, double to) {
  const law *const d = f.d;
  const ptrdiff_t last = d->n - 1;
  to = fmin(to, d->top);
  f.at = in_interval;
  for (f.i = law_locate(d, &from); f.i < last + (d->rate > 0) && d->breaks[f.i] < to; f.i++) {
    const double a = fmax(from, d->breaks[f.i]), b = fmin(to, law_end(d, f.i));
    if (d->rate > 0 || d->terms)
      add_range(ws, &f, a, b, d->rate > 0 ? 1 / d->rate : 2 * (b - a));
    else if (a < b)
      f.sum += (b - a) * distortion_rise(f.g, log(fmax(0, d->above[f.i]) + f.added));
  }
  if (d->rate > 0 || d->tail.mass == 0) return f.sum;
  far_tail tail = d->tail;
  tail.mass += f.added;
  add_far_tail(ws, &f, tail, fmax(0, from - d->breaks[last]), to - d->breaks[last]);
  return f.sum;
}

double law_premium_rise(workspace *ws, const law *d, const distortion *g, double from, double to) {
  return from < to ? integrate_law(ws, (integral){.g = g, .d = d}, from, to) : 0;
}

static double jump_premium(const distortion *g, double from, double to) {
  return g->jump > 0 && from < to ? g->jump * (to - from) : 0;
}

double law_premium(workspace *ws, const law *d, const distortion *g, double from, double to) {
  if (g->kind == DISTORTION_PH && g->parameter == 1) return from < to ? law_layer(ws, d, from, to - from) : 0;
  const double jumped = jump_premium(g, from, fmin(to, d->top));
  return isinf(jumped) ? jumped : jumped + law_premium_rise(ws, d, g, from, to);
}

double family_premium(workspace *ws, const family *named, const distortion *g, double from, double to) {
  const double jumped = jump_premium(g, from, fmin(to, family_quantile(named, 0, UPPER, 0)));
  if (isinf(jumped)) return jumped;
  integral f = {.at = in_family, .g = g, .named = named};
  if (named->kind != FAMILY_GPD) {
    const double width = fmax(1e-9 * named->scale, family_quantile(named, 0.5, UPPER, 0));
    return add_range(ws, &f, from, to, fmax(width, 1e-3 * from)) ? jumped + f.sum : NAN;
  }
  f.sum = (1 - g->jump) * fmax(0, fmin(to, named->threshold) - from);
  add_far_tail(ws, &f,
               (far_tail){1, named->shape, named->scale, named->shape > 0 ? 1 / named->shape : INFINITY, 0},
               fmax(0, from - named->threshold), to - named->threshold);
  return jumped + f.sum;
}

static double shifted_gap(workspace *ws, integral shifted, double from, double to) {
  if (!(from < to)) return 0;
  return fabs(integrate_law(ws, shifted, from, to) - law_premium_rise(ws, shifted.d, shifted.g, from, to));
}

/* What was cut from a series lies at no known amount. So the series is trusted while it is well above the
   cut, and from there on compared with the exponential tail that continues it. */
static double series_error(workspace *ws, integral shifted, double from, double to) {
  const law *const d = shifted.d;
  if (shifted.added == 0) return shifted.envelope ? shifted_gap(ws, shifted, from, to) : 0;
  const double edge = fmin(to, law_quantile(ws, d, fmin(1, 100 * shifted.added), UPPER));
  const reading there = law_upper(ws, d, edge);
  integral continued = {.g = shifted.g};
  if (there.density > 0 && there.mass > 0)
    add_far_tail(ws, &continued, (far_tail){there.mass, 0, there.mass / there.density, INFINITY, 0},
                 fmax(0, from - edge), to - edge);
  return shifted_gap(ws, shifted, from, edge) +
         fabs(continued.sum - law_premium_rise(ws, d, shifted.g, fmax(from, edge), to));
}

double premium_error(workspace *ws, const estimate *e, const law *envelope, double cut, const distortion *g,
                     double from, double to, double value) {
  if (!isfinite(value)) return 0;
  const law *const d = &e->d;
  to = fmin(to, d->top);
  /* A lattice's own rounding differs in its twin, and is far less in the tail than its bound. */
  const double noise = e->n_steps && d->terms ? fmax(0, e->noise - 1e-15) : e->noise;
  const integral shifted = {.g = g, .d = d, .envelope = envelope, .added = cut + noise};
  if (d->rate > 0) return series_error(ws, shifted, from, to);
  double error = shifted.added > 0 ? shifted_gap(ws, shifted, from, to) : 0;
  const law twin = law_with_doubted_tail(ws, &ws->keep, &e->twin);
  error += fabs(law_premium(ws, &twin, g, from, to) - value);
  if (isinf(to) && looks_too_heavy(&d->tail, g)) error += value;
  return error;
}
