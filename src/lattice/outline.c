#include "lattice/outline.h"

#include "law/quantile.h"

/* By the continued fraction of the ratio. Euclid's remainders would lose the digits that decide. */
double common_unit(double a, double b) {
  if (a == 0 || b == 0) return 0;
  if (isinf(a) || isinf(b)) return fmin(a, b);
  const double small = fmin(a, b), ratio = fmax(a, b) / small;
  double rest = ratio, older = 0, denominator = 1;
  while (denominator <= 1e6 && ratio * denominator < 1e11) {
    const double numerator = nearbyint(ratio * denominator);
    if (fabs(ratio * denominator - numerator) <= 1e-13 * numerator) return fmax(a, b) / numerator;
    rest = 1 / (rest - floor(rest));
    const double next = floor(rest) * denominator + older;
    older = denominator;
    denominator = next;
  }
  return 0;
}

static double unit_above(const law *d, double bottom) {
  if (!law_is_discrete(d)) return 0;
  double unit = INFINITY;
  for (ptrdiff_t i = 0; i < d->n && unit > 0; i++)
    if (d->atoms[i] > 0 && d->breaks[i] > bottom) unit = common_unit(unit, d->breaks[i] - bottom);
  return unit;
}

static double atom_mass(const law *d) {
  double mass = 0;
  for (ptrdiff_t i = 0; i < d->n; i++) mass += d->atoms[i];
  return mass;
}

outline outline_of_table(workspace *ws, const law *d) {
  outline o = {.bottom = law_bottom(d), .top = d->top, .index = law_tail_index(d)};
  const double above = law_upper(ws, d, o.bottom).mass;
  if (!(above > 0)) return (outline){o.bottom, o.bottom, 0, 0, INFINITY, INFINITY, 0, 0};
  const double median = law_quantile(ws, d, 0.5, UPPER);
  for (ptrdiff_t i = 0; i < d->n && d->terms && d->below[i] < 1e-17; i++)
    if (d->breaks[i] > median / 4) o.bottom = d->breaks[i];
  o.bulk = median - o.bottom;
  o.spread = (law_quantile(ws, d, 0.05 * above, UPPER) - law_quantile(ws, d, 0.95, UPPER)) / 3.3;
  o.unit = o.grain = unit_above(d, o.bottom);
  o.smoothing = atom_mass(d) < 1e-3 ? o.spread : 0;
  return o;
}

double claims_reach(workspace *ws, const law *severity, double count, double tail) {
  if (count == 0) return 0;
  /* Bernstein's inequality, with every claim capped where the largest hardly gets. */
  const double cap = law_quantile(ws, severity, tail / count, UPPER),
               mean = count * law_layer(ws, severity, 0, cap), depth = -log(tail);
  return fmin(count * cap, mean + sqrt(2 * depth * mean) * sqrt(cap) + depth * cap);
}

outline outline_of_claims(workspace *ws, const law *severity, const claim_count *count) {
  if (count->mean == 0 || !(severity->above[0] > 0)) return CONSTANT_OUTLINE;
  const double most = count->kind == COUNT_BINOMIAL ? count->size
                      : count->kind == COUNT_TABLE  ? (double)series_hi(&count->table)
                                                    : INFINITY;
  outline o = {.top = most * severity->top, .index = law_tail_index(severity)};
  const double claims = count->mean * severity->above[0];
  const double cap = law_quantile(ws, severity, 0.2 * severity->above[0] / fmax(1, claims), UPPER);
  const double mean = law_layer(ws, severity, 0, cap);
  double square = 0, to = cap;
  while (to > 1e-4 * cap) {
    square += 1.5 * to * law_layer(ws, severity, to / 2, to / 2);
    to /= 2;
  }
  o.bulk = claims > 0.7 ? count->mean * mean : 0;
  o.spread =
      fmax(cap / 3, sqrt(count->mean * fmax(0, square - mean * mean) + count_variance(count) * mean * mean));
  o.unit = o.grain = unit_above(severity, 0);
  o.smoothing = count_log_generating(count, fmin(0, atom_mass(severity) - 1)) < log(1e-3) ? o.spread : 0;
  return o;
}

outline outline_add(outline a, outline b) {
  return (outline){a.bottom + b.bottom,    a.top + b.top,
                   a.bulk + b.bulk,        hypot(a.spread, b.spread),
                   fmin(a.index, b.index), common_unit(a.unit, b.unit),
                   fmax(a.grain, b.grain), hypot(a.smoothing, b.smoothing)};
}

outline outline_mapped(outline sum, const linear_map *map) {
  outline o = {.bottom = linear_map_at(map, sum.bottom),
               .top = linear_map_at(map, sum.top),
               .index = INFINITY,
               .unit = INFINITY};
  if (!(o.top > o.bottom)) return (outline){o.bottom, o.bottom, 0, 0, INFINITY, INFINITY, 0, 0};
  if (isinf(o.top)) o.index = sum.index;
  const double middle = sum.bottom + sum.bulk;
  o.bulk = linear_map_at(map, middle) - o.bottom;
  double steepest = 0;
  int has_flat = 0;
  for (int i = 0; i < map->n; i++) {
    const segment *const part = &map->segments[i];
    if (part->x >= sum.top || part->x_end <= sum.bottom) continue;
    steepest = fmax(steepest, part->slope);
    has_flat |= part->slope == 0;
    /* On each segment the amounts are a multiple of the slope times the unit, plus a constant. */
    if (part->slope > 0) o.unit = common_unit(o.unit, part->slope * sum.unit);
    const double first =
        sum.unit > 0 ? ceil(fmax(0, part->x - sum.bottom) / sum.unit) * sum.unit + sum.bottom : 0;
    const double constant = part->y + part->slope * (first - part->x) - o.bottom;
    if (constant > SAME_AMOUNT * (o.bottom + part->y)) o.unit = common_unit(o.unit, constant);
  }
  o.spread = fmin(steepest * sum.spread, (o.top - o.bottom) / 2);
  o.grain = steepest * sum.grain;
  o.smoothing = has_flat ? 0 : steepest * sum.smoothing;
  return o;
}
