#include "series/joint.h"

typedef struct {
  double value, size;
} estimate;

static int within_reach(const portfolio_sum *sum, double u) {
  return sum->own_rate > 0 && u >= 0 && u < sum_upper_reach(sum, 750);
}

static void read_ports(workspace *ws, const series_book *e, int j, double u, int is_density,
                       estimate *nodes) {
  const portfolio_sum *const sum = &e->sums[j];
  if (!within_reach(sum, u)) {
    for (int v = e->p.first[j]; v < e->p.first[j + 1]; v++) {
      const double mass = u < 0 && !is_density ? e->p.nodes[v].mass : 0;
      nodes[v] = (estimate){mass, fabs(mass)};
    }
    return;
  }
  for (int k = 0; k < sum->n_ports; k++) {
    const profile *const shape = &sum->ports[k].shape;
    const double value = is_density ? sum->rate * profile_density(ws, shape, sum->rate * u)
                                    : profile_at(ws, shape, UPPER, sum->rate * u).mass;
    nodes[sum->ports[k].node_index] = (estimate){value, fabs(value)};
  }
}

static estimate join_portfolios(workspace *ws, const plan *p, estimate *nodes) {
  for (int v = p->first[p->n_portfolios]; v < p->n_nodes; v++) {
    estimate sum = {0, 0};
    for (int i = 0; i < p->nodes[v].n_items; i++) {
      const item *const it = &p->nodes[v].items[i];
      const estimate a = nodes[it->a], b = it->b == NO_NODE ? (estimate){1, 1} : nodes[it->b];
      sum.value += it->coef * a.value * b.value;
      sum.size += fabs(it->coef) * a.size * b.size;
    }
    ws_spend(ws, SCALAR_COST * p->nodes[v].n_items);
    nodes[v] = sum;
  }
  return nodes[p->n_nodes - 1];
}

void joint_evaluate(workspace *ws, series_book *e, const double *u, ptrdiff_t n_points, int is_density,
                    double *values, double *sizes) {
  for (int j = 0; j < e->p.n_portfolios; j++) {
    double farthest = -1;
    for (ptrdiff_t i = 0; i < n_points; i++)
      if (within_reach(&e->sums[j], u[j * n_points + i])) farthest = fmax(farthest, u[j * n_points + i]);
    /* A density near 0 needs the least shapes, however small. */
    const cutoff cut = {is_density ? 1e-290 : 1e-22, 1e-22};
    if (farthest < 0) continue;
    series_book_sum(ws, e, j, e->sums[j].own_rate, cut, farthest);
    series_book_profile(ws, e, j);
  }
  estimate *const nodes = arena_zeros(&ws->keep, e->p.n_nodes, sizeof(estimate));
  for (ptrdiff_t i = 0; i < n_points; i++) {
    for (int j = 0; j < e->p.n_portfolios; j++) read_ports(ws, e, j, u[j * n_points + i], is_density, nodes);
    const estimate result = join_portfolios(ws, &e->p, nodes);
    values[i] = result.value;
    sizes[i] = result.size;
  }
}
