/* Direct convolution, and a loop that does nothing but multiply and add on the same SIMD path. */
#include <string.h>

#include "base/convolve.h"
#include "driver.h"

#define ROUNDS 10000
#define CHAINS 12 /* independent sums, enough to hide the latency */

typedef struct {
  workspace ws;
  series a, b, out;
  double sink;
} operands;

static void convolve(void *data) {
  operands *const on = data;
  add_convolution(&on->ws, &on->out, 1, &on->a, &on->b);
}

#define DEFINE_PEAK(name, lanes)                                                                             \
  void name(void *data) {                                                                                    \
    typedef double vector __attribute__((vector_size(8 * (lanes))));                                         \
    operands *const on = data;                                                                               \
    const vector step = (vector){0} + 1 / (2 + on->sink);                                                    \
    vector sum[CHAINS];                                                                                      \
    _Pragma("GCC unroll 12") for (int v = 0; v < CHAINS; v++) sum[v] = step + (double)v;                     \
    for (int i = 0; i < ROUNDS; i++) {                                                                       \
      _Pragma("GCC unroll 12") for (int v = 0; v < CHAINS; v++) sum[v] = sum[v] * step + step;               \
    }                                                                                                        \
    _Pragma("GCC unroll 12") for (int v = 1; v < CHAINS; v++) sum[0] += sum[v];                              \
    const vector total = sum[0];                                                                             \
    on->sink = 0;                                                                                            \
    for (int lane = 0; lane < (lanes); lane++) on->sink += total[lane];                                      \
  }

static DEFINE_PEAK(peak_portable, 2)
#ifdef __x86_64__
    __attribute__((target("avx2,fma"))) static DEFINE_PEAK(peak_avx2, 4)
        __attribute__((target("avx512f,avx512vl,fma"))) static DEFINE_PEAK(peak_avx512, 8)
#else
#define peak_avx2 peak_portable
#define peak_avx512 peak_portable
#endif

    /* Gives the seconds for the convolution and for one multiply-add at the peak, and the convolution itself.
     */
    void race_convolution(double *a, double *b, const int *n, double *seconds, double *out) {
  operands on = {.a = {0, *n, a, 0}, .b = {0, *n, b, 0}, .out = {0, 2 * *n - 1, out, 0}};
  open_workspace(&on.ws);
  const int lanes = on.ws.simd->lanes;
  const timed_job peak = lanes == 8 ? peak_avx512 : lanes == 4 ? peak_avx2 : peak_portable;
  race((const timed_job[]){convolve, peak}, &on, seconds);
  seconds[1] /= ROUNDS * CHAINS * lanes;
  memset(out, 0, on.out.n * sizeof(double));
  convolve(&on);
  ws_close(&on.ws);
}
