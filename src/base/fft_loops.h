/* The FFT's part of one SIMD path; simd_loops.h includes it, and fft.c explains the algorithm. Real and
   imaginary parts lie m = size / 2 apart. An INLINE function is compiled for each value of its `const int`
   arguments, so that its loops unroll and its arrays stay in registers. */

#define INLINE TARGET static inline __attribute__((always_inline))
#define COMPLEX PATH(complex_vector)
typedef struct {
  VECTOR re, im;
} COMPLEX;

/* Given a count, clang unrolls before it knows the radix, and leaves the arrays in memory. */
#ifdef __clang__
#define UNROLL_ALL _Pragma("unroll")
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define UNROLL_ALL UNROLL
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (PATH(bits)){__VA_ARGS__})
#endif

INLINE VECTOR PATH(broadcast)(double x) {
  return x - (VECTOR){0};
}

/* Of a square of LANES vectors, by exchanging ever larger corners. */
INLINE void PATH(transpose)(VECTOR *v) {
  UNROLL_ALL for (int round = 1; round < LANES; round *= 2) {
    UNROLL_ALL for (int j = 0; j < LANES; j++) {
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

/* Halves a block until it is `radix` blocks: (a, b) -> (a + w b, a - w b), in six multiply-adds because the
   second is 2 a less the first. Neighbouring blocks have the roots w and i w. */
INLINE void PATH(split)(VECTOR *re, VECTOR *im, const COMPLEX *roots, const int radix) {
  UNROLL_ALL for (int blocks = 1; blocks < radix; blocks *= 2) {
    const int half = radix / 2 / blocks;
    UNROLL_ALL for (int j = 0; j < radix / 2; j++) {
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

/* Undoes split(), but for a factor of `radix`. */
INLINE void PATH(join)(VECTOR *re, VECTOR *im, const COMPLEX *roots, const int radix) {
  UNROLL_ALL for (int half = 1; half < radix; half *= 2) {
    const int blocks = radix / 2 / half;
    UNROLL_ALL for (int j = 0; j < radix / 2; j++) {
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
  UNROLL_ALL for (ptrdiff_t j = 0; j < radix / 2; j++) {
    w[j] = (COMPLEX){PATH(broadcast)(roots[2 * j]), PATH(broadcast)(roots[2 * j + 1])};
  }
}

#define HALF_ROOT_3 0.86602540378443864676372317075293618

/* From z^3h - i to z^h - r for r = exp(i pi / 6), exp(5 i pi / 6) and -i: (a, b, c) -> a + r b + r^2 c. */
INLINE void PATH(split_in_three)(VECTOR *re, VECTOR *im) {
  const COMPLEX even = {re[2] - im[1], im[2] + re[1]}, odd = {re[1] - im[2], im[1] + re[2]};
  const COMPLEX middle = {re[0] + 0.5 * even.re, im[0] + 0.5 * even.im};
  re[2] = re[0] - even.re;
  im[2] = im[0] - even.im;
  re[0] = middle.re + HALF_ROOT_3 * odd.re;
  im[0] = middle.im + HALF_ROOT_3 * odd.im;
  re[1] = middle.re - HALF_ROOT_3 * odd.re;
  im[1] = middle.im - HALF_ROOT_3 * odd.im;
}

/* Undoes split_in_three(), but for a factor of 3. */
INLINE void PATH(join_three)(VECTOR *re, VECTOR *im) {
  const COMPLEX sum = {re[0] + re[1], im[0] + im[1]}, gap = {re[0] - re[1], im[0] - im[1]};
  const COMPLEX even = {0.5 * sum.re - re[2], 0.5 * sum.im - im[2]};
  re[0] = sum.re + re[2];
  im[0] = sum.im + im[2];
  re[1] = HALF_ROOT_3 * gap.re + even.im;
  im[1] = HALF_ROOT_3 * gap.im - even.re;
  re[2] = even.re + HALF_ROOT_3 * gap.im;
  im[2] = even.im - HALF_ROOT_3 * gap.re;
}

/* One pass over `length` terms, which begin with the pass's block number `block`. */
INLINE void PATH(sweep_by)(const fft_pass *pass, ptrdiff_t block, ptrdiff_t length, const double *from,
                           double *to, ptrdiff_t m, const int inverse, const int radix) {
  const ptrdiff_t stride = pass->length / radix;
  const double *roots = pass->roots + block * radix;
  for (ptrdiff_t start = 0; start < length; start += radix * stride, roots += radix) {
    COMPLEX w[4];
    if (radix != 3) PATH(spread_roots)(w, roots, radix);
    for (ptrdiff_t k = start; k < start + stride; k += LANES) {
      VECTOR re[8], im[8];
      UNROLL_ALL for (int j = 0; j < radix; j++) {
        re[j] = READ(from + k + j * stride);
        im[j] = READ(from + m + k + j * stride);
      }
      if (radix == 3)
        inverse ? PATH(join_three)(re, im) : PATH(split_in_three)(re, im);
      else
        inverse ? PATH(join)(re, im, w, radix) : PATH(split)(re, im, w, radix);
      UNROLL_ALL for (int j = 0; j < radix; j++) {
        AT(to + k + j * stride) = re[j];
        AT(to + m + k + j * stride) = im[j];
      }
    }
  }
}

INLINE void PATH(sweep)(const fft_pass *pass, ptrdiff_t block, ptrdiff_t length, const double *from,
                        double *to, ptrdiff_t m, const int inverse) {
  if (pass->radix == 2)
    PATH(sweep_by)(pass, block, length, from, to, m, inverse, 2);
  else if (pass->radix == 3)
    PATH(sweep_by)(pass, block, length, from, to, m, inverse, 3);
  else if (pass->radix == 4)
    PATH(sweep_by)(pass, block, length, from, to, m, inverse, 4);
  else if (LANES == 8)
    PATH(sweep_by)(pass, block, length, from, to, m, inverse, 8);
}

/* The last two passes. The first leaves a block in each vector; transposed, each lane is a block with roots
   of its own. The values stay transposed. The inverse is scaled here. */
INLINE void PATH(sweep_tiles)(const fft_pass *pass, ptrdiff_t block, ptrdiff_t length, const double *from,
                              double *to, ptrdiff_t m, const int inverse) {
  const ptrdiff_t lanes = LANES;
  const double scale = inverse ? 1 / (double)m : 1;
  const double *roots = pass[0].roots + block * lanes, *const lane_roots =
                                                           pass[1].roots + block * lanes * lanes;
  for (ptrdiff_t k = 0; k < length; k += lanes * lanes, roots += lanes) {
    VECTOR re[LANES], im[LANES];
    COMPLEX w[LANES / 2], by_lane[LANES / 2];
    PATH(spread_roots)(w, roots, LANES);
    UNROLL_ALL for (int j = 0; j < LANES / 2; j++) {
      by_lane[j] =
          (COMPLEX){READ(lane_roots + k + 2 * lanes * j), READ(lane_roots + k + 2 * lanes * j + lanes)};
    }
    UNROLL_ALL for (int j = 0; j < LANES; j++) {
      re[j] = scale * READ(from + k + j * lanes);
      im[j] = scale * READ(from + m + k + j * lanes);
    }
    inverse ? PATH(join)(re, im, by_lane, LANES) : PATH(split)(re, im, w, LANES);
    PATH(transpose)(re);
    PATH(transpose)(im);
    inverse ? PATH(join)(re, im, w, LANES) : PATH(split)(re, im, by_lane, LANES);
    UNROLL_ALL for (int j = 0; j < LANES; j++) {
      AT(to + k + j * lanes) = re[j];
      AT(to + m + k + j * lanes) = im[j];
    }
  }
}

/* A block of up to this many terms fits the first-level cache, and is finished pass by pass. A longer one is
   split, and its parts are finished one after the other. */
#define CACHED_TERMS 1024

/* Transforms one block of pass p. */
TARGET static void PATH(descend)(const fft_plan *plan, int p, ptrdiff_t block, const double *from,
                                 double *to) {
  const fft_pass *pass = &plan->pass[p];
  const ptrdiff_t m = plan->size / 2, length = pass->length;
  for (; p < plan->tile_pass; p++, pass++, from = to) {
    PATH(sweep)(pass, block, length, from, to, m, 0);
    block *= pass->radix;
    if (length <= CACHED_TERMS) continue;
    for (int j = 0; j < pass->radix; j++, to += pass[1].length) PATH(descend)(plan, p + 1, block + j, to, to);
    return;
  }
  PATH(sweep_tiles)(pass, block, length, from, to, m, 0);
}

/* Undoes descend(), in place until the last pass writes to `to`. */
TARGET static void PATH(ascend)(const fft_plan *plan, int p, ptrdiff_t block, double *from, double *to) {
  const fft_pass *const pass = plan->pass;
  const ptrdiff_t m = plan->size / 2, length = pass[p].length;
  ptrdiff_t first[MAX_PASSES]; /* the number of the first block in each pass */
  const int deepest = length <= CACHED_TERMS ? plan->tile_pass : p + 1;
  first[p] = block;
  for (int q = p; q < deepest; q++) first[q + 1] = first[q] * pass[q].radix;
  if (length <= CACHED_TERMS) {
    PATH(sweep_tiles)(&pass[deepest], first[deepest], length, from, deepest == p ? to : from, m, 1);
  } else {
    double *part = from;
    for (int j = 0; j < pass[p].radix; j++, part += pass[deepest].length)
      PATH(ascend)(plan, deepest, first[deepest] + j, part, part);
  }
  for (int q = deepest - 1; q >= p; q--)
    PATH(sweep)(&pass[q], first[q], length, from, q == p ? to : from, m, 1);
}

TARGET static void PATH(fft_forward)(const fft_plan *plan, const double *x, ptrdiff_t n, double *spectrum) {
  if (n < plan->size) {
    if (n && x != spectrum) memcpy(spectrum, x, n * sizeof(double));
    memset(spectrum + n, 0, (plan->size - n) * sizeof(double));
    x = spectrum;
  }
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

/* A step waits for the one before it, so several vectors of points are carried side by side. */
#define IN_FLIGHT 4

INLINE void PATH(horner)(double *out_re, double *out_im, const double *z_re, const double *z_im,
                         const double *coefs, ptrdiff_t n_coefs) {
  COMPLEX z[IN_FLIGHT], sum[IN_FLIGHT];
  UNROLL_ALL for (ptrdiff_t v = 0; v < IN_FLIGHT; v++) {
    z[v] = (COMPLEX){READ(z_re + v * LANES), READ(z_im + v * LANES)};
    sum[v] = (COMPLEX){PATH(broadcast)(n_coefs ? coefs[n_coefs - 1] : 0), {0}};
  }
  for (ptrdiff_t j = n_coefs - 2; j >= 0; j--) {
    UNROLL_ALL for (int v = 0; v < IN_FLIGHT; v++) {
      const COMPLEX before = sum[v];
      sum[v].re = coefs[j] + before.re * z[v].re - before.im * z[v].im;
      sum[v].im = before.re * z[v].im + before.im * z[v].re;
    }
  }
  UNROLL_ALL for (ptrdiff_t v = 0; v < IN_FLIGHT; v++) {
    AT(out_re + v * LANES) = sum[v].re;
    AT(out_im + v * LANES) = sum[v].im;
  }
}

TARGET static void PATH(complex_polynomial)(double *out_re, double *out_im, const double *z_re,
                                            const double *z_im, ptrdiff_t n, const double *coefs,
                                            ptrdiff_t n_coefs) {
  enum { STEP = IN_FLIGHT * LANES };
  ptrdiff_t k = 0;
  for (; k + STEP <= n; k += STEP) PATH(horner)(out_re + k, out_im + k, z_re + k, z_im + k, coefs, n_coefs);
  if (k == n) return;
  /* The last few points are made up to a whole step with zeros. */
  double re[STEP] = {0}, im[STEP] = {0};
  const size_t bytes = (n - k) * sizeof(double);
  memcpy(re, z_re + k, bytes);
  memcpy(im, z_im + k, bytes);
  PATH(horner)(re, im, re, im, coefs, n_coefs);
  memcpy(out_re + k, re, bytes);
  memcpy(out_im + k, im, bytes);
}

#undef INLINE
#undef COMPLEX
#undef UNROLL_ALL
#undef SHUFFLE
#undef HALF_ROOT_3
#undef CACHED_TERMS
#undef IN_FLIGHT
