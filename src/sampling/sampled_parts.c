/* E[T w(R)] is the sum over cells of the unit's mean in the cell, from the lines, times the integral of the
   weight over the cell, from the total's table. So the parts add up to the table's own figure, the noise in a
   cell's probability drops out, and seeds are read on the main thread only. */
#include <Rmath.h>

#include "base/gauss.h"
#include "base/simd.h"
#include "law/quantile.h"
#include "sampling/sampled_total.h"

#define SCORES 6.0       /* cells reach this far either way, in normal scores of the total */
#define LEAST_WORK 1.4e9 /* parts are rougher than their sum, so an easy total's get more lines */
#define MOST_ATOMS 200

static cells cells_for(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n) {
  const law *const d = &t->e.d;
  double step = 0.2;
  for (ptrdiff_t s = 0; s < n; s++)
    if (seeds[s].kind != SEED_STEP) step = 0.04; /* as the weight varies within a cell */
  const int steps = (int)(SCORES / step);
  mark *const marks = arena_alloc(&ws->keep, n + 2 * (size_t)steps + MOST_ATOMS + 4, sizeof(mark));
  int n_marks = 0;
  for (ptrdiff_t s = 0; s < n; s++)
    if (seeds[s].kind != SEED_COVARIANCE) marks[n_marks++] = (mark){seeds[s].x, 1};
  for (int k = -steps; k <= steps; k++) {
    double x = law_quantile(ws, d, pnorm(k * step, 0, 1, 0, 0), UPPER);
    const ptrdiff_t i = law_locate(d, &x);
    if (i + 1 < d->n) marks[n_marks++] = (mark){x, x == d->breaks[i] && d->atoms[i] > 0};
  }
  for (ptrdiff_t i = 0, atoms = 0; i < d->n && atoms < MOST_ATOMS; i++)
    if (d->atoms[i] > 0.1 * fmin(d->below[i], d->above[i])) {
      marks[n_marks++] = (mark){d->breaks[i], 1};
      atoms++;
    }
  marks[n_marks++] = (mark){d->breaks[d->n - 1], d->atoms[d->n - 1] > 0};
  return cells_of(ws, marks, n_marks, &((const sampled_state *)t->state)->bounds);
}

/* By seed and cell, the integrals of the weight and of that times the amount. */
typedef struct {
  double mass, moment;
} seed_integral;

typedef struct {
  workspace *ws;
  const cells *c;
  const adjoint_seed *seeds;
  ptrdiff_t n;
  seed_integral *integrals;
} integrator;

static void add_mass(const integrator *in, int cell, double x, double mass, int is_atom) {
  ws_spend(in->ws, 10 * SCALAR_COST * (double)in->n);
  for (ptrdiff_t s = 0; s < in->n && mass != 0; s++) {
    const double weighted = mass * seed_at(in->ws, &in->seeds[s], x, is_atom);
    in->integrals[s * in->c->n + cell].mass += weighted;
    in->integrals[s * in->c->n + cell].moment += weighted * x;
  }
}

/* A far tail without a mean counts as if it lay at its start: the units that matter there are infinite. */
static void add_far_tail(const integrator *in, const law *d) {
  const cells *const c = in->c;
  const double start = d->breaks[d->n - 1];
  for (int i = 0; i < c->n && d->tail.mass > 0; i++) {
    if (c->from[i] < start * (1 - 1e-12) || cell_is_atom(c, i)) continue;
    const reading from = far_tail_above(&d->tail, fmax(0, c->from[i] - start));
    const double width = c->from[i + 1] - c->from[i],
                 later = far_tail_above(&d->tail, c->from[i + 1] - start).mass, mass = from.mass - later,
                 over = isinf(width) ? from.integral
                                     : far_tail_layer(&d->tail, c->from[i] - start, c->from[i + 1] - start) -
                                           width * later;
    for (ptrdiff_t s = 0; s < in->n; s++) {
      const adjoint_seed *const seed = &in->seeds[s];
      const double weight = seed->kind == SEED_STEP ? c->from[i] >= seed->x * (1 - 1e-12) : seed->beyond;
      in->integrals[s * c->n + i].mass += weight * mass;
      in->integrals[s * c->n + i].moment += weight * (mass * c->from[i] + (isfinite(over) ? over : 0));
    }
  }
}

