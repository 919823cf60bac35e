/* A year's claims as a function of two scores: the copula's gives their number, and an independent normal one
   the rank of their amount among years with that number. The amount is their sum, or what a per-claim treaty
   makes of them, and its law comes from the lattice. No claim is drawn, so many cost no more than few. */
#ifndef CEDANT_CLAIMS_CURVE_H
#define CEDANT_CLAIMS_CURVE_H

#include "model/request.h"
#include "sampling/score_curve.h"

typedef struct {
  const risk *x;
  treaty layers; /* none, unless the view needs single claims */
  view of;
  int n;
  const double *numbers;      /* of claims, increasing */
  const score_curve *amounts; /* by the normal score, at each of those */
} claims_curves;

/* Changes the curve of the number of claims into that of its place among the n. A place between two stands
   for the quantiles in between, which keeps the mean of a sum exact. */
claims_curves claims_curves_of(workspace *ws, const risk *x, const treaty *layers, view of,
                               const axis *normal, score_curve *count);

static inline double claims_at(const claims_curves *c, double place, int64_t slot, double score) {
  const int k = (int)place;
  const double amount = curve_at(&c->amounts[k], slot, score);
  return place > k ? amount + (place - k) * (curve_at(&c->amounts[k + 1], slot, score) - amount) : amount;
}

/* The normal scores from -4 up are cut into bands of an eighth, of which the outermost are open. */
#define SHARE_BANDS 72

/* Each layer's share of the ceded amount: by layer, by number of claims, and by band. */
const double *layer_shares(workspace *ws, const claims_curves *c);

/* From one layer's shares. */
static inline double share_at(const double *shares, double place, double score) {
  const double band = 8 * (score + 4), *const own = shares + (ptrdiff_t)place * SHARE_BANDS +
                                                    (band < 0             ? 0
                                                     : band < SHARE_BANDS ? (int)band
                                                                          : SHARE_BANDS - 1);
  return place > (int)place ? own[0] + (place - (int)place) * (own[SHARE_BANDS] - own[0]) : own[0];
}

/* The total of one risk under a treaty, from the lattice. */
total total_alone(workspace *ws, const risk *x, const treaty *layers, request wanted);

#endif
