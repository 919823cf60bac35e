#include "model/plan.h"

#include <stdlib.h>
#include <string.h>

/* Up to this many risks are added one by one, which suits the rate filter; more are halved. */
#define CHAIN_LENGTH 16

/* A term with some members in a subtree and some outside; `at` is the product over the subtree. */
typedef struct {
  int term, at, members_left;
} open_term;

/* What a subtree hands upwards: its product without dependence, the sum of the terms that lie wholly inside
   it, and its open terms in order. Terms with the same members inside share a node. */
typedef struct {
  int plain, closed, n_open;
  open_term *open;
} subtree;

typedef struct {
  workspace *ws;
  const book *b;
  plan p;
  int capacity;
  int *note;     /* for each node: what the join that consumes it has made of it so far, or NO_NODE */
  double *coefs; /* for each term: alpha prod gamma */
  subtree *leaves;
} builder;

static void *grown(arena *pool, const void *old, int count, int capacity, size_t size) {
  void *const fresh = arena_alloc(pool, capacity, size);
  return count ? memcpy(fresh, old, count * size) : fresh;
}

static int add_node(builder *u, node fresh) {
  if (u->p.n_nodes == u->capacity) {
    u->capacity = u->capacity ? 2 * u->capacity : 32 + 2 * u->b->n_risks;
    u->p.nodes = grown(&u->ws->keep, u->p.nodes, u->p.n_nodes, u->capacity, sizeof(node));
    u->note = grown(&u->ws->keep, u->note, u->p.n_nodes, u->capacity, sizeof(int));
  }
  u->p.nodes[u->p.n_nodes] = fresh;
  u->note[u->p.n_nodes] = NO_NODE;
  return u->p.n_nodes++;
}

static int add_factor(builder *u, int risk_index, double plain, double centred) {
  return add_node(u, (node){.risk_index = risk_index, .plain = plain, .centred = centred, .mass = plain});
}

static int add_sum(builder *u, const item *items, int n) {
  double mass = 0;
  for (int i = 0; i < n; i++)
    mass += items[i].coef * u->p.nodes[items[i].a].mass *
            (items[i].b == NO_NODE ? 1 : u->p.nodes[items[i].b].mass);
  return add_node(
      u, (node){.n_items = n, .items = grown(&u->ws->keep, items, n, n, sizeof(item)), .mass = mass});
}

static int add_product(builder *u, int a, int b) {
  const item only = {1, a, b};
  return add_sum(u, &only, 1);
}

/* The open node `at` times the other side's plain product, made once. */
static int extend(builder *u, int at, int plain, int at_is_left) {
  if (u->note[at] == NO_NODE) {
    const int made = at_is_left ? add_product(u, at, plain) : add_product(u, plain, at);
    u->note[at] = made;
  }
  return u->note[at];
}

/* A term that is open on both sides of a join, and stays open. */
typedef struct {
  int a, b, slot;
} straddler;

static int by_nodes(const void *x, const void *y) {
  const straddler *const s = x, *const t = y;
  return s->a != t->a ? s->a - t->a : s->b - t->b;
}

static void join_straddlers(builder *u, straddler *list, int n, open_term *open) {
  if (n > 1) qsort(list, n, sizeof(straddler), by_nodes);
  for (int i = 0; i < n; i++) {
    const int shared = i > 0 && by_nodes(&list[i - 1], &list[i]) == 0;
    open[list[i].slot].at = shared ? open[list[i - 1].slot].at : add_product(u, list[i].a, list[i].b);
  }
}

/* Numbers the distinct nodes on one side of the items, in group[]; returns how many there are. */
static int group_by_side(builder *u, const item *items, int n, int left, int *group) {
  int groups = 0;
  for (int i = 0; i < n; i++) u->note[left ? items[i].a : items[i].b] = NO_NODE;
  for (int i = 0; i < n; i++) {
    int *const note = &u->note[left ? items[i].a : items[i].b];
    if (*note == NO_NODE) *note = groups++;
    group[i] = *note;
  }
  return groups;
}

/* Rewrites sum alpha a b as sum_a a (sum alpha b), or the other way round, whichever takes fewer products.
   Returns the new number of items. */
