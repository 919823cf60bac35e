/* The FFT's part of one SIMD path; simd_loops.h includes it. */

#define INLINE TARGET static inline __attribute__((always_inline))
#define COMPLEX PATH(complex_vector)
typedef struct {
  VECTOR re, im;
} COMPLEX;

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (PATH(bits)){__VA_ARGS__})
#endif

INLINE VECTOR PATH(broadcast)(double x) {
  return x - (VECTOR){0};
}

INLINE void PATH(transpose)(VECTOR *v) {
  UNROLL for (int round = 1; round < LANES; round *= 2) {
    UNROLL for (int j = 0; j < LANES; j++) {
      if (j & round) continue;
      const VECTOR a = v[j], b = v[j + round];
#if LANES == 2
      v[j] = SHUFFLE(a, b, 0, 2);
      v[j + round] = SHUFFLE(a, b, 1, 3);
#elif LANES == 4
      v[j] = round == 1 ? SHUFFLE(a, b, 0, 4, 2, 6) : SHUFFLE(a, b, 0, 1, 4, 5);
      v[j + round] = round == 1 ? SHUFFLE(a, b, 1, 5, 3, 7) : SHUFFLE(a, b, 2, 3, 6, 7);
#else
      v[j] = round == 1   ? SHUFFLE(a, b, 0, 8, 2, 10, 4, 12, 6, 14)
             : round == 2 ? SHUFFLE(a, b, 0, 1, 8, 9, 4, 5, 12, 13)
                          : SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
      v[j + round] = round == 1   ? SHUFFLE(a, b, 1, 9, 3, 11, 5, 13, 7, 15)
                     : round == 2 ? SHUFFLE(a, b, 2, 3, 10, 11, 6, 7, 14, 15)
                                  : SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
#endif
    }
  }
}

INLINE void PATH(split)(VECTOR *re, VECTOR *im, const COMPLEX *roots, const int radix) {
  UNROLL for (int blocks = 1; blocks < radix; blocks *= 2) {
    const int half = radix / 2 / blocks;
    UNROLL for (int j = 0; j < radix / 2; j++) {
      const int block = j / half, a = j + block * half, b = a + half;
      const COMPLEX root = roots[(blocks + block) / 2], w = block % 2 ? (COMPLEX){-root.im, root.re} : root;
      const VECTOR sum_re = re[a] + w.re * re[b] - w.im * im[b], sum_im = im[a] + w.re * im[b] + w.im * re[b];
      re[b] = 2 * re[a] - sum_re;
      im[b] = 2 * im[a] - sum_im;
      re[a] = sum_re;
      im[a] = sum_im;
    }
  }
}

INLINE void PATH(join)(VECTOR *re, VECTOR *im, const COMPLEX *roots, const int radix) {
  UNROLL for (int half = 1; half < radix; half *= 2) {
    const int blocks = radix / 2 / half;
    UNROLL for (int j = 0; j < radix / 2; j++) {
      const int block = j / half, a = j + block * half, b = a + half;
      const COMPLEX root = roots[(blocks + block) / 2], w = block % 2 ? (COMPLEX){-root.im, root.re} : root;
      const VECTOR gap_re = re[a] - re[b], gap_im = im[a] - im[b];
      re[a] += re[b];
      im[a] += im[b];
      re[b] = w.re * gap_re + w.im * gap_im;
      im[b] = w.re * gap_im - w.im * gap_re;
    }
  }
}

INLINE void PATH(spread_roots)(COMPLEX *w, const double *roots, const int radix) {
  UNROLL for (ptrdiff_t j = 0; j < radix / 2; j++) w[j] =
      (COMPLEX){PATH(broadcast)(roots[2 * j]), PATH(broadcast)(roots[2 * j + 1])};
}

INLINE void PATH(sweep)(const fft_pass *pass, ptrdiff_t block, const double *from, double *to, ptrdiff_t m,
                        double scale, const int radix, const int inverse) {
  COMPLEX w[4];
  PATH(spread_roots)(w, pass->roots + block * radix, radix);
  const ptrdiff_t stride = pass->length / radix;
  for (ptrdiff_t k = 0; k < stride; k += LANES) {
    VECTOR re[8], im[8];
    UNROLL for (int j = 0; j < radix; j++) re[j] = READ(from + k + j * stride),
                                           im[j] = READ(from + m + k + j * stride);
    if (inverse)
      PATH(join)(re, im, w, radix);
    else
      PATH(split)(re, im, w, radix);
    UNROLL for (int j = 0; j < radix; j++) AT(to + k + j * stride) = scale * re[j],
                                                           AT(to + m + k + j * stride) = scale * im[j];
  }
}

INLINE void PATH(any_sweep)(const fft_pass *pass, ptrdiff_t block, const double *from, double *to,
                            ptrdiff_t m, double scale, const int inverse) {
  if (pass->radix == 2)
    PATH(sweep)(pass, block, from, to, m, scale, 2, inverse);
  else if (pass->radix == 4)
    PATH(sweep)(pass, block, from, to, m, scale, 4, inverse);
  else
    PATH(sweep)(pass, block, from, to, m, scale, 8, inverse);
}

