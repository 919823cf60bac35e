/* A risk's distribution given the factor. With u = P(X <= x), the score of x and P(X <= x) given the factor
   are

     Gaussian   qnorm(u)                       pnorm((score - a Z) / sqrt(1 - a^2))
     t          qt(u, df)                      pnorm((W score - a Z) / sqrt(1 - a^2))
     Gumbel     theta log(-log u)              exp(-exp(log M + score))
     Clayton    log((u^-theta - 1) / theta)    the same

   (Marshall and Olkin 1988, Families of multivariate distributions, JASA 83). The survival Clayton copula has
   P(X > x) on both sides. The Archimedean scores are logs because M and its multiplier overflow for large
   theta. */
#include <Rmath.h>
#undef df /* Rmath's F density */

#include "base/simd.h"
#include "model/copula.h"

/* Below this, W underflows and qt() overflows at probabilities that matter, so the score is the `angle`
   asinh(qt(u, df) / sqrt(df)), whose density is cosh^-df / beta(df / 2, 1 / 2). */
#define FEW_DEGREES 0.25

/* Rmath is not for threads, so the normal quantile, or the angle, is tabulated against y = -log(2 tail). Each
   doubling of 1 + y / unit has PIECES polynomials; `unit` is about the distance to the nearest singularity.
 */
#define PIECES 4
#define TERMS 11
#define DEEPEST 745.0

struct copula_scorer {
  copula_family family;
  double theta, df, unit;
  const double (*chebyshev)[TERMS];
};

static double log_cosh(double x) {
  return x > 20 ? x - M_LN2 : log1p(2 * sinh(x / 2) * sinh(x / 2));
}

static double log_tail_of_angle(double angle, double df) {
  if (angle < 30) return pt(sqrt(df) * sinh(angle), df, 0, 1);
  return -df * (angle - M_LN2) - log(df) - lbeta(df / 2, 0.5);
}

/* Newton's method cannot fail, as the tail is log-concave. qt() is slower, and overflows for small df. */
static double angle_of_log_tail(double log_tail, double df, double log_beta, double angle) {
  for (int i = 0; i < 100; i++) {
    const double now = log_tail_of_angle(angle, df);
    const double step = (now - log_tail) * exp(now + df * log_cosh(angle) + log_beta);
    angle += step;
    if (fabs(step) <= 1e-8 * angle) break;
  }
  return angle;
}

static void tabulate_quantiles(workspace *ws, copula_scorer *s) {
  const int is_t = s->family == COPULA_T;
  s->unit = is_t ? fmin(M_LN2, s->df) : M_LN2;
  const int n = PIECES * (1 + ilogb(1 + DEEPEST / s->unit));
  ws_spend(ws, 100 * SCALAR_COST * n * TERMS);
  double(*const table)[TERMS] = arena_zeros(&ws->keep, n, sizeof *table);
  double cosines[TERMS][TERMS], value = 0;
  const double log_beta = is_t ? lbeta(s->df / 2, 0.5) : 0;
  for (int j = 0; j < TERMS; j++)
    for (int k = 0; k < TERMS; k++) cosines[j][k] = cos(M_PI * (k * (2 * j + 1) % (4 * TERMS)) / (2 * TERMS));
  for (int piece = 0; piece < n; piece++) {
    for (int j = TERMS - 1; j >= 0; j--) {
      const double v = ldexp(1 + (piece % PIECES + (1 + cosines[j][1]) / 2) / PIECES, piece / PIECES);
      const double log_tail = -M_LN2 - s->unit * (v - 1);
      value = is_t ? angle_of_log_tail(log_tail, s->df, log_beta, value) : qnorm(log_tail, 0, 1, 0, 1);
      for (int k = 0; k < TERMS; k++) table[piece][k] += value * cosines[j][k] * (k ? 2 : 1) / TERMS;
    }
  }
  s->chebyshev = (const double(*)[TERMS])table;
}

