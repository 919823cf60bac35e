#include "series/total.h"

#include "base/poisson.h"

/* In multiply-adds: a second or two for the series, and a minute or so for the lattice. */
#define SERIES_WORK 8e10
#define LATTICE_WORK 2e12

double total_portfolio_top(const total *t, int j) {
  return t->e->sums[j].own_rate > 0 ? treaty_map_top(&t->maps[j]) : 0;
}

double total_top(const total *t) {
  double top = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++) top += total_portfolio_top(t, j);
  return top;
}

double total_reach(const total *t) {
  double reach = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++)
    if (isfinite(total_threshold(t, j))) reach += total_portfolio_top(t, j);
  return reach;
}

double total_threshold(const total *t, int j) {
  if (total_portfolio_top(t, j) == 0) return INFINITY;
  const segment *const first = t->maps[j].segments;
  const double threshold = first->slope > 0 ? 0 : first->x_end;
  return threshold < sum_upper_reach(&t->e->sums[j], 750) ? threshold : INFINITY;
}

double flat_mass(workspace *ws, const portfolio_sum *whole, const port *sum, const segment *flat) {
  const double atom = flat->x == 0 ? series_atom(&sum->s) : 0;
  return atom +
         mass_between(ws, &sum->s, whole->rate * flat->x, whole->rate * flat->x_end, 1e-6 * whole->cut.tail);
}

static void run(workspace *ws, void *data) {
  total *const t = data;
  ws->use_fft = t->used == METHOD_LATTICE;
  ws->work_limit = ws->work + (t->used == METHOD_LATTICE ? LATTICE_WORK : SERIES_WORK);
  t->negative = 0;
  if (t->used == METHOD_LATTICE)
    lattice_total(ws, t);
  else
    series_total(ws, t);
  if (!isfinite(t->d.excess[0] + t->noise + t->cut)) ws_give_up(ws, STATUS_INACCURATE);
}

status total_compute(workspace *ws, total *t) {
  int any_loss = 0;
  for (int j = 0; j < t->e->b->n_portfolios; j++) any_loss |= isfinite(total_threshold(t, j)) != 0;
  t->used = METHOD_SERIES;
  status on_series = STATUS_OK;
  if (t->wanted != METHOD_LATTICE || !any_loss) {
    on_series = ws_try(ws, run, t);
    if (on_series == STATUS_OK || t->wanted == METHOD_SERIES || !any_loss) return on_series;
    engine_forget(ws, t->e);
  }
  t->used = METHOD_LATTICE;
  const status on_lattice = ws_try(ws, run, t);
  if (on_lattice != STATUS_INACCURATE || on_series != STATUS_TOO_MANY_OFFSETS) return on_lattice;

  /* Treaties too seldom hit for the lattice are seldom hit together: a coarser cut leaves few offsets. */
  t->used = METHOD_SERIES;
  t->tolerance = 1e-7;
  return ws_try(ws, run, t) == STATUS_OK ? STATUS_OK : on_lattice;
}

void total_parts(workspace *ws, const total *t, const question *questions, ptrdiff_t n, double *parts) {
  const int units = t->e->b->n_portfolios;
  const arena_mark mark = arena_save(&ws->scratch);
  for (ptrdiff_t i = 0; i < n * units; i++) parts[i] = 0;
  ws->use_fft = t->used == METHOD_LATTICE;
  const int is_done = t->used == METHOD_SERIES && series_parts_together(ws, t, questions, n, parts);
  for (ptrdiff_t i = 0; i < n && !is_done; i++) {
    arena_restore(&ws->scratch, mark);
    if (t->used == METHOD_LATTICE)
      lattice_parts(ws, t, questions[i], parts + i * units);
    else
      series_parts(ws, t, questions[i], parts + i * units);
  }
  ws->use_fft = 0;
  arena_restore(&ws->scratch, mark);
}