INLINE void PATH(tile)(const fft_pass *pass, ptrdiff_t block, const double *from, double *to, ptrdiff_t m,
                       double scale, const int inverse) {
  VECTOR re[LANES], im[LANES];
  COMPLEX w[LANES / 2];
  const COMPLEX *const by_lane = (const COMPLEX *)(pass[1].roots + block * LANES * LANES);
  PATH(spread_roots)(w, pass->roots + block * LANES, LANES);
  UNROLL for (ptrdiff_t j = 0; j < LANES; j++) re[j] = scale * READ(from + j * LANES),
                                               im[j] = scale * READ(from + m + j * LANES);
  if (inverse)
    PATH(join)(re, im, by_lane, LANES);
  else
    PATH(split)(re, im, w, LANES);
  PATH(transpose)(re);
  PATH(transpose)(im);
  if (inverse)
    PATH(join)(re, im, w, LANES);
  else
    PATH(split)(re, im, by_lane, LANES);
  UNROLL for (ptrdiff_t j = 0; j < LANES; j++) AT(to + j * LANES) = re[j], AT(to + m + j * LANES) = im[j];
}

TARGET static void PATH(descend)(const fft_plan *plan, int p, ptrdiff_t block, const double *from,
                                 double *to) {
  const fft_pass *const pass = &plan->pass[p];
  if (p == plan->n_passes) {
    PATH(tile)(pass, block, from, to, plan->size / 2, 1, 0);
    return;
  }
  PATH(any_sweep)(pass, block, from, to, plan->size / 2, 1, 0);
  for (int j = 0; j < pass->radix; j++)
    PATH(descend)(plan, p + 1, block * pass->radix + j, to + j * pass[1].length, to + j * pass[1].length);
}

TARGET static void PATH(ascend)(const fft_plan *plan, int p, ptrdiff_t block, double *from, double *to) {
  const fft_pass *const pass = &plan->pass[p];
  if (p == plan->n_passes) {
    PATH(tile)(pass, block, from, to, plan->size / 2, 2 / (double)plan->size, 1);
    return;
  }
  for (int j = 0; j < pass->radix; j++)
    PATH(ascend)(plan, p + 1, block * pass->radix + j, from + j * pass[1].length, from + j * pass[1].length);
  PATH(any_sweep)(pass, block, from, to, plan->size / 2, 1, 1);
}

TARGET static void PATH(fft_forward)(const fft_plan *plan, const double *x, double *spectrum) {
  PATH(descend)(plan, 0, 0, x, spectrum);
}

TARGET static void PATH(fft_inverse)(const fft_plan *plan, double *spectrum, double *x) {
  PATH(ascend)(plan, 0, 0, spectrum, x);
}

TARGET static void PATH(complex_product)(double *out, const double *a, const double *b, ptrdiff_t n,
                                         int conjugate_b) {
  const double sign = conjugate_b ? -1 : 1;
  for (ptrdiff_t k = 0; k < n; k += LANES) {
    const COMPLEX x = {READ(a + k), READ(a + n + k)}, y = {READ(b + k), sign * READ(b + n + k)};
    AT(out + k) = x.re * y.re - x.im * y.im;
    AT(out + n + k) = x.re * y.im + x.im * y.re;
  }
}

INLINE void PATH(horner)(double *out_re, double *out_im, const double *z_re, const double *z_im,
                         const double *coefs, ptrdiff_t n_coefs, const int vectors) {
  COMPLEX z[4], sum[4];
  UNROLL for (ptrdiff_t v = 0; v < vectors; v++) {
    z[v] = (COMPLEX){READ(z_re + v * LANES), READ(z_im + v * LANES)};
    sum[v] = (COMPLEX){PATH(broadcast)(n_coefs ? coefs[n_coefs - 1] : 0), {0}};
  }
  for (ptrdiff_t j = n_coefs - 2; j >= 0; j--) {
    UNROLL for (int v = 0; v < vectors; v++) sum[v] = (COMPLEX){
        coefs[j] + sum[v].re * z[v].re - sum[v].im * z[v].im, sum[v].re * z[v].im + sum[v].im * z[v].re};
  }
  UNROLL for (ptrdiff_t v = 0; v < vectors; v++) AT(out_re + v * LANES) = sum[v].re,
                                                                 AT(out_im + v * LANES) = sum[v].im;
}

TARGET static void PATH(complex_polynomial)(double *out_re, double *out_im, const double *z_re,
                                            const double *z_im, ptrdiff_t n, const double *coefs,
                                            ptrdiff_t n_coefs) {
  enum { STEP = 4 * LANES };
  ptrdiff_t k = 0;
  for (; k + STEP <= n; k += STEP)
    PATH(horner)(out_re + k, out_im + k, z_re + k, z_im + k, coefs, n_coefs, 4);
  if (k == n) return;
  double re[STEP] = {0}, im[STEP] = {0};
  const size_t bytes = (n - k) * sizeof(double);
  memcpy(re, z_re + k, bytes);
  memcpy(im, z_im + k, bytes);
  PATH(horner)(re, im, re, im, coefs, n_coefs, 4);
  memcpy(out_re + k, re, bytes);
  memcpy(out_im + k, im, bytes);
}

#undef INLINE
#undef COMPLEX
#undef SHUFFLE
