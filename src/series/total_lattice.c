/* The total on a lattice. Two circuits run side by side: one on the whole measure, and one on its large
   atoms alone, which knows both their exact places and their images on the lattice. */
#include "series/discretise.h"
#include "series/lattice_law.h"
#include "series/total.h"

#define TARGET_ERROR 1e-4
#define SCOUT_POINTS 1024.0
#define FIRST_POINTS 32768.0 /* a quarter of it for a plan with many nodes */
#define MOST_POINTS 2097152.0
#define LATTICE_CUT 1e-13 /* at each node; just above an FFT's noise */

/* The error is a multiple of the change from twice the step. Where the density is smooth that change is 3
   times the error, and at the worst, a spike narrower than the step, about a quarter of it. */
#define SAFETY 5.0

static double sum_range(const portfolio_sum *sum) {
  return sum_upper_reach(sum, 30) - sum_lower_reach(sum, 30);
}

/* Computes the sums, and returns the widest range of a portfolio's amounts. Risks far faster than their
   portfolio's slowest are smoothed to a rate that grows with `points`, so that refining measures this too. */
static double compute_sums(workspace *ws, total *t, double points) {
  double widest = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++) {
    const portfolio_sum *const sum = &t->e->sums[j];
    const double threshold = total_threshold(t, j);
    if (!isfinite(threshold)) continue;
    const double rate =
        fmin(sum->own_rate, points * fmax(1 / sum_range(sum), 2 * sum->least_rate / SCOUT_POINTS));
    engine_sum(ws, t->e, j, rate, (cutoff){1e-16, 1e-16}, threshold);
    engine_profile(ws, t->e, j);
    for (int k = 0; k < sum->n_ports; k++) {
      double lowest = INFINITY;
      for (int i = 0; i < t->maps[j].n; i++) {
        const segment part = segment_in_reach(&t->maps[j].segments[i], &sum->ports[k].shape, rate);
        if (!(part.x < part.x_end)) continue;
        lowest = fmin(lowest, part.y);
        widest = fmax(widest, part.y_end - lowest);
      }
    }
  }
  return widest;
}

/* An atom's image is the three nearest points, weighted to keep its mass, mean and variance. */
static void add_atom(workspace *ws, measure *atoms, double place, double mass, double step, double least) {
  if (fabs(mass) <= least) return;
  const double centre = fmax(1, nearbyint(place / step)), off = place / step - centre;
  series image = series_zeros(&ws->keep, centre - 1, centre + 1);
  image.w[0] = mass * off * (off - 1) / 2;
  image.w[1] = mass * (1 - off * off);
  image.w[2] = mass * off * (off + 1) / 2;
  accuracy ignored = EXACT;
  series_trim(ws, &image, (cutoff){0, 0}, &ignored);
  atoms->pieces[atoms->n++] = (piece){place, image, EMPTY_SERIES};
}

static void map_port(workspace *ws, total *t, int j, const port *sum) {
  const treaty_map *const map = &t->maps[j];
  const double rate = t->e->sums[j].rate, step = t->step, least = 1e-3 * t->main.cut.tail;
  measure *const atoms = &t->atoms.values[sum->node_index], *const whole = &t->main.values[sum->node_index];
  atoms->pieces = arena_alloc(&ws->keep, map->n + 1, sizeof(piece));
  const int rises_at_zero = map->segments[0].slope > 0;
  if (rises_at_zero) add_atom(ws, atoms, 0, sum->atom, step, least);
  double lo = series_atom(&sum->s) != 0 ? 0 : INFINITY, hi = 0;
  for (int i = 0; i < map->n; i++) {
    const segment *const all = &map->segments[i], part = segment_in_reach(all, &sum->shape, rate);
    if (all->slope == 0) add_atom(ws, atoms, all->y, flat_mass(ws, &t->e->sums[j], sum, all), step, least);
    if (all->slope == 0 || !(part.x < part.x_end)) continue;
    lo = fmin(lo, part.y);
    hi = fmax(hi, part.y_end);
  }
  if (atoms->n) {
    lo = fmin(lo, atoms->pieces[0].offset);
    hi = fmax(hi, atoms->pieces[atoms->n - 1].offset);
  }

  series masses = series_zeros(&ws->keep, fmax(0, floor(lo / step) - 1), floor(hi / step) + 2);
  for (int i = 0; i < map->n; i++) {
    const segment part = segment_in_reach(&map->segments[i], &sum->shape, rate);
    if (part.slope > 0 && part.x < part.x_end)
      discretise_segment(ws, &masses, &sum->shape, rate, &part, step);
  }
  sharpen(&masses);
  for (int k = 0; k < atoms->n; k++) series_add(ws, &masses, 1, &atoms->pieces[k].s);
  if (rises_at_zero && masses.n && masses.lo == 0) masses.w[0] += series_atom(&sum->s) - sum->atom;
  whole->acc = sum->acc;
  series_trim(ws, &masses, t->main.cut, &whole->acc);
  whole->n = masses.n > 0;
  whole->pieces = arena_alloc(&ws->keep, 1, sizeof(piece));
  whole->pieces[0] = (piece){0, masses, EMPTY_SERIES};
}

