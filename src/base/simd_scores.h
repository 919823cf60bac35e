/* The sampler's loops over the nodes of a line, as part of each SIMD path: simd_loops.h includes this. */

TARGET static void PATH(add_ramp)(double *out, const ramp_terms *r, const double *x, ptrdiff_t n) {
  const VECTOR zero = {0}, start = zero + r->start, from = zero + r->from, to = zero + r->to,
               slope = zero + r->slope, jump = zero + r->jump;
  for (ptrdiff_t k = 0; k < n; k += LANES) {
    const VECTOR v = READ(x + k), within = PATH(choose)((PATH(bits))(v < to), v, to) - from;
    AT(out + k) += (VECTOR)((PATH(bits))(v > start) & (PATH(bits))(jump + slope * within));
  }
}

TARGET static void PATH(place_scores)(double *scores, int64_t *slots, double a, const double *x, double b,
                                      const double *z, double end, ptrdiff_t n) {
  typedef uint64_t unsigned_bits __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
  const VECTOR zero = {0}, limit = zero + end;
  for (ptrdiff_t k = 0; k < n; k += LANES) {
    const VECTOR v = a * READ(x + k) + b * READ(z + k), size = (VECTOR)((PATH(bits))v & INT64_MAX),
                 shifted = 1 + PATH(choose)((PATH(bits))(size < limit), size, limit);
    AT(scores + k) = v;
    *(unsigned_bits *)(slots + k) =
        (((unsigned_bits)shifted >> (52 - SLOT_BITS)) - (1023 << SLOT_BITS)) ^ (unsigned_bits)(v < zero);
  }
}