static const seed_integral *integrate_seeds(workspace *ws, const law *d, const cells *c,
                                            const adjoint_seed *seeds, ptrdiff_t n) {
  const integrator in = {ws, c, seeds, n, arena_zeros(&ws->keep, n * c->n, sizeof(seed_integral))};
  for (ptrdiff_t i = 0; i < d->n; i++) {
    int cell;
    const double start = d->breaks[i], end = i + 1 < d->n && d->terms ? d->breaks[i + 1] : start;
    cells_locate(c, &start, 1, &cell);
    if (d->atoms[i] > 0) add_mass(&in, cell, start, d->atoms[i], 1);
    for (; cell < c->n && c->from[cell] < end; cell++) {
      const double from = fmax(start, c->from[cell]), width = fmin(end, c->from[cell + 1]) - from;
      for (int k = 0; k < 4 && width > 0; k++) {
        const double x = from + width * gauss4(k).x,
                     density =
                         polynomial_above(d->coefs + i * d->terms, d->terms, (x - start) / (end - start))
                             .density;
        add_mass(&in, cell, x, gauss4(k).weight * width / (end - start) * density, 0);
      }
    }
  }
  add_far_tail(&in, d);
  return in.integrals;
}

/* What a unit's sum in a cell is divided by: the total's, as the two are nearly in proportion. A derivative
   is not, and takes the weight. */
static double cell_base(const census *counted, int replicate, int cell, breakdown by) {
  const double *const row = census_at(counted, replicate, cell);
  return by == BY_TERM ? row[CENSUS_WEIGHT]
                       : row[CENSUS_AMOUNT] + counted->c->from[cell] * row[CENSUS_WEIGHT];
}

/* The pooled base of each cell, and the cell that stands in for it, which is a neighbour if no node fell into
   it, or -1. */
static void pool_bases(const census *counted, breakdown by, double *bases, int *source) {
  const int n = counted->c->n;
  for (int i = 0; i < n; i++) {
    for (int r = 0; r < REPLICATES; r++) bases[i] += cell_base(counted, r, i, by);
    source[i] = bases[i] > 0 ? i : i ? source[i - 1] : -1;
  }
  for (int i = n - 2; i >= 0; i--)
    if (source[i] < 0) source[i] = source[i + 1];
}

/* The cells' probabilities are sampled too. What a cell of the tail has too much, the cell at its start has
   too little, and a unit's part moves by the difference of its means in the two. Among few separate amounts
   this is all the error there is. `sums` are the unit's. */
static double error_from_masses(const census *counted, const seed_integral *own, const double *bases,
                                const double *sums, breakdown by) {
  double deviations[REPLICATES] = {0}, at_start = NAN;
  for (int i = 0; i < counted->c->n; i++) {
    if (!(own[i].mass > 0 && bases[i] > 0)) continue;
    const double part = sums[i] / bases[i] * (by == BY_TERM ? own[i].mass : own[i].moment);
    if (isnan(at_start)) at_start = part / own[i].mass;
    for (int r = 0; r < REPLICATES; r++)
      deviations[r] +=
          (REPLICATES * cell_base(counted, r, i, by) / bases[i] - 1) * (part - at_start * own[i].mass);
  }
  return standard_error(deviations);
}

