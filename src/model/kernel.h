/* Sarmanov's kernels phi = g - gamma, with gamma = E g(X). No other file knows one from another. */
#ifndef CEDANT_KERNEL_H
#define CEDANT_KERNEL_H

#include "model/risk.h"

typedef enum { KERNEL_FGM, KERNEL_LAPLACE, KERNEL_POWER } kernel_kind;

typedef struct {
  kernel_kind kind;
  double t;
} kernel;

/* A kernel on one risk. */
typedef struct {
  double gamma;
  double at_zero, at_infinity; /* phi at the least loss and at the greatest; both are 0 for a constant risk */
  double rate;                 /* of the tilted density */
} kernel_shape;

kernel_shape kernel_describe(workspace *ws, kernel k, const risk *x);

/* The density g f / gamma, the paper's Theta, of a mixed Erlang. */
series kernel_tilt(workspace *ws, arena *pool, kernel k, const risk *x, cutoff cut, accuracy *acc);

/* The same of a table. Unless it is null, *gamma gets E g(X), which may be infinite. */
const law *kernel_tilted_table(workspace *ws, arena *pool, kernel k, const law *d, double *gamma);

/* Cov(X, phi) and Cov(rank, phi), each over the first one's standard deviation; the rank is F(X), or its
   middle on an atom. A correlation of either kind is alpha times the product of two such. */
void kernel_leverage(workspace *ws, kernel k, const risk *x, double *pearson, double *spearman);

/* phi at `value`, given the law of the risk's margin. */
double kernel_value(workspace *ws, kernel k, const kernel_shape *shape, const law *table, double value);

/* kernel_describe() and kernel_leverage() for a risk that is no mixed Erlang. */
kernel_shape kernel_describe_table(workspace *ws, kernel k, const risk *x);
void kernel_leverage_table(workspace *ws, kernel k, const risk *x, double *pearson, double *spearman);

#endif
