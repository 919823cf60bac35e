#include "sampling/points.h"

#include <Rmath.h>
#include <string.h>
#undef df /* Rmath's F density */

#include "sampling/generator.h"

/* Each halving of a tail probability, from 1/2 down to 2^-32, has 2^PIECE_BITS pieces. */
#define PIECE_BITS 3
#define PIECES (31 << PIECE_BITS)
#define REST_BITS (52 - PIECE_BITS)

struct quantile_table {
  double quadratics[2][PIECES][3];
};

/* The mixing function is SplitMix64's (Steele, Lea and Flood 2014). */
void point_shift(int replicate, int dimensions, uint32_t *shift) {
  for (int c = 0; c < dimensions; c++) {
    uint64_t x = ((uint64_t)replicate * MOST_DIMENSIONS + c + 1) * 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    shift[c] = (uint32_t)((x ^ (x >> 31)) >> 32);
  }
}

void point_at(ptrdiff_t index, const uint32_t *shift, int dimensions, uint32_t *point) {
  uint32_t reversed = 0;
  for (int bit = 31; index; index >>= 1, bit--) reversed |= (uint32_t)(index & 1) << bit;
  for (int c = 0; c < dimensions; c++) point[c] = reversed * lattice_generator[c] + shift[c];
}

static double normal_at(double tail, int is_lower, double df) {
  (void)df;
  return qnorm(tail, 0, 1, is_lower, 0);
}

static double t_scale_at(double tail, int is_lower, double df) {
  return sqrt(df / fmax(1e-200, qchisq(tail, df, is_lower, 0)));
}

static const quantile_table *tabulated(workspace *ws, double (*quantile)(double, int, double), double df) {
  quantile_table *const table = arena_alloc(&ws->keep, 1, sizeof *table);
  for (int is_lower = 0; is_lower < 2; is_lower++) {
    double start = quantile(0x1p-32, is_lower, df);
    for (int piece = 0; piece < PIECES; piece++) {
      const double width = ldexp(1, (piece >> PIECE_BITS) - 32 - PIECE_BITS),
                   from = width * ((1 << PIECE_BITS) + piece % (1 << PIECE_BITS)),
                   middle = quantile(from + width / 2, is_lower, df),
                   end = quantile(from + width, is_lower, df);
      double *const c = table->quadratics[is_lower][piece];
      c[0] = start;
      c[2] = 2 * (start + end - 2 * middle);
      c[1] = end - start - c[2];
      start = end;
    }
  }
  return table;
}

const quantile_table *normal_quantiles(workspace *ws) {
  return tabulated(ws, normal_at, 0);
}

const quantile_table *t_scale_quantiles(workspace *ws, double df) {
  return tabulated(ws, t_scale_at, df);
}

void variables_at(const quantile_table *table, const uint32_t *coordinates, int n, double *variables) {
  for (int c = 0; c < n; c++) {
    const uint32_t half = coordinates[c] >> 31;
    /* The tail in units of 2^-32, whose exponent and first bits are the piece. */
    const double tail = (double)((coordinates[c] ^ (0U - half)) | 1U);
    uint64_t bits;
    memcpy(&bits, &tail, sizeof bits);
    const double *const q = table->quadratics[half][(bits >> REST_BITS) - (1023U << PIECE_BITS)],
                        t = (double)(int64_t)(bits & (((uint64_t)1 << REST_BITS) - 1)) /
                            (double)((uint64_t)1 << REST_BITS);
    variables[c] = q[0] + t * (q[1] + t * q[2]);
  }
}
