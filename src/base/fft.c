/* The right-angle transform of Crandall and Fagin (1994), "Discrete weighted transforms and large-integer
   arithmetic", Mathematics of Computation 62, 305-324, computed as a tree of remainders as in Bernstein
   (2001), "Multidigit multiplication for mathematicians".

   With m = size / 2, z^size + 1 = (z^m - i) (z^m + i). A real polynomial's remainder by z^m - i has the m
   complex terms x[k] + i x[m + k], and its remainder by z^m + i is the conjugate. So the halves of x already
   are the real and imaginary parts of a complex problem of half the length, and nothing is separated later.

   A block of 2h terms (a, b) that is a remainder by z^2h - r^2 splits into a + r b and a - r b, the
   remainders by z^h - r and z^h + r. A block of one term is the polynomial's value at a root. For the size 4:

       (x0 + i x2, x1 + i x3)  ->  (x0 + i x2) +- r (x1 + i x3), the values at +-r = +-exp(i pi / 4).

   The inverse joins the blocks again in the opposite order, so the values are never sorted. A whole block
   shares one root, which makes the loops plain vector arithmetic; they are in fft_loops.h. */
#include "base/fft.h"

#include <math.h>

#include "base/fft_plan.h"
#include "base/simd.h"

#define PI 3.14159265358979323846264338327950288

/* Below this, three times a power of two is too short for the widest vectors, and the next power is quicker.
 */
#define LEAST_TRIPLE 384

ptrdiff_t fft_size(ptrdiff_t n) {
  ptrdiff_t size = 64;
  while (size < n) size *= 2;
  const ptrdiff_t triple = size / 4 * 3;
  return triple >= n && triple >= LEAST_TRIPLE ? triple : size;
}

/* Fitted to timings beside direct convolution. The second logarithm stands for the slower caches. */
static double transform_work(ptrdiff_t size) {
  const double halvings = log2((double)size);
  return 0.28 * (double)size * halvings * halvings;
}

/* Three transforms, and about as much as a fourth for the product and the copies. */
double fft_cost(ptrdiff_t n) {
  return 4 * transform_work(fft_size(n));
}

/* The powers of w = exp(i pi / size) below `size`, each as coarse * (1 + fine). A recurrence would pile up
   rounding, and a sine for each root would cost many transforms. Since `fine` is small, the product adds
   hardly more than the rounding of its last sum. */
typedef struct {
  ptrdiff_t size;
  int fine_bits;
  double (*coarse)[2], (*fine)[2];
} root_table;

static root_table tabulate_roots(workspace *ws, ptrdiff_t size) {
  root_table table = {size, 0, NULL, NULL};
  while ((ptrdiff_t)8 << 2 * table.fine_bits < size) table.fine_bits++;
  const ptrdiff_t n_fine = (ptrdiff_t)1 << table.fine_bits, quarter = size / 2 / n_fine;
  table.fine = arena_alloc(&ws->scratch, n_fine, sizeof *table.fine);
  table.coarse = arena_alloc(&ws->scratch, 2 * quarter, sizeof *table.coarse);
  for (ptrdiff_t k = 0; k < n_fine; k++) {
    const double angle = PI * (double)k / (double)size, half_sine = sin(angle / 2);
    table.fine[k][0] = -2 * half_sine * half_sine;
    table.fine[k][1] = sin(angle);
  }
  /* Only angles up to pi / 4 are computed, as the rounding of a larger angle would show in its cosine. */
  for (ptrdiff_t k = 0; k <= quarter / 2; k++) {
    const double angle = PI * (double)(k * n_fine) / (double)size;
    table.coarse[k][0] = table.coarse[quarter - k][1] = cos(angle);
    table.coarse[k][1] = table.coarse[quarter - k][0] = sin(angle);
  }
  for (ptrdiff_t k = 1; k < quarter; k++) {
    table.coarse[quarter + k][0] = -table.coarse[k][1];
    table.coarse[quarter + k][1] = table.coarse[k][0];
  }
  return table;
}

static inline void put_root(const root_table *table, ptrdiff_t power, double *re, double *im) {
  const double *const c = table->coarse[power >> table->fine_bits];
  const double *const f = table->fine[power & (((ptrdiff_t)1 << table->fine_bits) - 1)];
  *re = c[0] + (c[0] * f[0] - c[1] * f[1]);
  *im = c[1] + (c[0] * f[1] + c[1] * f[0]);
}

/* Writes the roots of a block of pass p, which is a remainder by z^length - w^(u length), and of all the
   blocks that it splits into. Three halvings need seven roots, but three of those are i times another. */
