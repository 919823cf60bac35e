/* What passes the end of an FFT comes back at its start. Weighting point k by exp(-tilt k) damps that (Grubel
   and Hermesmeier 1999, "Computation of compound distributions I"), but magnifies rounding, so the tilt is
   the least that Chernoff's bound allows. Years whose claims are all atoms are taken out of the spectrum and
   listed. */
#include "lattice/compound_lattice.h"

#include "base/fft.h"
#include "base/simd.h"

#define LOG_WRAP (-37.0) /* of the mass that may come round */
#define MOST_POWERS 4096
#define STRIDE_PHASE 0.1 /* by which a stride may turn the highest frequency that matters */

/* The log of a bound on the chance that the claims within the window add up to `size` points or more. */
static double log_wrap(const series *change, const claim_count *count, ptrdiff_t size) {
  double least = 0;
  for (double slope = 8.0 / (double)size; slope * (double)series_hi(change) < 600 && least > LOG_WRAP;
       slope *= 2) {
    const double factor = exp(slope);
    double u = 0, power = exp(slope * (double)change->lo);
    for (ptrdiff_t i = 0; i < change->n; i++, power *= factor) u += change->w[i] * power;
    const double bound = count_log_generating(count, fmax(u, -0.999)) - slope * (double)size;
    if (!(bound < least)) break;
    least = bound;
  }
  return least;
}

/* Multiplies the points from `lo` on by exp(tilt k). */
static void apply_tilt(double *w, ptrdiff_t lo, ptrdiff_t n, double tilt) {
  enum { BLOCK = 32 };
  if (tilt == 0) return;
  double within[BLOCK];
  for (int k = 0; k < BLOCK; k++) within[k] = exp(tilt * k);
  for (ptrdiff_t start = 0; start < n; start += BLOCK) {
    const double first = exp(tilt * (double)(lo + start));
    for (ptrdiff_t k = 0; k < min_index(BLOCK, n - start); k++) w[start + k] *= first * within[k];
  }
}

/* The points before 0 stand at the end, with their signs changed. */
static double *tilted_spectrum(workspace *ws, arena *pool, const compounder *c, const series *points) {
  double *const x = arena_zeros(pool, c->size, sizeof(double));
  const series tilted = series_copy(&ws->scratch, points);
  apply_tilt(tilted.w, tilted.lo, tilted.n, -c->tilt);
  for (ptrdiff_t i = 0, k = tilted.lo; i < tilted.n; i++, k++)
    x[k < 0 ? c->size + k : k] = k < 0 ? -tilted.w[i] : tilted.w[i];
  fft_forward(ws, fft_plan_of(ws, c->size), x, c->size, x);
  return x;
}

/* The weights of the years with k claims on the other atoms and all the rest at 0, for k up to n: the
   coefficients of the generating function at (zero + other t), by Horner's rule. */
static double *atom_weights(workspace *ws, const compounder *c, const series *p, int n) {
  double *const q = arena_zeros(&ws->scratch, (size_t)n + 1, sizeof(double));
  if (c->atom_at_zero == 0) {
    for (ptrdiff_t k = p->lo; k <= min_index(n, series_hi(p)); k++)
      q[k] = p->w[k - p->lo] * pow(c->other_atoms, (double)k);
    return q;
  }
  ws_spend(ws, SCALAR_COST * (double)series_hi(p) * (n + 1));
  for (ptrdiff_t m = series_hi(p); m >= 0; m--) {
    for (ptrdiff_t k = min_index(n, series_hi(p) - m); k > 0; k--) {
      q[k] = c->atom_at_zero * q[k] + c->other_atoms * q[k - 1];
      if (fabs(q[k]) < 1e-200) q[k] = 0;
    }
    q[0] = (fabs(q[0]) < 1e-200 ? 0 : c->atom_at_zero * q[0]) + (m >= p->lo ? p->w[m - p->lo] : 0);
  }
  return q;
}

/* Lists the sums of 1, 2, ... atoms in full, for as long as they are few enough. */
static void list_powers(workspace *ws, arena *pool, compounder *c, const measure *claim) {
  const ptrdiff_t first = c->atom_at_zero != 0, n = claim->n_atoms - first;
  const double all_atoms = count_log_generating(c->count, fmin(0, c->atom_at_zero + c->other_atoms - 1));
  if (!n || !c->probabilities.n || all_atoms < log(c->g->least_atom)) return;
  const double highest = (double)series_hi(&c->probabilities);
  int most = (int)fmin(fmin(highest, MOST_POWERS), first ? 2e7 / highest : INFINITY);
  const double *const q = atom_weights(ws, c, &c->probabilities, most);
  while (most > 0 && q[most] < 1e-4 * c->g->least_atom) most--;
  c->powers = arena_zeros(pool, (size_t)most + 1, sizeof(measure));
  const atom nothing = {0, 1};
  measure last = {.atoms = (atom *)&nothing, .n_atoms = 1};
  for (double room = 8.0 * c->g->most_atoms; c->n_powers < most && last.n_atoms; c->n_powers++) {
    if ((room -= (double)last.n_atoms * (double)n) < 0 && c->n_powers > 0) break;
    draft d = draft_open(pool, c->g, 0, -1);
    for (ptrdiff_t j = first; j < claim->n_atoms; j++)
      for (ptrdiff_t i = 0; i < last.n_atoms; i++)
        draft_add_atom(&d, last.atoms[i].x + claim->atoms[j].x,
                       last.atoms[i].mass * claim->atoms[j].mass / c->other_atoms);
    d.m.n_atoms = atoms_merge(ws, c->g, d.m.atoms, d.m.n_atoms);
    last = c->powers[c->n_powers] = (measure){.atoms = d.m.atoms, .n_atoms = d.m.n_atoms};
  }
}

