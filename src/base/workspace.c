#include "base/workspace.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Small blocks come from chunks of one size, which are carved from a few slabs and used again and again:
   fresh pages cost more than the arithmetic on them, and malloc() keeps a slab for the next call. A large
   block is a chunk of its own. So is every block for a memory checker, which sees an overrun no other way. */
#ifdef CEDANT_CHECK_MEMORY
#define SMALL_BLOCK ((size_t)0)
#define ALIGNMENT ((size_t)1)
#else
#define SMALL_BLOCK ((size_t)64 << 10)
#define ALIGNMENT ((size_t)64)
#endif
#define CHUNK_SIZE ((size_t)256 << 10)
#define FIRST_SLAB 4 /* chunks */
#define LATER_SLABS 120

struct chunk {
  chunk *below;
  char *start;
  size_t size, used;
  int is_carved;
};

void ws_open(workspace *ws, const simd_path *simd, void (*poll)(void)) {
  const arena empty = {ws, NULL};
  *ws = (workspace){
      .keep = empty, .scratch = empty, .cache = empty, .lasting = empty, .simd = simd, .poll = poll};
  ws->threads = 1;
  ws->memory_limit = MAX_MEMORY;
  ws->work_limit = INFINITY;
  ws->next_poll = POLL_EVERY;
}

double ws_bytes(const workspace *ws) {
  double bytes = ws->bytes;
  for (int k = 0; ws->workers && k < ws->threads; k++) bytes += ws->workers[k].bytes;
  return bytes;
}

void ws_close(workspace *ws) {
  for (int k = 0; ws->workers && k < ws->threads; k++) ws_close(&ws->workers[k]);
  ws->workers = NULL;
  arena *const pools[] = {&ws->keep, &ws->scratch, &ws->cache, &ws->lasting};
  for (int i = 0; i < 4; i++) arena_restore(pools[i], (arena_mark){NULL, 0});
  while (ws->slabs) {
    chunk *const gone = ws->slabs;
    ws->slabs = gone->below;
    free(gone);
  }
  ws->spare = NULL;
  ws->fft_plans = NULL;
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
  ws->work +=
      (double)(int64_t)work; /* whole numbers add up to the same in any order, and so on any threads */
  if (ws->work < ws->next_poll) return;
  ws->next_poll = ws->work + POLL_EVERY;
  if (ws->poll) ws->poll();
}

/* A chunk from malloc(), followed by room for `headers` more. */
static chunk *new_chunk(workspace *ws, size_t size, size_t headers) {
  chunk *const fresh = malloc((1 + headers) * sizeof(chunk) + size + ALIGNMENT - 1);
  if (!fresh) ws_give_up(ws, STATUS_OUT_OF_MEMORY);
  char *const after = (char *)(fresh + 1 + headers);
  *fresh = (chunk){.start = after + (ALIGNMENT - (uintptr_t)after % ALIGNMENT) % ALIGNMENT, .size = size};
  return fresh;
}

static void add_slab(workspace *ws) {
  const size_t count = ws->slabs ? LATER_SLABS : FIRST_SLAB;
  chunk *const slab = new_chunk(ws, count * CHUNK_SIZE, count);
  slab->below = ws->slabs;
  ws->slabs = slab;
  for (size_t i = 0; i < count; i++)
    slab[1 + i] =
        (chunk){i + 1 < count ? &slab[2 + i] : NULL, slab->start + i * CHUNK_SIZE, CHUNK_SIZE, 0, 1};
  ws->spare = &slab[1];
}

static chunk *take_chunk(workspace *ws, size_t bytes) {
  if (ws_bytes(ws) + (double)bytes > ws->memory_limit) ws_give_up(ws, STATUS_OUT_OF_MEMORY);
  if (bytes >= SMALL_BLOCK) return new_chunk(ws, bytes, 0);
  if (!ws->spare) add_slab(ws);
  chunk *const taken = ws->spare;
  ws->spare = taken->below;
  return taken;
}

void *arena_alloc(arena *pool, size_t count, size_t size) {
  if ((double)count * (double)size > MAX_MEMORY) ws_give_up(pool->owner, STATUS_OUT_OF_MEMORY);
  const size_t bytes = (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  if (!pool->top || pool->top->used + bytes > pool->top->size) {
    chunk *const fresh = take_chunk(pool->owner, bytes);
    pool->owner->bytes += (double)fresh->size;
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

void *arena_copy(arena *pool, const void *item, size_t bytes) {
  void *const block = arena_alloc(pool, bytes + !bytes, 1);
  return bytes ? memcpy(block, item, bytes) : block;
}

void *arena_grow(arena *pool, void *items, ptrdiff_t n, ptrdiff_t *room, size_t size) {
  if (n < *room) return items;
  void *const grown = arena_alloc(pool, *room = 2 * n + 256, size);
  return n ? memcpy(grown, items, n * size) : grown;
}

arena_mark arena_save(const arena *pool) {
  return (arena_mark){pool->top, pool->top ? pool->top->used : 0};
}

void arena_restore(arena *pool, arena_mark mark) {
  while (pool->top && pool->top != mark.top) {
    chunk *const released = pool->top;
    pool->top = released->below;
    pool->owner->bytes -= (double)released->size;
    if (released->is_carved) {
      released->below = pool->owner->spare;
      pool->owner->spare = released;
    } else {
      free(released);
    }
  }
  if (pool->top) pool->top->used = mark.used;
}
