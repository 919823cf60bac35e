#include "sampling/path.h"

#include <string.h>

#include "sampling/stretch.h"

#define REACH 9.5        /* leaves 1e-21 at each end */
#define SAME_SCORE 2e-14 /* two risks' jumps at one probability, computed in two ways */
#define LEVEL 1e-8       /* a slope below this share of the amount is what is left of two that cancel */
#define SLOPE_PROBES 12

static void push(workspace *ws, path *p, arc a) {
  if (!(a.z_end > a.z)) return;
  ws_spend(ws, 100 * SCALAR_COST);
  p->arcs = arena_grow(&ws->keep, p->arcs, p->n, &p->room, sizeof(arc));
  if (a.rise)
    a.rise =
        memcpy(arena_alloc(&ws->keep, FITTED_TERMS, sizeof(double)), a.rise, FITTED_TERMS * sizeof(double));
  p->arcs[p->n++] = a;
}

double normal_mass(double from, double to) {
  const double scale = sqrt(0.5);
  return from > -to ? (erfc(from * scale) - erfc(to * scale)) / 2
                    : (erfc(-to * scale) - erfc(-from * scale)) / 2;
}

static reading arc_reading(const arc *a, double z) {
  return polynomial_above(a->rise, FITTED_TERMS, (z - a->z) / (a->z_end - a->z));
}

double arc_at(const arc *a, double z) {
  return !a->rise || z <= a->z ? a->y : z >= a->z_end ? a->y_end : a->y_end - arc_reading(a, z).mass;
}

/* Newton's method within a bracket. */
double arc_solve(const arc *a, double y) {
  const double width = a->z_end - a->z, sign = a->y_end > a->y ? 1 : -1;
  double lo = 0, hi = 1, t = (y - a->y) / (a->y_end - a->y);
  for (int step = 0; step < 60; step++) {
    const reading r = polynomial_above(a->rise, FITTED_TERMS, t);
    const double miss = (a->y_end - y) - r.mass, next = t - miss / r.density;
    if (miss == 0) break;
    *(miss * sign > 0 ? &hi : &lo) = t;
    if (fabs(next - t) < 1e-10 && next >= 0 && next <= 1) return a->z + width * next;
    t = next > lo && next < hi ? next : (lo + hi) / 2;
  }
  return a->z + width * t;
}

/* Part of an arc, whose derivative goes to `rise`. */
static arc arc_part(const arc *a, double from, double to, double *rise) {
  const double width = a->z_end - a->z;
  if (a->rise) polynomial_restrict(a->rise, FITTED_TERMS, (from - a->z) / width, (to - a->z) / width, rise);
  return (arc){from, to, arc_at(a, from), arc_at(a, to), a->rise ? rise : NULL};
}

typedef struct {
  workspace *ws;
  const law *d;
  double sign, tolerance, typical;
  path out;
} tracer;

static double traced(const tracer *t, const arc *within, double z) {
  const double y = amount_at_score(t->ws, t->d, INFINITY, t->sign * z);
  return fmax(fmin(within->y, within->y_end), fmin(fmax(within->y, within->y_end), y));
}

static int may_turn(const double *rise) {
  double swing = 0;
  for (int k = 1; k < FITTED_TERMS; k++) swing += fabs(rise[k]);
  return swing > fabs(rise[0]);
}

/* A polynomial that might turn is not taken: each turn would put a spike into the total's density. */
static void trace(tracer *t, arc a) {
  double risen[FIT_POINTS] = {0}, rise[FITTED_TERMS], off_line = 0;
  const double width = a.z_end - a.z, tail = normal_mass(fmin(fabs(a.z), fabs(a.z_end)), INFINITY);
  risen[FITTED_TERMS] = a.y_end - a.y;
  for (int k = 1; k < FITTED_TERMS; k++) {
    risen[k] = traced(t, &a, a.z + width * fit_point(k)) - a.y;
    off_line = fmax(off_line, fabs(risen[k] - fit_point(k) * risen[FITTED_TERMS]));
  }
  /* Tables are themselves less accurate far into the lower tail. */
  const double remoteness = t->sign * a.z > 0 ? 1 : fmax(1, 1e-8 / tail),
               allowed = fmin(0.1, t->tolerance * remoteness) * (fmax(a.y, a.y_end) + 1e-6 * t->typical);
  const int is_straight = off_line <= allowed || width < 1e-10;
  if (is_straight) {
    for (int k = 0; k < FITTED_TERMS; k++) rise[k] = k ? 0 : risen[FITTED_TERMS];
  } else if (polynomial_fit(risen, rise) > allowed || may_turn(rise)) {
    const double middle = a.z + width / 2, y = a.y + risen[FITTED_TERMS / 2];
    trace(t, (arc){a.z, middle, a.y, y, NULL});
    trace(t, (arc){middle, a.z_end, y, a.y_end, NULL});
    return;
  }
  a.rise = a.y == a.y_end ? NULL : rise;
  push(t->ws, &t->out, a);
}

