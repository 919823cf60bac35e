#include "model/risk.h"

#include <string.h>

#include "law/estimate.h"

static const law *lasting_copy(workspace *ws, law d) {
  return memcpy(arena_alloc(&ws->lasting, 1, sizeof d), &d, sizeof d);
}

law risk_tabulated(workspace *ws, arena *pool, const risk *x, tabulation wanted) {
  if (x->named) return family_law(ws, pool, x->named, x->upper, wanted);
  const law d = x->given ? *x->given : law_of_series(ws, pool, &x->weights, x->rate);
  return law_tabulated(ws, pool, &d, wanted);
}

const law *risk_table(workspace *ws, const risk *x) {
  if (x->tables->table) return x->tables->table;
  return x->tables->table = lasting_copy(ws, risk_tabulated(ws, &ws->lasting, x, FOR_ENGINE));
}

const law *risk_twin(workspace *ws, const risk *x) {
  if (x->tables->twin) return x->tables->twin;
  const law *const table = risk_table(ws, x), *const twin = x->given_twin ? x->given_twin : table;
  if (!x->given || x->given->rate > 0 || twin->tail.mass < 1e-20) return x->tables->twin = twin;
  return x->tables->twin = lasting_copy(ws, law_with_doubted_tail(ws, &ws->lasting, twin));
}

const law *risk_margin(workspace *ws, const risk *x) {
  if (!x->count) return risk_table(ws, x);
  if (x->tables->counts) return x->tables->counts;
  const arena_mark mark = arena_save(&ws->scratch);
  const series p = count_probabilities(ws, &ws->scratch, x->count, 1e-20);
  double *const counts = arena_alloc(&ws->scratch, p.n, sizeof(double));
  for (ptrdiff_t i = 0; i < p.n; i++) counts[i] = (double)(p.lo + i);
  x->tables->counts = lasting_copy(ws, law_of_amounts(ws, &ws->lasting, counts, p.w, p.n));
  arena_restore(&ws->scratch, mark);
  return x->tables->counts;
}
