/* The chosen portfolios of a book, with all that the lattice needs of R's mathematical library worked out, so
   that any thread can run on it. */
#ifndef CEDANT_LATTICE_BOOK_H
#define CEDANT_LATTICE_BOOK_H

#include "lattice/outline.h"
#include "model/plan.h"
#include "model/request.h"

/* A margin at some amounts, as the dependence reads it. */
typedef struct {
  ptrdiff_t n;
  double *survival;
  double *tilted; /* Sarmanov: the survival under the density g f / gamma */
  double *scores; /* a copula's */
} ranks;

typedef struct {
  const law *tables[2]; /* of the loss or of one claim; then the twin */
  const law *tilted[2]; /* for a Sarmanov kernel other than FGM's */
  outline shape;
  int is_dependent;
  double loading, width; /* on a copula's factor; and as table_nodes_of() takes it */
  /* Of claims: their number's probabilities, its ranks from just below the least number on, and a number that
     it hardly ever passes. */
  series probabilities;
  ranks count_ranks;
  double most_claims;
} lattice_risk;

typedef struct tower_plan tower_plan;

/* The last sweep, if its ports are still in the workers' memory. */
struct kept_ports {
  const struct chunk_of_regimes *chunk;
  int releases; /* the workspace's count of them at that time */
};

typedef struct {
  book b;
  view of;
  linear_map *maps;
  const tower_plan *
      *towers; /* where the view needs single claims, the sum is what a tower's bands add up to */
  double tower_products;
  plan p;             /* without the regimes, which are streamed */
  double *port_share; /* for each node of the plan: its coefficient in its portfolio's own law */
  lattice_risk *risks;
  outline *sums, *amounts; /* of each portfolio, before and after its treaty */
  outline total;
  int *like; /* for each portfolio: the first that is the same in all */
  const copula_scorer *scorer;
  int n_active, largest_group;    /* risks that add to the total, and the most in one portfolio */
  double *active_loadings;        /* of those risks, if the copula has loadings */
  int has_twins, has_fixed_ranks; /* the second, if any loading is 1 or -1 */
  struct kept_ports *kept;        /* null unless parts are wanted */
} lattice_book;

lattice_book *lattice_book_of(workspace *ws, const request *wanted);

/* Amounts above the bottom that portfolio j's sum, and the total, pass with a probability of `tail` at most.
 */
double sum_reach(workspace *ws, const lattice_book *lb, int j, double tail);
double total_reach(workspace *ws, const lattice_book *lb, double tail);

/* The condition under which the risks are independent. */
typedef struct {
  int regime;                       /* Sarmanov's */
  factor_value given;               /* a copula's */
  double fixed_cdf, fixed_survival; /* the rank that a loading of 1 gives */
  double slack;                     /* the factor by which its low probability lets every cut grow */
} lattice_node;

/* Fills the rest of `r` from a risk's two tails; `r->tilted` may already hold a tilted table's survival. */
void ranks_complete(workspace *ws, arena *pool, const lattice_book *lb, int risk_index, const double *cdf,
                    ranks *r);

/* The survival of the plan's factor `at`, under the node. It is in scratch memory, or is the ranks' own. */
const double *ranks_given(workspace *ws, const lattice_book *lb, const node *at, const lattice_node *under,
                          const ranks *r);

/* The same for a claims risk, as the weights of its numbers; empty if those are the count's own. */
series counts_given(workspace *ws, const lattice_book *lb, const node *at, const lattice_node *under);

#endif
