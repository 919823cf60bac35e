#include "fit/nnls.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

/* The matrix, with b as its last column, rotated so that the active columns are upper triangular. */
typedef struct {
  workspace *ws;
  ptrdiff_t m, n, size, *active;
  double *rotated, *trial;
  char *is_active;
} problem;

static double *column(const problem *p, ptrdiff_t j) {
  return p->rotated + j * p->m;
}

/* The column that would take most off the residual, or -1. */
static ptrdiff_t best_column(const problem *p) {
  const ptrdiff_t rest = p->m - p->size;
  const double *const residual = column(p, p->n) + p->size;
  ptrdiff_t best = -1;
  double most = 1e-4 * sqrt(p->ws->simd->dot(residual, residual, rest));
  for (ptrdiff_t j = 0; j < p->n; j++) {
    if (p->is_active[j]) continue;
    const double *const c = column(p, j), fresh = p->ws->simd->dot(c + p->size, c + p->size, rest);
    if (!(fresh > 1e-20 * p->ws->simd->dot(c, c, p->size))) continue;
    const double gain = p->ws->simd->dot(c + p->size, residual, rest) / sqrt(fresh);
    if (!(gain > most)) continue;
    most = gain;
    best = j;
  }
  return best;
}

/* One Householder reflection. */
static void activate(problem *p, ptrdiff_t j) {
  const ptrdiff_t rest = p->m - p->size;
  double *const v = column(p, j) + p->size;
  const double diagonal = -copysign(sqrt(p->ws->simd->dot(v, v, rest)), v[0]);
  v[0] -= diagonal;
  p->is_active[j] = 1;
  for (ptrdiff_t k = 0; k <= p->n; k++) {
    if (p->is_active[k]) continue;
    double *const c = column(p, k) + p->size;
    p->ws->simd->add_scaled(c, p->ws->simd->dot(v, c, rest) / (diagonal * v[0]), v, rest);
  }
  memset(v, 0, rest * sizeof(double));
  v[0] = diagonal;
  p->active[p->size++] = j;
}

/* Givens rotations close the gap. */
static void deactivate(problem *p, ptrdiff_t at) {
  p->is_active[p->active[at]] = 0;
  for (p->size--; at < p->size; at++) {
    p->active[at] = p->active[at + 1];
    const double *const pivot = column(p, p->active[at]) + at;
    const double length = hypot(pivot[0], pivot[1]), cosine = pivot[0] / length, sine = pivot[1] / length;
    for (ptrdiff_t k = 0; k <= p->n; k++) {
      double *const c = column(p, k) + at;
      const double upper = cosine * c[0] + sine * c[1];
      c[1] = k == p->active[at] ? 0 : cosine * c[1] - sine * c[0];
      c[0] = upper;
    }
  }
}

/* Moves x towards the least squares solution on the active columns; returns 0 if a weight reached 0 first. */
static int advance(problem *p, double *x) {
  memcpy(p->trial, column(p, p->n), p->size * sizeof(double));
  double step = 1;
  ptrdiff_t blocked = -1;
  for (ptrdiff_t i = p->size - 1; i >= 0; i--) {
    const double *const c = column(p, p->active[i]), now = x[p->active[i]];
    p->trial[i] /= c[i];
    p->ws->simd->add_scaled(p->trial, -p->trial[i], c, i);
    if (!(p->trial[i] < 0 && now / (now - p->trial[i]) < step)) continue;
    step = now / (now - p->trial[i]);
    blocked = i;
  }
  for (ptrdiff_t i = 0; i < p->size; i++)
    x[p->active[i]] = i == blocked ? 0 : fmax(0, x[p->active[i]] + step * (p->trial[i] - x[p->active[i]]));
  if (blocked >= 0) deactivate(p, blocked);
  return blocked < 0;
}

void nnls(workspace *ws, const double *a, const double *b, ptrdiff_t m, ptrdiff_t n, ptrdiff_t n_strict,
          double goal, double *x) {
  problem p = {.ws = ws, .m = m, .n = n, .active = arena_alloc(&ws->keep, n, sizeof(ptrdiff_t))};
  p.rotated = memcpy(arena_alloc(&ws->keep, m * (n + 1), sizeof(double)), a, m * n * sizeof(double));
  memcpy(column(&p, n), b, m * sizeof(double));
  p.trial = arena_alloc(&ws->keep, m, sizeof(double));
  p.is_active = arena_zeros(&ws->keep, n + 1, 1);
  memset(x, 0, n * sizeof(double));
  for (ptrdiff_t round = 0; round < 3 * n; round++) {
    ws_spend(ws, SCALAR_COST * (double)m * (double)n);
    const ptrdiff_t j = best_column(&p);
    if (j < 0) return;
    activate(&p, j);
    while (!advance(&p, x)) ws_spend(ws, SCALAR_COST * (double)p.size * (double)n);

    memcpy(p.trial, b, n_strict * sizeof(double));
    for (ptrdiff_t i = 0; i < p.size; i++)
      ws->simd->add_scaled(p.trial, -x[p.active[i]], a + p.active[i] * m, n_strict);
    double worst = 0;
    for (ptrdiff_t i = 0; i < n_strict; i++) worst = fmax(worst, fabs(p.trial[i]));
    if (worst <= goal) return;
  }
}
