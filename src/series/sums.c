#include "series/sums.h"

#include "base/poisson.h"
#include "base/rate.h"
#include "base/series_algebra.h"

static void describe_sum(const series_book *e, int j, portfolio_sum *sum) {
  const book *const b = e->b;
  sum->least_rate = INFINITY;
  for (int i = b->portfolio_start[j]; i < b->portfolio_start[j + 1]; i++) {
    const risk *const x = &b->risks[i];
    const double hi = (double)series_hi(&x->weights);
    if (hi == 0) continue;
    sum->least_rate = fmin(sum->least_rate, x->rate);
    sum->own_rate = fmax(sum->own_rate, x->rate);
    sum->high += hi / x->rate;
    sum->variance += hi / x->rate / x->rate;
  }
  for (int v = e->p.first[j]; v < e->p.first[j + 1]; v++) {
    const node *const at = &e->p.nodes[v];
    sum->n_ports += at->is_port;
    if (!at->n_items && at->centred != 0) sum->own_rate = fmax(sum->own_rate, b->shapes[at->risk_index].rate);
  }
}

series_book series_book_of(workspace *ws, const book *b) {
  series_book e = {b, plan_of(ws, b), arena_zeros(&ws->keep, b->n_portfolios, sizeof(portfolio_sum))};
  for (int j = 0; j < b->n_portfolios; j++) describe_sum(&e, j, &e.sums[j]);
  return e;
}

void series_book_forget(workspace *ws, series_book *e) {
  for (int j = 0; j < e->b->n_portfolios; j++) e->sums[j].ports = NULL;
  arena_restore(&ws->cache, (arena_mark){NULL, 0});
}

/* A sum of Erlangs is sub-gamma above its mean. */
double sum_upper_reach(const portfolio_sum *sum, double depth) {
  return sum->high + sqrt(2 * depth * sum->variance) + depth / sum->least_rate;
}

/* A risk's density f, or its tilted density, and the same at the portfolio's rate once that is needed. */
typedef struct {
  int is_made, is_raised;
  series s, raised;
  double p;
  accuracy acc, raised_acc;
} ingredient;

typedef struct {
  int is_made; /* a factor is made only if the filter cannot apply it */
  series s;
  accuracy acc;
} value;

typedef struct {
  workspace *ws;
  const series_book *e;
  int first_node, first_risk;
  double rate;
  cutoff cut;
  ingredient *ingredients; /* two for each risk */
  value *values;
} evaluation;

static ingredient *ingredient_of(evaluation *v, int risk_index, int tilted) {
  ingredient *const made = &v->ingredients[2 * (risk_index - v->first_risk) + tilted];
  if (made->is_made) return made;
  const book *const b = v->e->b;
  const risk *const x = &b->risks[risk_index];
  const double rate = tilted ? b->shapes[risk_index].rate : x->rate;
  made->is_made = 1;
  made->acc = EXACT;
  made->s = tilted ? kernel_tilt(v->ws, &v->ws->scratch, b->family, x, v->cut, &made->acc) : x->weights;
  made->p = fmin(1, rate / v->rate);
  return made;
}

/* (plain + centred * phi / gamma) f = (plain - centred) f + centred * Theta. Also gives its accuracy. */
static value split_factor(evaluation *v, const node *factor, slower parts[2]) {
  value whole = {0};
  for (int tilted = 0; tilted < 2; tilted++) {
    parts[tilted] = (slower){tilted ? factor->centred : factor->plain - factor->centred, 1, NULL};
    if (parts[tilted].coef == 0) continue;
    const ingredient *const made = ingredient_of(v, factor->risk_index, tilted);
    parts[tilted].s = &made->s;
    parts[tilted].p = made->p;
    accuracy_inherit(&whole.acc, parts[tilted].coef, made->acc, EXACT);
  }
  if (factor->centred == 0) return whole;

  /* Over the range (-1, high) of phi / gamma, a factor that stays positive has its mass as its size; and
     E|phi / gamma| is at most 2 high / (1 + high). */
  const kernel_shape *const shape = &v->e->b->shapes[factor->risk_index];
  const double high = fmax(shape->at_zero, shape->at_infinity) / shape->gamma;
  const int positive = fmin(factor->plain - factor->centred, factor->plain + factor->centred * high) > -1e-12;
  whole.acc.size = factor->plain + (positive ? 0 : fabs(factor->centred) * 2 / (1 + 1 / high));
  return whole;
}

static series raise_factor(evaluation *v, const node *factor, const slower parts[2], accuracy *acc) {
  arena *const scratch = &v->ws->scratch;
  product terms[2];
  int n = 0;
  for (int tilted = 0; tilted < 2; tilted++) {
    if (parts[tilted].coef == 0) continue;
    ingredient *const made = ingredient_of(v, factor->risk_index, tilted);
    if (!made->is_raised)
      made->raised = series_raise(v->ws, scratch, &made->s, made->p, INFINITY, v->cut, &made->raised_acc);
    made->is_raised = 1;
    accuracy_inherit(acc, parts[tilted].coef, made->raised_acc, EXACT);
    terms[n++] = (product){parts[tilted].coef, &made->raised, NULL};
  }
  return series_combine(v->ws, scratch, terms, n, v->cut, acc);
}

