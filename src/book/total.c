#include "book/total.h"

#include "base/parallel.h"
#include "lattice/lattice.h"
#include "sampling/sampling.h"
#include "series/joint.h"

/* In multiply-adds: a second or two for the series, and some minutes for the others. */
#define SERIES_WORK 8e10
#define OTHER_WORK 4e12

engines engines_of(workspace *ws, const book *b) {
  engines e = {.has_series = book_is_mixerlang(b)};
  if (e.has_series) e.series = series_book_of(ws, b);
  return e;
}

void engines_start_afresh(workspace *ws, engines *e, arena_mark mark) {
  arena_restore(&ws->keep, mark);
  if (e->has_series && ws->bytes > MAX_MEMORY / 10) series_book_forget(ws, &e->series);
}

typedef struct {
  engines *e;
  const request *wanted;
  total *t;
} attempt;

static void on_series(workspace *ws, void *data) {
  const attempt *const a = data;
  ws->work_limit = ws->work + SERIES_WORK;
  series_total(ws, &a->e->series, a->wanted, a->t);
}

/* The total of one risk is its own law through its treaty, whatever the dependence. */
static int total_of_one_risk(workspace *ws, const request *wanted, total *t) {
  const book *const b = wanted->b;
  const risk *x = NULL;
  linear_map map = {0, NULL};
  for (int j = 0; j < b->n_portfolios; j++) {
    if (wanted->is_chosen && !wanted->is_chosen[j]) continue;
    if (b->risks[b->portfolio_start[j]].count) return 0;
    const linear_map own = treaty_map_of(&ws->keep, &b->treaties[j], wanted->of);
    if (linear_map_top(&own) == 0) continue;
    if (x || b->portfolio_start[j + 1] - b->portfolio_start[j] > 1) return 0;
    x = &b->risks[b->portfolio_start[j]];
    map = own;
  }
  if (!x) return 0;
  /* An engine's table ends too soon for a total that is kept, which would follow its guessed tail as fact. */
  const law d =
      wanted->whole == EXTENT_NAMED ? *risk_table(ws, x) : risk_tabulated(ws, &ws->keep, x, FOR_KEEPING);
  *t = (total){.used = METHOD_LATTICE, .mean = law_mapped_mean(ws, &d, &map)};
  const tabulation depth = wanted->whole == EXTENT_NAMED ? FOR_ENGINE : FOR_KEEPING;
  t->e.twin = t->e.d = law_mapped(ws, &ws->keep, &d, &map, depth);
  if (risk_twin(ws, x) != risk_table(ws, x))
    t->e.twin = law_mapped(ws, &ws->keep, risk_twin(ws, x), &map, depth);
  t->terms = (double)t->e.d.n;
  return 1;
}

static void off_series(workspace *ws, void *data) {
  const attempt *const a = data;
  ws->work_limit = ws->work + OTHER_WORK;
  if (!a->wanted->needs_parts && total_of_one_risk(ws, a->wanted, a->t)) return;
  (a->wanted->b->copula.root ? sampling_total : lattice_total)(ws, a->wanted, a->t);
}

status total_compute(workspace *ws, engines *e, const request *wanted, total *t) {
  attempt a = {e, wanted, t};
  if (wanted->wanted == METHOD_SERIES && !e->has_series) return STATUS_NOT_FOR_SERIES;
  if (e->has_series && wanted->wanted != METHOD_LATTICE) {
    const status outcome = ws_try(ws, on_series, &a);
    if (outcome == STATUS_OK || wanted->wanted == METHOD_SERIES) return outcome;
    series_book_forget(ws, &e->series);
  }
  const status outcome = ws_try(ws, off_series, &a);
  if (outcome != STATUS_OK) parallel_release(ws);
  return outcome;
}

total total_as_table(workspace *ws, const request *wanted, const total *t) {
  total table = *t;
  if (t->used == METHOD_SERIES) lattice_total(ws, wanted, &table);
  return table;
}

void total_parts(workspace *ws, const request *wanted, const total *t, const adjoint_seed *seeds, ptrdiff_t n,
                 breakdown by, double *parts, double *errors) {
  int suits = t->used != METHOD_SERIES || series_breaks_down(wanted, by);
  for (ptrdiff_t i = 0; i < n && t->used == METHOD_SERIES; i++) suits &= seeds[i].kind != SEED_CURVE;
  const total other = suits ? *t : total_as_table(ws, wanted, t);
  if (n) other.parts(ws, &other, seeds, n, by, parts, errors);
  ws->use_fft = 0;
}

typedef struct {
  const book *b;
  const double *u;
  ptrdiff_t n;
  int is_density;
  double *values, *errors;
} joint_job;

static void joint_on_series(workspace *ws, void *data) {
  const joint_job *const job = data;
  series_book e = series_book_of(ws, job->b);
  ws->work_limit = 2e11 + 1e9 * (double)job->n;
  joint_evaluate(ws, &e, job->u, job->n, job->is_density, job->values, job->errors);
  for (ptrdiff_t i = 0; i < job->n; i++) job->errors[i] *= 1e-14; /* of the size of the terms */
}

method book_joint(workspace *ws, const request *wanted, const double *u, ptrdiff_t n, int is_density,
                  double *values, double *errors) {
  const book *const b = wanted->b;
  if (book_is_mixerlang(b) && wanted->wanted != METHOD_LATTICE &&
      ws_try(ws, joint_on_series, &(joint_job){b, u, n, is_density, values, errors}) == STATUS_OK)
    return METHOD_SERIES;
  method used = METHOD_LATTICE;
  double *const point = arena_alloc(&ws->keep, b->n_portfolios, sizeof(double));
  const arena_mark mark = arena_save(&ws->keep);
  for (ptrdiff_t i = 0; i < n; i++) {
    for (int j = 0; j < b->n_portfolios; j++) point[j] = u[j * n + i];
    if (!b->copula.root)
      lattice_joint(ws, b, point, is_density, wanted->tolerance, &values[i], &errors[i]);
    else if (is_density)
      ws_give_up(ws, STATUS_NOT_FOR_SAMPLING);
    else if (sampling_joint(ws, b, point, wanted->tolerance, &values[i], &errors[i]))
      used = METHOD_SAMPLING;
    arena_restore(&ws->keep, mark);
  }
  return used;
}
