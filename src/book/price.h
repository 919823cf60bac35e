/* A total's distortion premium, divided among its portfolios: the natural allocation of Mildenhall and Major
   (2022), Pricing Insurance Risk. With assets a, which all portfolios share in proportion to their losses, a
   part is
     E[T_j g'(P(R > x) at x = R); R <= a] + g(P(R > a)) a E[T_j / R | R > a],
   where an atom takes the difference quotient of g in the place of g'. */
#ifndef CEDANT_PRICE_H
#define CEDANT_PRICE_H

#include "book/total.h"
#include "law/distortion.h"

/* Sets each portfolio's premium and, if the assets are finite, the mean of what it is paid. Returns the
   parts' largest relative error. */
double allocate_premium(workspace *ws, const request *wanted, const total *t, const distortion *g,
                        double assets, double *premiums, double *means);

#endif