path path_of_law(workspace *ws, const law *d, double sign, double tolerance) {
  const arena_mark mark = arena_save(&ws->scratch);
  ptrdiff_t n;
  const stretch *const stretches = law_stretches(ws, d, INFINITY, REACH, &n);
  tracer t = {ws, d, sign, tolerance, amount_at_score(ws, d, INFINITY, 0), {0}};
  for (ptrdiff_t i = 0; i < n; i++) {
    const stretch s = stretches[sign > 0 ? i : n - 1 - i];
    const arc whole =
        sign > 0 ? (arc){s.from, s.to, s.x, s.x_end, NULL} : (arc){-s.to, -s.from, s.x_end, s.x, NULL};
    if (s.x == s.x_end) push(ws, &t.out, whole);
    /* All paths are cut at the whole scores, so that their sum has few arcs. */
    for (arc a = whole; s.x != s.x_end && a.z < whole.z_end; a.z = a.z_end, a.y = a.y_end) {
      a.z_end = fmin(whole.z_end, floor(a.z) + 1);
      a.y_end = a.z_end < whole.z_end ? traced(&t, &whole, a.z_end) : whole.y_end;
      trace(&t, a);
    }
  }
  arena_restore(&ws->scratch, mark);
  return t.out;
}

static path path_add(workspace *ws, const path *p, const path *q) {
  if (!p->arcs || !q->arcs) return p->arcs ? *p : *q;
  path sum = {0};
  const arc *a = p->arcs, *b = q->arcs;
  for (double z = -INFINITY; z < INFINITY;) {
    const double end = fmin(a->z_end, b->z_end);
    double rise[FITTED_TERMS] = {0}, other[FITTED_TERMS] = {0}, size = 0;
    const arc first = arc_part(a, z, end, rise), second = arc_part(b, z, end, other);
    for (int k = 0; k < FITTED_TERMS; k++) size += fabs(rise[k] += other[k]);
    arc both = {z, end, first.y + second.y, first.y_end + second.y_end, size > 0 ? rise : NULL};
    if (size > 0 && size < LEVEL * fabs(both.y) * (end - z) &&
        (first.y_end - first.y) * (second.y_end - second.y) < 0)
      both = (arc){z, end, both.y, both.y, NULL};
    push(ws, &sum, both);
    z = end;
    if (a->z_end <= end + SAME_SCORE) a++;
    if (b->z_end <= end + SAME_SCORE) b++;
  }
  return sum;
}

path path_sum(workspace *ws, const path *paths, ptrdiff_t n) {
  if (n == 1) return paths[0];
  const path first = path_sum(ws, paths, n / 2), second = path_sum(ws, paths + n / 2, n - n / 2);
  return path_add(ws, &first, &second);
}

static void push_monotone(workspace *ws, path *out, arc a, const double *levels, ptrdiff_t n) {
  const arc whole = a;
  double rise[FITTED_TERMS];
  for (ptrdiff_t i = 0; i <= n; i++) {
    const double level = i == n ? whole.y_end : levels[whole.y_end > whole.y ? i : n - 1 - i];
    if (i < n && !(level > fmin(whole.y, whole.y_end) && level < fmax(whole.y, whole.y_end))) continue;
    arc part = arc_part(&whole, a.z, i == n ? whole.z_end : fmax(a.z, arc_solve(&whole, level)), rise);
    part.y = a.y;
    part.y_end = level;
    push(ws, out, part);
    a = (arc){.z = part.z_end, .y = level};
  }
}

/* Where the derivative changes its sign between two scores. */
static double turning_point(const arc *a, double lo, double hi) {
  const int starts_up = arc_reading(a, lo).density > 0;
  for (int halving = 0; halving < 45; halving++) {
    const double middle = (lo + hi) / 2;
    *((arc_reading(a, middle).density > 0) == starts_up ? &lo : &hi) = middle;
  }
  return hi;
}

path path_cut(workspace *ws, const path *p, const double *levels, ptrdiff_t n) {
  path out = {0};
  for (const arc *a = p->arcs; a < p->arcs + p->n; a++) {
    if (!a->rise) {
      push(ws, &out, *a);
      continue;
    }
    double start = a->z, rise[FITTED_TERMS];
    const double step = (a->z_end - a->z) / SLOPE_PROBES;
    for (int k = may_turn(a->rise) ? 0 : SLOPE_PROBES; k < SLOPE_PROBES; k++) {
      const double lo = a->z + k * step;
      if (!(arc_reading(a, lo).density * arc_reading(a, lo + step).density < 0)) continue;
      const double turn = fmin(a->z_end, turning_point(a, lo, lo + step));
      push_monotone(ws, &out, arc_part(a, start, turn, rise), levels, n);
      start = turn;
    }
    if (start < a->z_end) push_monotone(ws, &out, arc_part(a, start, a->z_end, rise), levels, n);
  }
  return out;
}

static double segment_at(const segment *s, double x) {
  return s->slope == 0 || x >= s->x_end ? s->y_end : s->y + s->slope * fmax(0, x - s->x);
}

path path_mapped(workspace *ws, const path *p, const linear_map *map) {
  double *const edges = arena_alloc(&ws->keep, map->n, sizeof(double));
  for (int i = 0; i < map->n; i++) edges[i] = map->segments[i].x_end;
  const path cut = path_cut(ws, p, edges, map->n - 1);
  path out = {0};
  for (const arc *a = cut.arcs; a < cut.arcs + cut.n; a++) {
    const double middle = (a->y + a->y_end) / 2;
    const segment *const s = linear_map_segment(map, middle);
    if (a->rise && s->slope > 0) {
      double rise[FITTED_TERMS];
      for (int k = 0; k < FITTED_TERMS; k++) rise[k] = s->slope * a->rise[k];
      push(ws, &out, (arc){a->z, a->z_end, segment_at(s, a->y), segment_at(s, a->y_end), rise});
      continue;
    }
    const double y = linear_map_at(map, middle);
    if (out.n && !out.arcs[out.n - 1].rise && out.arcs[out.n - 1].y == y)
      out.arcs[out.n - 1].z_end = a->z_end;
    else
      push(ws, &out, (arc){a->z, a->z_end, y, y, NULL});
  }
  return out;
}
