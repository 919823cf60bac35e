#include "lattice/banded.h"

void panel_add(workspace *ws, panel_list *list, panel item) {
  list->items = arena_grow(&ws->scratch, list->items, list->n, &list->room, sizeof(panel));
  list->items[list->n++] = item;
}

double *panel_matrix(workspace *ws, int terms) {
  return arena_zeros(&ws->scratch, (size_t)terms * STENCIL, sizeof(double));
}

/* Whether n panels are the n that stand BAND_WIDTH before them, moved on by one block. */
static int repeat_earlier(const panel *items, ptrdiff_t n) {
  const ptrdiff_t moved = items->source - items[-BAND_WIDTH].source;
  for (const panel *p = items; p < items + n; p++)
    if (p->matrix != p[-BAND_WIDTH].matrix || p->cell != p[-BAND_WIDTH].cell + BAND_WIDTH ||
        p->source != p[-BAND_WIDTH].source + moved)
      return 0;
  return 1;
}

static band_block block_of(arena *pool, const panel *items, ptrdiff_t n, ptrdiff_t first_point,
                           const band_block *like) {
  ptrdiff_t lo = n ? items->source : 0, end = lo;
  for (const panel *p = items; p < items + n; p++) {
    lo = min_index(lo, p->source);
    end = max_index(end, p->source + p->terms);
  }
  if (like) return (band_block){lo, end - lo, like->matrix};
  double *const matrix = arena_zeros(pool, (end - lo) * BAND_WIDTH + 1, sizeof(double));
  for (const panel *p = items; p < items + n; p++) {
    const ptrdiff_t offset = p->cell - STENCIL_BACK - first_point, from = max_index(0, -offset),
                    to = min_index(STENCIL, BAND_WIDTH - offset);
    for (ptrdiff_t r = 0; r < p->terms; r++)
      for (ptrdiff_t j = from; j < to; j++)
        matrix[(p->source - lo + r) * BAND_WIDTH + offset + j] += p->matrix[r * STENCIL + j];
  }
  return (band_block){lo, end - lo, matrix};
}

banded banded_of(arena *pool, const panel_list *list) {
  if (!list->n) return (banded){0};
  const panel *const items = list->items;
  banded map = {.lo = items->cell - STENCIL_BACK,
                .n_blocks = (items[list->n - 1].cell - items->cell + STENCIL + BAND_WIDTH - 1) / BAND_WIDTH};
  band_block *const blocks = arena_alloc(pool, map.n_blocks, sizeof(band_block));
  for (ptrdiff_t b = 0, first = 0, end = 0; b < map.n_blocks; b++) {
    const ptrdiff_t point = map.lo + b * BAND_WIDTH, first_before = first, end_before = end;
    while (first < list->n && items[first].cell - STENCIL_BACK + STENCIL <= point) first++;
    while (end < list->n && items[end].cell - STENCIL_BACK < point + BAND_WIDTH) end++;
    const int repeats = b > 0 && first < end && first == first_before + BAND_WIDTH &&
                        end == end_before + BAND_WIDTH && repeat_earlier(items + first, end - first);
    blocks[b] = block_of(pool, items + first, end - first, point, repeats ? &blocks[b - 1] : NULL);
    map.cost += 2.0 * BAND_WIDTH * (double)(blocks[b].terms + 4);
  }
  ws_spend(pool->owner, 20 * SCALAR_COST * (double)list->n);
  map.blocks = blocks;
  return map;
}

series banded_apply(arena *pool, const banded *map, const double *source, ptrdiff_t first, ptrdiff_t end) {
  ptrdiff_t from = 0, to = map->n_blocks;
  while (from < to && map->blocks[from].source + map->blocks[from].terms <= first) from++;
  while (to > from && (map->blocks[to - 1].source >= end || !map->blocks[to - 1].terms)) to--;
  if (from == to) return EMPTY_SERIES;
  const ptrdiff_t n = (to - from) * BAND_WIDTH;
  const series points = {map->lo + from * BAND_WIDTH, n, arena_alloc(pool, n, sizeof(double)), 0};
  ws_spend(pool->owner, map->cost * (double)(to - from) / (double)map->n_blocks);
  pool->owner->simd->band_product(points.w, map->blocks + from, to - from, source);
  return points;
}
