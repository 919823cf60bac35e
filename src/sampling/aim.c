/* With the total's gradient g by the scores, and their correlations C, the main direction is the score
   g' Y / sqrt(g' C g). The gradient is averaged over years in the tail of that very score, so a few rounds
   settle both. It is taken over wide steps, as discrete risks and layers are flat in most places. */
#include "sampling/aim.h"

#include "base/simd.h"
#include "sampling/stretch.h"

#define YEARS 64
#define ROUNDS 4
#define NO_VARIANCE 1e-11

typedef struct {
  const sampler *s;
  const double *correlations;
  double *normals; /* for each year: the copula's normal scores, then the sizes' */
  double *gradient, *loadings, *amounts, *scores;
  double deviation; /* sqrt(g' C g) */
} aiming;

static double amount_at(const sampler *s, int i, double score, double size) {
  const sampled_risk *const x = &s->risks[i];
  const double amount = curve_at(&x->curve, axis_slot(&s->copula, score), score);
  return x->sizes ? claims_at(&x->claims, amount, axis_slot(&s->normal, size), size) : amount;
}

static double *draw_years(workspace *ws, const sampler *s) {
  const int n = s->b->n_risks, rank = (int)min_index(s->b->copula.rank, MOST_DIMENSIONS - n);
  uint32_t shift[MOST_DIMENSIONS], point[MOST_DIMENSIONS];
  double variables[MOST_DIMENSIONS];
  double *const years = arena_zeros(&ws->scratch, 2 * (size_t)n * YEARS, sizeof(double));
  point_shift(2 * REPLICATES, rank + n, shift);
  for (ptrdiff_t year = 0; year < YEARS; year++) {
    point_at(year, shift, rank + n, point);
    variables_at(s->normals, point, rank + n, variables);
    for (ptrdiff_t c = 0; c < rank; c++)
      ws->simd->add_scaled(years + 2 * year * n, variables[c], s->b->copula.root + c * n, n);
    memcpy(years + (2 * year + 1) * n, variables + rank, n * sizeof(double));
  }
  return years;
}

/* Takes the loadings from the gradient. Where risks offset each other wholly, the steepest leads. */
static void follow_gradient(workspace *ws, aiming *a) {
  const int n = a->s->b->n_risks;
  int steepest = 0;
  for (int i = 0; i < n; i++) {
    a->loadings[i] = ws->simd->dot(a->correlations + (ptrdiff_t)i * a->s->stride, a->gradient, n);
    if (a->gradient[i] > a->gradient[steepest]) steepest = i;
  }
  const double variance = ws->simd->dot(a->loadings, a->gradient, n);
  if (variance > 1e-4 * a->gradient[steepest] * a->gradient[steepest]) {
    a->deviation = sqrt(variance);
    for (int i = 0; i < n; i++) a->loadings[i] /= a->deviation;
    return;
  }
  a->gradient[steepest] = 2 * a->gradient[steepest] + 1e-3;
  follow_gradient(ws, a);
}

/* Adds what the total gains in one year when a risk's score goes up by 2 steps, and when it, or its sizes',
   goes from the median to `high`. */
static void add_gains(const aiming *a, const double *sizes, double step, double high, double *gains,
                      double *impacts) {
  const sampler *const s = a->s;
  for (int j = 0; j < s->b->n_portfolios; j++) {
    const linear_map *const map = &s->maps[j];
    double sum = 0;
    for (int i = s->b->portfolio_start[j]; i < s->b->portfolio_start[j + 1]; i++)
      sum += a->amounts[i] = amount_at(s, i, a->scores[i], sizes[i]);
    for (int i = s->b->portfolio_start[j]; i < s->b->portfolio_start[j + 1]; i++) {
      const double rest = sum - a->amounts[i], score = a->scores[i], size = sizes[i];
      gains[i] += linear_map_at(map, rest + amount_at(s, i, score + step, size)) -
                  linear_map_at(map, rest + amount_at(s, i, score - step, size));
      if (!impacts) continue;
      impacts[i] += linear_map_at(map, rest + amount_at(s, i, high, size)) -
                    linear_map_at(map, rest + amount_at(s, i, 0, size));
      if (s->risks[i].sizes)
        impacts[s->risks[i].sizes] += linear_map_at(map, rest + amount_at(s, i, score, 3.3)) -
                                      linear_map_at(map, rest + amount_at(s, i, score, 0));
    }
  }
}

static void scale_to_one(double *x, int n) {
  double sum = 0;
  for (int i = 0; i < n; i++) sum += x[i] = fmax(0, x[i]);
  for (int i = 0; i < n && sum > 0; i++) x[i] /= sum;
}

