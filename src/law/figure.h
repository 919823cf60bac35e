/* The figures that one distribution gives at a point, with their errors. */
#ifndef CEDANT_FIGURE_H
#define CEDANT_FIGURE_H

#include "law/estimate.h"
#include "law/family.h"

typedef enum {
  FIGURE_DENSITY,
  FIGURE_PROBABILITY,
  FIGURE_QUANTILE,
  FIGURE_TVAR,
  FIGURE_TAIL_OF_TVAR,
  FIGURE_LAYER,
  FIGURE_MEAN_EXCESS,
  FIGURE_MOMENT
} figure_kind;

typedef struct {
  figure_kind kind;
  double x;     /* the amount, level or order */
  double limit; /* of a layer */
  side which;
  int is_log; /* a density or probability, or a quantile's level */
} figure;

double law_figure(workspace *ws, const law *d, figure f);

/* Sets *value and returns 1, if there is a closed form. */
int family_figure(const family *named, figure f, double *value);

/* The size against which the error of a probability p counts: p itself down to 1e-6, and ever more than p
 * below. */
double promised_probability(const estimate *e, double p, side which);

/* The factor on the tolerance at the level 1 - tail, which is 1 from 0.1 to 0.9999; as level_slack() in R. */
static inline double level_slack(double tail) {
  return tail < 0.99e-4 || tail > 0.901 ? 100 : 1;
}

/* The error of a figure, relative to its value; for a probability or a premium, to the promised size. */
double figure_error(workspace *ws, const estimate *e, figure f, double value);

#endif