static int factor_out(builder *u, item *items, int n) {
  if (n < 2) return n;
  arena *const scratch = &u->ws->scratch;
  int *const by_left = arena_alloc(scratch, 2 * (size_t)n, sizeof(int)), *const by_right = by_left + n;
  const int n_left = group_by_side(u, items, n, 1, by_left),
            n_right = group_by_side(u, items, n, 0, by_right);
  const int left = n_left < n_right, groups = left ? n_left : n_right;
  const int *const group = left ? by_left : by_right;

  int *const end = arena_zeros(scratch, 2 * (size_t)groups + 1, sizeof(int));
  int *const common = end + groups + 1;
  item *const sorted = arena_alloc(scratch, n, sizeof(item));
  for (int i = 0; i < n; i++) end[group[i] + 1]++;
  for (int g = 0; g < groups; g++) end[g + 1] += end[g];
  for (int i = 0; i < n; i++) {
    sorted[end[group[i]]++] = (item){items[i].coef, left ? items[i].b : items[i].a, NO_NODE};
    common[group[i]] = left ? items[i].a : items[i].b;
  }
  for (int g = 0, start = 0; g < groups; start = end[g++]) {
    const int alone = end[g] - start == 1;
    const int other = alone ? sorted[start].a : add_sum(u, sorted + start, end[g] - start);
    items[g] = (item){alone ? sorted[start].coef : 1, left ? common[g] : other, left ? other : common[g]};
  }
  return groups;
}

static subtree join(builder *u, subtree l, subtree r) {
  arena *const scratch = &u->ws->scratch;
  subtree both = {add_product(u, l.plain, r.plain), NO_NODE, 0, NULL};
  if (!l.n_open && !r.n_open && l.closed == NO_NODE && r.closed == NO_NODE) return both;
  ws_spend(u->ws, SCALAR_COST * ((double)l.n_open + r.n_open));
  both.open = arena_alloc(scratch, (size_t)l.n_open + r.n_open, sizeof(open_term));

  const arena_mark mark = arena_save(scratch);
  const size_t most = min_index(l.n_open, r.n_open);
  item *const closing = arena_alloc(scratch, most + 2, sizeof(item));
  straddler *const straddling = arena_alloc(scratch, most, sizeof(straddler));
  int n_closing = 0, n_straddling = 0;
  for (int i = 0, j = 0; i < l.n_open || j < r.n_open;) {
    if (j == r.n_open || (i < l.n_open && l.open[i].term < r.open[j].term)) {
      both.open[both.n_open] = l.open[i];
      both.open[both.n_open++].at = extend(u, l.open[i++].at, r.plain, 1);
    } else if (i == l.n_open || r.open[j].term < l.open[i].term) {
      both.open[both.n_open] = r.open[j];
      both.open[both.n_open++].at = extend(u, r.open[j++].at, l.plain, 0);
    } else {
      const open_term a = l.open[i++], b = r.open[j++];
      const int *const start = u->b->dependence.term_start + a.term;
      const int members_left = a.members_left + b.members_left - (start[1] - start[0]);
      if (members_left == 0) {
        closing[n_closing++] = (item){u->coefs[a.term], a.at, b.at};
      } else {
        straddling[n_straddling++] = (straddler){a.at, b.at, both.n_open};
        both.open[both.n_open++] = (open_term){a.term, NO_NODE, members_left};
      }
    }
  }
  join_straddlers(u, straddling, n_straddling, both.open);
  n_closing = factor_out(u, closing, n_closing);
  if (l.closed != NO_NODE) closing[n_closing++] = (item){1, l.closed, r.plain};
  if (r.closed != NO_NODE) closing[n_closing++] = (item){1, l.plain, r.closed};
  if (n_closing) both.closed = add_sum(u, closing, n_closing);
  arena_restore(scratch, mark);
  return both;
}

/* Releases the lists that a join has used up, moving its own down to `mark`. */
static subtree compacted(builder *u, subtree joined, arena_mark mark) {
  if (!joined.n_open) return joined;
  const size_t bytes = joined.n_open * sizeof(open_term);
  const arena_mark above = arena_save(&u->ws->cache);
  const void *const held = memcpy(arena_alloc(&u->ws->cache, bytes, 1), joined.open, bytes);
  arena_restore(&u->ws->scratch, mark);
  joined.open = memcpy(arena_alloc(&u->ws->scratch, bytes, 1), held, bytes);
  arena_restore(&u->ws->cache, above);
  return joined;
}

