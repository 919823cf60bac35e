/* From counted cells to a table, with a twin that is one standard error away. */
#ifndef CEDANT_SAMPLED_LAW_H
#define CEDANT_SAMPLED_LAW_H

#include "sampling/census.h"

estimate sampled_law(workspace *ws, const cells *c, const cell_figures *f, const total_bounds *bounds);

#endif
