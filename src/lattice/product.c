/* With the atoms' images added to the points, one convolution does all the work. A pair of atoms that is
   heavy enough to keep is then taken out of the points again, and listed at its exact amount. */
#include "lattice/product.h"

#include "base/convolve.h"
#include "base/fft.h"
#include "base/simd.h"

/* The atoms of a measure other than one at 0, from the heaviest class to the lightest. */
typedef struct {
  ptrdiff_t *order;
  image *images;               /* in that order */
  ptrdiff_t end[MASS_CLASSES]; /* of each class in it */
  int lightest;
} ranking;

static void rank_atoms(workspace *ws, const grid *g, const measure *m, ranking *r) {
  const ptrdiff_t first = m->atoms[0].x == 0;
  r->order = arena_alloc(&ws->scratch, m->n_atoms, sizeof(ptrdiff_t));
  r->images = arena_alloc(&ws->scratch, m->n_atoms, sizeof(image));
  r->lightest = 0;
  for (ptrdiff_t i = first; i < m->n_atoms; i++)
    r->lightest = (int)max_index(r->lightest, mass_class(m->atoms[i].mass));
  for (int c = 0; c <= r->lightest; c++) r->end[c] = 0;
  for (ptrdiff_t i = first; i < m->n_atoms; i++) {
    const int own = mass_class(m->atoms[i].mass);
    if (own < r->lightest) r->end[own + 1]++;
  }
  for (int c = 0; c < r->lightest; c++) r->end[c + 1] += r->end[c];
  for (ptrdiff_t i = first; i < m->n_atoms; i++) {
    const ptrdiff_t at = r->end[mass_class(m->atoms[i].mass)]++;
    r->order[at] = i;
    r->images[at] = image_of(g, m->atoms[i].x);
  }
}

/* How many atoms are in the classes up to c. */
static ptrdiff_t ranked_up_to(const ranking *r, int c) {
  return c < 0 ? 0 : r->end[c < r->lightest ? c : r->lightest];
}

static double count_pairs(const ranking *a, const ranking *b, int depth) {
  double pairs = 0;
  for (int c = 0; c <= a->lightest && c <= depth; c++)
    pairs += (double)(ranked_up_to(a, c) - ranked_up_to(a, c - 1)) * (double)ranked_up_to(b, depth - c);
  return pairs;
}

typedef void (*pair_visitor)(void *state, ptrdiff_t i, double x, double mass_b, const series *images);

static int has_atoms_off_zero(const measure *m) {
  return m->n_atoms > 1 || (m->n_atoms == 1 && m->atoms[0].x != 0);
}

/* Visits the pairs that are kept, with the convolution of their images. They are the same with a and b
 * swapped. */
static void visit_pairs(workspace *ws, const grid *g, const measure *a, const measure *b, pair_visitor visit,
                        void *state) {
  if (!has_atoms_off_zero(a) || !has_atoms_off_zero(b)) return;
  ranking left, right;
  rank_atoms(ws, g, a, &left);
  rank_atoms(ws, g, b, &right);
  int depth = (int)min_index(mass_class(g->least_atom), left.lightest + right.lightest);
  const double room = 2.0 * g->most_atoms;
  for (int leap = count_pairs(&left, &right, depth) > room ? MASS_CLASSES / 2 : 0; leap; leap /= 2)
    if (count_pairs(&left, &right, depth - leap) > room) depth -= leap;
  if (count_pairs(&left, &right, depth) > room) depth--;
  ws_spend(ws, 30 * SCALAR_COST * count_pairs(&left, &right, depth));

  const double cap = grid_cap(g) - 3 * g->step;
  for (ptrdiff_t p = 0; p < ranked_up_to(&left, depth); p++) {
    const atom first = a->atoms[left.order[p]];
    const ptrdiff_t partners = ranked_up_to(&right, depth - mass_class(first.mass));
    for (ptrdiff_t q = 0; q < partners; q++) {
      const atom second = b->atoms[right.order[q]];
      if (first.x + second.x > cap) continue;
      double both[2 * STENCIL - 1] = {0};
      for (int j = 0; j < STENCIL; j++)
        for (int k = 0; k < STENCIL; k++) both[j + k] += left.images[p].w[j] * right.images[q].w[k];
      const series images = {left.images[p].lo + right.images[q].lo, 2 * STENCIL - 1, both, 0};
      visit(state, left.order[p], first.x + second.x, second.mass, &images);
    }
  }
}

typedef struct {
  draft *d;
  series *points;
  const measure *a;
  double coef;
} forward_pairs;

static void keep_pair(void *state, ptrdiff_t i, double x, double mass_b, const series *images) {
  const forward_pairs *const f = state;
  const double mass = f->a->atoms[i].mass * mass_b;
  const series shared = series_window(images, f->points->lo, series_hi(f->points));
  for (ptrdiff_t k = 0; k < shared.n; k++) f->points->w[shared.lo - f->points->lo + k] -= mass * shared.w[k];
  draft_add_atom(f->d, x, f->coef * mass);
}

