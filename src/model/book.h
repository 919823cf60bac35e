/* A book as the numerical code sees it. */
#ifndef CEDANT_BOOK_H
#define CEDANT_BOOK_H

#include "model/copula.h"
#include "model/kernel.h"
#include "model/treaty.h"

/* The density is prod_i f_i times a bracket, which is given in one of two ways:
     1 + sum_terms alpha prod_(members) phi_i,   or   sum_regimes prob prod_i (1 + loading_i phi_i).
   With terms, and under independence, there is one regime whose loadings are null. */
typedef struct {
  int n_terms;
  const int *term_start; /* into `members`, with one more at the end */
  const int *members;    /* increasing within a term */
  const double *alpha;
  int n_regimes;
  const double *prob;
  const double *loadings; /* regimes by risks, in columns */
} bracket;

typedef struct {
  int n_risks, n_portfolios;
  const risk *risks;
  const int *portfolio_start; /* into `risks`, with one more at the end */
  const treaty *treaties;
  kernel family;
  const kernel_shape *shapes; /* of each risk */
  bracket dependence;
  int may_be_signed;
  copula copula; /* if there is one, the bracket is 1 */
} book;

static inline double bracket_loading(const bracket *b, int regime, int risk_index) {
  return b->loadings ? b->loadings[(ptrdiff_t)risk_index * b->n_regimes + regime] : 0;
}

bracket independent_bracket(void);

/* Whether the series can take the book: mixed Erlang risks, without a copula. */
int book_is_mixerlang(const book *b);

/* Whether two risks have the same loss and the same loadings. Sarmanov's terms are not looked at. */
int risks_are_alike(const book *b, int i, int k);

/* The book of the chosen portfolios, or of all if `is_chosen` is null, in the keep arena. */
book book_subset(workspace *ws, const book *b, const int *is_chosen);

/* For each risk: by how much an error in its cdf may be magnified in the cdf of a total. */
const double *book_sensitivity(workspace *ws, const book *b);

/* Sorts each term's members. Returns the first term that repeats a member or, failing that, the first that
   repeats an earlier term, which goes to *earlier; each counted from 1, or 0 if there is none. */
int sort_terms(workspace *ws, int n_terms, const int *sizes, int *members, int *earlier);

#endif
