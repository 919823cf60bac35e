#include "fit/em_sample.h"

#include <math.h>
#include <stdint.h>

/* On the scale sqrt(rate x) every Erlang has a standard deviation near 1/2. Cells are half of that wide, and
   narrower near 0, where the densities are powers of x. */
#define CELLS_PER_ROOT 4.0
#define CELLS_PER_LOG 1.0
#define POINT_WIDTH 0.1 /* on that scale, a narrower interval is as good as its midpoint */

static em_row make_row(double lower, double upper, double count) {
  const double log_lower = log(lower);
  return (em_row){lower, upper, log_lower, lower == upper ? log_lower : log(upper), count};
}

em_sample em_make_sample(workspace *ws, const double *lower, const double *upper, const double *count,
                         ptrdiff_t size) {
  em_row *const rows = arena_alloc(&ws->scratch, (size_t)size, sizeof *rows);
  em_sample sample = {
      .rows = rows, .size = size, .depth = 30, .least_log_rate = -INFINITY, .most_log_rate = INFINITY};
  double from = INFINITY, to = 0, total = 0;
  for (ptrdiff_t i = 0; i < size; i++) {
    ws_spend(ws, 4 * SCALAR_COST);
    rows[i] = make_row(lower[i], upper[i], count[i]);
    if (count[i] < 0) {
      from = fmin(from, lower[i]);
      to = fmax(to, upper[i]);
    } else {
      sample.claims += count[i];
      if (upper[i] == 0) sample.zeros += count[i];
      sample.top = fmax(sample.top, lower[i]);
      total += count[i] * lower[i];
    }
  }
  sample.hull = make_row(from, to, 0);
  sample.mean = total / (sample.claims - sample.zeros);
  return sample;
}

/* Rows of one kind whose ends fall in the same cells. A row has a place, the mean of the logs of its ends
   other than 0 and infinity, and a span, their difference. Sums are taken about the first row's. */
typedef struct {
  em_row first;
  uint64_t key;
  double count, place, place2, place3, span, place_span;
} cell;

static int has_lower(const em_row *row) {
  return row->lower > 0;
}

static int has_upper(const em_row *row) {
  return row->upper > 0 && row->upper < INFINITY;
}

static double span_of(const em_row *row) {
  return has_lower(row) && has_upper(row) ? row->log_upper - row->log_lower : 0;
}

static double place_of(const em_row *row) {
  if (has_lower(row)) return row->log_lower + span_of(row) / 2;
  return has_upper(row) ? row->log_upper : 0;
}

/* At least 1, and below 2^30. */
static uint64_t cell_of(double x, double log_x, double rate) {
  return (uint64_t)fmin(CELLS_PER_ROOT * sqrt(rate * x) + CELLS_PER_LOG * (log_x + 750.3), 1e9);
}

static uint64_t key_of(const em_row *row, double rate) {
  const int exact = row->lower == row->upper;
  const uint64_t low = has_lower(row) ? cell_of(row->lower, row->log_lower, rate) : 0;
  const uint64_t high = has_upper(row) && !exact ? cell_of(row->upper, row->log_upper, rate) : 0;
  return low << 32 | high << 2 | (uint64_t)exact << 1 | (uint64_t)(row->count < 0);
}

static void add_to_cell(cell *c, const em_row *row) {
  const double place = place_of(row) - place_of(&c->first), span = span_of(row) - span_of(&c->first);
  c->count += row->count;
  c->place += row->count * place;
  c->place2 += row->count * place * place;
  c->place3 += row->count * place * place * place;
  c->span += row->count * span;
  c->place_span += row->count * place * span;
}

/* The cell's first row, moved and stretched. */
static em_row moved_row(const cell *c, double place, double span, double count) {
  return make_row(c->first.lower * exp(place - span / 2), c->first.upper * exp(place + span / 2), count);
}

/* The two-point Gauss rule of the cell's places, which keeps three moments. Returns the rows written. */
static int write_cell(const cell *c, em_row *out) {
  const double mean = c->place / c->count, span = c->span / c->count;
  const double variance = c->place2 / c->count - mean * mean;
  if (variance < 1e-12) {
    out[0] = moved_row(c, mean, span, c->count);
    return 1;
  }
  const double skew = (c->place3 / c->count - mean * (3 * variance + mean * mean)) / (2 * variance);
  const double reach = sqrt(skew * skew + variance), below = skew - reach, above = skew + reach;
  double slope = (c->place_span / c->count - mean * span) / variance;
  if (span_of(&c->first) + span + fmin(slope * below, slope * above) <= 0) slope = 0;
  out[0] = moved_row(c, mean + below, span + slope * below, c->count * above / (2 * reach));
  out[1] = moved_row(c, mean + above, span + slope * above, -c->count * below / (2 * reach));
  return 2;
}

em_sample em_coarsen(workspace *ws, const em_sample *full, double log_rate) {
  const double rate = exp(log_rate);
  size_t slots = 64;
  while (slots < 2 * (size_t)full->size) slots *= 2;
  em_row *const rows = arena_alloc(&ws->scratch, 2 * (size_t)full->size, sizeof *rows);
  const arena_mark mark = arena_save(&ws->scratch);
  cell **const table = arena_zeros(&ws->scratch, slots, sizeof(cell *));
  cell *const cells = arena_alloc(&ws->scratch, (size_t)full->size, sizeof *cells);
  ptrdiff_t used = 0;
  for (ptrdiff_t i = 0; i < full->size; i++) {
    ws_spend(ws, 8 * SCALAR_COST);
    em_row row = full->rows[i];
    if (row.count > 0 && span_of(&row) > 0 &&
        span_of(&row) * (1 + sqrt(rate * row.upper)) < 2 * POINT_WIDTH) {
      const double middle = (row.lower + row.upper) / 2;
      row = make_row(middle, middle, row.count);
    }
    const uint64_t key = key_of(&row, rate);
    size_t slot = (size_t)(key * UINT64_C(0x9E3779B97F4A7C15) >> 36) & (slots - 1); /* Fibonacci hashing */
    while (table[slot] && table[slot]->key != key) slot = (slot + 1) & (slots - 1);
    if (!table[slot]) {
      cells[used] = (cell){.first = row, .key = key};
      table[slot] = &cells[used++];
    }
    add_to_cell(table[slot], &row);
  }
  em_sample coarse = *full;
  coarse.rows = rows;
  coarse.size = 0;
  coarse.depth = 8 + log(full->claims);
  coarse.least_log_rate = log_rate - log(2.0);
  coarse.most_log_rate = fmin(log_rate + log(2.0), full->most_log_rate);
  for (ptrdiff_t k = 0; k < used; k++) coarse.size += write_cell(&cells[k], rows + coarse.size);
  arena_restore(&ws->scratch, mark);
  return coarse;
}