/* The part of a convolution beyond the last point, from sums of b's tail, and so without an FFT's noise. */
static mass_moment overflow(const grid *g, const series *a, const series *b) {
  mass_moment sum = {0, 0};
  double mass = 0, moment = 0;
  for (ptrdiff_t i = max_index(a->lo, g->last + 1 - series_hi(b)), j = series_hi(b); i <= series_hi(a); i++) {
    for (; j >= b->lo && i + j > g->last; j--) {
      mass += b->w[j - b->lo];
      moment += (double)j * b->w[j - b->lo];
    }
    sum.mass += a->w[i - a->lo] * mass;
    sum.moment += a->w[i - a->lo] * (moment + (double)i * mass);
  }
  sum.moment *= g->step;
  return sum;
}

/* Takes the point 0 out of a copy, if it outweighs the rest. */
static double peel(workspace *ws, series *s) {
  if (s->lo > 0 || series_hi(s) < 0 || fabs(s->w[-s->lo]) < 0.5) return 0;
  *s = series_copy(&ws->scratch, s);
  const double peeled = s->w[-s->lo];
  s->w[-s->lo] = 0;
  return peeled;
}

/* An FFT's noise is in proportion to the sizes of its factors. In a wide window nearly all mass is at the
   point 0, so that is multiplied apart, and a heavy tail keeps its digits. Returns the size of the noise. */
static double convolve_points(workspace *ws, series *out, series a, series b) {
  double noise = 0;
  if (fft_cost(a.n + b.n) < (double)min_index(a.n, b.n) * (double)out->n) {
    const double from_a = peel(ws, &a);
    series_add(ws, out, from_a, &b);
    const double from_b = peel(ws, &b);
    series_add(ws, out, from_b, &a);
    noise = DBL_EPSILON * sqrt(ws->simd->dot(a.w, a.w, a.n) * ws->simd->dot(b.w, b.w, b.n));
  }
  add_convolution(ws, out, 1, &a, &b);
  return noise;
}

static void drop_noise(const grid *g, series *s, double noise) {
  for (ptrdiff_t i = 0; i < s->n && g->is_exact; i++)
    if (fabs(s->w[i]) < 2 * noise) s->w[i] = 0;
  ptrdiff_t first = 0, last = s->n - 1;
  while (last >= 0 && fabs(s->w[last]) <= noise / 4) last--;
  while (first < last && fabs(s->w[first]) <= noise / 4) first++;
  *s = series_window(s, s->lo + first, s->lo + last);
}

void draft_add_product(draft *d, double coef, const measure *a, const measure *b) {
  workspace *const ws = d->pool->owner;
  const grid *const g = d->g;
  double zero_a, zero_b;
  const series all_a = measure_points(&ws->scratch, g, a, &zero_a),
               all_b = measure_points(&ws->scratch, g, b, &zero_b);
  measure rest = EMPTY_MEASURE;
  if (all_a.n && all_b.n) {
    rest.points =
        draft_open(&ws->scratch, g, all_a.lo + all_b.lo, series_hi(&all_a) + series_hi(&all_b)).m.points;
    const double noise = convolve_points(ws, &rest.points, all_a, all_b);
    forward_pairs pairs = {d, &rest.points, a, coef};
    const ptrdiff_t before = d->m.n_atoms;
    visit_pairs(ws, g, a, b, keep_pair, &pairs);
    /* Taking the pairs out leaves their rounding behind. */
    const int all_are_atoms = d->m.n_atoms != before && !a->points.n && !b->points.n;
    drop_noise(g, &rest.points,
               all_are_atoms ? fmax(noise, 16 * DBL_EPSILON * ws->simd->sum_abs(all_a.w, all_a.n) *
                                               ws->simd->sum_abs(all_b.w, all_b.n))
                             : noise);
    ws_spend(ws, SCALAR_COST * (double)(all_a.n + all_b.n));
    const mass_moment over = overflow(g, &all_a, &all_b);
    rest.beyond = over.mass;
    rest.beyond_moment = over.moment;
  }
  if (a->beyond != 0 || b->beyond != 0 || a->beyond_moment != 0 || b->beyond_moment != 0) {
    const mass_moment inside_a = measure_total(g, &(measure){.points = all_a}),
                      inside_b = measure_total(g, &(measure){.points = all_b});
    rest.beyond += a->beyond * (inside_b.mass + b->beyond) + b->beyond * inside_a.mass;
    rest.beyond_moment += a->beyond_moment * (inside_b.mass + b->beyond) +
                          b->beyond_moment * (inside_a.mass + a->beyond) + a->beyond * inside_b.moment +
                          b->beyond * inside_a.moment;
  }
  draft_add_measure(d, coef, &rest);
  if (zero_b != 0) draft_add_measure(d, coef * zero_b, a);
  if (zero_a != 0) {
    measure off_zero = *b;
    off_zero.atoms += zero_b != 0;
    off_zero.n_atoms -= zero_b != 0;
    draft_add_measure(d, coef * zero_a, &off_zero);
  }
}

