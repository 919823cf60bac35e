/* A very thin layer at u pays when the sum is above u, and lies in between with its width times the density.
   So each portfolio gets such a treaty, and in each regime the plan runs on one number from each port. */
#include "lattice/lattice.h"
#include "lattice/sweep_chunk.h"

#define THIN 1e-7
#define JOINT_BUDGET 1e10

enum { TAIL, DENSITY, N_JOINT };

static void read_port(const lattice_book *lb, int j, const grid *g, const measure *m, double *values) {
  measure paying = *m;
  if (m->n_atoms && m->atoms[0].x == 0 && lb->amounts[j].bottom == 0) {
    paying.atoms++;
    paying.n_atoms--;
  }
  values[TAIL] = measure_total(g, &paying).mass;
  values[DENSITY] = measure_total(g, &(measure){.points = m->points}).mass / lb->b.treaties[j].limit[0];
}

static void run_joint(workspace *ws, void *data, ptrdiff_t run) {
  const chunk_of_regimes *const c = data;
  const plan *const p = &c->task->lb->p;
  const grid *const g = &c->task->rungs->g;
  double(*const values)[N_JOINT] = arena_alloc(&ws->scratch, p->n_nodes, sizeof *values);
  for (int regime = run_start(c, run); regime < run_start(c, run + 1); regime++) {
    const arena_mark mark = arena_save(&ws->cache);
    for (int j = 0; j < p->n_portfolios; j++)
      for (ptrdiff_t v = p->first[j], index = ports_at(c, j, 0); v < p->first[j + 1]; v++) {
        if (!p->nodes[v].is_port) continue;
        const measure port = mixed_port(ws, c, regime, g, index++);
        read_port(c->task->lb, j, g, &port, values[v]);
      }
    for (int k = 0; k < N_JOINT; k++) {
      for (int v = p->first[p->n_portfolios]; v < p->n_nodes; v++) {
        values[v][k] = 0;
        for (const item *it = p->nodes[v].items; it < p->nodes[v].items + p->nodes[v].n_items; it++)
          values[v][k] += it->coef * values[it->a][k] * (it->b == NO_NODE ? 1 : values[it->b][k]);
      }
      c->parts[run * N_JOINT + k] += c->block->weights[regime] * values[p->n_nodes - 1][k];
    }
    arena_restore(&ws->cache, mark);
  }
}

static double joint_at(workspace *ws, const lattice_book *lb, resolution fine, int is_density) {
  const arena_mark mark = arena_save(&ws->keep);
  const rung only = {0,
                     1,
                     {.simd = ws->simd,
                      .step = 0.25,
                      .last = 4 + GRID_GUARD + 3,
                      .most_atoms = 8,
                      .roughness = 1e-9,
                      .cut = 1e-60}};
  const lattice_task task = {lb, &only, 1, fine, BY_PORTFOLIO, 0};
  double values[N_JOINT] = {0};
  sweep(ws, &(chunk_of_regimes){.task = &task, .n_parts = N_JOINT}, run_joint, gather_parts, values);
  arena_restore(&ws->keep, mark);
  return values[is_density];
}

void lattice_joint(workspace *ws, const book *whole, const double *u, int is_density, double tolerance,
                   double *value, double *error) {
  const int n = whole->n_portfolios;
  book b = *whole;
  treaty *const treaties = arena_alloc(&ws->keep, n, sizeof(treaty));
  int *const is_chosen = arena_alloc(&ws->keep, n, sizeof(int)), any = 0;
  double *const terms = arena_alloc(&ws->keep, 3 * (size_t)n, sizeof(double));
  *value = *error = 0;
  for (ptrdiff_t j = 0; j < n; j++) {
    if (u[j] == INFINITY || (u[j] < 0 && is_density)) return;
    any |= is_chosen[j] = u[j] >= 0;
    const law *const first = risk_table(ws, &b.risks[b.portfolio_start[j]]);
    const double size = u[j] > 0 ? u[j] : law_quantile(ws, first, first->above[0] / 2, UPPER);
    terms[3 * j] = u[j];
    terms[3 * j + 1] = (is_density || u[j] > 0 ? THIN : 1) * (size > 0 ? size : 1);
    terms[3 * j + 2] = 1 / terms[3 * j + 1]; /* which takes every layer to the amounts from 0 to 1 */
    treaties[j] =
        (treaty){.n = 1, .deductible = &terms[3 * j], .limit = &terms[3 * j + 1], .share = &terms[3 * j + 2]};
  }
  *value = 1;
  if (!any) return;
  b.treaties = treaties;
  ws->use_fft = 1;
  const lattice_book *const lb =
      lattice_book_of(ws, &(request){.b = &b, .of = VIEW_CEDED, .is_chosen = is_chosen});
  resolution fine = {.simd = ws->simd, .level = 0, .fineness = 0.75, .takes_twins = 1, .least_tail = 1e-9};
  fine.n_products = b.n_risks * sweep_regimes(ws, lb, &fine);
  const double start = ws->work;
  *value = joint_at(ws, lb, fine, is_density);
  fine.takes_twins = 0;
  do {
    fine.level++;
    fine.fineness *= 4.0 / 3;
    const double finer = joint_at(ws, lb, fine, is_density);
    *error = fabs(finer - *value);
    *value = finer;
  } while (*error > 5 * tolerance * fabs(*value) && *error > 1e-17 * !is_density &&
           ws->work - start < JOINT_BUDGET && fine.level < 9);
}
