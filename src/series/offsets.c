#include "series/offsets.h"

#include <Rmath.h>
#include <stdlib.h>

#include "series/circuit.h"

#define TOO_MANY (3 * (ptrdiff_t)MAX_OFFSETS)
#define LEAST_CHANCE 1e-16 /* far above the series' cut, as the chances are guesses */

typedef struct {
  double offset, chance;
} guess;

static int by_offset(const void *a, const void *b) {
  const double x = ((const guess *)a)->offset, y = ((const guess *)b)->offset;
  return (x > y) - (x < y);
}

/* From the gamma with the mean and variance that portfolio j's sum has under independence. */
static double chance_above(const book *b, int j, double x) {
  double mean = 0, variance = 0;
  for (const risk *r = b->risks + b->portfolio_start[j]; r < b->risks + b->portfolio_start[j + 1]; r++) {
    double shape = 0;
    for (ptrdiff_t k = 0; k < r->weights.n; k++) shape += r->weights.w[k] * (double)(r->weights.lo + k);
    mean += shape / r->rate;
    variance += shape / r->rate / r->rate; /* without the shapes' own spread, which errs towards the series */
  }
  return x == 0 ? 1 : variance > 0 ? pgamma(x, mean / variance * mean, variance / mean, 0, 0) : 0;
}

static int starts_offset(const linear_map *map, int k) {
  return k == 0 || map->segments[k - 1].slope > 0;
}

int expects_too_many_offsets(workspace *ws, const book *b, const linear_map *maps) {
  double most = 1;
  for (int j = 0; j < b->n_portfolios; j++) {
    int own = 0;
    for (int k = 0; k < maps[j].n; k++) own += starts_offset(&maps[j], k);
    most *= own;
  }
  if (most <= (double)TOO_MANY) return 0;
  const arena_mark mark = arena_save(&ws->scratch);
  guess *const sums = arena_alloc(&ws->scratch, 2 * TOO_MANY, sizeof(guess));
  sums[0] = (guess){0, 1};
  ptrdiff_t n = 1;
  for (int j = 0; j < b->n_portfolios && n < TOO_MANY; j++) {
    const ptrdiff_t before = n;
    for (int k = 1; k < maps[j].n; k++) {
      const double chance = starts_offset(&maps[j], k) ? chance_above(b, j, maps[j].segments[k].x) : 0;
      for (ptrdiff_t i = 0; i < before && n < 2 * TOO_MANY; i++)
        if (chance * sums[i].chance > LEAST_CHANCE)
          sums[n++] = (guess){sums[i].offset + maps[j].segments[k].y, chance * sums[i].chance};
    }
    if (n == before) continue;
    ws_spend(ws, 40 * SCALAR_COST * (double)n);
    qsort(sums, n, sizeof(guess), by_offset);
    ptrdiff_t kept = 1;
    for (ptrdiff_t i = 1; i < n; i++) {
      if (!same_amount(sums[kept - 1].offset, sums[i].offset)) sums[kept++] = sums[i];
      sums[kept - 1].chance = fmax(sums[kept - 1].chance, sums[i].chance);
    }
    n = kept;
  }
  arena_restore(&ws->scratch, mark);
  return n >= TOO_MANY;
}
