/* Chooses the steps and the ends of each family's rule; copula_factor.h says what sets a step. */
#include <Rmath.h>
#undef df /* Rmath's F density */

#include "model/copula.h"
#include "model/copula_mixing.h"

/* A risk that the factor fixes would need a step of 0. It gets that of the loading 0.9999. */
#define MOST_INFORMATION 5000.0

/* The large losses' end of a factor goes this much further than `cut`, where they do not soon become certain.
 */
#define DEEPER 1e-2

/* Interpolating a portfolio's law needs a finer step than integrating it. */
#define INTERPOLATION 0.6

/* Under a stable frailty's long tail, a total's tail probability is smoother than under a gamma one. */
#define STABLE_SLACK 1.2

/* Without tail dependence nothing else smooths a tail probability, so the steps must be finer for the same
 * error. */
#define THIN_TAIL_FINENESS 1.15

/* Interpolation has a cost of its own, so it must leave at most this many nodes for each regime. */
#define WORTH_MIXING 0.7

static regime_rule one_block(workspace *ws, regime_block block) {
  regime_block *const kept = arena_alloc(&ws->keep, 1, sizeof block);
  *kept = block;
  return (regime_rule){1, kept};
}

/* For one factor: interpolated between nodes that are `step` apart, if that is allowed and saves enough. */
static regime_block unnested_block(workspace *ws, factor_rule common, int may_mix, double step, int below,
                                   int above, double log_scale) {
  const node_grid grid = grid_over(ws, common.at[0], common.at[common.n - 1], step, below, above);
  if (!may_mix || grid.n > WORTH_MIXING * common.n) return plain_block(ws, common, log_scale);
  return interpolated_block(ws, common, 1, single_point_rule(ws), 0, grid, log_scale);
}

/* What the risks tell of their normal factor: Fisher's information, the sum of a^2 / (1 - a^2). */
typedef struct {
  double common;    /* all risks, of the common factor */
  double portfolio; /* at most, one portfolio's risks, of its own factor */
  int has_positive, has_negative, has_fixed;
} information;

static double information_in(double correlation) {
  return correlation < MOST_INFORMATION * (1 - correlation) ? correlation / (1 - correlation)
                                                            : MOST_INFORMATION;
}

static information information_of(const copula *c, rule_request wanted) {
  information found = {0};
  double total = 0, most = 0;
  for (int i = 0; i < wanted.n_risks; i++) {
    const double a = c->loadings[i], own = information_in(a * a);
    total += own;
    most = fmax(most, own);
    found.has_positive |= a > 0;
    found.has_negative |= a < 0;
    found.has_fixed |= fabs(a) >= 1;
  }
  found.portfolio = fmin(total, wanted.largest_group * most);
  found.common = total > 0 ? c->between / ((1 - c->between) / wanted.n_groups + 1 / total) : 0;
  return found;
}

/* The regimes of the normal factor at one value of the t copula's scale. */
static regime_block elliptical_block(workspace *ws, const copula *c, rule_request wanted, information known,
                                     double log_scale) {
  const double deep = DEEPER * wanted.cut;
  const factor_cuts cuts = {known.has_negative ? deep : wanted.cut, known.has_positive ? deep : wanted.cut};
  const factor_rule common = known.common > 0
                                 ? normal_rule(ws, normal_step(1 + known.common) / wanted.fineness, cuts)
                                 : single_point_rule(ws);
  /* The 7 is for a small portfolio's far tail, which grows fast with the factor. */
  const double between_nodes = INTERPOLATION * normal_step(7 + known.portfolio) / wanted.fineness;
  const int may_mix = wanted.may_mix && !known.has_fixed;
  if (c->between >= 1 || known.portfolio == 0)
    return unnested_block(ws, common, may_mix, between_nodes, 4, 4, log_scale);

  const double slope = sqrt(c->between), spread = sqrt(1 - c->between);
  const double step = normal_step(1 / (1 - c->between) + known.portfolio) / wanted.fineness;
  const double from = qnorm(cuts.lower, 0, 1, 1, 0), to = qnorm(cuts.upper, 0, 1, 0, 0);
  if (known.has_fixed || step > between_nodes / (may_mix ? 1 : 4)) {
    const double least =
        between_nodes / 4; /* a fixed rank is not worth interpolating, nor a finer step than this */
    return normal_block(ws, common, slope, spread, 1 + fmax(-from, to),
                        grid_over(ws, from, to, fmax(step, least), 0, 0), log_scale);
  }
  return interpolated_block(ws, common, slope, normal_rule(ws, step / spread, cuts), spread,
                            grid_over(ws, from, to, between_nodes, 4, 4), log_scale);
}

/* Given n risks, W^2 is gamma with the shape (df + n) / 2. But the total cannot tell a small W from a large
   normal factor, so where the loadings have one sign, many risks count as few. */
static double risks_that_see_scale(const copula *c, rule_request wanted, information known) {
  if (known.has_positive && known.has_negative) return wanted.n_risks;
  double count = 1;
  for (int i = 0; i < wanted.n_risks; i++)
    count += 1 / (1 + 0.5 * wanted.n_risks * information_in(c->between * c->loadings[i] * c->loadings[i]));
  return fmin(count, wanted.n_risks);
}

