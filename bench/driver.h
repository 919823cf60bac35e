/* What the C drivers share. compile_driver() in common.R builds each with a copy of src/base/. */
#ifndef CEDANT_DRIVER_H
#define CEDANT_DRIVER_H

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/simd.h"

typedef void (*timed_job)(void *data);

static inline void never_interrupt(void) {}

static inline void open_workspace(workspace *ws) {
  ws_open(ws, simd_select(getenv("CEDANT_SIMD")), never_interrupt);
}

static inline double time_batch(timed_job job, void *data, long calls) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (long i = 0; i < calls; i++) job(data);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

/* Seconds for one call of each of two jobs. They take turns in batches of about a millisecond, and each
   counts with its best batch, so that a busy moment cannot flatter the ratio. */
static inline void race(const timed_job jobs[2], void *data, double seconds[2]) {
  long calls[2];
  for (int i = 0; i < 2; i++) {
    jobs[i](data);
    for (calls[i] = 1; time_batch(jobs[i], data, calls[i]) < 7e-4;) calls[i] *= 2;
    seconds[i] = INFINITY;
  }
  for (double spent = 0; spent < 0.2;) {
    for (int i = 0; i < 2; i++) {
      const double taken = time_batch(jobs[i], data, calls[i]);
      seconds[i] = fmin(seconds[i], taken / (double)calls[i]);
      spent += taken;
    }
  }
}

#endif
