#include "r_simd.h"

#include "base/convolve.h"
#include "base/fft.h"
#include "base/simd.h"

static SEXP simd_path_name(workspace *ws, SEXP args) {
  (void)args;
  return Rf_mkString(ws->simd->name);
}

SEXP cedant_simd_path(void) {
  return r_run(simd_path_name, R_NilValue);
}

typedef enum { CONVOLVE, CONVOLVE_FFT, SPECTRUM, PRODUCT, CORRELATION, POLYNOMIAL } loop;

static SEXP simd_loop(workspace *ws, SEXP args) {
  SEXP given_a = r_field(args, "a");
  SEXP given_b = r_field(args, "b");
  static const char *const loops[] = {"convolve",    "convolve_fft", "spectrum", "product",
                                      "correlation", "polynomial",   ""};
  const loop what = (loop)r_choice(r_field(args, "what"), loops, "what");
  const series a = {0, Rf_xlength(given_a), (double *)r_doubles(given_a, -1, "a"), 0};
  const series b = {0, Rf_xlength(given_b), (double *)r_doubles(given_b, -1, "b"), 0};
  const ptrdiff_t n = what <= CONVOLVE_FFT ? max_index(0, a.n + b.n - 1)
                      : what == POLYNOMIAL ? a.n / 2 * 2
                                           : fft_size(max_index(a.n, b.n));
  SEXP result = PROTECT(Rf_allocVector(REALSXP, n));
  double *const out = REAL(result);
  if (what <= CONVOLVE_FFT) {
    for (ptrdiff_t k = 0; k < n; k++) out[k] = 0;
    ws->use_fft = what == CONVOLVE_FFT;
    add_convolution(ws, &(series){0, n, out, 0}, 1, &a, &b);
  } else if (what == POLYNOMIAL) {
    ws->simd->complex_polynomial(out, out + n / 2, a.w, a.w + n / 2, n / 2, b.w, b.n);
  } else {
    const fft_plan *const plan = fft_plan_of(ws, n);
    fft_forward(ws, plan, a.w, a.n, out);
    if (what != SPECTRUM) {
      double *const other = arena_alloc(&ws->scratch, n, sizeof(double));
      fft_forward(ws, plan, b.w, b.n, other);
      fft_multiply(ws, plan, other, out, other, what == CORRELATION);
      fft_inverse(ws, plan, other, out);
    }
  }
  UNPROTECT(1);
  return result;
}

ENTRY_POINT(simd_loop)