static regime_rule joined(workspace *ws, const regime_block *blocks, int n_blocks) {
  double total = 0;
  for (int b = 0; b < n_blocks; b++) total += blocks[b].n_nodes;
  const int n = checked_count(ws, total);
  factor_value *const nodes = arena_alloc(&ws->keep, n, sizeof(factor_value));
  double *const weights = arena_alloc(&ws->keep, n, sizeof(double));
  for (int b = 0, at = 0; b < n_blocks; b++) {
    for (int k = 0; k < blocks[b].n_nodes; k++, at++) {
      nodes[at] = blocks[b].nodes[k];
      weights[at] = blocks[b].weights[k];
    }
  }
  return one_block(ws, (regime_block){.n_nodes = n, .n_regimes = n, .nodes = nodes, .weights = weights});
}

/* A rare scale needs less of the normal factor's tails. */
static regime_rule t_rule(workspace *ws, const copula *c, rule_request wanted) {
  const information known = information_of(c, wanted);
  const double step = log_gamma_step((c->df + risks_that_see_scale(c, wanted, known)) / 2) / wanted.fineness;
  const factor_cuts cuts = {wanted.cut * pow(DEEPER, fmax(0, 1 - 1 / c->df)), wanted.cut};
  const factor_rule squares = log_gamma_rule(ws, c->df / 2, step, cuts);
  regime_block *const blocks = arena_alloc(&ws->keep, squares.n, sizeof(regime_block));
  int is_mixed = 0;
  double n_regimes = 0;
  for (int b = 0; b < squares.n; b++) {
    const arena_mark mark = arena_save(&ws->scratch);
    rule_request share = wanted;
    share.cut = fmin(0.01, wanted.cut / (squares.n * squares.weights[b]));
    blocks[b] = elliptical_block(ws, c, share, known, squares.at[b] / 2);
    double *const weights = arena_alloc(&ws->keep, blocks[b].n_regimes, sizeof(double));
    for (int r = 0; r < blocks[b].n_regimes; r++) weights[r] = squares.weights[b] * blocks[b].weights[r];
    blocks[b].weights = weights;
    is_mixed |= blocks[b].mixing != NULL;
    if ((n_regimes += blocks[b].n_regimes) > (double)MAX_LENGTH) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
    arena_restore(&ws->scratch, mark);
  }
  return is_mixed ? (regime_rule){squares.n, blocks} : joined(ws, blocks, squares.n);
}

/* Given n risks, the frailty is gamma with the shape 1 / theta + n. */
static regime_block clayton_block(workspace *ws, const copula *c, rule_request wanted) {
  if (c->theta < 1e-15) return plain_block(ws, single_point_rule(ws), 0);
  const double shape = 1 / c->theta;
  factor_cuts cuts = {wanted.cut, wanted.cut};
  if (c->family == COPULA_SURVIVAL_CLAYTON) cuts.lower *= pow(DEEPER, fmax(0, 1 - c->theta));
  const factor_rule common =
      log_gamma_rule(ws, shape, log_gamma_step(shape + wanted.n_risks) / wanted.fineness, cuts);
  const double between_nodes = INTERPOLATION * log_gamma_step(shape + wanted.largest_group) / wanted.fineness;
  return unnested_block(ws, common, wanted.may_mix, between_nodes, 2, 4, 0);
}

/* A portfolio's frailty is the common one to the power 1 / between, times a stable variable with the index
   `between` (McNeil 2008, Sampling nested Archimedean copulas, Journal of Statistical Computation and
   Simulation 78). Its m risks then tell as much of the common frailty as about m^between would alone. */
static regime_block gumbel_block(workspace *ws, const copula *c, rule_request wanted) {
  const factor_cuts cuts = {wanted.cut, wanted.cut};
  const double shape = wanted.n_groups * pow((double)wanted.n_risks / wanted.n_groups, c->between);
  const factor_rule common = log_stable_rule(ws, 1 / (c->theta * c->between),
                                             STABLE_SLACK * log_gamma_step(shape), wanted.fineness, cuts);
  const double step = log_gamma_step(wanted.largest_group), between_nodes = 0.5 * step / wanted.fineness;
  if (c->between >= 1) return unnested_block(ws, common, wanted.may_mix, between_nodes, STENCIL_SIDE, 0, 0);

  const factor_rule own = log_stable_rule(ws, c->between, step, wanted.fineness,
                                          (factor_cuts){wanted.cut, DEEPER * DEEPER * wanted.cut});
  const double index = fmin(1 / c->theta, 1 - 1e-13);
  const node_grid grid = grid_over(ws, log_stable_lowest(index, wanted.cut),
                                   log_stable_highest(index, cuts.upper), between_nodes, STENCIL_SIDE, 0);
  return interpolated_block(ws, common, 1 / c->between, own, 1, grid, 0);
}

regime_rule copula_rule(workspace *ws, const copula *given, rule_request wanted) {
  if (wanted.n_groups < 1) wanted.n_groups = wanted.n_risks - wanted.largest_group + 1;
  copula own = *given;
  const copula *const c = &own;
  if (wanted.n_groups == 1) own.between = 1; /* one portfolio's factor has the law of an unnested one */
  if (c->family == COPULA_GAUSSIAN || c->family == COPULA_CLAYTON) wanted.fineness *= THIN_TAIL_FINENESS;
  const arena_mark mark = arena_save(&ws->scratch);
  regime_rule rule;
  if (c->family == COPULA_T)
    rule = t_rule(ws, c, wanted);
  else if (c->family == COPULA_GAUSSIAN)
    rule = one_block(ws, elliptical_block(ws, c, wanted, information_of(c, wanted), 0));
  else if (c->family == COPULA_GUMBEL)
    rule = one_block(ws, gumbel_block(ws, c, wanted));
  else
    rule = one_block(ws, clayton_block(ws, c, wanted));
  arena_restore(&ws->scratch, mark);
  return rule;
}