/* Runs both circuits, and returns the total's masses. */
static const series *run_circuits(workspace *ws, total *t, double step, double points) {
  const plan *const p = &t->e->p;
  t->step = step;
  t->main = circuit_of(ws, p, (cutoff){0, 0});
  t->atoms = circuit_of(ws, p, (cutoff){0, 0});
  t->main.cut = t->atoms.cut = (cutoff){LATTICE_CUT, LATTICE_CUT};
  double hits = 0;
  for (int j = 0; j < p->n_portfolios; j++) {
    const portfolio_sum *const sum = &t->e->sums[j];
    if (isfinite(total_threshold(t, j))) {
      hits += sum->beyond;
      for (int k = 0; k < sum->n_ports; k++) map_port(ws, t, j, &sum->ports[k]);
    } else {
      circuit_leave_out(ws, &t->main, j);
      circuit_leave_out(ws, &t->atoms, j);
    }
  }
  /* An atom left on the lattice is smeared, and so costs about its mass in error. */
  t->atoms.least_piece = 0.2 / points * fmin(1, fmax(hits, 1e-9));
  circuit_forward(ws, &t->main);
  circuit_forward(ws, &t->atoms);
  if (!circuit_root(&t->main)->n) ws_give_up(ws, STATUS_INACCURATE);
  return &circuit_root(&t->main)->pieces[0].s;
}

static law law_with_points(workspace *ws, total *t, arena *pool, double range, double points,
                           double *deficit) {
  compute_sums(ws, t, points);
  const series *const masses = run_circuits(ws, t, range / points, points);
  const lattice grid = lattice_of(t->step, total_top(t), masses);
  return lattice_law(ws, pool, &grid, masses, circuit_root(&t->atoms), deficit);
}

/* The range of the total, from a very coarse lattice; and the most points that every portfolio's own fits in.
 */
static double scout_range(workspace *ws, total *t, double *most_points) {
  const arena_mark mark = arena_save(&ws->keep);
  const double widest = compute_sums(ws, t, SCOUT_POINTS);
  if (!(widest > 0 && isfinite(widest))) ws_give_up(ws, STATUS_INACCURATE);
  const double step = widest / SCOUT_POINTS,
               range = step * (double)run_circuits(ws, t, step, SCOUT_POINTS)->n;
  arena_restore(&ws->keep, mark);
  *most_points = fmin(MOST_POINTS, 0.9 * MAX_LENGTH * fmax(range / widest, 0.125));
  return fmax(range, widest / 8);
}

/* Sets the envelope, from the top down, to the largest change of any tail beyond each break. */
static void compare_laws(workspace *ws, total *t, const law *coarse) {
  const law *const d = &t->d;
  t->noise_cells = arena_zeros(&ws->keep, d->n, sizeof(double));
  double largest = 0;
  ws_spend(ws, 100 * SCALAR_COST * (double)d->n);
  for (ptrdiff_t i = d->n - 2; i >= 0; i--) {
    const double middle = (d->breaks[i] + d->breaks[i + 1]) / 2;
    const double at_break = fabs(d->above[i] - law_upper(ws, coarse, d->breaks[i]).mass);
    const double between = fabs(d->above[i] - d->cells[i] / 2 - law_upper(ws, coarse, middle).mass);
    const double error = SAFETY * fmax(at_break, between);
    t->noise_cells[i] = fmax(0, error - largest);
    largest = fmax(largest, error);
  }
  t->noise = largest;
}

