#include "sampling/claims_curve.h"

#include <Rmath.h>

#include "lattice/lattice.h"

#define TOLERANCE 2e-5
#define MOST_IN_A_ROW 100

total total_alone(workspace *ws, const risk *x, const treaty *layers, request wanted) {
  static const int starts[2] = {0, 1};
  static const kernel_shape no_kernel;
  book *const b = arena_alloc(&ws->keep, 1, sizeof(book));
  *b = (book){.n_risks = 1,
              .n_portfolios = 1,
              .risks = x,
              .portfolio_start = starts,
              .treaties = layers,
              .shapes = &no_kernel,
              .dependence = independent_bracket(),
              .copula = {.between = 1}};
  wanted.b = b;
  total t;
  lattice_total(ws, &wanted, &t);
  return t;
}

/* Of a year with exactly n claims, which is more than 0; in the keep arena. */
static total given_number(workspace *ws, const claims_curves *c, double n, int needs_parts) {
  struct {
    double one;
    claim_count count;
    risk_tables tables;
    risk x;
  } *const fixed = arena_alloc(&ws->keep, 1, sizeof *fixed);
  fixed->one = 1;
  fixed->count = (claim_count){.kind = COUNT_TABLE, .mean = n, .table = {(ptrdiff_t)n, 1, &fixed->one, 0}};
  fixed->tables = (risk_tables){.table = risk_table(ws, c->x), .twin = risk_table(ws, c->x)};
  fixed->x = *c->x;
  fixed->x.count = &fixed->count;
  fixed->x.tables = &fixed->tables;
  return total_alone(
      ws, &fixed->x, &c->layers,
      (request){.of = c->of, .whole = EXTENT_QUICK, .needs_parts = needs_parts, .tolerance = TOLERANCE});
}

/* The next number to tabulate. The spread of a sum grows as the root of the number, so between two that are
   a tenth apart it is understated by 3e-4 of itself at most. Atoms would be lost, and so every likely number
   is taken for as long as there are any; annual terms bend the amount, and get closer numbers. */
static double next_number(workspace *ws, const claims_curves *c, double n, const law *amount) {
  double cdf, survival, atoms = 0;
  law_tails(ws, risk_margin(ws, c->x), &n, 1, &cdf, &survival);
  for (ptrdiff_t i = 0; i < amount->n; i++) atoms += amount->atoms[i];
  if (survival < 1e-7 || cdf < 1e-6) return fmax(n + 1, floor(n * (c->layers.n ? 1.1 : 1.25)));
  if (atoms > 1e-3 && n < MOST_IN_A_ROW) return n + 1;
  return fmax(n + 1, floor(n * (c->layers.n ? 1.02 : 1.1)));
}

claims_curves claims_curves_of(workspace *ws, const risk *x, const treaty *layers, view of,
                               const axis *normal, score_curve *count) {
  const double most = ceil(count->pieces[count->n - 1].value), least = floor(count->pieces[0].value),
               none = 0, one = 1;
  const int room = MOST_IN_A_ROW + 10 + (int)(100 * log1p(most));
  score_curve *const amounts = arena_alloc(&ws->keep, room, sizeof(score_curve));
  double *const numbers = arena_alloc(&ws->keep, room, sizeof(double));
  claims_curves c = {x, {0}, VIEW_GROSS, 0, numbers, amounts};
  if (needs_claims(layers, of)) c = (claims_curves){x, *layers, of, 0, numbers, amounts};
  for (double number = least; !c.n || numbers[c.n - 1] < most; c.n++) {
    const arena_mark mark = arena_save(&ws->keep);
    const double n = numbers[c.n] = fmin(number, most);
    const law amount = n == 0                  ? law_of_amounts(ws, &ws->keep, &none, &one, 1)
                       : n == 1 && !c.layers.n ? *risk_table(ws, x)
                                               : given_number(ws, &c, n, 0).e.d;
    amounts[c.n] = score_curve_of(ws, &ws->lasting, normal, &amount);
    number = next_number(ws, &c, n, &amount);
    arena_restore(&ws->keep, mark);
  }
  int k = 0;
  for (curve_piece *p = count->pieces; p < count->pieces + count->n; p++) {
    while (k + 1 < c.n && numbers[k + 1] <= p->value) k++;
    p->value = k + (k + 1 < c.n ? (p->value - numbers[k]) / (numbers[k + 1] - numbers[k]) : 0);
  }
  return c;
}

/* From each layer's part beyond each band's start. A band that has nothing takes the shares of the one below.
 */
static void set_shares(const double *parts, int n_layers, ptrdiff_t stride, double *shares) {
  for (int band = 0; band < SHARE_BANDS; band++, parts += n_layers) {
    double sum = 0;
    for (int k = 0; k < n_layers; k++)
      sum += shares[k * stride + band] = fmax(0, parts[k] - parts[n_layers + k]);
    for (int k = 0; k < n_layers; k++) {
      double *const share = &shares[k * stride + band];
      *share = sum > 0 ? *share / sum : band ? share[-1] : k == 0;
    }
  }
}

const double *layer_shares(workspace *ws, const claims_curves *c) {
  const ptrdiff_t stride = (ptrdiff_t)c->n * SHARE_BANDS,
                  n_parts = (ptrdiff_t)(SHARE_BANDS + 1) * c->layers.n;
  double *const shares = arena_zeros(&ws->keep, c->layers.n * stride, sizeof(double));
  for (ptrdiff_t i = 0; i < c->n; i++) {
    const arena_mark mark = arena_save(&ws->keep);
    double *const parts = arena_zeros(&ws->keep, 2 * n_parts, sizeof(double));
    if (c->numbers[i] > 0) {
      const total t = given_number(ws, c, c->numbers[i], 1);
      adjoint_seed seeds[SHARE_BANDS];
      for (int band = 0; band < SHARE_BANDS; band++) {
        const double tail = band ? pnorm(band / 8.0 - 4, 0, 1, 0, 0) : 1;
        seeds[band] = seed_of_tail(&t.e.d, law_quantile(ws, &t.e.d, tail, UPPER), tail);
      }
      t.parts(ws, &t, seeds, SHARE_BANDS, BY_LAYER, parts, parts + n_parts);
    }
    set_shares(parts, c->layers.n, stride, shares + i * SHARE_BANDS);
    arena_restore(&ws->keep, mark);
  }
  return shares;
}