const copula_scorer *copula_scorer_of(workspace *ws, const copula *c) {
  copula_scorer *const s = arena_alloc(&ws->keep, 1, sizeof *s);
  *s = (copula_scorer){.family = c->family, .theta = c->theta, .df = c->df};
  if (copula_is_elliptical(c)) tabulate_quantiles(ws, s);
  return s;
}

/* The score of the amount that has this upper tail, which is at most 1/2. The sum is Clenshaw's. */
static double elliptical_score(const copula_scorer *s, double tail) {
  if (!(tail > 0)) return INFINITY;
  if (tail >= 0.5) return 0;
  int exponent;
  const double place = PIECES * (2 * frexp(1 - log(2 * tail) / s->unit, &exponent) - 1);
  const int piece = (int)place;
  const double *const c = s->chebyshev[PIECES * (exponent - 1) + piece], x = 2 * (place - piece) - 1;
  double next = 0, after = 0;
  for (int k = TERMS - 1; k > 0; k--) {
    const double now = (c[k] - after) + 2 * x * next;
    after = next;
    next = now;
  }
  const double value = c[0] - after + x * next;
  return s->family == COPULA_T && s->df >= FEW_DEGREES ? sqrt(s->df) * sinh(value) : value;
}

/* -log(p), from whichever of p and its complement is accurate. */
static double minus_log(double p, double complement) {
  if (complement < p) return complement > 0 ? -log1p(-complement) : 0;
  return p > 0 ? -log(p) : INFINITY;
}

static double clayton_score(double theta, double hazard) {
  const double power = theta * hazard;
  if (!(power > 1e-17)) return log(hazard);
  return power > 40 ? power - log(theta) : log(expm1(power) / theta);
}

void copula_scores(const workspace *ws, const copula_scorer *scorer, const double *cdf,
                   const double *survival, ptrdiff_t n, double *scores) {
  (void)ws;
  for (ptrdiff_t k = 0; k < n; k++) {
    const double below = cdf[k], above = survival[k];
    if (scorer->chebyshev)
      scores[k] = above < below ? elliptical_score(scorer, above) : -elliptical_score(scorer, below);
    else if (scorer->family == COPULA_GUMBEL)
      scores[k] = scorer->theta * log(minus_log(below, above));
    else if (scorer->family == COPULA_CLAYTON)
      scores[k] = clayton_score(scorer->theta, minus_log(below, above));
    else
      scores[k] = clayton_score(scorer->theta, minus_log(above, below));
  }
}

void copula_survival(const workspace *ws, const copula *c, double loading, factor_value given,
                     const double *scores, ptrdiff_t n, double *survival) {
  if (!copula_is_elliptical(c)) {
    ws->simd->extreme_value(survival, given.location, c->family != COPULA_SURVIVAL_CLAYTON, scores, n);
    return;
  }
  const double centre = loading * given.location, spread = sqrt((1 - loading) * (1 + loading));
  double scale = exp(given.log_scale);
  if (c->family == COPULA_T && c->df < FEW_DEGREES) {
    for (ptrdiff_t k = 0; k < n; k++) {
      const double size = fabs(scores[k]);
      survival[k] = copysign(exp(given.log_scale + size) * expm1(-2 * size), scores[k]);
    }
    scores = survival;
    scale = sqrt(c->df) / 2;
  }
  if (spread > 0)
    ws->simd->normal_tail(survival, scale / spread, -centre / spread, scores, n);
  else
    for (ptrdiff_t k = 0; k < n; k++) survival[k] = scale * scores[k] < centre;
}

void copula_fixed_rank(const copula *c, double loading, factor_value given, double *cdf, double *survival) {
  const double z = loading * given.location;
  double tail;
  if (c->family == COPULA_T) {
    const double log_sinh = log(fabs(z) / sqrt(c->df)) - given.log_scale;
    tail = exp(log_tail_of_angle(log_sinh > 20 ? log_sinh + M_LN2 : asinh(exp(log_sinh)), c->df));
  } else {
    tail = pnorm(fabs(z), 0, 1, 0, 0);
  }
  *cdf = z > 0 ? 1 - tail : tail;
  *survival = z > 0 ? tail : 1 - tail;
}