static void fill_roots(const fft_plan *plan, const root_table *table, int p, ptrdiff_t block, ptrdiff_t u) {
  static const int bit_reversed[8] = {0, 4, 2, 6, 1, 5, 3, 7};
  const fft_pass *const pass = &plan->pass[p];
  const int radix = pass->radix, is_last = p > plan->tile_pass;
  if (radix != 3) {
    const ptrdiff_t lanes = is_last ? radix : 1, lane = block & (lanes - 1), whole = u * pass->length;
    const ptrdiff_t power[4] = {whole / 2, whole / 4, whole / 8, whole / 8 + plan->size / 4};
    double *at = pass->roots + (block - lane) * radix + lane;
    for (int j = 0; j < radix / 2; j++, at += 2 * lanes) put_root(table, power[j], at, at + lanes);
  }
  if (is_last) return;
  const ptrdiff_t turn = 2 * plan->size / pass->length;
  for (int j = 0; j < radix; j++)
    fill_roots(plan, table, p + 1, block * radix + j,
               u + turn * (radix == 3 ? j : bit_reversed[j] * radix / 8));
}

/* Takes as many halvings as the registers hold, until a block is one tile of lanes x lanes terms. */
static int choose_radix(ptrdiff_t length, ptrdiff_t lanes) {
  const ptrdiff_t tiles = length / (lanes * lanes), widest = lanes == 8 ? 8 : 4;
  if (tiles <= 1) return (int)lanes;
  if (tiles % 3 == 0) return 3;
  return tiles == 2 * widest ? 4 : (int)min_index(tiles, widest);
}

const fft_plan *fft_plan_of(workspace *ws, ptrdiff_t size) {
  for (const fft_plan *known = ws->fft_plans; known; known = known->next)
    if (known->size == size) return known;

  /* The widest path's tile holds 128 doubles. */
  const simd_path *const simd = ws->simd->lanes == 8 && size % 128 ? simd_select("avx2") : ws->simd;
  fft_plan *const plan = arena_alloc(&ws->lasting, 1, sizeof(fft_plan));
  *plan = (fft_plan){.next = ws->fft_plans, .simd = simd, .size = size, .work = transform_work(size)};
  int p = 0;
  for (ptrdiff_t length = size / 2; length > 1; length /= plan->pass[p++].radix) {
    const int radix = choose_radix(length, simd->lanes);
    plan->pass[p] =
        (fft_pass){radix, length, arena_alloc(&ws->lasting, size / 2 / length * radix, sizeof(double))};
  }
  plan->tile_pass = p - 2;

  const arena_mark mark = arena_save(&ws->scratch);
  const root_table table = tabulate_roots(ws, size);
  fill_roots(plan, &table, 0, 0, 1);
  arena_restore(&ws->scratch, mark);
  ws->fft_plans = plan;
  return plan;
}

void fft_forward(workspace *ws, const fft_plan *plan, const double *x, ptrdiff_t n, double *spectrum) {
  ws_spend(ws, plan->work);
  plan->simd->fft_forward(plan, x, n, spectrum);
}

void fft_inverse(workspace *ws, const fft_plan *plan, double *spectrum, double *x) {
  ws_spend(ws, plan->work);
  plan->simd->fft_inverse(plan, spectrum, x);
}

void fft_multiply(const workspace *ws, const fft_plan *plan, double *out, const double *a, const double *b,
                  int conjugate_b) {
  ws->simd->complex_product(out, a, b, plan->size / 2, conjugate_b);
}

void fft_add_correlation(workspace *ws, double *out, ptrdiff_t n_out, double coef, const double *taps,
                         ptrdiff_t n_taps, const double *x, ptrdiff_t n_x, ptrdiff_t shift) {
  /* Terms may wrap round, so long as they miss the lags that are wanted. */
  const ptrdiff_t unaliased = max_index(n_x - shift, n_out + shift + n_taps - 1);
  const ptrdiff_t size = fft_size(max_index(unaliased, max_index(n_x, n_taps)));
  const fft_plan *const plan = fft_plan_of(ws, size);
  const arena_mark mark = arena_save(&ws->scratch);
  double *const a = arena_alloc(&ws->scratch, size, sizeof(double));
  double *const b = arena_alloc(&ws->scratch, size, sizeof(double));
  fft_forward(ws, plan, x, n_x, a);
  fft_forward(ws, plan, taps, n_taps, b);
  fft_multiply(ws, plan, a, a, b, 1);
  fft_inverse(ws, plan, a, a);
  /* Negative lags have wrapped round to the end, with a minus sign. */
  const ptrdiff_t wrapped = min_index(n_out, max_index(0, -shift));
  if (wrapped) ws->simd->add_scaled(out, -coef, a + size + shift, wrapped);
  if (wrapped < n_out) ws->simd->add_scaled(out + wrapped, coef, a + (wrapped + shift), n_out - wrapped);
  arena_restore(&ws->scratch, mark);
}
