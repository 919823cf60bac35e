#include "series/circuit.h"

#include <stdlib.h>

#include "base/convolve.h"
#include "base/series_algebra.h"

#define MAX_WIRES 4e6

circuit circuit_of(workspace *ws, const plan *p, cutoff cut) {
  const cutoff each = cutoff_share(cut, p->n_nodes - p->first[p->n_portfolios]);
  return (circuit){p, arena_zeros(&ws->keep, p->n_nodes, sizeof(piece_list)), each};
}

void circuit_leave_out(workspace *ws, circuit *c, int j) {
  for (int v = c->p->first[j]; v < c->p->first[j + 1]; v++) {
    const double mass = c->p->nodes[v].mass;
    if (!c->p->nodes[v].is_port || mass == 0) continue;
    piece *const only = arena_zeros(&ws->keep, 1, sizeof(piece) + sizeof(double));
    only->s = (series){0, 1, (double *)(only + 1), fabs(mass)};
    only->s.w[0] = mass;
    c->values[v] = (piece_list){.n = 1, .pieces = only, .acc = {0, 0, fabs(mass)}};
  }
}

/* Counts the products of pieces that are not negligible and, unless `wires` is null, lists them. */
static ptrdiff_t list_wires(const circuit *c, const node *sum, double least, wire *wires, double *dropped) {
  ptrdiff_t n = 0;
  for (int i = 0; i < sum->n_items; i++) {
    const item *const it = &sum->items[i];
    const piece_list *const a = &c->values[it->a], *const b = it->b == NO_NODE ? NULL : &c->values[it->b];
    for (int k = 0; k < a->n; k++) {
      for (int m = 0; m < (b ? b->n : 1); m++) {
        piece *const left = &a->pieces[k], *const right = b ? &b->pieces[m] : NULL;
        const double size = fabs(it->coef) * left->s.norm * (right ? right->s.norm : 1);
        if (size <= least)
          *dropped += wires ? size : 0;
        else if (wires)
          wires[n++] = (wire){left->offset + (right ? right->offset : 0), it->coef, NULL, left, right};
        else
          n++;
      }
    }
  }
  return n;
}

static int by_offset(const void *x, const void *y) {
  const double a = ((const wire *)x)->offset, b = ((const wire *)y)->offset;
  return (a > b) - (a < b);
}

/* Where the run of wires with the same offset as wire i ends. */
static ptrdiff_t end_of_run(const piece_list *m, ptrdiff_t i) {
  ptrdiff_t end = i + 1;
  while (end < m->n_wires && same_amount(m->wires[i].offset, m->wires[end].offset)) end++;
  return end;
}

/* Lists the wires into a node, by offset, and returns how many offsets there are. Gives up before the work
   is done if it would be too much. */
static ptrdiff_t connect(workspace *ws, const circuit *c, const node *sum, piece_list *out) {
  double pairs = 0;
  for (int i = 0; i < sum->n_items; i++) {
    const item *const it = &sum->items[i];
    const piece_list *const a = &c->values[it->a], *const b = it->b == NO_NODE ? NULL : &c->values[it->b];
    pairs += (double)a->n * (b ? b->n : 1);
    accuracy_inherit(&out->acc, it->coef, a->acc, b ? b->acc : EXACT);
  }
  if (pairs == 0) return 0;
  if (pairs > 100 * MAX_WIRES) ws_give_up(ws, STATUS_TOO_MANY_OFFSETS);
  ws_spend(ws, SCALAR_COST * pairs);
  const double least = c->cut.tail / pairs;
  const ptrdiff_t room = pairs < 1e4 ? (ptrdiff_t)pairs : list_wires(c, sum, least, NULL, &out->acc.cut);
  if ((double)room > MAX_WIRES) ws_give_up(ws, STATUS_TOO_MANY_OFFSETS);
  out->wires = arena_alloc(&ws->keep, room, sizeof(wire));
  out->n_wires = list_wires(c, sum, least, out->wires, &out->acc.cut);

  int sorted = 1;
  double work = 0;
  for (ptrdiff_t i = 0; i < out->n_wires; i++) {
    const wire *const w = &out->wires[i];
    sorted &= i == 0 || w[-1].offset <= w->offset;
    if (w->b) work += 0.5 * (double)w->a->s.n * (double)w->b->s.n;
  }
  if (ws->work + work > ws->work_limit) ws_give_up(ws, STATUS_TOO_MUCH_WORK);
  if (!sorted) qsort(out->wires, out->n_wires, sizeof(wire), by_offset);
  ptrdiff_t offsets = 0;
  for (ptrdiff_t i = 0; i < out->n_wires; i = end_of_run(out, i)) offsets++;
  if (offsets > MAX_OFFSETS) ws_give_up(ws, STATUS_TOO_MANY_OFFSETS);
  return offsets;
}

