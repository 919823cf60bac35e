#include "series/series_total.h"

#include "series/offsets.h"

/* The mass that a distribution may lose, relative to the chance of a loss. */
#define FULL_TOLERANCE 1e-22

double series_portfolio_top(const series_run *t, int j) {
  return t->e->sums[j].own_rate > 0 ? linear_map_top(&t->maps[j]) : 0;
}

double series_top(const series_run *t) {
  double top = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++) top += series_portfolio_top(t, j);
  return top;
}

double series_reach(const series_run *t) {
  double reach = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++)
    if (isfinite(series_threshold(t, j))) reach += series_portfolio_top(t, j);
  return reach;
}

double series_threshold(const series_run *t, int j) {
  if (series_portfolio_top(t, j) == 0) return INFINITY;
  const segment *const first = t->maps[j].segments;
  const double threshold = first->slope > 0 ? 0 : first->x_end;
  return threshold < sum_upper_reach(&t->e->sums[j], 750) ? threshold : INFINITY;
}

/* An allocation at known levels needs the series only so far, and its length is most of the cost. */
static double tolerance_for(const request *wanted) {
  double least = 1e-3;
  for (ptrdiff_t i = 0; i < wanted->n_tails; i++) least = fmin(least, wanted->tails[i]);
  return wanted->whole != EXTENT_NAMED || wanted->n_amounts || !wanted->needs_parts
             ? FULL_TOLERANCE
             : fmax(FULL_TOLERANCE, 1e-12 * least);
}

void series_total(workspace *ws, series_book *e, const request *wanted, total *result) {
  const book *const b = wanted->b;
  linear_map *const maps = arena_alloc(&ws->keep, b->n_portfolios, sizeof(linear_map));
  const linear_map nothing = treaty_map_of(&ws->keep, NULL, VIEW_NOTHING);
  for (int j = 0; j < b->n_portfolios; j++)
    maps[j] = !wanted->is_chosen || wanted->is_chosen[j]
                  ? treaty_map_of(&ws->keep, &b->treaties[j], wanted->of)
                  : nothing;
  if (wanted->wanted != METHOD_SERIES && expects_too_many_offsets(ws, b, maps))
    ws_give_up(ws, STATUS_TOO_MANY_OFFSETS);
  series_run *const t = arena_zeros(&ws->keep, 1, sizeof(series_run));
  *t = (series_run){.e = e, .b = b, .maps = maps, .tolerance = tolerance_for(wanted)};
  series_law(ws, t);
  if (!isfinite(t->d.excess[0] + t->noise + t->cut)) ws_give_up(ws, STATUS_INACCURATE);
  *result = (total){.used = METHOD_SERIES,
                    .e = {.d = t->d, .twin = t->d},
                    .mean = t->d.excess[0],
                    .terms = t->terms,
                    .negative = t->negative,
                    .envelope = t->noise_parts,
                    .noise = t->noise,
                    .cut = t->cut,
                    .parts = series_parts,
                    .state = t};
}