void lattice_total(workspace *ws, total *t) {
  double most_points;
  const double range = scout_range(ws, t, &most_points);
  const arena_mark kept = arena_save(&ws->keep), scratched = arena_save(&ws->scratch);
  double benchmark_error = INFINITY, benchmark_points = 0, deficit;
  const plan *const p = &t->e->p;
  for (double points = FIRST_POINTS / (p->n_nodes - p->first[p->n_portfolios] > 400 ? 4 : 1);;) {
    const law coarse = law_with_points(ws, t, &ws->scratch, range, points / 2, &deficit);
    arena_restore(&ws->keep, kept);
    t->d = law_with_points(ws, t, &ws->keep, range, points, &deficit);
    compare_laws(ws, t, &coarse);
    arena_restore(&ws->scratch, scratched);

    const accuracy acc = circuit_root(&t->main)->acc;
    const int is_signed = t->e->b->may_be_signed && deficit > t->noise + 1e-6;
    t->negative = is_signed ? deficit : 0;
    t->cut = acc.cut + acc.rounding;
    /* The constant covers the interpolation of the sums, which does not change with the step. */
    t->noise += (is_signed ? 0 : deficit) + 1e-8;
    t->terms = (double)t->d.n;
    const double error = t->noise + t->cut;
    if (!(fabs(t->d.above[0]) > 1e3 * t->cut)) ws_give_up(ws, STATUS_INACCURATE); /* all of it is noise */
    /* A book that is seldom hit deserves a smaller error, while that comes cheaply. */
    const double excess =
        error / (TARGET_ERROR * (points <= FIRST_POINTS ? fmin(1, fabs(t->d.above[0])) : 1));
    if (excess < 1) return;
    /* Beside a jump of the density one doubling may gain nothing; if three do not, it is a spike. */
    if (error < benchmark_error / 2) {
      benchmark_error = error;
      benchmark_points = points;
    }
    if (points >= most_points || points >= 8 * benchmark_points) ws_give_up(ws, STATUS_INACCURATE);
    points = fmin(most_points, points * (excess < 1.8 ? 2 : excess < 3.6 ? 4 : 8));
    arena_restore(&ws->keep, kept);
  }
}

static double question_at_point(const total *t, const lattice *grid, question q, ptrdiff_t k) {
  return q.is_covariance ? question_at_atom(t, q, (double)k * t->step) : lattice_share_above(grid, k, q.x);
}

/* sum_k (constant + slope * k) s[k] g[k] */
static double weighted_dot(const series *s, const series *g, double constant, double slope) {
  const series shared = series_window(s, g->lo, series_hi(g));
  double sum = 0;
  for (ptrdiff_t i = 0; i < shared.n; i++)
    sum += (constant + slope * (double)(shared.lo + i)) * shared.w[i] * g->w[shared.lo + i - g->lo];
  return sum;
}

void lattice_parts(workspace *ws, const total *t, question q, double *parts) {
  circuit_clear_adjoints(ws, &t->main, 0);
  circuit_clear_adjoints(ws, &t->atoms, 0);
  piece *const whole = circuit_root(&t->main)->pieces;
  const lattice grid = lattice_of(t->step, t->d.top, &whole->s);
  for (ptrdiff_t i = 0; i < whole->adjoint.n; i++)
    whole->adjoint.w[i] = question_at_point(t, &grid, q, whole->s.lo + i);
  for (int k = 0; k < circuit_root(&t->atoms)->n; k++) {
    const piece *const atom = &circuit_root(&t->atoms)->pieces[k];
    for (ptrdiff_t i = 0; i < atom->adjoint.n; i++)
      atom->adjoint.w[i] =
          question_at_atom(t, q, atom->offset) - question_at_point(t, &grid, q, atom->s.lo + i);
  }
  circuit_backward(ws, &t->main, 0);
  circuit_backward(ws, &t->atoms, 0);

  const plan *const p = &t->e->p;
  for (int j = 0; j < p->n_portfolios; j++) {
    for (int v = p->first[j]; v < p->first[j + 1]; v++) {
      if (!t->main.values[v].n) continue;
      const piece *const all = t->main.values[v].pieces;
      parts[j] += weighted_dot(&all->s, &all->adjoint, 0, t->step);
      for (int k = 0; k < t->atoms.values[v].n; k++) {
        /* An atom counts with its exact amount, not with those of the points in its image. */
        const piece *const atom = &t->atoms.values[v].pieces[k];
        parts[j] += weighted_dot(&atom->s, &all->adjoint, atom->offset, -t->step) +
                    weighted_dot(&atom->s, &atom->adjoint, atom->offset, 0);
      }
    }
  }
}
