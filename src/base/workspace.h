/* Memory, budgets and interrupts for one call from R. Numerical code never frees: the caller of ws_open()
   calls ws_close(), however the call ends. */
#ifndef CEDANT_WORKSPACE_H
#define CEDANT_WORKSPACE_H

#include <setjmp.h>
#include <stddef.h>

#ifdef __GNUC__
#define NO_RETURN __attribute__((noreturn))
#else
#define NO_RETURN
#endif

#define MAX_LENGTH ((ptrdiff_t)1 << 22) /* terms in one series */
#define MAX_SHAPE 2e9                   /* the last of them must fit R's integers */
#define MAX_MEMORY 1.5e9                /* bytes */

#define POLL_EVERY 2e8 /* multiply-adds */

/* They cross to R by name, and status_reason() in R/conditions.R words them for the user. */
typedef enum {
  STATUS_OK,
  STATUS_TOO_LONG,
  STATUS_TOO_MANY_OFFSETS,
  STATUS_TOO_MUCH_WORK,
  STATUS_OUT_OF_MEMORY,
  STATUS_INACCURATE,
  STATUS_TOO_ROUGH,
  STATUS_NOT_FOR_SAMPLING,
  STATUS_NOT_FOR_SERIES
} status;

typedef struct chunk chunk;
typedef struct workspace workspace;
typedef struct simd_path simd_path;
typedef struct fft_plan fft_plan;

/* A stack of allocations. */
typedef struct {
  workspace *owner;
  chunk *top;
} arena;

typedef struct {
  const chunk *top;
  size_t used;
} arena_mark;

struct workspace {
  arena keep;    /* results */
  arena scratch; /* what a function releases before it returns */
  arena cache;   /* what outlives one attempt or one scenario */
  arena lasting; /* what lasts until ws_close(): the FFT's plans, and the risks' tables */
  const fft_plan *fft_plans;
  chunk *slabs, *spare;
  const simd_path *simd;
  int use_fft;           /* only where errors count in absolute terms: an FFT loses the far tail */
  int threads, releases; /* how often the workers' memory has been released */
  workspace *workers;    /* one for each thread, once there is work for them */
  double bytes, memory_limit, work, work_limit, next_poll;
  void (*poll)(void); /* looks for an interrupt, and may not return; null on another thread */
  jmp_buf *escape;
  status failure;
};

void ws_open(workspace *ws, const simd_path *simd, void (*poll)(void));
void ws_close(workspace *ws);

/* The memory in use, the workers' included. */
double ws_bytes(const workspace *ws);

/* Runs a job and returns how it ended. After a failure, its `keep` and `scratch` memory is released. */
status ws_try(workspace *ws, void (*job)(workspace *, void *), void *data);

/* Ends the innermost ws_try(). */
NO_RETURN void ws_give_up(workspace *ws, status why);

/* Books work, in vectorised multiply-adds, before it is done: gives up past the limit, and polls. */
void ws_spend(workspace *ws, double work);
#define SCALAR_COST 32.0 /* one step of a serial loop, in those units */

/* These give up when memory runs out, and align to a cache line. */
void *arena_alloc(arena *pool, size_t count, size_t size);
void *arena_zeros(arena *pool, size_t count, size_t size);
void *arena_copy(arena *pool, const void *item, size_t bytes);

/* A list of n items with room for one more: itself, or a larger copy, whose room is then noted. */
void *arena_grow(arena *pool, void *items, ptrdiff_t n, ptrdiff_t *room, size_t size);

arena_mark arena_save(const arena *pool);
void arena_restore(arena *pool, arena_mark mark);

static inline ptrdiff_t min_index(ptrdiff_t a, ptrdiff_t b) {
  return a < b ? a : b;
}

static inline ptrdiff_t max_index(ptrdiff_t a, ptrdiff_t b) {
  return a > b ? a : b;
}

#endif
