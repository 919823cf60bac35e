/* One cell's density is mostly noise. So neighbours are joined into cubics with their first four moments, for
   as long as that moves no probability or premium by more than its noise. Atoms stay as they are. */
#include "sampling/sampled_law.h"

#include "law/table.h"

#define TERMS 4
#define LEAST_TAIL 1e-9
#define BIAS 2e-6      /* relative: of the curves and the rule along a line, which all replicates share */
#define WIDEST_ODDS 4. /* the most by which the odds of a tail change within a piece */

typedef struct {
  const cells *c;
  const cell_figures *f;
  law d;
} joiner;

/* A linear density, which is cut to a triangle if the mean is outside the middle third. */
static void add_cell(joiner *j, int i) {
  const double from = j->c->from[i], to = j->c->from[i + 1], mass = j->f[i].mass, mean = j->f[i].mean;
  const double start = fmax(from, to - 3 * (to - mean)), end = fmin(to, from + 3 * (mean - from));
  if (mass == 0) return;
  if (isinf(to) || !(end > start * (1 + 1e-11))) {
    table_add_atom(&j->d, mean, mass);
    return;
  }
  const double tilt = fmax(-1, fmin(1, 6 * ((mean - start) / (end - start) - 0.5)));
  table_add_gap(&j->d, start);
  table_add_piece(&j->d, end, (double[]){mass, mass * tilt}, 2);
}

/* The cubic with the moments of the cells from `first` up to `end`, through Legendre's polynomials. */
static void fit_cubic(const joiner *j, int first, int end, double *coefs) {
  const double *const from = j->c->from, scale = 2 / (from[end] - from[first]);
  double m[TERMS] = {0};
  for (int i = first; i < end; i++) {
    const double mass = j->f[i].mass, mean = j->f[i].mean, u = (mean - from[first]) * scale - 1,
                 variance = (mean - from[i]) * scale * (from[i + 1] - mean) * scale / 3;
    m[0] += mass;
    m[1] += mass * u;
    m[2] += mass * (u * u + variance);
    m[3] += mass * u * (u * u + 3 * variance);
  }
  const double second = 2.5 * (3 * m[2] - m[0]), third = 3.5 * (5 * m[3] - 3 * m[1]);
  coefs[0] = m[0] - second / 2;
  coefs[1] = 3 * m[1] - 1.5 * third;
  coefs[2] = 1.5 * second;
  coefs[3] = 2.5 * third;
}

static int cubic_serves(const joiner *j, int first, int end, const double *coefs) {
  const cell_figures *const f = j->f;
  const double *const from = j->c->from, width = from[end] - from[first];
  if (f[first].above * (1 - f[end].above) > WIDEST_ODDS * f[end].above * (1 - f[first].above)) return 0;
  for (int k = 0; k <= 16; k++)
    if (polynomial_above(coefs, TERMS, k / 16.0).density < 0.02 * (f[first].above - f[end].above)) return 0;
  for (int i = first + 1; i < end; i++) {
    const reading r = polynomial_above(coefs, TERMS, (from[i] - from[first]) / width);
    const double excess = f[end].excess + (from[end] - from[i]) * f[end].above + width * r.integral;
    if (fabs(f[end].above + r.mass - f[i].above) > 2 * f[i].above_error ||
        fabs(excess - f[i].excess) > 0.5 * f[i].excess_error)
      return 0;
  }
  return 1;
}

static void add_cells(joiner *j, int first, int end) {
  if (end - first == 1) add_cell(j, first);
  if (end - first <= 1 || j->f[first].above == j->f[end].above) return;
  double coefs[TERMS];
  fit_cubic(j, first, end, coefs);
  if (cubic_serves(j, first, end, coefs)) {
    table_add_gap(&j->d, j->c->from[first]);
    table_add_piece(&j->d, j->c->from[end], coefs, TERMS);
  } else {
    add_cells(j, first, (first + end) / 2);
    add_cells(j, (first + end) / 2, end);
  }
}

static law join_cells(workspace *ws, const cells *c, const cell_figures *f, double top) {
  joiner j = {c, f, table_open(&ws->keep, 2 * (ptrdiff_t)c->n + 2, TERMS)};
  for (int first = 0, i = 0; i < c->n; i++) {
    if (i + 1 < c->n && !cell_is_atom(c, i)) continue;
    add_cells(&j, first, i);
    add_cell(&j, i);
    first = i + 1;
  }
  table_close(ws, &ws->keep, &j.d, isfinite(top) ? top : 0, NO_FAR_TAIL);
  return j.d;
}

/* The figures from an amount on; at an atom, those that include it. */
static const cell_figures *figures_from(const cells *c, const cell_figures *f, double x) {
  int i;
  cells_locate(c, &x, 1, &i);
  return f + i + (x > c->from[i] && x > f[i].mean);
}

static double raised(double tail, const cell_figures *at) {
  return fmin(1, tail + hypot(at->above_error, 5 * BIAS * fmin(tail, 1 - tail)));
}

/* The same pieces, with every tail probability higher by its standard error. */
static law raised_twin(workspace *ws, const cells *c, const cell_figures *f, const law *d) {
  law twin = table_open(&ws->keep, d->n, d->terms);
  twin.n = d->n;
  double tail = 0;
  for (ptrdiff_t i = d->n - 1; i >= 0; i--) {
    const cell_figures *const at = figures_from(c, f, d->breaks[i]);
    const double mass = law_interval_mass(ws, d, i);
    twin.breaks[i] = d->breaks[i];
    if (mass > 0) {
      const double own = fmax(0, raised(d->above[i], at + cell_is_atom(c, (int)(at - f))) - tail);
      for (int k = 0; k < d->terms; k++)
        twin.coefs[i * d->terms + k] = d->coefs[i * d->terms + k] * (own / mass);
      tail += own;
    }
    if (d->atoms[i] > 0) tail += twin.atoms[i] = fmax(0, raised(d->above[i] + d->atoms[i], at) - tail);
  }
  table_close(ws, &ws->keep, &twin, d->top, NO_FAR_TAIL);
  return twin;
}

estimate sampled_law(workspace *ws, const cells *c, const cell_figures *f, const total_bounds *bounds) {
  const law d = join_cells(ws, c, f, bounds->top), twin = raised_twin(ws, c, f, &d);
  estimate e = {.d = with_tail_restored(ws, &d, bounds, LEAST_TAIL),
                .twin = with_tail_restored(ws, &twin, bounds, LEAST_TAIL),
                .noise = 1e-12 * d.above[0]};
  double *const coherence = arena_alloc(&ws->keep, e.d.n, sizeof(double));
  for (ptrdiff_t i = 0; i < e.d.n; i++) {
    const double apart = twin.excess[i] - d.excess[i], tail_mean = d.excess[i] + d.breaks[i] * d.above[i],
                 error = hypot(figures_from(c, f, d.breaks[i])->excess_error, BIAS * tail_mean);
    coherence[i] = apart > 0 ? fmin(100, error / apart) : 1;
  }
  e.coherence = coherence;
  return e;
}
