/* The total as a list of (offset, signed series) at one rate. */
#include <string.h>

#include "base/poisson.h"
#include "base/rate.h"
#include "base/series_algebra.h"
#include "law/moments.h"
#include "series/series_total.h"

static int rises_within_reach(const series_run *t, int j, const segment *part) {
  return part->slope > 0 && part->x < sum_upper_reach(&t->e->sums[j], 750);
}

/* A slope divides the rate, so the least slope decides. */
static double least_slope(const series_run *t, int j) {
  double least = INFINITY;
  for (int i = 0; i < t->maps[j].n; i++)
    if (rises_within_reach(t, j, &t->maps[j].segments[i])) least = fmin(least, t->maps[j].segments[i].slope);
  return least;
}

/* What a rising segment makes of a sum, at the common rate. Past the segment's end the series runs on
   arbitrarily; `overrun` is that part, to be taken off at the next offset. */
static series map_rising(workspace *ws, const port *sum, double sum_rate, const segment *part, double rate,
                         cutoff cut, series *overrun, accuracy *acc) {
  arena *const scratch = &ws->scratch;
  const double width = part->y_end - part->y, own_rate = sum_rate / part->slope;
  series s = part->x > 0 ? series_excess(ws, scratch, &sum->s, sum_rate * part->x, cut, acc)
                         : series_window(&sum->s, 1, series_hi(&sum->s));
  s = series_below(ws, &s, own_rate * width, cut.tail, acc);
  const double t = rate * width, depth = poisson_depth(s.norm, cut.tail);
  s = series_raise(ws, scratch, &s, own_rate / rate, t + sqrt(2 * t * depth) + depth, cut, acc);
  s = series_below(ws, &s, t, cut.tail, acc);
  *overrun = series_excess(ws, scratch, &s, t, cut, acc);
  return s;
}

/* What a port's sum puts on a flat segment; the first segment also takes the atom at 0. */
static double flat_mass(workspace *ws, const portfolio_sum *whole, const port *sum, const segment *flat) {
  const double atom = flat->x == 0 ? series_atom(&sum->s) : 0;
  return atom +
         mass_between(ws, &sum->s, whole->rate * flat->x, whole->rate * flat->x_end, 1e-6 * whole->cut.tail);
}

static piece_list map_port(workspace *ws, const series_run *t, int j, const port *sum, double rate,
                           cutoff cut) {
  const linear_map *const map = &t->maps[j];
  const double sum_rate = t->e->sums[j].rate;
  piece_list mapped = {.pieces = arena_alloc(&ws->keep, map->n + 1, sizeof(piece)), .acc = sum->acc};
  const arena_mark mark = arena_save(&ws->scratch);
  series overrun = EMPTY_SERIES;
  for (int i = 0; i < map->n; i++) {
    /* At each offset: perhaps a flat segment, then the rising one that starts there. */
    const double offset = map->segments[i].y;
    double atom = i == 0 ? series_atom(&sum->s) : 0;
    if (map->segments[i].slope == 0) atom = flat_mass(ws, &t->e->sums[j], sum, &map->segments[i++]);
    const series at_offset = {0, atom != 0, &atom, fabs(atom)}, taken_off = overrun;
    series rising = EMPTY_SERIES;
    overrun = EMPTY_SERIES;
    if (i < map->n && rises_within_reach(t, j, &map->segments[i]))
      rising = map_rising(ws, sum, sum_rate, &map->segments[i], rate, cut, &overrun, &mapped.acc);
    const product terms[3] = {{1, &at_offset, NULL}, {1, &rising, NULL}, {-1, &taken_off, NULL}};
    const series s = series_combine(ws, &ws->keep, terms, 3, cut, &mapped.acc);
    if (s.n) mapped.pieces[mapped.n++] = (piece){offset, s, EMPTY_SERIES};
  }
  arena_restore(&ws->scratch, mark);
  return mapped;
}

/* Computes the sums, and returns the chance to which the cuts between portfolios are made relative: that of
   the rarest treaty, within reason. */
static double compute_sums(workspace *ws, series_run *t, double rate) {
  const int n = t->e->b->n_portfolios;
  double rarest = 1, commonest = 0;
  for (int j = 0; j < n; j++) {
    const double threshold = series_threshold(t, j), own = t->e->sums[j].own_rate;
    if (!isfinite(threshold)) continue;
    /* A slightly higher rate costs less than raising the rate afterwards. */
    const double direct = rate * least_slope(t, j);
    const cutoff cut = {t->tolerance / n, t->tolerance / n};
    series_book_sum(ws, t->e, j, direct <= 2 * own ? direct : own, cut, threshold);
    rarest = fmin(rarest, t->e->sums[j].beyond);
    commonest = fmax(commonest, t->e->sums[j].beyond);
  }
  return fmin(1, fmax(1e-265, 1e3 * fmax(rarest, 1e-12 * commonest)));
}

/* The excess of s over t, plus the continuous part of `more`. */
static series carry(workspace *ws, arena *pool, const series *s, double t, const series *more, cutoff cut,
                    accuracy *acc) {
  const series moved = series_excess(ws, pool, s, t, cut, acc),
               continuous = series_window(more, 1, series_hi(more));
  const product terms[2] = {{1, &moved, NULL}, {1, &continuous, NULL}};
  return series_combine(ws, pool, terms, 2, cut, acc);
}

static series absolute(arena *pool, const series *s, double scale) {
  series result = series_copy(pool, s);
  for (ptrdiff_t k = 0; k < s->n; k++) result.w[k] = scale * fabs(s->w[k]);
  result.norm *= scale;
  return result;
}

