#include "book/sensitivity.h"

#include "book/allocation.h"

enum { DEDUCTIBLE, LIMIT, SHARE, N_TERMS };

#define NEGLIGIBLE 1e-7 /* of the tail's probability */

/* An atom at VaR, of which only `needed` lies in the worst years. */
typedef struct {
  double mass, needed, tail;
} split_atom;

/* A term that rises parts the years on the atom, and those with the greatest derivative become the worst.
   This is their sum, if the derivative is either 0 or `value`, and its sum over the whole atom is `sum`. */
static double worst_of_two_values(split_atom a, double value, double sum) {
  if (value == 0 || sum == 0) return 0;
  const double mass = fmax(0, fmin(a.mass, sum / value));
  return value * (value > 0 ? fmin(mass, a.needed) : fmax(0, a.needed - (a.mass - mass)));
}

/* One layer's derivatives, times the tail, from their sums above the atom and on it. That by the share is the
   layer's loss, which has two values only if no year on the atom ends inside the layer. */
static void add_atom(split_atom a, double sign, double limit, double share, const double *on, double *sums) {
  sums[DEDUCTIBLE] += worst_of_two_values(a, -sign * share, on[DEDUCTIBLE]);
  sums[LIMIT] += worst_of_two_values(a, sign * share, on[LIMIT]);
  if (fmin(a.needed, a.mass - a.needed) < NEGLIGIBLE * a.tail)
    sums[SHARE] += on[SHARE] * a.needed / a.mass;
  else if (share > 0 && fabs(on[DEDUCTIBLE]) < NEGLIGIBLE * a.tail * share)
    sums[SHARE] += isfinite(limit) ? worst_of_two_values(a, sign * limit, on[SHARE]) : 0;
  else if (fabs(on[SHARE]) > 1e-12 * fabs(sums[SHARE]))
    sums[SHARE] = NAN;
}

static void add_atoms(const request *wanted, split_atom a, const double *with_atom, double *sums) {
  const double sign = wanted->of == VIEW_CEDED ? 1 : -1;
  for (const treaty *t = wanted->b->treaties; t < wanted->b->treaties + wanted->b->n_portfolios; t++)
    for (int k = 0; k < t->n; k++, with_atom += N_TERMS, sums += N_TERMS) {
      double on[N_TERMS];
      for (int term = 0; term < N_TERMS; term++) on[term] = with_atom[term] - sums[term];
      add_atom(a, sign, t->limit[k], t->share[k], on, sums);
    }
}

/* Derivatives by amounts are probabilities, and count against each other; those by shares are amounts. */
static double column_error(const double *parts, const double *errors, const int *is_infinite, int units) {
  double largest[2] = {0, 0}, error[2] = {0, 0};
  for (int u = 0; u < units; u++) {
    if (is_infinite[u] || isnan(parts[u])) continue;
    const int kind = u % N_TERMS == SHARE;
    largest[kind] = fmax(largest[kind], fabs(parts[u]));
    error[kind] = fmax(error[kind], errors[u]);
  }
  return fmax(error[0] / fmax(largest[0], 1e-6), largest[1] > 0 ? error[1] / largest[1] : 0);
}

double term_derivatives(workspace *ws, const request *wanted, const total *t, double *derivatives) {
  const int units = book_units(wanted->b, BY_TERM);
  const law *const d = &t->e.d;
  adjoint_seed *const seeds = arena_alloc(&ws->keep, 2 * wanted->n_tails + 1, sizeof(adjoint_seed));
  split_atom *const atoms = arena_zeros(&ws->keep, wanted->n_tails + 1, sizeof(split_atom));
  ptrdiff_t n = 0;
  seeds[n++] = (adjoint_seed){.kind = SEED_STEP, .on_atom = 1};
  atoms[0].tail = 1;
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++) {
    split_atom *const a = &atoms[i + 1];
    a->tail = wanted->tails[i];
    adjoint_seed seed = seed_of_tail(d, law_quantile(ws, d, a->tail, UPPER), a->tail);
    if (seed.on_atom > 0) {
      a->mass = d->atoms[law_locate(d, &seed.x)];
      a->needed = seed.on_atom * a->mass;
    }
    for (seed.on_atom = 0; seed.on_atom <= (a->mass > 0); seed.on_atom++) seeds[n++] = seed;
  }
  double *parts = arena_zeros(&ws->keep, 2 * (size_t)n * units + 1, sizeof(double)),
         *errors = parts + n * units;
  total_parts(ws, wanted, t, seeds, n, BY_TERM, parts, errors);

  const int *const is_infinite = infinite_units(ws, wanted, BY_TERM, 1);
  double error = 0;
  for (const split_atom *a = atoms; a <= atoms + wanted->n_tails; a++, derivatives += units) {
    const ptrdiff_t last = a->mass > 0 ? units : 0; /* the column with the atom */
    if (last) add_atoms(wanted, *a, parts + last, parts);
    for (int u = 0; u < units; u++) {
      derivatives[u] =
          is_infinite[u] ? (wanted->of == VIEW_CEDED ? INFINITY : -INFINITY) : parts[u] / a->tail;
      errors[u] = fmax(errors[u], errors[last + u]) / a->tail;
    }
    error = fmax(error, column_error(derivatives, errors, is_infinite, units));
    parts += units + last;
    errors += units + last;
  }
  return error;
}
