#include "sampling/score_curve.h"

#include "law/quantile.h"
#include "sampling/stretch.h"

#define TOLERANCE 1e-5

typedef struct {
  workspace *ws;
  const law *d;
  double df, typical;
  double near, far; /* outside these scores, which have tails of 1e-3 and 1e-7, fewer digits will do */
  stretch within;
  curve_piece *pieces;
  ptrdiff_t n, room;
} fitter;

static void push(fitter *f, curve_piece piece) {
  f->pieces = arena_grow(&f->ws->scratch, f->pieces, f->n, &f->room, sizeof piece);
  f->pieces[f->n++] = piece;
}

static double amount_at(const fitter *f, double score) {
  return fmax(f->within.x, fmin(f->within.x_end, amount_at_score(f->ws, f->d, f->df, score)));
}

/* The quadratic through the ends and the middle, if it is right at the quarters and does not turn. */
static void fit(fitter *f, stretch s, double middle) {
  const double width = s.to - s.from, first = amount_at(f, s.from + width / 4),
               third = amount_at(f, s.to - width / 4), rise = s.x_end - s.x;
  const double bend = fmax(-rise, fmin(rise, 2 * (s.x + s.x_end - 2 * middle))), slope = rise - bend;
  const double error =
      fmax(fabs(s.x + (slope + bend / 4) / 4 - first), fabs(s.x + (slope + bend * 0.75) * 0.75 - third));
  const double allowed =
      TOLERANCE * (middle + 0.01 * f->typical) * (s.from > f->far || s.to < f->near ? 30 : 1);
  if (error > allowed && width > 1e-7 * (1 + fabs(s.from))) {
    fit(f, (stretch){s.from, s.from + width / 2, s.x, middle}, first);
    fit(f, (stretch){s.from + width / 2, s.to, middle, s.x_end}, third);
  } else {
    push(f, (curve_piece){s.to, s.from, s.x, slope / width, bend / width / width});
  }
}

/* The next score at which 1 + |score| is a power of two. Halving from those keeps pieces in whole slots. */
static double next_doubling(double score) {
  int exponent;
  const double fraction = frexp(1 + fabs(score), &exponent);
  const double next =
      score >= 0 ? ldexp(1, exponent) - 1 : 1 - ldexp(1, exponent - (fraction == 0.5 ? 2 : 1));
  return next > score ? next : 1;
}

score_curve score_curve_of(workspace *ws, arena *pool, const axis *a, const law *d) {
  const arena_mark mark = arena_save(&ws->scratch);
  fitter f = {.ws = ws, .d = d, .df = a->df, .typical = law_quantile(ws, d, d->above[0] / 2, UPPER)};
  f.near = -score_of_tail(a->df, 1e-3);
  f.far = score_of_tail(a->df, 1e-7);
  ptrdiff_t n;
  const stretch *const stretches = law_stretches(ws, d, a->df, a->reach, &n);
  for (ptrdiff_t i = 0; i < n; i++) {
    const stretch whole = f.within = stretches[i];
    if (whole.x == whole.x_end) push(&f, (curve_piece){whole.to, 0, whole.x, 0, 0});
    for (stretch s = whole; whole.x != whole.x_end && s.from < whole.to; s.from = s.to, s.x = s.x_end) {
      s.to = fmin(whole.to, next_doubling(s.from));
      s.x_end = s.to < whole.to ? amount_at(&f, s.to) : whole.x_end;
      fit(&f, s, amount_at(&f, (s.from + s.to) / 2));
    }
  }
  score_curve curve = {arena_alloc(pool, f.n, sizeof(curve_piece)), f.n, NULL, (a->half + 7) / 8 * 8,
                       f.n < 100   ? 3
                       : f.n < 300 ? 2
                                   : 0};
  if (f.pieces) memcpy(curve.pieces, f.pieces, f.n * sizeof(curve_piece));
  const int runs = 2 * curve.origin >> curve.run_bits;
  int *const guide = arena_alloc(pool, runs, sizeof(int));
  for (int run = 0, piece = 0; run < runs; run++) {
    const double start = slot_start((run << curve.run_bits) - curve.origin);
    while (curve.pieces[piece].end <= start) piece++;
    guide[run] = piece;
  }
  curve.guide = guide;
  arena_restore(&ws->scratch, mark);
  return curve;
}