compounder compounder_of(workspace *ws, arena *pool, const grid *g, const measure *claim,
                         const claim_count *count, series probabilities) {
  compounder c = {.g = g, .count = count, .probabilities = probabilities, .claim = measure_total(g, claim)};
  const series points = measure_points(&ws->scratch, g, claim, &c.atom_at_zero);
  for (ptrdiff_t i = c.atom_at_zero != 0; i < claim->n_atoms; i++) c.other_atoms += claim->atoms[i].mass;

  /* The claim less a unit mass at 0, which is small in a wide window, and is then known to all its digits. */
  const series change =
      draft_open(&ws->scratch, g, min_index(0, points.lo), max_index(0, series_hi(&points))).m.points;
  double elsewhere = claim->beyond;
  for (ptrdiff_t i = 0; i < points.n; i++)
    if (points.lo + i != 0) elsewhere += change.w[points.lo + i - change.lo] = points.w[i];
  change.w[-change.lo] = -elsewhere;

  for (int times = 2; times <= 4; times += 2) {
    c.size = fft_size(times * (g->last + 1) + GRID_BELOW);
    c.tilt = fmax(0, log_wrap(&change, count, c.size - GRID_BELOW) - LOG_WRAP) / (double)c.size;
    if (c.tilt * (double)g->last < 4) break;
  }
  c.spectrum = tilted_spectrum(ws, pool, &c, &change);
  list_powers(ws, pool, &c, claim);
  if (c.n_powers) {
    double unused;
    const series images = measure_points(&ws->scratch, g, &c.powers[0], &unused);
    c.atom_spectrum = tilted_spectrum(ws, pool, &c, &images);
  }
  return c;
}

/* z^power, by squaring, in scratch memory. Here n real parts, in whole vectors, are followed by n imaginary
 * parts. */
static double *raised_to(workspace *ws, const double *z, ptrdiff_t n, ptrdiff_t power) {
  double *const out = arena_zeros(&ws->scratch, 4 * n, sizeof(double)), *const square = out + 2 * n;
  for (ptrdiff_t k = 0; k < n; k++) out[k] = 1;
  for (const double *factor = z; power; power /= 2, factor = square) {
    if (power % 2) ws->simd->complex_product(out, out, factor, n, 0);
    if (power > 1) ws->simd->complex_product(square, factor, factor, n, 0);
  }
  return out;
}

/* The weights on multiples of a stride that have the same first five moments; none of p's are below two
 * strides. */
static series on_strides(workspace *ws, const series *p, ptrdiff_t stride) {
  const ptrdiff_t first = p->lo / stride - STENCIL_BACK, last = first + p->n / stride + STENCIL + 1;
  const series out = series_zeros(&ws->scratch, (double)first, (double)last);
  double *const weights = arena_alloc(&ws->scratch, STENCIL * (size_t)stride, sizeof(double)), one[STENCIL];
  for (ptrdiff_t r = 0; r < stride; r++) {
    stencil_weights((double)r / (double)stride, one);
    for (int j = 0; j < STENCIL; j++) weights[j * stride + r] = one[j];
  }
  for (ptrdiff_t cell = p->lo / stride; cell * stride <= series_hi(p); cell++) {
    const series part = series_window(p, cell * stride, (cell + 1) * stride - 1);
    for (int j = 0; j < STENCIL; j++)
      out.w[cell - STENCIL_BACK + j - first] +=
          ws->simd->dot(part.w, weights + j * stride + part.lo % stride, part.n);
  }
  return out;
}

/* Adds the sum of p[k] z^(stride k). */
static void add_powers(workspace *ws, const series *p, ptrdiff_t stride, const double *z, double *sum,
                       ptrdiff_t n) {
  if (!p->n || !n) return;
  ws_spend(ws, 4 * (double)n * ((double)p->n + SCALAR_COST));
  double *const own = raised_to(ws, z, n, stride);
  const double *const first = raised_to(ws, own, n, p->lo);
  ws->simd->complex_polynomial(own, own + n, own, own + n, n, p->w, p->n);
  ws->simd->complex_product(own, own, first, n, 0);
  ws->simd->add_scaled(sum, 1, own, 2 * n);
}