/* Moves the gradient most of the way to its mean where the main score has a tail of 0.5%. */
static void improve(workspace *ws, aiming *a, double *impacts) {
  const sampler *const s = a->s;
  const int n = s->b->n_risks;
  const double df = s->copula.df, along = score_of_tail(df, 0.005), high = score_of_tail(df, 5e-4),
               across = isfinite(df) ? hypot(sqrt(df), along) / sqrt(df + 1) : 1;
  double *const gains = arena_zeros(&ws->scratch, n, sizeof(double));
  ws_spend(ws, 100 * SCALAR_COST * YEARS * n);
  for (ptrdiff_t year = 0; year < YEARS; year++) {
    const double *const normals = a->normals + 2 * year * n;
    const double own = ws->simd->dot(normals, a->gradient, n) / a->deviation;
    for (int i = 0; i < n; i++)
      a->scores[i] = a->loadings[i] * along + across * (normals[i] - a->loadings[i] * own);
    add_gains(a, normals + n, 0.7 * across, high, gains, impacts);
  }
  scale_to_one(gains, n);
  scale_to_one(a->gradient, n);
  for (int i = 0; i < n; i++) a->gradient[i] = 0.7 * gains[i] + 0.3 * a->gradient[i];
  follow_gradient(ws, a);
}

/* Cholesky's factor, which after the main direction takes the score whose residual moves the total most. So
   the first coordinates of a point, which are the most even, matter most. A singular matrix ends early. */
static void set_columns(workspace *ws, sampler *s, const double *gradient) {
  const int main = s->b->n_risks;
  const ptrdiff_t stride = s->stride;
  double *const columns = arena_zeros(&ws->keep, (size_t)(main + 1) * stride, sizeof(double));
  double *const left = arena_alloc(&ws->scratch, main + 1, sizeof(double));
  for (int i = 0; i <= main; i++) left[i] = 1;
  s->n_columns = 0;
  for (int pivot = main; pivot >= 0;) {
    double *const column =
        memcpy(columns + s->n_columns * stride, s->correlations + pivot * stride, stride * sizeof(double));
    for (ptrdiff_t c = 0; c < s->n_columns; c++)
      ws->simd->add_scaled(column, -columns[c * stride + pivot], columns + c * stride, stride);
    const double scale = 1 / sqrt(left[pivot]);
    double most = 0, best = 0;
    for (int i = 0; i <= main; i++) {
      column[i] *= scale;
      most = fmax(most, left[i] -= column[i] * column[i]);
    }
    s->n_columns++;
    pivot = -1;
    /* A small pivot beside a large one would magnify rounding. */
    for (int i = 0; i < main && most > NO_VARIANCE; i++) {
      const double importance = (gradient[i] + 1e-6) * sqrt(fmax(0, left[i]));
      if (left[i] < 0.01 * most || importance <= best) continue;
      best = importance;
      pivot = i;
    }
  }
  s->columns = columns;
}

static double *correlations_of(workspace *ws, const book *b, ptrdiff_t stride) {
  const ptrdiff_t n = b->n_risks;
  double *const correlations = arena_zeros(&ws->keep, (n + 1) * stride, sizeof(double));
  for (ptrdiff_t i = 0; i < n; i++)
    for (ptrdiff_t c = 0; c < b->copula.rank; c++)
      ws->simd->add_scaled(correlations + i * stride, b->copula.root[c * n + i], b->copula.root + c * n, n);
  return correlations;
}

/* A risk that is too remote for the years above still needs lines of its own. */
static void add_remote_impacts(const sampler *s, double *impacts) {
  scale_to_one(impacts, s->n_scores);
  for (int j = 0; j < s->b->n_portfolios; j++) {
    const linear_map *const map = &s->maps[j];
    for (int i = s->b->portfolio_start[j]; i < s->b->portfolio_start[j + 1] && linear_map_top(map) > 0; i++) {
      impacts[i] += 1e-9;
      if (s->risks[i].sizes) impacts[s->risks[i].sizes] += 1e-9;
    }
  }
}

void aim(workspace *ws, sampler *s) {
  const arena_mark mark = arena_save(&ws->scratch);
  const ptrdiff_t n = s->b->n_risks;
  s->stride = (int)(n + 8) / 8 * 8;
  double *const correlations = correlations_of(ws, s->b, s->stride);
  double *const block = arena_alloc(&ws->scratch, 4 * n, sizeof(double));
  double *const impacts = arena_zeros(&ws->keep, s->n_scores, sizeof(double));
  aiming a = {s, correlations, draw_years(ws, s), block, block + n, block + 2 * n, block + 3 * n, 0};
  for (int i = 0; i < n; i++) a.gradient[i] = 1;
  follow_gradient(ws, &a);
  for (int round = 1; round <= ROUNDS; round++) improve(ws, &a, round == ROUNDS ? impacts : NULL);
  add_remote_impacts(s, impacts);

  for (ptrdiff_t i = 0; i < n; i++)
    correlations[n * s->stride + i] = correlations[i * s->stride + n] = a.loadings[i];
  correlations[n * s->stride + n] = 1;
  s->correlations = correlations;
  s->impacts = impacts;
  set_columns(ws, s, a.gradient);
  arena_restore(&ws->scratch, mark);
}
