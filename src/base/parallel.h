/* Independent tasks on OpenMP's threads, where there are any. Each thread has a workspace of its own, so a
   task may allocate and give up as any job does; it must call nothing of R's. */
#ifndef CEDANT_PARALLEL_H
#define CEDANT_PARALLEL_H

#include "base/workspace.h"

typedef void (*parallel_task)(workspace *own, void *data, ptrdiff_t index);

/* Runs the tasks from 0 to n - 1. What they leave in `own->keep` lasts until parallel_release(). Between
   tasks the main thread polls, outside the parallel region, as an interrupt must not jump out of one. */
void parallel_run(workspace *ws, ptrdiff_t n, parallel_task task, void *data);

void parallel_release(workspace *ws);

#endif
