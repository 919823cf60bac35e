/* A sum over a large count, of terms that change smoothly with it, needs only every few of them. It is the
   trapezoid rule, whose error for a term like a normal density of standard deviation d, at a stride s, is
   exp(-2 pi^2 d^2 / s^2). A count's spread grows as its root, and so does the stride; one stride fades into
   the next, as a sudden change would cost that accuracy. Small numbers are all taken. */
#ifndef CEDANT_COUNT_RULE_H
#define CEDANT_COUNT_RULE_H

#include "base/series.h"

/* The weights of the numbers from lo to hi, in scratch memory, at strides of at most `pace` times their
 * roots. */
series count_rule(workspace *ws, ptrdiff_t lo, ptrdiff_t hi, double pace);

/* The stride's part of a count's standard deviation. It differs from level to level, so its error shows with
 * the step's.
 */
static inline double count_pace(int level) {
  return 0.5 * pow(2, -0.5 * level);
}

#endif
