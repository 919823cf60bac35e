/* Sarmanov's kernels phi = g - gamma, with gamma = E g(X). No other file knows one from another. */
#ifndef CEDANT_KERNEL_H
#define CEDANT_KERNEL_H

#include "law/law.h"

typedef struct {
  series weights;
  double rate;
} risk;

typedef enum { KERNEL_FGM, KERNEL_LAPLACE, KERNEL_POWER } kernel_kind;

typedef struct {
  kernel_kind kind;
  double t;
} kernel;

/* A kernel on one risk. */
typedef struct {
  double gamma;
  double at_zero, at_infinity; /* phi is monotone between these; both are 0 for a risk that is always 0 */
  double rate;                 /* of the tilted density */
} kernel_shape;

kernel_shape kernel_describe(kernel k, const risk *x);

/* The density g f / gamma, the paper's Theta. */
series kernel_tilt(workspace *ws, arena *pool, kernel k, const risk *x, cutoff cut, accuracy *acc);

/* Cov(X, phi) and Cov(rank, phi), each over the first one's standard deviation; the rank is F(X), or its
   middle on an atom. A correlation of either kind is alpha times the product of two such. */
void kernel_leverage(workspace *ws, kernel k, const risk *x, double *pearson, double *spearman);

/* phi at `value`, given the risk's law. */
double kernel_value(workspace *ws, kernel k, const kernel_shape *shape, const law *margin, double value);

#endif