/* The sum of p[k] (1 + u)^k, at the frequencies where its first power is not negligible. Where a claim is
   small beside the total, so is every such u, and the powers between multiples of a stride are interpolated.
 */
static void weighted_powers(workspace *ws, const series *p, double *re, double *im, ptrdiff_t n) {
  ptrdiff_t *const where = arena_alloc(&ws->scratch, n, sizeof(ptrdiff_t)), live = 0;
  const double least = p->lo ? exp(-90 / (double)p->lo) : -1;
  double largest = 1e-12;
  for (ptrdiff_t i = 0; i < n; i++) {
    if (!((1 + re[i]) * (1 + re[i]) + im[i] * im[i] > least)) continue;
    where[live++] = i;
    largest = fmax(largest, re[i] * re[i] + im[i] * im[i]);
  }
  const ptrdiff_t room = (live + 7) / 8 * 8;
  double *const z = arena_zeros(&ws->scratch, 4 * room + 1, sizeof(double)), *const sum = z + 2 * room;
  for (ptrdiff_t k = 0; k < live; k++) {
    z[k] = 1 + re[where[k]];
    z[room + k] = im[where[k]];
  }
  const ptrdiff_t stride = (ptrdiff_t)fmin(STRIDE_PHASE / sqrt(largest), sqrt((double)p->n)),
                  plain = stride < 4 ? series_hi(p) + 1 : STENCIL_BACK * stride;
  const series few = series_window(p, 0, plain - 1), many = series_window(p, plain, series_hi(p)),
               strided = many.n ? on_strides(ws, &many, stride) : EMPTY_SERIES;
  add_powers(ws, &few, 1, z, sum, room);
  add_powers(ws, &strided, stride, z, sum, room);
  for (ptrdiff_t i = 0; i < n; i++) re[i] = im[i] = 0;
  for (ptrdiff_t k = 0; k < live; k++) {
    re[where[k]] = sum[k];
    im[where[k]] = sum[room + k];
  }
}

measure compounder_measure(workspace *ws, arena *pool, const compounder *c, const series *given) {
  const arena_mark mark = arena_save(&ws->scratch);
  const grid *const g = c->g;
  const ptrdiff_t half = c->size / 2;
  double *const x = series_copy(&ws->scratch, &(series){0, c->size, c->spectrum, 0}).w;
  double mass = given ? 0 : 1, mean = given ? 0 : c->count->mean, at_zero = 0;
  if (given) {
    const mass_moment all = measure_total(g, &(measure){.points = *given});
    mass = all.mass;
    mean = all.moment / g->step;
    weighted_powers(ws, given, x, x + half, half);
  } else {
    ws_spend(ws, 20 * SCALAR_COST * (double)half *
                     (c->count->kind == COUNT_TABLE ? 1 + (double)series_hi(&c->count->table) / 10 : 1));
    count_generating(c->count, x, x + half, half);
    /* The 1 is put back before the inverse if little of the mass is at 0, and otherwise after. */
    at_zero = mean * c->claim.moment < g->step;
    for (ptrdiff_t i = 0; i < half && at_zero == 0; i++) x[i] += 1;
  }

  draft d = draft_open_whole(&ws->scratch, g);
  double *const q =
      given || c->n_powers ? atom_weights(ws, c, given ? given : &c->probabilities, c->n_powers) : NULL;
  const double none = g->is_exact ? 0 : q ? q[0] : exp(count_log_generating(c->count, c->atom_at_zero - 1));
  if (q && c->n_powers) {
    double *const listed = arena_alloc(&ws->scratch, c->size, sizeof(double));
    q[0] = 0;
    ws_spend(ws, 4 * (double)half * c->n_powers);
    ws->simd->complex_polynomial(listed, listed + half, c->atom_spectrum, c->atom_spectrum + half, half, q,
                                 c->n_powers + 1);
    ws->simd->add_scaled(x, -1, listed, c->size);
  }
  const double noise =
      4 * DBL_EPSILON * sqrt(ws->simd->dot(x, x, c->size) / (double)c->size * (1 + (g->is_exact ? mean : 0)));
  fft_inverse(ws, fft_plan_of(ws, c->size), x, x);
  series *const points = &d.m.points;
  for (ptrdiff_t i = 0, k = points->lo; i < points->n; i++, k++) {
    const double w = k < 0 ? -x[c->size + k] : x[k];
    points->w[i] = fabs(w) > noise / (g->is_exact ? 4 : 64) ? w : 0;
  }
  apply_tilt(points->w, points->lo, points->n, c->tilt);
  for (int k = 0; q && k < c->n_powers; k++) draft_add_measure(&d, q[k + 1], &c->powers[k]);

  /* The lump is what the window lacks of the known mass and mean. */
  const mass_moment inside = measure_total(g, &d.m);
  d.m.beyond = mass - at_zero - inside.mass;
  d.m.beyond_moment = mean * c->claim.moment - inside.moment;
  d.m.points.w[-d.m.points.lo] += at_zero - none;
  draft_add_atom(&d, 0, none);
  const measure result = draft_close(&d, pool);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return result;
}
