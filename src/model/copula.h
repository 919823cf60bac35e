/* Copulas with one factor, or with a second one for each portfolio. Given its factor a risk is independent of
   the others, so a quadrature rule over the factors turns the copula into a mixture of regimes. */
#ifndef CEDANT_COPULA_H
#define CEDANT_COPULA_H

#include "base/workspace.h"

typedef enum {
  COPULA_NONE,
  COPULA_GAUSSIAN,
  COPULA_T,
  COPULA_GUMBEL,
  COPULA_CLAYTON,
  COPULA_SURVIVAL_CLAYTON
} copula_family;

typedef struct {
  copula_family family;
  double df;    /* of the t copula */
  double theta; /* Archimedean: between two risks of one portfolio */

  /* Below 1 if each portfolio has a factor of its own. Gaussian and t: the correlation of two portfolios'
     factors. Gumbel: the outer theta over the inner. */
  double between;

  const double *loadings; /* Gaussian and t: of each risk on its factor, from -1 to 1 */

  /* Gaussian and t without one factor, or with loadings that are all 1 or -1: risks by `rank` in columns, and
     root * t(root) is the correlation matrix. Otherwise null. */
  const double *root;
  int rank;
} copula;

static inline int copula_is_elliptical(const copula *c) {
  return c->family == COPULA_GAUSSIAN || c->family == COPULA_T;
}

/* A value of what one risk depends on: the normal factor and the log of the t copula's sqrt(chi-square / df);
   or the log of the Archimedean frailty, which for Clayton's copula is scaled to the mean 1, and 0. */
typedef struct {
  double location, log_scale;
} factor_value;

/* Regimes that share their nodes. In regime r each portfolio is independent of the others, and its law is the
   sum over k < count[r] of mixing[r][k] times its law at the node first[r] + k. If `mixing` is null, regime r
   is node r. Each mixing[r] adds up to 1; as it may interpolate, some of its weights may be negative. */
typedef struct {
  int n_nodes, n_regimes;
  const factor_value *nodes;
  const double *weights; /* of the regimes; over all blocks they add up to 1 */
  const int *first, *count;
  const double *const *mixing;
} regime_block;

typedef struct {
  int n_blocks;
  const regime_block *blocks;
} regime_rule;

typedef struct {
  int n_risks;       /* in the total: its law moves with the factor as fast as sqrt(n_risks) */
  int largest_group; /* the most risks in one portfolio */
  int may_mix;       /* whether portfolios' laws may be interpolated between nodes */
  double fineness;   /* 1 gives about 1e-8 on smooth margins; 2 halves every step */
  double cut;        /* the probability that the rule may leave out at each end of a factor */
  int n_groups;      /* portfolios, or 0 if not known: the fewer, the fewer regimes a nested copula needs */
} rule_request;

/* `loadings` of the copula are those of the n_risks risks. The rule is in the `keep` arena. */
regime_rule copula_rule(workspace *ws, const copula *c, rule_request wanted);

/* What copula_survival() needs of a risk's amounts, from their P(X <= x) and P(X > x), each accurate where it
   is small, and either of which may be 0. Made once for a copula, on the main thread. */
typedef struct copula_scorer copula_scorer;
const copula_scorer *copula_scorer_of(workspace *ws, const copula *c);

/* These two call nothing of R's, so any thread may. */
void copula_scores(const workspace *ws, const copula_scorer *scorer, const double *cdf,
                   const double *survival, ptrdiff_t n, double *scores);

/* P(X > x) given the factor, for a risk with this loading, which only Gaussian and t copulas read. */
void copula_survival(const workspace *ws, const copula *c, double loading, factor_value given,
                     const double *scores, ptrdiff_t n, double *survival);

/* With a loading of 1 or -1 the factor fixes the risk's rank: gives P(X <= x) and P(X > x) at its amount.
   Main thread only. */
void copula_fixed_rank(const copula *c, double loading, factor_value given, double *cdf, double *survival);

#endif
