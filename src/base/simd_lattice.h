/* The loops that put a distribution on a lattice, for one SIMD path; see simd_loops.h. */

TARGET static void PATH(differences)(double *out, const double *x, ptrdiff_t n) {
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) AT(out + k) = READ(x + k) - READ(x + k + 1);
  for (; k < n; k++) out[k] = x[k] - x[k + 1];
}

TARGET static void PATH(band_product)(double *out, const band_block *blocks, ptrdiff_t n,
                                      const double *source) {
  for (const band_block *b = blocks; b < blocks + n; b++, out += BAND_WIDTH) {
    const double *const x = source + b->source;
    for (ptrdiff_t j = 0; j < BAND_WIDTH; j += LANES) {
      const double *row = b->matrix + j;
      VECTOR sum[4] = {{0}};
      ptrdiff_t r = 0;
      for (; r + 4 <= b->terms; r += 4) {
        UNROLL for (int k = 0; k < 4; k++, row += BAND_WIDTH) sum[k] += x[r + k] * READ(row);
      }
      for (; r < b->terms; r++, row += BAND_WIDTH) sum[0] += x[r] * READ(row);
      AT(out + j) = (sum[0] + sum[1]) + (sum[2] + sum[3]);
    }
  }
}

TARGET static void PATH(mass_and_moment)(const double *x, ptrdiff_t n, double *sums) {
  static const double steps[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  VECTOR mass = {0}, moment = {0}, index = READ(steps);
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES, index += LANES) {
    mass += READ(x + k);
    moment += index * READ(x + k);
  }
  sums[0] = PATH(total)(mass);
  sums[1] = PATH(total)(moment);
  for (; k < n; k++) {
    sums[0] += x[k];
    sums[1] += (double)k * x[k];
  }
}
