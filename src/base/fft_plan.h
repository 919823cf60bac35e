/* What fft.c, which builds a plan, shares with fft_loops.h, which runs it. */
#ifndef CEDANT_FFT_PLAN_H
#define CEDANT_FFT_PLAN_H

#include "base/workspace.h"

#define MAX_PASSES 32

/* One sweep over the data, which splits each block of `length` complex terms into `radix` blocks. */
typedef struct {
  int radix; /* 2, 4 or 8; or 3, in the first pass */
  ptrdiff_t length;
  /* radix / 2 complex roots a block, each real part followed by its imaginary part. In the last pass each
     part is a vector, with one block a lane. The radix 3 needs no table. */
  double *roots;
} fft_pass;

struct fft_plan {
  const fft_plan *next; /* in the workspace's list */
  const simd_path *simd;
  ptrdiff_t size;
  double work;   /* of one transform, for ws_spend() */
  int tile_pass; /* the first of the last two passes, which are done together in registers */
  fft_pass pass[MAX_PASSES];
};

#endif
