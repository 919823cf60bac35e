/* The seed of a pass back: a weight w on the total's amounts, for which each unit's part E[T_j w(R)] is
   wanted. It is a pure number, whatever the currency. */
#ifndef CEDANT_SEED_H
#define CEDANT_SEED_H

#include "law/law.h"

typedef enum {
  SEED_STEP,       /* 1 above x, and `on_atom` at it: the TVaR rule */
  SEED_COVARIANCE, /* (amount - mean) / x */
  SEED_CURVE       /* any function that is smooth between its jumps; the series does not take these */
} seed_kind;

typedef struct {
  seed_kind kind;
  double x, on_atom, mean;
  double (*curve)(workspace *ws, const void *data, double amount, int is_atom);
  const void *data;
  /* For a weight that never levels off: its mean beyond the last break of the total's table, weighted by the
   * amount. */
  double beyond;
  ptrdiff_t n_jumps;
  const double *jumps; /* of a curve, in increasing order */
} adjoint_seed;

static inline double seed_at(workspace *ws, const adjoint_seed *s, double amount, int is_atom) {
  if (s->kind == SEED_CURVE) return s->curve(ws, s->data, amount, is_atom);
  if (s->kind == SEED_COVARIANCE) return (amount - s->mean) / s->x;
  return is_atom && same_amount(amount, s->x) ? s->on_atom : amount > s->x;
}

/* The TVaR rule's seed, given the VaR at this tail. */
static inline adjoint_seed seed_of_tail(const law *d, double var, double tail) {
  adjoint_seed seed = {.kind = SEED_STEP, .x = var};
  const ptrdiff_t at = law_locate(d, &seed.x);
  if (seed.x == d->breaks[at] && d->atoms[at] > 0)
    seed.on_atom = fmax(0, fmin(1, (tail - d->above[at]) / d->atoms[at]));
  return seed;
}

#endif
