#include "workspace.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Memory checkers see an overrun only if each allocation is a block of its own. */
#ifdef CEDANT_CHECK_MEMORY
#define LEAST_CHUNK ((size_t)0)
#define ALIGNMENT ((size_t)1)
#else
#define LEAST_CHUNK ((size_t)120 << 10)
#define ALIGNMENT ((size_t)64)
#endif

#define POLL_EVERY 2e8

struct chunk {
  chunk *below;
  char *start;
  size_t size, used;
};

static void free_chunks(workspace *ws, chunk **list) {
  while (*list) {
    chunk *const gone = *list;
    *list = gone->below;
    ws->bytes -= (double)gone->size;
    free(gone);
  }
}

void ws_open(workspace *ws, const simd_path *simd, void (*poll)(void)) {
  const arena empty = {ws, NULL, NULL};
  *ws = (workspace){.keep = empty, .scratch = empty, .cache = empty, .simd = simd, .poll = poll};
  ws->work_limit = INFINITY;
  ws->next_poll = POLL_EVERY;
}

void ws_close(workspace *ws) {
  arena *const pools[] = {&ws->keep, &ws->scratch, &ws->cache};
  for (int i = 0; i < 3; i++) {
    free_chunks(ws, &pools[i]->top);
    free_chunks(ws, &pools[i]->spare);
  }
}

status ws_try(workspace *ws, void (*job)(workspace *, void *), void *data) {
  jmp_buf here;
  jmp_buf *const outer = ws->escape;
  const arena_mark kept = arena_save(&ws->keep), scratched = arena_save(&ws->scratch);
  const double work_limit = ws->work_limit;
  const int use_fft = ws->use_fft;
  ws->escape = &here;
  if (setjmp(here) == 0) {
    job(ws, data);
    ws->failure = STATUS_OK;
  } else {
    arena_restore(&ws->keep, kept);
    arena_restore(&ws->scratch, scratched);
  }
  ws->escape = outer;
  ws->work_limit = work_limit;
  ws->use_fft = use_fft;
  return ws->failure;
}

void ws_give_up(workspace *ws, status why) {
  ws->failure = why;
  longjmp(*ws->escape, 1);
}

void ws_spend(workspace *ws, double work) {
  if (ws->work + work > ws->work_limit) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
  ws->work += work;
  if (ws->work < ws->next_poll) return;
  ws->next_poll = ws->work + POLL_EVERY;
  ws->poll();
}

/* Released chunks are used again while they fit, which spares the page faults of fresh memory. */
static chunk *take_chunk(arena *pool, size_t bytes) {
  workspace *const ws = pool->owner;
  chunk *fresh = pool->spare;
  if (LEAST_CHUNK && fresh && fresh->size >= bytes) {
    pool->spare = fresh->below;
    return fresh;
  }
  free_chunks(ws, &pool->spare);
  const size_t grown = LEAST_CHUNK && pool->top ? 8 * LEAST_CHUNK : LEAST_CHUNK;
  const size_t size = bytes > grown ? bytes : grown;
  if (ws->bytes + (double)size <= MAX_MEMORY)
    fresh = malloc(sizeof(chunk) + size + ALIGNMENT - 1);
  else
    fresh = NULL;
  if (!fresh) ws_give_up(ws, STATUS_OUT_OF_MEMORY);
  char *const after = (char *)(fresh + 1);
  fresh->start = after + (ALIGNMENT - (uintptr_t)after % ALIGNMENT) % ALIGNMENT;
  fresh->size = size;
  ws->bytes += (double)size;
  return fresh;
}

void *arena_alloc(arena *pool, size_t count, size_t size) {
  if ((double)count * (double)size > MAX_MEMORY) ws_give_up(pool->owner, STATUS_OUT_OF_MEMORY);
  const size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (!pool->top || pool->top->used + bytes > pool->top->size) {
    chunk *const fresh = take_chunk(pool, bytes);
    fresh->below = pool->top;
    fresh->used = 0;
    pool->top = fresh;
  }
  void *const block = pool->top->start + pool->top->used;
  pool->top->used += bytes;
  return block;
}

void *arena_zeros(arena *pool, size_t count, size_t size) {
  void *const block = arena_alloc(pool, count, size);
  return memset(block, 0, count * size);
}

arena_mark arena_save(const arena *pool) {
  return (arena_mark){pool->top, pool->top ? pool->top->used : 0};
}

void arena_restore(arena *pool, arena_mark mark) {
  while (pool->top && pool->top != mark.top) {
    chunk *const released = pool->top;
    pool->top = released->below;
    released->below = pool->spare;
    pool->spare = released;
  }
  if (pool->top) pool->top->used = mark.used;
}
