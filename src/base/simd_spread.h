/* The loops that put a distribution on a lattice, for one SIMD path; see simd_loops.h. */

TARGET static void PATH(differences)(double *out, const double *x, ptrdiff_t n) {
  ptrdiff_t k = 0;
  for (; k + LANES <= n; k += LANES) AT(out + k) = READ(x + k) - READ(x + k + 1);
  for (; k < n; k++) out[k] = x[k] - x[k + 1];
}

/* Adding each panel to `out` would stall on the store before it, so the six open points stay in registers. */
TARGET static inline void PATH(spread_with)(double *out, const panel *panels, ptrdiff_t n, int terms,
                                            const double *source) {
  double open[6] = {0};
  for (ptrdiff_t p = 0, cell = panels[0].cell; p < n; p++) {
    for (; cell < panels[p].cell; cell++) {
      *out++ = open[0];
      UNROLL for (int j = 0; j < 5; j++) open[j] = open[j + 1];
      open[5] = 0;
    }
    const double *const x = source + panels[p].source, *const matrix = panels[p].matrix;
    double sum[PANEL_WIDTH];
    UNROLL for (int j = 0; j < 6; j += LANES) {
      VECTOR v = x[0] * READ(matrix + j);
      UNROLL for (ptrdiff_t r = 1; r < terms; r++) v += x[r] * READ(matrix + r * PANEL_WIDTH + j);
      AT(sum + j) = v;
    }
    UNROLL for (int j = 0; j < 6; j++) open[j] += sum[j];
  }
  UNROLL for (int j = 0; j < 6; j++) out[j] = open[j];
}

TARGET static void PATH(spread)(double *out, const panel *panels, ptrdiff_t n, int terms,
                                const double *source) {
  if (terms == 4)
    PATH(spread_with)(out, panels, n, 4, source);
  else
    PATH(spread_with)(out, panels, n, 6, source);
}