measure measure_product(workspace *ws, arena *pool, const grid *g, const measure *a, const measure *b) {
  const arena_mark mark = arena_save(&ws->scratch);
  draft d = draft_open(&ws->scratch, g, 0, -1);
  draft_add_product(&d, 1, a, b);
  const measure result = draft_close(&d, pool);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return result;
}

adjoint adjoint_open(workspace *ws, const grid *g, const measure *m) {
  ptrdiff_t lo = m->points.n ? m->points.lo : g->last, hi = m->points.n ? series_hi(&m->points) : -GRID_BELOW;
  if (m->n_atoms) {
    lo = min_index(lo, (ptrdiff_t)(m->atoms[0].x / g->step));
    hi = max_index(hi, (ptrdiff_t)(m->atoms[m->n_atoms - 1].x / g->step));
  }
  /* A kept pair's images lie up to a stencil's length from it. */
  const ptrdiff_t margin = m->n_atoms ? STENCIL + 1 : 0;
  return (adjoint){draft_open(&ws->scratch, g, lo - margin, hi + margin).m.points,
                   arena_zeros(&ws->scratch, m->n_atoms + 1, sizeof(double))};
}

static double overlap(const series *a, const series *b) {
  const series shared = series_window(a, b->lo, series_hi(b));
  double sum = 0;
  for (ptrdiff_t k = 0; k < shared.n; k++) sum += shared.w[k] * b->w[shared.lo - b->lo + k];
  return sum;
}

static double at_image(const grid *g, const series *points, double x) {
  image spread = image_of(g, x);
  return overlap(&(series){spread.lo, spread.n, spread.w, 0}, points);
}

double adjoint_at(const grid *g, const measure *m, const adjoint *of, double x) {
  const ptrdiff_t i = measure_find_atom(g, m, x);
  return i >= 0 ? of->atoms[i] : at_image(g, &of->points, x);
}

double adjoint_apply(const workspace *ws, const grid *g, const measure *m, const adjoint *of,
                     const measure *other) {
  const series shared = series_window(&other->points, of->points.lo, series_hi(&of->points));
  double sum = shared.n ? ws->simd->dot(shared.w, of->points.w + (shared.lo - of->points.lo), shared.n) : 0;
  for (ptrdiff_t i = 0; i < other->n_atoms; i++)
    sum += other->atoms[i].mass * adjoint_at(g, m, of, other->atoms[i].x);
  return sum;
}

typedef struct {
  const grid *g;
  const measure *sum;
  const adjoint *of_sum;
  adjoint *of_a;
  double coef;
} backward_pairs;

static void trace_pair(void *state, ptrdiff_t i, double x, double mass_b, const series *images) {
  const backward_pairs *const t = state;
  t->of_a->atoms[i] +=
      t->coef * mass_b * (adjoint_at(t->g, t->sum, t->of_sum, x) - overlap(images, &t->of_sum->points));
}

void adjoint_pull(workspace *ws, const grid *g, const measure *sum, const adjoint *of_sum, double coef,
                  const measure *a, const measure *b, adjoint *of_a) {
  const arena_mark mark = arena_save(&ws->scratch);
  double zero_b = 1;
  if (b) {
    const series all_b = measure_points(&ws->scratch, g, b, &zero_b);
    series through = draft_open(&ws->scratch, g, of_a->points.lo, series_hi(&of_a->points)).m.points;
    add_correlation(ws, &through, coef, &of_sum->points, &all_b);
    series_add(ws, &of_a->points, 1, &through);
    for (ptrdiff_t i = 0; i < a->n_atoms; i++) {
      const int is_zero = a->atoms[i].x == 0;
      if (!is_zero) of_a->atoms[i] += at_image(g, &through, a->atoms[i].x);
      if (!is_zero) continue;
      const measure off_zero = {b->points, b->atoms + (zero_b != 0), b->n_atoms - (zero_b != 0), 0, 0};
      of_a->atoms[i] += coef * adjoint_apply(ws, g, sum, of_sum, &off_zero);
    }
    backward_pairs pairs = {g, sum, of_sum, of_a, coef};
    visit_pairs(ws, g, a, b, trace_pair, &pairs);
  }
  if (zero_b != 0) {
    series_add(ws, &of_a->points, coef * zero_b, &of_sum->points);
    for (ptrdiff_t i = 0; i < a->n_atoms; i++)
      of_a->atoms[i] += coef * zero_b * adjoint_at(g, sum, of_sum, a->atoms[i].x);
  }
  arena_restore(&ws->scratch, mark);
}
