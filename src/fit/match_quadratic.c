#include "fit/match_quadratic.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/simd.h"

#define MOST_DESCENTS 100

/* The variables that are free to move, and the Cholesky factor of their part of H, in rows. */
typedef struct {
  workspace *ws;
  const box_quadratic *q;
  int size, *members;
  double *factor;
} face;

static double *factor_row(const face *f, int at) {
  return f->factor + (ptrdiff_t)at * f->q->n;
}

static const double *hessian_row(const box_quadratic *q, int i) {
  return q->hessian + (ptrdiff_t)i * q->n;
}

static void solve_forward(const face *f, double *v) {
  for (int at = 0; at < f->size; at++)
    v[at] = (v[at] - f->ws->simd->dot(factor_row(f, at), v, at)) / factor_row(f, at)[at];
}

static void solve_backward(const face *f, double *v) {
  for (int at = f->size - 1; at >= 0; at--) {
    v[at] /= factor_row(f, at)[at];
    f->ws->simd->add_scaled(v, -v[at], factor_row(f, at), at);
  }
}

/* Returns whether variable i could be freed. */
static int face_add(face *f, int i) {
  ws_spend(f->ws, (f->size + 4 * SCALAR_COST) * f->size);
  const double *const h = hessian_row(f->q, i);
  double *const row = factor_row(f, f->size);
  for (int at = 0; at < f->size; at++) row[at] = h[f->members[at]];
  solve_forward(f, row);
  const double pivot = h[i] - f->ws->simd->dot(row, row, f->size);
  if (!(pivot > 1e-15 * h[i])) return 0;
  row[f->size] = sqrt(pivot);
  f->members[f->size++] = i;
  return 1;
}

/* Deletes a row of the factor, and makes it triangular again by Givens rotations. */
static void face_remove(face *f, int gone) {
  f->size--;
  for (int at = gone; at < f->size; at++) {
    f->members[at] = f->members[at + 1];
    memcpy(factor_row(f, at), factor_row(f, at + 1), ((size_t)at + 2) * sizeof(double));
  }
  for (int at = gone; at < f->size; at++) {
    const double *const pair = factor_row(f, at) + at;
    const double length = sqrt(pair[0] * pair[0] + pair[1] * pair[1]);
    const double c = pair[0] / length, s = pair[1] / length;
    for (int below = at; below < f->size; below++) {
      double *const v = factor_row(f, below) + at;
      const double first = c * v[0] + s * v[1];
      v[1] = c * v[1] - s * v[0];
      v[0] = first;
    }
  }
}

/* Newton's step on the face, as far as the box allows. Returns the member that stopped it, or -1. */
static int step_on_face(const face *f, double *x, double *gradient, double *step) {
  const box_quadratic *const q = f->q;
  ws_spend(f->ws, (8.0 * q->n + 8 * SCALAR_COST) * (f->size + 1));
  for (int at = 0; at < f->size; at++) step[at] = -gradient[f->members[at]];
  solve_forward(f, step);
  solve_backward(f, step);
  int blocker = -1;
  double length = 1;
  for (int at = 0; at < f->size; at++) {
    const int i = f->members[at];
    const double room = (step[at] > 0 ? q->upper[i] : q->lower[i]) - x[i];
    if (!(fabs(room) < length * fabs(step[at]))) continue;
    length = room / step[at];
    blocker = at;
  }
  for (int at = 0; at < f->size; at++) {
    const int i = f->members[at];
    const double end = step[at] > 0 ? q->upper[i] : q->lower[i];
    x[i] = at == blocker ? end : fmin(fmax(x[i] + length * step[at], q->lower[i]), q->upper[i]);
    f->ws->simd->add_scaled(gradient, length * step[at], hessian_row(q, i), q->n);
  }
  return blocker;
}

/* The variable at a bound that gains most by leaving it, or -1. */
static int most_held_back(const box_quadratic *q, const double *x, const double *gradient, const char *skip) {
  int best = -1;
  double most = 0;
  for (int i = 0; i < q->n; i++) {
    if (skip[i] || (gradient[i] > 0 ? x[i] <= q->lower[i] : x[i] >= q->upper[i])) continue;
    const double gain = gradient[i] * gradient[i] / hessian_row(q, i)[i];
    if (!(gain > most)) continue;
    most = gain;
    best = i;
  }
  return best;
}

