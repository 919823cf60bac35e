#include "sampling/cells.h"

#include <stdlib.h>

#define ROUNDING 1e-13 /* of a sum of 200 amounts, with a margin */
#define INTERVALS 640
#define MOST_ATOMS 3000
#define MOST_GRADES 12

static int by_amount(const void *a, const void *b) {
  const double x = ((const mark *)a)->x, y = ((const mark *)b)->x;
  return (x > y) - (x < y);
}

/* Returns how many are left. Of marks within rounding of each other, an atom stays. */
static int sort_marks(mark *marks, int n, const total_bounds *bounds) {
  int kept = 0;
  for (int i = 0; i < n; i++)
    if (marks[i].x > bounds->bottom * (1 + 4 * ROUNDING) + DBL_MIN &&
        marks[i].x < bounds->top * (1 - 4 * ROUNDING))
      marks[kept++] = marks[i];
  marks[kept++] = (mark){bounds->bottom, 1};
  if (isfinite(bounds->top)) marks[kept++] = (mark){bounds->top, 1};
  n = kept;
  qsort(marks, n, sizeof(mark), by_amount);
  kept = 1;
  for (int i = 1; i < n; i++)
    if (marks[i].x > marks[kept - 1].x * (1 + 4 * ROUNDING))
      marks[kept++] = marks[i];
    else if (!marks[kept - 1].is_atom)
      marks[kept - 1] = marks[i];
  return kept;
}

cells cells_of(workspace *ws, mark *marks, int n, const total_bounds *bounds) {
  n = sort_marks(marks, n, bounds);
  double *const edges = arena_alloc(&ws->keep, 6 * (size_t)n + 2, sizeof(double));
  double *const from = edges + 4 * (ptrdiff_t)n;
  cells c = {0, 1, edges, from};
  for (int i = 0; i < n; i++) {
    const double x = marks[i].x;
    if (marks[i].is_atom) {
      edges[c.n] = x * (1 - ROUNDING);
      from[c.n++] = x;
    }
    from[c.n] = x;
    if (i + 1 < n || isinf(bounds->top)) edges[c.n++] = marks[i].is_atom ? x * (1 + ROUNDING) + DBL_MIN : x;
  }
  if (isinf(bounds->top)) from[c.n] = INFINITY;
  while (c.span < c.n) c.span *= 2;
  for (int i = c.n; i < c.span; i++) edges[i] = INFINITY;
  return c;
}

/* Amounts that are not negative are in the order of their bits, so a radix sort serves. */
static void sort_amounts(workspace *ws, double *amounts, ptrdiff_t n) {
  uint64_t *keys = arena_alloc(&ws->scratch, 2 * n, sizeof(uint64_t)), *other = keys + n;
  memcpy(keys, amounts, n * sizeof(double));
  for (int shift = 0; shift < 64; shift += 8) {
    ptrdiff_t starts[257] = {0};
    for (ptrdiff_t i = 0; i < n; i++) starts[(keys[i] >> shift & 255) + 1]++;
    for (int digit = 1; digit < 256; digit++) starts[digit] += starts[digit - 1];
    for (ptrdiff_t i = 0; i < n; i++) other[starts[keys[i] >> shift & 255]++] = keys[i];
    uint64_t *const sorted = other;
    other = keys;
    keys = sorted;
  }
  memcpy(amounts, keys, n * sizeof(double));
}

/* An amount counts once on a line, where it repeats whenever the risks that move are discrete. */
static double *pilot_amounts(workspace *ws, const sampler *s, const design *plan, ptrdiff_t n_lines,
                             ptrdiff_t *n) {
  double *const amounts = arena_alloc(&ws->scratch, n_lines * NODES, sizeof(double));
  line l = line_open(ws, s, REPLICATES);
  *n = 0;
  for (ptrdiff_t i = 0; i < n_lines; i++) {
    ws_spend(ws, line_cost(s));
    line_read(ws, s, plan, i, &l);
    for (int k = 0; k < NODES; k++) {
      int is_new = 1;
      for (int before = 0; before < k; before++)
        is_new &= fabs(l.total[before] - l.total[k]) > ROUNDING * l.total[k];
      if (is_new) amounts[(*n)++] = l.total[k] > 0 ? l.total[k] : 0;
    }
  }
  sort_amounts(ws, amounts, *n);
  return amounts;
}

static ptrdiff_t end_of_repeats(const double *amounts, ptrdiff_t n, ptrdiff_t first) {
  ptrdiff_t end = first + 1;
  while (end < n && amounts[end] <= amounts[first] * (1 + ROUNDING / 2)) end++;
  return end;
}

/* How many amounts come up at least `least` times, and how many nodes they leave. */
static ptrdiff_t count_atoms(const double *amounts, ptrdiff_t n, ptrdiff_t least, ptrdiff_t *others) {
  ptrdiff_t atoms = 0;
  *others = 0;
  for (ptrdiff_t i = 0, end; i < n; i = end) {
    end = end_of_repeats(amounts, n, i);
    if (end - i >= least)
      atoms++;
    else
      *others += end - i;
  }
  return atoms;
}

/* A cell that is much wider than its neighbour spans a gap, and its mass lies at its ends. So it is cut into
   cells that widen from there. Returns the new number of marks. */
static int grade(mark *marks, int n) {
  int added = n;
  for (int i = 0; i + 1 < n; i++) {
    const double width = marks[i + 1].x - marks[i].x;
    for (int is_right = 0; is_right < 2; is_right++) {
      const int end = i + is_right, beyond = is_right ? end + 1 : end - 1;
      if (beyond < 0 || beyond >= n || (marks[end].is_atom && marks[beyond].is_atom)) continue;
      const double beside = fmax(fabs(marks[beyond].x - marks[end].x), ldexp(width, -MOST_GRADES));
      for (double step = beside; step < width / 2 && 6 * beside < width; step *= 2)
        marks[added++] = (mark){marks[end].x + (is_right ? -step : step), 0};
    }
  }
  return added;
}

cells cells_from_pilot(workspace *ws, const sampler *s, const design *plan, const total_bounds *bounds) {
  const arena_mark saved = arena_save(&ws->scratch);
  const ptrdiff_t n_lines = (ptrdiff_t)BLOCK << max_index(6, plan->bits - 3);
  ptrdiff_t n, least = 2, others;
  const double *amounts = pilot_amounts(ws, s, plan, n_lines, &n);
  /* A total with many atoms has rare ones too. */
  if (count_atoms(amounts, n, least, &others) > 30) amounts = pilot_amounts(ws, s, plan, 16 * n_lines, &n);
  while (count_atoms(amounts, n, least, &others) > MOST_ATOMS) least += 1 + least / 4;
  const int room = MOST_ATOMS + 2 * INTERVALS + 4;
  mark *const marks = arena_alloc(&ws->scratch, (size_t)room * (1 + 2 * MOST_GRADES), sizeof(mark));
  const ptrdiff_t each = max_index(4, others / INTERVALS);
  int n_marks = 0;
  for (ptrdiff_t i = 0, end, passed = each; i < n; i = end) {
    end = end_of_repeats(amounts, n, i);
    if (end - i >= least) {
      marks[n_marks++] = (mark){amounts[(i + end) / 2], 1};
    } else if ((passed += end - i) >= each || end == n) {
      marks[n_marks++] = (mark){amounts[i] * (1 - 8 * ROUNDING), 0};
      passed = 0;
    }
  }
  const cells c = cells_of(ws, marks, grade(marks, sort_marks(marks, n_marks, bounds)), bounds);
  arena_restore(&ws->scratch, saved);
  return c;
}