static void evaluate(workspace *ws, const circuit *c, const node *sum, piece_list *out) {
  const ptrdiff_t offsets = connect(ws, c, sum, out);
  if (!offsets) return;
  out->pieces = arena_alloc(&ws->keep, offsets, sizeof(piece));
  const arena_mark mark = arena_save(&ws->scratch);
  product *const terms = arena_alloc(&ws->scratch, out->n_wires, sizeof(product));
  double norm = 0;
  for (ptrdiff_t start = 0, end; start < out->n_wires; start = end) {
    end = end_of_run(out, start);
    piece *const made = &out->pieces[out->n];
    for (ptrdiff_t i = start; i < end; i++) {
      const wire *const w = &out->wires[i];
      terms[i] = (product){w->coef, &w->a->s, w->b ? &w->b->s : NULL};
    }
    made->offset = out->wires[start].offset;
    made->s = series_combine(ws, &ws->keep, terms + start, end - start, cutoff_share(c->cut, (double)offsets),
                             &out->acc);
    if (!made->s.n) continue;
    for (ptrdiff_t i = start; i < end; i++) out->wires[i].out = made;
    norm += made->s.norm;
    out->n++;
  }
  arena_restore(&ws->scratch, mark);
  accuracy_settle(&out->acc, norm);
  if (out->n > 1 && out->acc.rounding > MAX_ROUNDING) ws_give_up(ws, STATUS_INACCURATE);
}

/* Adds the portfolios' offsets up without their series, so that too many show before any work is done. One
   port of each stands for all, so this may miss a case that connect() then finds. */
static void count_offsets(workspace *ws, const circuit *c) {
  const arena_mark mark = arena_save(&ws->scratch);
  piece_list sums = {.n_wires = 1, .wires = arena_zeros(&ws->scratch, 1, sizeof(wire))};
  sums.wires[0].coef = 1;
  for (int j = 0; j < c->p->n_portfolios; j++) {
    const piece_list *port = &c->values[c->p->first[j]];
    while (!port->n && port + 1 < &c->values[c->p->first[j + 1]]) port++;
    if (port->n < 2) continue;
    piece_list next = {.wires = arena_alloc(&ws->scratch, sums.n_wires * port->n, sizeof(wire))};
    ws_spend(ws, 10 * SCALAR_COST * (double)sums.n_wires * port->n);
    for (ptrdiff_t i = 0; i < sums.n_wires; i++) {
      for (int k = 0; k < port->n; k++) {
        const wire sum = {.offset = sums.wires[i].offset + port->pieces[k].offset,
                          .coef = sums.wires[i].coef * fmin(1, port->pieces[k].s.norm)};
        if (sum.coef > c->cut.tail) next.wires[next.n_wires++] = sum;
      }
    }
    qsort(next.wires, next.n_wires, sizeof(wire), by_offset);
    sums = (piece_list){.wires = next.wires};
    for (ptrdiff_t i = 0, end; i < next.n_wires; i = end) {
      wire merged = next.wires[i];
      for (end = end_of_run(&next, i); i < end; i++) merged.coef = fmax(merged.coef, next.wires[i].coef);
      sums.wires[sums.n_wires++] = merged;
    }
    if (sums.n_wires > MAX_OFFSETS) ws_give_up(ws, STATUS_TOO_MANY_OFFSETS);
  }
  arena_restore(&ws->scratch, mark);
}

void circuit_forward(workspace *ws, circuit *c) {
  count_offsets(ws, c);
  for (int v = c->p->first[c->p->n_portfolios]; v < c->p->n_nodes; v++)
    evaluate(ws, c, &c->p->nodes[v], &c->values[v]);
}

static void open_adjoint(workspace *ws, piece *at, ptrdiff_t extra) {
  at->adjoint =
      (series){at->s.lo, at->s.n + extra, arena_zeros(&ws->scratch, at->s.n + extra, sizeof(double)), 0};
}

void circuit_clear_adjoints(workspace *ws, const circuit *c, ptrdiff_t extra) {
  for (int v = 0; v < c->p->n_nodes; v++)
    for (int k = 0; k < c->values[v].n; k++) c->values[v].pieces[k].adjoint = EMPTY_SERIES;
  for (int k = 0; k < circuit_root(c)->n; k++) open_adjoint(ws, &circuit_root(c)->pieces[k], extra);
}

/* What `to` adds through a wire on which it is multiplied by `other`, or stands alone. */
static void pull_back(workspace *ws, const wire *w, piece *to, const piece *other, ptrdiff_t extra) {
  if (w->out->adjoint.lo > series_hi(&to->s) + extra + (other ? series_hi(&other->s) : 0)) return;
  if (!to->adjoint.n) open_adjoint(ws, to, extra);
  if (other)
    add_correlation(ws, &to->adjoint, w->coef, &w->out->adjoint, &other->s);
  else
    series_add(ws, &to->adjoint, w->coef, &w->out->adjoint);
}

void circuit_backward(workspace *ws, const circuit *c, ptrdiff_t extra) {
  for (int v = c->p->n_nodes - 1; v >= c->p->first[c->p->n_portfolios]; v--) {
    /* Low shapes, and a whole mild regime, rarely reach the tail that is asked about. */
    accuracy ignored = EXACT;
    for (int k = 0; k < c->values[v].n; k++)
      series_trim(ws, &c->values[v].pieces[k].adjoint, (cutoff){c->cut.head, 0}, &ignored);
    for (ptrdiff_t i = 0; i < c->values[v].n_wires; i++) {
      const wire *const w = &c->values[v].wires[i];
      if (!w->out || !w->out->adjoint.n) continue;
      pull_back(ws, w, w->a, w->b, extra);
      if (w->b) pull_back(ws, w, w->b, w->a, extra);
    }
  }
}