static subtree over_risks(builder *u, int regime, int from, int to) {
  if (to - from > 1) {
    const arena_mark mark = arena_save(&u->ws->scratch);
    const int middle = to - from <= CHAIN_LENGTH ? to - 1 : from + (to - from) / 2;
    const subtree l = over_risks(u, regime, from, middle);
    return compacted(u, join(u, l, over_risks(u, regime, middle, to)), mark);
  }
  subtree leaf = u->leaves[from];
  leaf.plain =
      add_factor(u, from, 1, bracket_loading(&u->b->dependence, regime, from) * u->b->shapes[from].gamma);
  leaf.closed = NO_NODE;
  const int centred = leaf.n_open ? add_factor(u, from, 0, 1) : NO_NODE;
  for (int i = 0; i < leaf.n_open; i++) leaf.open[i].at = centred;
  return leaf;
}

static subtree over_portfolios(builder *u, const subtree *parts, int n) {
  if (n == 1) return parts[0];
  const arena_mark mark = arena_save(&u->ws->scratch);
  const subtree l = over_portfolios(u, parts, n / 2);
  return compacted(u, join(u, l, over_portfolios(u, parts + n / 2, n - n / 2)), mark);
}

/* Gives each risk the list of its terms, leaving out those whose coefficient is 0. */
static void open_terms(builder *u) {
  const bracket *const d = &u->b->dependence;
  arena *const scratch = &u->ws->scratch;
  u->leaves = arena_zeros(scratch, u->b->n_risks, sizeof(subtree));
  u->coefs = arena_alloc(scratch, d->n_terms, sizeof(double));
  if (!d->n_terms) return;
  for (int t = 0; t < d->n_terms; t++) {
    u->coefs[t] = d->alpha[t];
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) {
      u->coefs[t] *= u->b->shapes[d->members[m]].gamma;
      u->leaves[d->members[m]].n_open++;
    }
  }
  for (int i = 0; i < u->b->n_risks; i++) {
    u->leaves[i].open = arena_alloc(scratch, u->leaves[i].n_open, sizeof(open_term));
    u->leaves[i].n_open = 0;
  }
  for (int t = 0; t < d->n_terms; t++) {
    if (u->coefs[t] == 0) continue;
    for (int m = d->term_start[t]; m < d->term_start[t + 1]; m++) {
      subtree *const leaf = &u->leaves[d->members[m]];
      leaf->open[leaf->n_open++] = (open_term){t, NO_NODE, d->term_start[t + 1] - d->term_start[t] - 1};
    }
  }
}

static void mark_ports(plan *p) {
  const int joins = p->first[p->n_portfolios];
  for (int v = joins; v < p->n_nodes; v++) {
    for (int i = 0; i < p->nodes[v].n_items; i++) {
      const item *const it = &p->nodes[v].items[i];
      if (it->a < joins) p->nodes[it->a].is_port = 1;
      if (it->b != NO_NODE && it->b < joins) p->nodes[it->b].is_port = 1;
    }
  }
}

plan plan_of(workspace *ws, const book *b) {
  const int n = b->n_portfolios, n_regimes = b->dependence.n_regimes;
  builder u = {
      .ws = ws, .b = b, .p = {.n_portfolios = n, .first = arena_alloc(&ws->keep, n + 1, sizeof(int))}};
  const arena_mark mark = arena_save(&ws->scratch);
  open_terms(&u);
  subtree *const parts = arena_alloc(&ws->scratch, (size_t)n * n_regimes, sizeof(subtree));
  for (int j = 0; j < n; j++) {
    u.p.first[j] = u.p.n_nodes;
    for (int s = 0; s < n_regimes; s++)
      parts[(ptrdiff_t)s * n + j] = over_risks(&u, s, b->portfolio_start[j], b->portfolio_start[j + 1]);
  }
  u.p.first[n] = u.p.n_nodes;

  item *const whole = arena_alloc(&ws->scratch, 2 * (size_t)n_regimes, sizeof(item));
  int n_items = 0;
  for (int s = 0; s < n_regimes; s++) {
    const subtree root = over_portfolios(&u, parts + (ptrdiff_t)s * n, n);
    whole[n_items++] = (item){b->dependence.prob[s], root.plain, NO_NODE};
    if (root.closed != NO_NODE) whole[n_items++] = (item){b->dependence.prob[s], root.closed, NO_NODE};
  }
  add_sum(&u, whole, n_items);
  mark_ports(&u.p);
  arena_restore(&ws->scratch, mark);
  return u.p;
}
