#include "law/table.h"

#include "law/quantile.h"

law table_open(arena *pool, ptrdiff_t room, int terms) {
  law d = {.n = 1, .terms = terms, .tail = NO_FAR_TAIL};
  d.breaks = arena_zeros(pool, (size_t)(room + 1) * (2 + terms), sizeof(double));
  d.atoms = d.breaks + room + 1;
  d.coefs = d.atoms + room + 1;
  return d;
}

static int is_empty(const double *coefs, ptrdiff_t n) {
  for (ptrdiff_t k = 0; k < n; k++)
    if (coefs[k] != 0) return 0;
  return 1;
}

void table_add_piece(law *d, double end, const double *coefs, int terms) {
  const ptrdiff_t last = d->n - 1;
  if (end <= d->breaks[last] * (1 + 2 * SAME_AMOUNT)) {
    d->atoms[last] += polynomial_above(coefs, terms, 0).mass;
  } else if (last > 0 && d->atoms[last] == 0 && is_empty(coefs, terms) &&
             is_empty(d->coefs + (last - 1) * d->terms, d->terms)) {
    d->breaks[last] = end;
  } else {
    for (int k = 0; k < terms; k++) d->coefs[last * d->terms + k] = coefs[k];
    d->breaks[d->n++] = end;
  }
}

void table_add_atom(law *d, double x, double mass) {
  if (mass == 0) return;
  table_add_gap(d, x);
  if (d->n > 1 && d->atoms[d->n - 1] == 0) d->breaks[d->n - 1] = x; /* the atom's own digits count */
  d->atoms[d->n - 1] += mass;
}

void table_close(workspace *ws, arena *pool, law *d, double top, far_tail tail) {
  if (is_empty(d->coefs, d->n * d->terms)) d->terms = 0;
  d->top = fmax(top, d->breaks[d->n - 1]);
  d->tail = tail;
  law_prepare(ws, pool, d);
}

far_tail table_fit_tail(workspace *ws, const law *d, ptrdiff_t i, double ratio, double index) {
  far_tail tail = {d->above[i], 0, 1, index, 0};
  if (!(tail.mass > 0)) return NO_FAR_TAIL;
  ratio = fmin(ratio, sqrt(0.9 * d->above[0] / tail.mass));
  const double end = d->breaks[i], middle = law_quantile(ws, d, ratio * tail.mass, UPPER),
               start = law_quantile(ws, d, ratio * ratio * tail.mass, UPPER);
  if (!(ratio > 1 && end > middle && middle > start)) {
    tail.shape = isfinite(index) ? 1 / index : -1;
    tail.scale = fmax(end, DBL_MIN) * (isfinite(index) ? tail.shape : 0.01);
    return tail;
  }
  tail.shape = isfinite(index) ? 1 / index : log((end - middle) / (middle - start)) / log(ratio);
  const double shape = fmax(tail.shape, 1e-12);
  tail.scale = (end - middle) * shape / -expm1(-shape * log(ratio));
  return tail;
}

law table_shorten(workspace *ws, arena *pool, const law *d, double least, double index, int is_anchored) {
  ptrdiff_t last = 0;
  while (last + 1 < d->n && d->above[last] > least) last++;
  law shorter = *d;
  shorter.n = last + 1;
  shorter.tail = table_fit_tail(ws, d, last, 10, index);
  if (!isfinite(index)) shorter.tail.shape = fmin(0.9, fmax(0, shorter.tail.shape));
  if (is_anchored && shorter.tail.mass > 0 && shorter.tail.shape < 1 && d->excess[last] > 0)
    shorter.tail.scale = d->excess[last] / shorter.tail.mass * (1 - shorter.tail.shape);
  shorter.tail.is_anchored = is_anchored;
  law_prepare(ws, pool, &shorter);
  return shorter;
}
