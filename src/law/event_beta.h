/* One event's loss: exposure times a beta with the shapes a and b. */
#ifndef CEDANT_EVENT_BETA_H
#define CEDANT_EVENT_BETA_H

#include "law/law.h"

typedef struct {
  double prob, mean, exposure, a, b;
  double log_mean, log_height; /* the second of `prob` times the density at the mean */
  double low, high;            /* outside these the mass is negligible; they are equal for a fixed amount */
  double rounding;             /* the relative error of the density */
  double widest;               /* on a wider piece, the peak could hide between two nodes */
} event_beta;

/* Each tail is cut at a probability of exp(-depth) or less. Calls Rmath. */
event_beta event_beta_of(double prob, double mean, double sd, double exposure, double depth);

/* `prob` times the density at x = to - gap, whose logarithm is given. Passing the gap keeps the digits of the
   distance to a pole at the exposure. The plain formula's terms are as large as a + b and cancel; taken
   relative to the mean, they are only as large as its root. */
static inline double event_beta_density(const event_beta *e, double to, double gap, double log_x) {
  const double past = (to - e->mean) - gap, room = e->exposure - e->mean;
  const double lower = e->a < 1e3 ? log_x - e->log_mean : log1p(past / e->mean);
  const double upper = past < room / 2 ? log1p(-past / room) : log(((e->exposure - to) + gap) / room);
  return exp(e->log_height + (e->a - 1) * lower + (e->b - 1) * upper);
}

/* `prob` times P(X <= x), for an x so small that (a + b) x / exposure is under 1e-4. */
double event_beta_low_mass(const event_beta *e, double x);

/* Returns `prob` times P(from < X <= to), and sets where that mass has its mean, from -1 at `from` to 1 at
   `to`. Calls Rmath. */
double event_beta_between(const event_beta *e, double from, double to, double *centre);

#endif
