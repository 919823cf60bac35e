/* Tail probabilities of whole arrays, as part of each SIMD path: simd_loops.h includes this. Arguments may be
   infinite, but not NaN. Results below about 1e-304 are 0, as subnormal numbers are slow. */

#define BITS PATH(bits)
#define INLINE TARGET static inline __attribute__((always_inline))
#define ALL(value) ((VECTOR){0} + (value))

INLINE VECTOR PATH(choose)(BITS mask, VECTOR yes, VECTOR no) {
  return (VECTOR)((mask & (BITS)yes) | (~mask & (BITS)no));
}

/* Horner's rule on the even and the odd terms side by side, which halves its latency; n is even. */
INLINE VECTOR PATH(polynomial)(const double *c, const int n, VECTOR x) {
  const VECTOR square = x * x;
  VECTOR even = ALL(c[n - 2]), odd = ALL(c[n - 1]);
  UNROLL for (int k = n - 4; k >= 0; k -= 2) {
    even = even * square + c[k];
    odd = odd * square + c[k + 1];
  }
  return even + x * odd;
}

/* exp(x) = power * (1 + the result), for x up to 700. With x = k log 2 + r, power is 2^k and the result is
   Taylor's series of expm1(r). Adding 1.5 * 2^52 rounds k and leaves it in the low bits. */
INLINE VECTOR PATH(exp_parts)(VECTOR x, VECTOR *power) {
  static const double taylor[12] = {1,           1. / 2,       1. / 6,        1. / 24,
                                    1. / 120,    1. / 720,     1. / 5040,     1. / 40320,
                                    1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600};
  typedef uint64_t unsigned_bits __attribute__((vector_size(8 * LANES)));
  const BITS is_live = (BITS)(x > ALL(-700));
  x = (VECTOR)(is_live & (BITS)x);
  const VECTOR shifted = x * 1.4426950408889634 + 0x1.8p52, k = shifted - 0x1.8p52;
  const VECTOR r = (x - k * 0x1.62e42feep-1) - k * 0x1.a39ef35793c76p-33;
  *power = (VECTOR)(is_live & (BITS)(((unsigned_bits)shifted + 1023) << 52));
  return r * PATH(polynomial)(taylor, 12, r);
}

INLINE VECTOR PATH(exponential)(VECTOR x) {
  VECTOR power;
  const VECTOR rest = PATH(exp_parts)(x, &power);
  return power + power * rest;
}

/* (x + 5) exp(x^2 / 2) P(Z > x) is smooth in (x - 5) / (x + 5) on the whole half line, so one polynomial
   serves. tools/normal-tail.R gives its coefficients. */
INLINE VECTOR PATH(normal_tail_of)(VECTOR x) {
  static const double c[22] = {
      0.76919304975006308,     -0.66538250289006085,   0.49530561597003298,     -0.31353315667101267,
      0.16502036616699006,     -0.069118638712672917,  0.020795066859783808,    -0.0029933767033899594,
      -0.00079786990162812219, 0.00054489865356543987, -5.9373342480739666e-05, -4.9761217008443218e-05,
      1.6674315826424969e-05,  3.9768099420391741e-06, -2.75675541739805e-06,   -3.2966785180509428e-07,
      4.1909449712627311e-07,  3.4715412766672677e-08, -5.6846395388922909e-08, -4.5263070867142896e-09,
      4.8894435167312622e-09,  4.1009942916306585e-10};
  VECTOR size = (VECTOR)((BITS)x & INT64_MAX);
  size = PATH(choose)((BITS)(size < ALL(37)), size, ALL(40));
  const VECTOR inverse = 1 / (size + 5);
  const VECTOR ratio = PATH(polynomial)(c, 22, (size - 5) * inverse) * inverse;
  const VECTOR tail = ratio * PATH(exponential)(-0.5 * size * size);
  return PATH(choose)((BITS)(x < ALL(0)), 1 - tail, tail);
}

INLINE VECTOR PATH(extreme_value_of)(VECTOR x, int complement) {
  VECTOR power;
  const VECTOR hazard = PATH(exponential)(PATH(choose)((BITS)(x < ALL(7)), x, ALL(7)));
  const VECTOR rest = PATH(exp_parts)(-hazard, &power);
  return complement ? (1 - power) - power * rest : power + power * rest;
}

/* The last few terms go through a whole vector too, so that a value does not depend on its position. */
#define EACH_VECTOR(value)                                                                                   \
  ptrdiff_t k = 0;                                                                                           \
  for (; k + LANES <= n; k += LANES) {                                                                       \
    const VECTOR v = READ(x + k);                                                                            \
    AT(out + k) = (value);                                                                                   \
  }                                                                                                          \
  if (k < n) {                                                                                               \
    double last[LANES] = {0};                                                                                \
    memcpy(last, x + k, (size_t)(n - k) * sizeof(double));                                                   \
    const VECTOR v = READ(last);                                                                             \
    AT(last) = (value);                                                                                      \
    memcpy(out + k, last, (size_t)(n - k) * sizeof(double));                                                 \
  }

TARGET static void PATH(normal_tail)(double *out, double slope, double shift, const double *x,
                                     ptrdiff_t n){EACH_VECTOR(PATH(normal_tail_of)(slope * v + shift))}

TARGET
    static void PATH(extreme_value)(double *out, double shift, int complement, const double *x,
                                    ptrdiff_t n){EACH_VECTOR(PATH(extreme_value_of)(v + shift, complement))}

/* log(1 + x) = k log 2 + 2 atanh(r), with 1 + x = 2^k f, f within sqrt(2) of 1, and r = (f - 1) / (f + 1). */
INLINE VECTOR PATH(log_one_plus)(VECTOR x) {
  static const double odd[10] = {2,       2. / 3,  2. / 5,  2. / 7,  2. / 9,
                                 2. / 11, 2. / 13, 2. / 15, 2. / 17, 2. / 19};
  typedef uint64_t unsigned_bits __attribute__((vector_size(8 * LANES)));
  const unsigned_bits bits = (unsigned_bits)(1 + x), biased = (bits + 0x00095f619980c433) >> 52;
  const VECTOR k = (VECTOR)(biased | 0x4330000000000000) - (0x1p52 + 1023);
  const VECTOR f = (VECTOR)(bits - ((biased - 1023) << 52));
  const VECTOR rest = PATH(choose)((BITS)(k == ALL(0)), x, f - 1), r = rest / (2 + rest);
  return k * 0.69314718055994531 + r * PATH(polynomial)(odd, 10, r * r);
}

TARGET static void PATH(beta_kernel)(double *out, const double *c, const double *logs, const double *x,
                                     ptrdiff_t n) {
  for (ptrdiff_t k = 0; k < n; k += LANES) {
    const VECTOR upper = PATH(log_one_plus)(c[2] + c[3] * READ(x + k));
    AT(out + k) = PATH(exponential)(c[0] + c[1] * READ(logs + k) + c[4] * upper);
  }
}

#undef EACH_VECTOR
#undef ALL
#undef INLINE
#undef BITS
