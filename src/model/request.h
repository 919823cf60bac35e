/* What is asked of an engine, and what it gives back. The series, the lattice and the sampler share these. */
#ifndef CEDANT_REQUEST_H
#define CEDANT_REQUEST_H

#include "law/estimate.h"
#include "law/quantile.h"
#include "law/seed.h"
#include "model/book.h"

typedef enum { METHOD_AUTO, METHOD_SERIES, METHOD_LATTICE, METHOD_SAMPLING } method;

/* How much of the distribution is wanted, besides the levels and amounts that are named. */
typedef enum {
  EXTENT_NAMED, /* none: away from those, the table is rough */
  EXTENT_QUICK, /* all, as far as that comes cheaply: what it leaves is computed when asked for */
  EXTENT_FINE   /* all, and far into the tail: for use as a risk, or for a price */
} extent;

typedef struct {
  const book *b;
  view of;
  const int *is_chosen; /* for each portfolio, whether it is in the total; null for all */
  method wanted;
  extent whole;
  int needs_parts;
  double tolerance; /* relative, of VaR and TVaR, off the series */
  ptrdiff_t n_tails, n_amounts;
  const double *tails; /* 1 minus the levels at which VaR and TVaR are wanted */
  const double
      *amounts; /* at which the tail probability is wanted; NaN for the TVaR at the tail of that index */
} request;

/* Amount i of a request, given the total. */
static inline double request_amount(workspace *ws, const request *wanted, const law *d, ptrdiff_t i) {
  if (!isnan(wanted->amounts[i])) return wanted->amounts[i];
  return law_tvar(ws, d, law_quantile(ws, d, wanted->tails[i], UPPER), wanted->tails[i]);
}

/* The units among which a pass back divides the total. */
typedef enum {
  BY_PORTFOLIO,
  BY_RISK,  /* of the gross view */
  BY_LAYER, /* of the ceded view: each layer's part */
  BY_TERM   /* three for each layer: the derivatives, from the right, of the portfolio's amount by its
               deductible,   its limit and its share. They are 0 for a per-claim layer. */
} breakdown;

/* How many units portfolio j has. */
static inline int portfolio_units(const book *b, int j, breakdown by) {
  if (by == BY_RISK) return b->portfolio_start[j + 1] - b->portfolio_start[j];
  return by == BY_PORTFOLIO ? 1 : b->treaties[j].n * (by == BY_TERM ? 3 : 1);
}

static inline int book_units(const book *b, breakdown by) {
  int units = 0;
  for (int j = 0; j < b->n_portfolios; j++) units += portfolio_units(b, j, by);
  return units;
}

typedef struct total total;

/* For a total of all portfolios: sets parts[s * units + u] to E[T_u w_s(R)] for each of n seeds, and `errors`
 * likewise to their absolute errors. */
typedef void (*parts_function)(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n,
                               breakdown by, double *parts, double *errors);

struct total {
  method used;
  estimate e;              /* on the series, only its law */
  double mean, mean_error; /* more accurate than the table's own */
  double terms;
  double negative; /* the mass below zero, if a signed density leaves more than noise */

  /* On the series, the error of a tail probability is at most `cut` plus the tail of an envelope that is laid
     out as the law's parts, and has the mass `noise`. */
  series *envelope;
  double noise, cut;

  parts_function parts;
  void *state; /* the engine's own */
};

#endif