static void place_breaks(workspace *ws, series_run *t, const piece_list *root) {
  law *const d = &t->d;
  d->breaks = arena_zeros(&ws->keep, 2 * ((size_t)root->n + 2), sizeof(double));
  d->atoms = d->breaks + root->n + 2;
  d->n = 1;
  for (int k = 0; k < root->n; k++) {
    const double offset = same_amount(root->pieces[k].offset, d->top) ? d->top : root->pieces[k].offset;
    if (offset > d->breaks[d->n - 1]) d->breaks[d->n++] = offset;
    d->atoms[d->n - 1] += series_atom(&root->pieces[k].s);
  }
  if (isfinite(d->top) && d->breaks[d->n - 1] < d->top) d->breaks[d->n++] = d->top;
}

/* Walks along the offsets with the sum of all pieces so far, and keeps for each interval the few terms that
   matter in it. The same walk on absolute values gives the envelope of what cancelled. */
static void localise(workspace *ws, series_run *t, const piece_list *root, cutoff cut) {
  law *const d = &t->d;
  place_breaks(ws, t, root);
  d->parts = arena_zeros(&ws->keep, 2 * (size_t)d->n, sizeof(series));
  t->noise_parts = d->parts + d->n;
  double norm = 0, last_shape = 0;
  for (int k = 0; k < root->n; k++) {
    norm += root->pieces[k].s.norm;
    last_shape = fmax(last_shape, (double)series_hi(&root->pieces[k].s));
  }
  /* Reading a series at x rounds rate * x and the Poisson terms. */
  const double reading_error = DBL_EPSILON * (16 + 4 * sqrt(last_shape) + 2 * sqrt(root->n));
  const double relative = root->acc.rounding / norm + reading_error;
  t->noise = relative * norm;

  cut = cutoff_share(cut, (double)d->n);
  accuracy acc = root->acc, ignored = EXACT;
  series sum = EMPTY_SERIES, envelope = EMPTY_SERIES;
  const arena_mark outer = arena_save(&ws->scratch);
  const ptrdiff_t room = d->n > 1 ? (ptrdiff_t)fmin(last_shape + 1, MAX_LENGTH) : 0;
  double *const held = arena_alloc(&ws->scratch, 2 * room, sizeof(double));
  const arena_mark mark = arena_save(&ws->scratch);
  const double reach = series_reach(t);
  for (ptrdiff_t i = 0, k = 0; i < d->n && d->breaks[i] < reach && !same_amount(d->breaks[i], reach); i++) {
    const int has_piece = k < root->n && root->pieces[k].offset == d->breaks[i];
    const series more = has_piece ? root->pieces[k++].s : EMPTY_SERIES;
    const series more_noise = absolute(&ws->scratch, &more, relative);
    const double moved = i ? d->rate * (d->breaks[i] - d->breaks[i - 1]) : 0;
    sum = carry(ws, &ws->scratch, &sum, moved, &more, cut, &acc);
    envelope = carry(ws, &ws->scratch, &envelope, moved, &more_noise, cut, &ignored);

    const series local = series_below(ws, &sum, d->rate * (law_end(d, i) - d->breaks[i]), cut.tail, &acc);
    d->parts[i] = series_copy(&ws->keep, &local);
    t->noise_parts[i] = series_zeros(&ws->keep, (double)local.lo, (double)series_hi(&local));
    series_add(ws, &t->noise_parts[i], 1, &envelope);
    if (i + 1 == d->n) break;
    if (sum.n) sum.w = memcpy(held, sum.w, sum.n * sizeof(double));
    if (envelope.n) envelope.w = memcpy(held + room, envelope.w, envelope.n * sizeof(double));
    arena_restore(&ws->scratch, mark);
  }
  arena_restore(&ws->scratch, outer);
  t->cut = acc.cut;
}

void series_law(workspace *ws, series_run *t) {
  const series_book *const e = t->e;
  double rate = 0;
  for (int j = 0; j < e->b->n_portfolios; j++)
    if (isfinite(series_threshold(t, j))) rate = fmax(rate, e->sums[j].own_rate / least_slope(t, j));
  if (rate == 0) rate = 1;
  if (!isfinite(rate)) ws_give_up(ws, STATUS_TOO_LONG);
  const double tolerance = t->tolerance * compute_sums(ws, t, rate);
  const cutoff cut = {tolerance, tolerance};

  t->joined = circuit_of(ws, &e->p, cut);
  for (int j = 0; j < e->b->n_portfolios; j++) {
    const portfolio_sum *const sum = &e->sums[j];
    if (isfinite(series_threshold(t, j))) {
      const cutoff own = cutoff_share(sum->cut, 4.0 * sum->n_ports);
      for (int k = 0; k < sum->n_ports; k++)
        t->joined.values[sum->ports[k].node_index] = map_port(ws, t, j, &sum->ports[k], rate, own);
    } else {
      circuit_leave_out(ws, &t->joined, j);
    }
  }
  circuit_forward(ws, &t->joined);

  const piece_list *const root = circuit_root(&t->joined);
  t->terms = 0;
  for (int k = 0; k < root->n; k++) t->terms += (double)root->pieces[k].s.n;
  t->d = (law){.rate = rate, .top = series_top(t)};
  localise(ws, t, root, cut);
  law_prepare(ws, &ws->keep, &t->d);
  t->noise = fmax(t->noise, fabs(t->d.below[0] + t->d.above[0] - 1));
  if (e->b->may_be_signed) {
    const double negative = law_negative_mass(ws, &t->d);
    if (negative > fmin(t->noise, 1e-9) * fmin(1, fabs(t->d.above[0])) + t->cut) t->negative = negative;
  }
}
