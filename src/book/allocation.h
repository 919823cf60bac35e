/* Capital and tail losses by unit, in a column for each of a request's levels or amounts. */
#ifndef CEDANT_ALLOCATION_H
#define CEDANT_ALLOCATION_H

#include "book/total.h"

typedef enum { RULE_TVAR, RULE_COVARIANCE } allocation_rule;

/* The caller gives the room. */
typedef struct {
  double *var, *tvar, *capital; /* at each level */
  double *amount, *probability, *option_value,
      *losses; /* at each amount; the losses are E[T_u; R > amount] */
  /* The parts' largest relative error: as the engine measured it, or by how much they missed their known sum
     before they were scaled to it. */
  double capital_error, loss_error;
} capital_figures;

/* The TVaR rule is (E[T_u; R > x] + b E[T_u; R = x]) / tail, where b is the share of an atom at x = VaR that
   is in the tail (Tasche 2000, "Conditional expectation as quantile derivative"). The covariance rule is E
   T_u + Cov(T_u, R) / Var(R) (TVaR - E R). */
void allocate_capital(workspace *ws, const request *wanted, const total *t, allocation_rule rule,
                      breakdown by, capital_figures *out);

/* Scales parts that should sum to `known` so that they sum to `wanted`, and returns their relative error. A
   unit whose mean is infinite takes all of an infinite sum, and leaves the others as they are. */
double reconcile_parts(double *parts, const double *errors, const int *is_infinite, int units, double known,
                       double wanted);

/* For each unit, in the keep arena: whether its moments from this order on are infinite. */
const int *infinite_units(workspace *ws, const request *wanted, breakdown by, double order);

/* The most that each unit can lose. */
void unit_tops(workspace *ws, const request *wanted, breakdown by, double *tops);

#endif