/* The primal active-set method. Every step descends, so the cap on their number is only against rounding. */
void box_minimise(workspace *ws, const box_quadratic *q, double *x) {
  const arena_mark mark = arena_save(&ws->scratch);
  const size_t n = q->n;
  face f = {ws, q, 0, arena_alloc(&ws->scratch, n, sizeof(int)),
            arena_alloc(&ws->scratch, n * n, sizeof(double))};
  double *const gradient = arena_alloc(&ws->scratch, 2 * n, sizeof(double)), *const step = gradient + n;
  char *const skip = arena_zeros(&ws->scratch, n, 1);
  memcpy(gradient, q->gradient, n * sizeof(double));
  for (int i = 0; i < q->n; i++) {
    if (!(x[i] > q->lower[i] && x[i] < q->upper[i])) continue;
    skip[i] = 1;
    face_add(&f, i);
  }
  for (int steps = 0, freed = -1; steps < 10 * q->n + 10; steps++) {
    const double before = freed < 0 ? NAN : x[freed];
    const int blocker = step_on_face(&f, x, gradient, step);
    if (blocker >= 0) {
      const int i = f.members[blocker];
      skip[i] = (char)(i == freed && x[i] == before); /* only rounding had freed it */
      face_remove(&f, blocker);
      freed = -1;
      continue;
    }
    while ((freed = most_held_back(q, x, gradient, skip)) >= 0) {
      skip[freed] = 1;
      if (face_add(&f, freed)) break;
    }
    if (freed < 0) break;
  }
  arena_restore(&ws->scratch, mark);
}

/* Sets the gradient at x, and returns the value there. */
static double start_at(workspace *ws, const box_quadratic *q, const double *x, double *slope) {
  double value = 0;
  for (int i = 0; i < q->n; i++) {
    slope[i] = q->gradient[i] + ws->simd->dot(hessian_row(q, i), x, q->n);
    value += x[i] * (slope[i] + q->gradient[i]) / 2;
  }
  return value;
}

/* Moves variable i to its other end, and returns the change in value. */
static double flip(workspace *ws, const box_quadratic *q, int i, double *x, double *slope) {
  const double end = x[i] == q->lower[i] ? q->upper[i] : q->lower[i], change = end - x[i];
  x[i] = end;
  ws->simd->add_scaled(slope, change, hessian_row(q, i), q->n);
  return change * slope[i];
}

void box_search_corners(workspace *ws, const box_quadratic *q, int seed, int count, double *corners) {
  double *const slope = arena_alloc(&ws->keep, q->n, sizeof(double));
  uint64_t state = (uint64_t)seed; /* a private generator, so that R's seed is neither used nor moved */
  for (int k = 0; k < count; k++) {
    double *const x = corners + (ptrdiff_t)k * q->n;
    for (int i = 0; i < q->n; i++) {
      state = state * 6364136223846793005U + 1442695040888963407U;
      x[i] = state >> 63 ? q->upper[i] : q->lower[i];
    }
    start_at(ws, q, x, slope);
    for (int moved = 1, sweeps = 0; moved && sweeps < MOST_DESCENTS; sweeps++) {
      ws_spend(ws, (4.0 * q->n + SCALAR_COST) * q->n);
      moved = 0;
      for (int i = 0; i < q->n; i++) {
        if (!(x[i] == q->lower[i] ? slope[i] < 0 : slope[i] > 0)) continue;
        flip(ws, q, i, x, slope);
        moved = 1;
      }
    }
  }
}

/* In Gray-code order, so that one variable changes at a time. */
void box_exhaust_corners(workspace *ws, const box_quadratic *q, int bits, double *corners) {
  const int n_walked = q->n - bits;
  double *const x = arena_alloc(&ws->keep, 2 * (size_t)q->n, sizeof(double)), *const slope = x + q->n;
  for (int k = 0; k < 1 << bits; k++) {
    double *const best = corners + (ptrdiff_t)k * q->n;
    for (int i = 0; i < q->n; i++)
      x[i] = i >= n_walked && k >> (i - n_walked) & 1 ? q->upper[i] : q->lower[i];
    double value = start_at(ws, q, x, slope), least = value;
    memcpy(best, x, q->n * sizeof(double));
    ws_spend(ws, ldexp(8 * SCALAR_COST, n_walked));
    for (int visit = 1; visit < 1 << n_walked; visit++) {
      int i = 0;
      while (!(visit >> i & 1)) i++;
      value += flip(ws, q, i, x, slope);
      if (!(value < least)) continue;
      least = value;
      memcpy(best, x, q->n * sizeof(double));
    }
  }
}
