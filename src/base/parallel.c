#include "base/parallel.h"

#ifdef _OPENMP
#include <omp.h>
#endif

#define SECONDS_BETWEEN_POLLS 0.1
#define WORK_WORTH_A_THREAD 2e6

typedef struct {
  parallel_task task;
  void *data;
  ptrdiff_t index;
} assignment;

static void run_assignment(workspace *own, void *data) {
  const assignment *const a = data;
  const arena_mark mark = arena_save(&own->scratch);
  a->task(own, a->data, a->index);
  arena_restore(&own->scratch, mark);
}

static void hire(workspace *ws) {
  if (ws->workers) return;
  ws->workers = arena_alloc(&ws->lasting, ws->threads, sizeof(workspace));
  for (int k = 0; k < ws->threads; k++) ws_open(&ws->workers[k], ws->simd, NULL);
}

/* Gives each worker the caller's rules and what is left of its budgets. */
static void brief(workspace *ws, void (*poll)(void)) {
  for (int k = 0; k < ws->threads; k++) {
    workspace *const own = &ws->workers[k];
    own->use_fft = ws->use_fft;
    own->poll = poll;
    own->work = 0;
    own->next_poll = POLL_EVERY;
    own->work_limit = ws->work_limit - ws->work;
    own->memory_limit = own->bytes + ws->memory_limit - ws_bytes(ws);
    own->failure = STATUS_OK;
  }
}

static void debrief(workspace *ws) {
  double work = 0;
  for (int k = 0; k < ws->threads; k++) {
    if (ws->workers[k].failure != STATUS_OK) ws_give_up(ws, ws->workers[k].failure);
    work += ws->workers[k].work;
  }
  ws_spend(ws, work);
}

#ifdef _OPENMP
/* Returns the first task that is still to do. */
static ptrdiff_t run_for_a_while(workspace *ws, ptrdiff_t next, ptrdiff_t n, parallel_task task, void *data) {
  const double deadline = omp_get_wtime() + SECONDS_BETWEEN_POLLS;
#pragma omp parallel num_threads(ws->threads)
  {
    workspace *const own = &ws->workers[omp_get_thread_num()];
    do {
      assignment a = {task, data, 0};
#pragma omp atomic capture
      a.index = next++;
      if (a.index >= n || ws_try(own, run_assignment, &a) != STATUS_OK) break;
    } while (omp_get_wtime() < deadline);
  }
  return next;
}
#endif

void parallel_run(workspace *ws, ptrdiff_t n, parallel_task task, void *data) {
  hire(ws);
  for (ptrdiff_t next = 0; next < n;) {
#ifdef _OPENMP
    /* A small call is over before a second thread has woken. */
    if (ws->threads > 1 && n - next > 1 && ws->work > WORK_WORTH_A_THREAD) {
      brief(ws, NULL);
      next = run_for_a_while(ws, next, n, task, data);
      debrief(ws);
      if (next < n) ws->poll();
      continue;
    }
#endif
    brief(ws, ws->poll);
    ws_try(ws->workers, run_assignment, &(assignment){task, data, next++});
    debrief(ws);
  }
}

void parallel_release(workspace *ws) {
  ws->releases++;
  for (int k = 0; ws->workers && k < ws->threads; k++) {
    arena_restore(&ws->workers[k].keep, (arena_mark){NULL, 0});
    arena_restore(&ws->workers[k].cache, (arena_mark){NULL, 0});
  }
}
