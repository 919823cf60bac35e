/* The lattice engine: any risks, treaties and dependence with one or two factors, to a stated accuracy. */
#ifndef CEDANT_LATTICE_H
#define CEDANT_LATTICE_H

#include "model/request.h"

void lattice_total(workspace *ws, const request *wanted, total *t);

/* The `parts` of its totals. */
void lattice_parts(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                   double *parts, double *errors);

/* P(S_1 > u_1, ..., S_n > u_n) of the portfolios' sums, or their joint density, and its absolute error. */
void lattice_joint(workspace *ws, const book *b, const double *u, int is_density, double tolerance,
                   double *value, double *error);

#endif
