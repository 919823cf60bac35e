#include "lattice/count_rule.h"

#define FADE 1.6  /* the standard deviation of a change to a stride, in those strides */
#define REACH 8.5 /* of a change, in those standard deviations */

/* How much of the number m is left to strides from this one on. */
static double faded_in(double m, double stride, double pace) {
  if (stride == 1) return 1;
  const double z = (m - fmax(pow(stride / pace, 2), (REACH * FADE + 2) * stride)) / (FADE * stride);
  return z < -REACH ? 0 : z > REACH ? 1 : erfc(-z / sqrt(2)) / 2;
}

series count_rule(workspace *ws, ptrdiff_t lo, ptrdiff_t hi, double pace) {
  const series rule = series_zeros(&ws->scratch, (double)lo, (double)hi);
  /* 1, 2, 3, 4, 6, 8, 12, ... */
  for (ptrdiff_t stride = 1, next = 2; faded_in((double)hi, (double)stride, pace) > 0;
       stride = next, next += next % 3 ? next / 2 : next / 3) {
    ws_spend(ws, 4 * SCALAR_COST * (double)rule.n / (double)stride);
    for (ptrdiff_t m = (lo + stride - 1) / stride * stride; m <= hi; m += stride)
      rule.w[m - lo] += (double)stride *
                        (faded_in((double)m, (double)stride, pace) - faded_in((double)m, (double)next, pace));
  }
  return rule;
}
