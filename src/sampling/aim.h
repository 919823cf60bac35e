/* Which way the total grows. This decides only how small the standard errors are: any choice is unbiased. */
#ifndef CEDANT_AIM_H
#define CEDANT_AIM_H

#include "sampling/sampler.h"

/* Sets the sampler's main direction, its columns and its impacts. */
void aim(workspace *ws, sampler *s);

#endif
