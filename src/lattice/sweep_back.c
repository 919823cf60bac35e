/* The pass back: in each regime, from a seed on the total to the ports, where each unit reads off its part.
 */
#include "lattice/product.h"
#include "lattice/sweep_chunk.h"

double rung_seed_at_atom(workspace *ws, const rung_seed *s, double bottom, double x) {
  if (x > s->to) return 0;
  return seed_at(ws, s->seed, bottom + fmax(x, s->from), x > s->from) - s->level;
}

/* The adjoints of all nodes; one without atoms is 0. If the weight is the same wherever the total lies, there
   are none, and that weight goes to *flat. */
static const adjoint *trace_back(workspace *ws, const lattice_book *lb, const grid *g, const measure *values,
                                 const rung_seed *s, double *flat) {
  const plan *const p = &lb->p;
  const measure *const root = &values[p->n_nodes - 1];
  adjoint top = adjoint_open(ws, g, root);
  series_add(ws, &top.points, 1, &s->points);
  for (ptrdiff_t i = 0; i < root->n_atoms; i++)
    top.atoms[i] = rung_seed_at_atom(ws, s, lb->total.bottom, root->atoms[i].x);
  *flat = fabs(root->beyond) > g->cut || !top.points.n ? 0 : top.points.w[0];
  int is_flat = !lb->b.dependence.n_terms;
  for (ptrdiff_t i = 0; i < top.points.n && is_flat; i++) is_flat = top.points.w[i] == *flat;
  for (ptrdiff_t i = 0; i < root->n_atoms && is_flat; i++) is_flat = top.atoms[i] == *flat;
  if (is_flat) return NULL;

  *flat = 0;
  adjoint *const of = arena_zeros(&ws->scratch, p->n_nodes, sizeof(adjoint));
  of[p->n_nodes - 1] = top;
  for (int v = p->n_nodes - 1; v >= p->first[p->n_portfolios]; v--) {
    series *const points = &of[v].points;
    while (points->n && points->w[points->n - 1] == 0) points->n--;
    for (const item *it = p->nodes[v].items; of[v].atoms && it < p->nodes[v].items + p->nodes[v].n_items;
         it++)
      for (int k = 0; k < (it->b == NO_NODE ? 1 : 2); k++) {
        const int own = k ? it->b : it->a, other = k ? it->a : it->b;
        if (!of[own].atoms) of[own] = adjoint_open(ws, g, &values[own]);
        adjoint_pull(ws, g, &values[v], &of[v], it->coef, &values[own],
                     other == NO_NODE ? NULL : &values[other], &of[own]);
      }
  }
  return of;
}

typedef struct {
  int node, unit;
  measure weighted;
  double mean, mean_inside; /* of the window */
} unit_port;

static ptrdiff_t list_unit_ports(workspace *ws, const chunk_of_regimes *c, int regime, int r, const grid *g,
                                 const measure *values, unit_port *list) {
  const lattice_book *const lb = c->task->lb;
  ptrdiff_t n = 0;
  for (int j = 0, unit = 0; j < lb->b.n_portfolios; unit += portfolio_units(&lb->b, j++, c->task->by)) {
    ptrdiff_t index = ports_at(c, j, r);
    for (int v = lb->p.first[j]; v < lb->p.first[j + 1]; v++) {
      if (!lb->p.nodes[v].is_port) continue;
      for (int k = 0; k < portfolio_units(&lb->b, j, c->task->by); k++, n++) {
        const measure weighted = c->task->by == BY_PORTFOLIO
                                     ? measure_times_amount(&ws->cache, g, &values[v], lb->amounts[j].bottom)
                                     : mixed_port(ws, c, regime, g, index + 1 + k);
        const double mean = measure_total(g, &weighted).mass;
        list[n] = (unit_port){v, unit + k, weighted, lb->port_share[v] * mean,
                              lb->port_share[v] * (mean - weighted.beyond)};
      }
      index += 1 + cession_channels(c->task, j);
    }
  }
  return n;
}

static void run_backward(workspace *ws, void *data, ptrdiff_t run) {
  const chunk_of_regimes *const c = data;
  const lattice_book *const lb = c->task->lb;
  const int units = book_units(&lb->b, c->task->by);
  size_t room = 1;
  for (int j = 0; j < lb->b.n_portfolios; j++)
    room += (size_t)cession_ports(lb, j) * portfolio_units(&lb->b, j, c->task->by);
  unit_port *const list = arena_alloc(&ws->scratch, room, sizeof(unit_port));
  const arena_mark scratched = arena_save(&ws->scratch), cached = arena_save(&ws->cache);
  for (int regime = run_start(c, run); regime < run_start(c, run + 1); regime++)
    for (int r = 0; r < c->task->n_rungs; r++) {
      const double weight = c->block->weights[regime];
      const grid g = grid_loosened(c->task->rungs[r].g, slack_of(c, weight));
      const measure *const values = join_ports(ws, c, regime, r, &g);
      const ptrdiff_t n = list_unit_ports(ws, c, regime, r, &g, values, list);
      for (const rung_seed *s = c->seeds; s < c->seeds + c->n_seeds; s++) {
        if (s->rung != r) continue;
        double flat, *const parts = c->parts + run * c->n_parts + s->column * units;
        const adjoint *const of = trace_back(ws, lb, &g, values, s, &flat);
        for (const unit_port *u = list; u < list + n; u++) {
          const double traced = of && of[u->node].atoms
                                    ? adjoint_apply(ws, &g, &values[u->node], &of[u->node], &u->weighted)
                                    : 0;
          parts[u->unit] += weight * (s->constant * u->mean + flat * u->mean_inside + traced);
        }
        arena_restore(&ws->scratch, scratched);
      }
      arena_restore(&ws->cache, cached);
    }
}

void sweep_backward(workspace *ws, const lattice_task *task, const rung_seed *seeds, ptrdiff_t n_seeds,
                    ptrdiff_t n_columns, double *parts) {
  chunk_of_regimes c = {.task = task,
                        .seeds = seeds,
                        .n_seeds = n_seeds,
                        .n_parts = n_columns * book_units(&task->lb->b, task->by)};
  sweep(ws, &c, run_backward, gather_parts, parts);
}
