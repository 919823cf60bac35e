/* The distribution of a book's total: on series where the budgets allow, and otherwise on a lattice. */
#ifndef CEDANT_TOTAL_H
#define CEDANT_TOTAL_H

#include "series/circuit.h"
#include "series/sums.h"

/* The mass that a distribution may lose, relative to the chance of a loss. */
#define FULL_TOLERANCE 1e-22

typedef enum { METHOD_AUTO, METHOD_SERIES, METHOD_LATTICE } method;

/* What portfolios' parts are wanted of: E[T_j; R > x] + on_atom * E[T_j; R = x], or Cov(T_j, R) / x. Both
 * weigh T_j by a pure number, whatever the currency. */
typedef struct {
  int is_covariance;
  double x, on_atom;
} question;

typedef struct {
  /* Set by the caller. */
  engine *e;
  const treaty_map *maps;
  double tolerance;
  method wanted;

  method used;
  law d;
  /* An envelope of the rounding or lattice error, laid out as the law's parts or cells: the error of a tail
     probability is at most the envelope's tail plus `cut`. */
  series *noise_parts;
  double *noise_cells;
  double noise, cut; /* over the whole law */
  double negative;   /* the mass below zero, if a signed density leaves more than noise */
  double terms;

  circuit main;
  circuit atoms; /* lattice only: the large atoms, at their exact places */
  double step;
} total;

status total_compute(workspace *ws, total *t);

/* Answers n questions, each in a column with a row for every portfolio. */
void total_parts(workspace *ws, const total *t, const question *questions, ptrdiff_t n, double *parts);

/* For the two methods. */
double total_portfolio_top(const total *t, int j);
double total_top(const total *t);
double total_reach(const total *t); /* the top without the treaties that are never reached */

/* The first sum at which portfolio j adds to the total, or infinity if none is within reach. */
double total_threshold(const total *t, int j);

/* What a port's sum puts on a flat segment; the first segment also takes the atom at 0. */
double flat_mass(workspace *ws, const portfolio_sum *whole, const port *sum, const segment *flat);

void series_total(workspace *ws, total *t);
void series_parts(workspace *ws, const total *t, question q, double *parts);
int series_parts_together(workspace *ws, const total *t, const question *questions, ptrdiff_t n,
                          double *parts);
void lattice_total(workspace *ws, total *t);
void lattice_parts(workspace *ws, const total *t, question q, double *parts);

/* What a question asks of an atom. */
static inline double question_at_atom(const total *t, question q, double place) {
  if (q.is_covariance) return (place - t->d.excess[0]) / q.x;
  return same_amount(place, q.x) ? q.on_atom : place > q.x;
}

#endif
