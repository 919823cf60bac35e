/* A signed mixture of Erlangs at a rate that the caller keeps. On a lattice, the same vector holds the masses
   at multiples of the step. */
#ifndef CEDANT_SERIES_H
#define CEDANT_SERIES_H

#include <float.h>
#include <math.h>

#include "base/workspace.h"

typedef struct {
  ptrdiff_t lo, n; /* w[i] is the weight of shape lo + i; shape 0 is an atom */
  double *w;
  double norm; /* sum |w|, set by series_trim() */
} series;

/* How much mass one operation may drop at each end. */
typedef struct {
  double head, tail;
} cutoff;

/* What is known of a signed measure, all in total variation. */
typedef struct {
  double cut;      /* mass dropped */
  double rounding; /* floating-point error */
  double size;     /* a bound on the true measure */
} accuracy;

#define EXACT ((accuracy){0, 0, 1})
#define EMPTY_SERIES ((series){0, 0, NULL, 0})

static inline ptrdiff_t series_hi(const series *s) {
  return s->lo + s->n - 1;
}

static inline double series_atom(const series *s) {
  return s->lo == 0 && s->n > 0 ? s->w[0] : 0;
}

static inline cutoff cutoff_share(cutoff cut, double parts) {
  return (cutoff){cut.head / parts, cut.tail / parts};
}

/* Adds what coef * (a convolved with b) inherits from its factors. */
static inline void accuracy_inherit(accuracy *sum, double coef, accuracy a, accuracy b) {
  sum->cut += fabs(coef) * (a.cut * b.size + a.size * b.cut);
  sum->rounding += fabs(coef) * (a.rounding * b.size + a.size * b.rounding);
  sum->size += fabs(coef) * a.size * b.size;
}

/* The computed weights bound the measure too. */
static inline void accuracy_settle(accuracy *acc, double norm) {
  const double seen = norm + acc->cut + acc->rounding;
  if (seen < acc->size) acc->size = seen;
}

/* Zeros for the shapes lo to hi; gives up if they pass the limits. */
series series_zeros(arena *pool, double lo, double hi);
series series_copy(arena *pool, const series *s);

/* The part of `s` from shape lo to hi, sharing its memory; the norm stays as a bound. */
series series_window(const series *s, ptrdiff_t lo, ptrdiff_t hi);

/* Drops negligible weights at both ends into acc->cut, and sets the norm. */
void series_trim(const workspace *ws, series *s, cutoff cut, accuracy *acc);

/* out += coef * s, on the shapes that they share. */
void series_add(workspace *ws, series *out, double coef, const series *s);

#endif