static const value *value_of(evaluation *v, int node_index) {
  value *const result = &v->values[node_index - v->first_node];
  if (result->is_made) return result;
  const node *const factor = &v->e->p.nodes[node_index];
  slower parts[2];
  *result = split_factor(v, factor, parts);
  double one = 1;
  const series nothing_yet = {0, 1, &one, 1};
  result->s = filter_suits(parts)
                  ? series_filter(v->ws, &v->ws->scratch, &nothing_yet, parts, v->cut, &result->acc)
                  : raise_factor(v, factor, parts, &result->acc);
  result->is_made = 1;
  return result;
}

static void evaluate_sum(evaluation *v, int node_index) {
  const node *const sum = &v->e->p.nodes[node_index];
  arena *const scratch = &v->ws->scratch;
  product *const terms = arena_alloc(scratch, sum->n_items, sizeof(product) + sizeof(series));
  series *const filtered = (series *)(terms + sum->n_items);
  value result = {.is_made = 1};
  for (int i = 0; i < sum->n_items; i++) {
    const item *const it = &sum->items[i];
    const value *const a = value_of(v, it->a);
    value b = {.acc = EXACT};
    terms[i] = (product){it->coef, &a->s, NULL};
    if (it->b != NO_NODE) {
      slower parts[2];
      const int is_factor = !v->e->p.nodes[it->b].n_items;
      if (is_factor) b = split_factor(v, &v->e->p.nodes[it->b], parts);
      if (is_factor && filter_suits(parts)) {
        parts[0].coef *= it->coef;
        parts[1].coef *= it->coef;
        filtered[i] = series_filter(v->ws, scratch, &a->s, parts, v->cut, &result.acc);
        terms[i] = (product){1, &filtered[i], NULL};
      } else {
        const value *const made = value_of(v, it->b);
        b = *made;
        terms[i].b = &made->s;
      }
    }
    accuracy_inherit(&result.acc, it->coef, a->acc, b.acc);
  }
  const int is_done = sum->n_items == 1 && terms[0].a == filtered;
  result.s = is_done ? filtered[0] : series_combine(v->ws, scratch, terms, sum->n_items, v->cut, &result.acc);
  accuracy_settle(&result.acc, result.s.norm);
  v->values[node_index - v->first_node] = result;
}

static void compute_ports(workspace *ws, series_book *e, int j, double rate, cutoff cut) {
  portfolio_sum *const sum = &e->sums[j];
  if (sum->ports && sum->rate == rate && sum->cut.head == cut.head && sum->cut.tail == cut.tail) return;
  const int from = e->p.first[j], to = e->p.first[j + 1], *const risks = e->b->portfolio_start + j;
  const arena_mark mark = arena_save(&ws->scratch);
  evaluation v = {ws, e, from, risks[0], rate, cutoff_share(cut, to - from), NULL, NULL};
  v.ingredients = arena_zeros(&ws->scratch, 2 * (size_t)(risks[1] - risks[0]), sizeof(ingredient));
  v.values = arena_zeros(&ws->scratch, to - from, sizeof(value));
  port *const ports = arena_alloc(&ws->cache, sum->n_ports, sizeof(port));
  for (int at = from, n = 0; at < to; at++) {
    if (e->p.nodes[at].n_items) evaluate_sum(&v, at);
    if (!e->p.nodes[at].is_port) continue;
    const value *const made = value_of(&v, at);
    ports[n++] = (port){at, series_copy(&ws->cache, &made->s), {0}, made->acc};
  }
  arena_restore(&ws->scratch, mark);
  sum->rate = rate;
  sum->cut = cut;
  sum->ports = ports;
}

void series_book_sum(workspace *ws, series_book *e, int j, double rate, cutoff cut, double threshold) {
  portfolio_sum *const sum = &e->sums[j];
  for (double scale = 1;;) {
    const cutoff scaled = {fmin(cut.head, cut.tail * scale), cut.tail * scale};
    compute_ports(ws, e, j, rate, scaled);
    double beyond = 0;
    for (int k = 0; k < sum->n_ports && beyond < 1e-3; k++)
      beyond =
          fmax(beyond, fabs(mass_between(ws, &sum->ports[k].s, rate * threshold, INFINITY, scaled.tail)));
    sum->beyond = beyond;
    if (beyond >= 1e-3 * scale || scaled.tail < 2e-290) return;
    /* Mass near the cut says nothing of the true mass. Powers of ten let the next scenario use the same sums.
     */
    scale = beyond > 1e3 * scaled.tail ? pow(10, floor(log10(beyond))) : scale * 1e-30;
    scale = fmax(scale, 1e-290 / cut.tail);
  }
}

void series_book_profile(workspace *ws, series_book *e, int j) {
  for (int k = 0; k < e->sums[j].n_ports; k++) {
    port *const sum = &e->sums[j].ports[k];
    if (!sum->shape.n) sum->shape = profile_of(&ws->cache, &sum->s);
  }
}