/* The standard errors are those of ratios: each replicate's sum less the pooled ratio times its base. */
static void read_parts(workspace *ws, const census *counted, const seed_integral *integrals, ptrdiff_t n,
                       breakdown by, double *parts, double *errors, double *of_masses) {
  const arena_mark saved = arena_save(&ws->scratch);
  const int n_cells = counted->c->n, units = counted->n_units;
  double *const bases = arena_zeros(&ws->scratch, n_cells, sizeof(double));
  double *const factors = arena_zeros(&ws->scratch, n * n_cells, sizeof(double));
  double *const sums = arena_alloc(&ws->scratch, (size_t)(REPLICATES + 1) * n_cells, sizeof(double));
  double *const residuals = sums + n_cells;
  int *const source = arena_alloc(&ws->scratch, n_cells, sizeof(int));
  pool_bases(counted, by, bases, source);
  for (ptrdiff_t s = 0; s < n; s++)
    for (int i = 0; i < n_cells && source[0] >= 0; i++) {
      const seed_integral own = integrals[s * n_cells + i];
      factors[s * n_cells + source[i]] += (by == BY_TERM ? own.mass : own.moment) / bases[source[i]];
    }
  for (int u = 0; u < units; u++) {
    ws_spend(ws, (SCALAR_COST + (double)n) * REPLICATES * n_cells);
    for (int i = 0; i < n_cells; i++) {
      sums[i] = 0;
      for (int r = 0; r < REPLICATES; r++) sums[i] += census_at(counted, r, i)[CENSUS_UNITS + u];
      const double ratio = bases[i] > 0 ? sums[i] / bases[i] : 0;
      for (int r = 0; r < REPLICATES; r++)
        residuals[r * n_cells + i] =
            census_at(counted, r, i)[CENSUS_UNITS + u] - ratio * cell_base(counted, r, i, by);
    }
    for (ptrdiff_t s = 0; s < n; s++) {
      double deviations[REPLICATES];
      for (ptrdiff_t r = 0; r < REPLICATES; r++)
        deviations[r] = REPLICATES * ws->simd->dot(factors + s * n_cells, residuals + r * n_cells, n_cells);
      parts[s * units + u] = ws->simd->dot(factors + s * n_cells, sums, n_cells);
      errors[s * units + u] = standard_error(deviations);
      of_masses[s * units + u] = error_from_masses(counted, integrals + s * n_cells, bases, sums, by);
    }
  }
  arena_restore(&ws->scratch, saved);
}

/* The relative standard error of the table's own figure for a seed. */
static double error_of_whole(workspace *ws, const estimate *e, const adjoint_seed *seed) {
  const double x = seed->kind == SEED_STEP ? seed->x : law_quantile(ws, &e->d, 0.1, UPPER);
  const reading r = law_upper(ws, &e->d, x);
  if (!(r.mass > 0)) return 0;
  return isfinite(r.integral) ? excess_error(ws, e, x) / (r.integral + x * r.mass)
                              : probability_error(ws, e, x) / r.mass;
}

void sampled_parts(workspace *ws, const total *t, const adjoint_seed *seeds, ptrdiff_t n, breakdown by,
                   double *parts, double *errors) {
  const arena_mark saved = arena_save(&ws->keep);
  const sampled_state *const state = t->state;
  const sampler *const s = state->s;
  const int units = book_units(s->b, by);
  const cells c = cells_for(ws, t, seeds, n);
  const seed_integral *const integrals = integrate_seeds(ws, &t->e.d, &c, seeds, n);
  census counted = census_open(ws, s, state->plan, &c, units_of(ws, s->b, s->maps, by), units);
  ptrdiff_t n_lines = state->n_lines;
  while (2 * (double)n_lines * REPLICATES * line_cost(s) <= LEAST_WORK) n_lines *= 2;
  census_extend(ws, &counted, n_lines);
  double *const of_masses = arena_alloc(&ws->keep, n * units + 1, sizeof(double));
  read_parts(ws, &counted, integrals, n, by, parts, errors, of_masses);
  for (ptrdiff_t k = 0; k < n; k++) {
    const double shared = error_of_whole(ws, &t->e, &seeds[k]);
    /* The table has fewer lines. */
    const double scale = seeds[k].kind == SEED_STEP ? sqrt((double)n_lines / (double)state->n_lines) : 0;
    for (ptrdiff_t at = k * units; at < (k + 1) * units; at++)
      errors[at] = hypot(errors[at], fmax(shared * fabs(parts[at]), scale * of_masses[at]));
  }
  arena_restore(&ws->keep, saved);
}
