/* A real transform and its inverse, by cedant and by FFTW. */
#include <fftw3.h>
#include <string.h>

#include "base/fft.h"
#include "driver.h"

typedef struct {
  workspace ws;
  ptrdiff_t size;
  const fft_plan *plan;
  fftw_plan forward, inverse;
  double *x, *spectrum, *back;
} transforms;

static void by_cedant(void *data) {
  transforms *const t = data;
  fft_forward(&t->ws, t->plan, t->x, t->size, t->spectrum);
  fft_inverse(&t->ws, t->plan, t->spectrum, t->back);
}

static void by_fftw(void *data) {
  const transforms *const t = data;
  fftw_execute(t->forward);
  fftw_execute(t->inverse);
}

/* Gives each side's seconds, and x as each returns it; FFTW leaves it multiplied by the size. */
void race_fft(const double *x, const int *size, double *seconds, double *ours, double *theirs) {
  transforms t = {.size = *size};
  const size_t bytes = t.size * sizeof(double);
  open_workspace(&t.ws);
  t.x = arena_alloc(&t.ws.keep, t.size, sizeof(double));
  t.spectrum = arena_alloc(&t.ws.keep, t.size + 2, sizeof(double));
  t.back = arena_alloc(&t.ws.keep, t.size, sizeof(double));
  t.plan = fft_plan_of(&t.ws, t.size);
  t.forward = fftw_plan_dft_r2c_1d(*size, t.x, (fftw_complex *)t.spectrum, FFTW_MEASURE);
  t.inverse = fftw_plan_dft_c2r_1d(*size, (fftw_complex *)t.spectrum, t.back, FFTW_MEASURE);
  memcpy(t.x, x, bytes);
  race((const timed_job[]){by_cedant, by_fftw}, &t, seconds);
  by_cedant(&t);
  memcpy(ours, t.back, bytes);
  by_fftw(&t);
  memcpy(theirs, t.back, bytes);
  fftw_destroy_plan(t.forward);
  fftw_destroy_plan(t.inverse);
  ws_close(&t.ws);
}
