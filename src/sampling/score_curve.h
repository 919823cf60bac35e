/* A margin's amount by its score, for quick reading: quadratics to about five digits, with exact jumps and
   atoms. */
#ifndef CEDANT_SCORE_CURVE_H
#define CEDANT_SCORE_CURVE_H

#include "law/law.h"
#include "sampling/axis.h"

typedef struct {
  double end, start, value, slope, bend;
} curve_piece;

typedef struct {
  curve_piece *pieces;
  ptrdiff_t n;
  /* The piece in which each run of 2^run_bits slots starts, from the slot -origin on. Few pieces get long
     runs, so that the curves of many risks stay in the cache. */
  const int *guide;
  int origin, run_bits;
} score_curve;

score_curve score_curve_of(workspace *ws, arena *pool, const axis *a, const law *d);

static inline double curve_at(const score_curve *c, int64_t slot, double score) {
  const curve_piece *p = c->pieces + c->guide[(slot + c->origin) >> c->run_bits];
  while (score > p->end) p++;
  const double t = score - p->start;
  return p->value + t * (p->slope + t * p->bend);
}

#endif
