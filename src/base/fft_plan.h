/* What fft.c, which builds a plan, shares with fft_loops.h, which runs it. */
#ifndef CEDANT_FFT_PLAN_H
#define CEDANT_FFT_PLAN_H

#include "base/fft.h"

#define MAX_PASSES 32

/* One sweep over the data, which splits each block of `length` complex terms into `radix` blocks. */
typedef struct {
  int radix;
  ptrdiff_t length;
  double *roots; /* radix / 2 complex numbers a block */
} fft_pass;

struct fft_plan {
  const fft_plan *next; /* in the workspace's list */
  const simd_path *simd;
  ptrdiff_t size;
  double work;
  int n_passes; /* before the last two, which work on tiles */
  fft_pass pass[MAX_PASSES];
};

#endif
