/* Each cell's density is the polynomial through the six points around it. Where the density jumps, as it does
   at 0 and at a spent limit, that polynomial rings, and the cdf is right only to first order. There the
   polynomials of the cells that lie clear of the jump are continued up to it from both sides, and corrected
   to the mass and the mean that the stencil kept. */
#include "lattice/reconstruct.h"

#include "law/table.h"

#define CLEAR 8.0 /* cells from a jump to the first whose six points it leaves alone */
#define NEAR 3.0

typedef struct {
  double from, to, coefs[STENCIL];
  double atom; /* at its end */
} cell;

typedef struct {
  cell *items;
  ptrdiff_t n;
} cell_list;

/* Around a jump, in steps. */
typedef struct {
  double from, at, to;
  cell sides[2];
} zone;

mass_moment measure_above(const grid *g, const measure *m, double x) {
  mass_moment sum = {m->beyond, m->beyond_moment - x * m->beyond};
  const mass_moment smooth = g->is_exact ? (mass_moment){0, 0} : points_between(g, &m->points, x, INFINITY);
  for (ptrdiff_t i = m->points.n - 1; g->is_exact && i >= 0 && (double)(m->points.lo + i) * g->step > x;
       i--) {
    sum.mass += m->points.w[i];
    sum.moment += m->points.w[i] * ((double)(m->points.lo + i) * g->step - x);
  }
  for (ptrdiff_t i = m->n_atoms - 1; i >= 0 && m->atoms[i].x > x; i--) {
    sum.mass += m->atoms[i].mass;
    sum.moment += m->atoms[i].mass * (m->atoms[i].x - x);
  }
  return (mass_moment){sum.mass + smooth.mass, sum.moment + smooth.moment};
}

static cell cell_at(const series *points, double k) {
  double near[STENCIL];
  for (int j = 0; j < STENCIL; j++) {
    const ptrdiff_t i = (ptrdiff_t)k - STENCIL_BACK + j - points->lo;
    near[j] = i >= 0 && i < points->n ? points->w[i] : 0;
  }
  cell made = {.from = k, .to = k + 1};
  stencil_polynomial(near, made.coefs);
  return made;
}

static cell cell_between(const cell *c, double from, double to) {
  if (from == c->from && to == c->to) return *c;
  cell made = {.from = from, .to = to};
  const double width = c->to - c->from;
  polynomial_restrict(c->coefs, STENCIL, (from - c->from) / width, (to - c->from) / width, made.coefs);
  return made;
}

static double cell_mass(const cell *c) {
  return c->coefs[0] + c->coefs[2] / 3 + c->coefs[4] / 5;
}

/* Adds the linear density that gives the zone its mass and mean. Returns the size of that correction. */
static double correct_zone(const grid *g, const series *points, zone *z) {
  const grid unit_steps = {.simd = g->simd, .step = 1};
  const double start = z->from < z->at ? z->from : z->from - 2 * GRID_BELOW,
               end = z->at < z->to ? z->to : INFINITY;
  mass_moment missing = points_between(&unit_steps, points, start, end);
  const double centre = (z->from + z->to) / 2, width = z->to - z->from;
  missing.moment += (start - centre) * missing.mass;
  for (const cell *c = z->sides; c < z->sides + 2; c++) {
    const reading own = polynomial_above(c->coefs, STENCIL, 0);
    missing.mass -= own.mass;
    missing.moment -= own.integral * (c->to - c->from) + (c->from - centre) * own.mass;
  }
  const cell line = {z->from, z->to, {missing.mass, 6 * missing.moment / width}, 0};
  for (cell *c = z->sides; c < z->sides + 2; c++) {
    const cell part = cell_between(&line, c->from, c->to);
    for (int k = 0; k < 2; k++) c->coefs[k] += part.coefs[k];
  }
  return fabs(line.coefs[0]) + fabs(line.coefs[1]) / 2;
}

/* A zone whose sides are continued from the clear cells, if that fits much better than the ringing would. At
   an end of the support there is a narrower one in any case, as the points reach past it. */
static int make_zone(const grid *g, const series *points, double at, int has_left, int has_right,
                     int has_room, zone *z) {
  const cell left = cell_at(points, floor(at) - CLEAR - 1), right = cell_at(points, ceil(at) + CLEAR);
  *z = (zone){has_left ? left.to : at, at, has_right ? right.from : at, {{0, 0, {0}, 0}}};
  z->sides[0] = cell_between(&left, z->from, at);
  z->sides[1] = cell_between(&right, at, z->to);
  const double before =
                   has_left ? polynomial_above(z->sides[0].coefs, STENCIL, 1).density / (at - z->from) : 0,
               after = has_right ? polynomial_above(z->sides[1].coefs, STENCIL, 0).density / (z->to - at) : 0;
  const double ringing =
      fabs(after - before) + (has_left && has_right ? 0 : fabs(cell_mass(&z->sides[has_right])) / CLEAR);
  if (has_room && correct_zone(g, points, z) < 0.03 * ringing) return 1;
  if (has_left && has_right) return 0;
  *z = (zone){has_left ? floor(at) - NEAR : at, at, has_right ? NEAR : at, {{0, 0, {0}, 0}}};
  z->sides[0] = (cell){.from = z->from, .to = at};
  z->sides[1] = (cell){.from = at, .to = z->to};
  correct_zone(g, points, z);
  return 1;
}

/* At both ends of the support, and at the atoms that have no heavier one near them. */
static int find_zones(const rung *r, const measure *m, double top, zone *zones) {
  const double end = top / r->g.step, last = fmin(end, (double)r->g.last - GRID_GUARD);
  int n = r->from == 0 && make_zone(&r->g, &m->points, 0, 0, 1, last > 4 * CLEAR, zones);
  for (ptrdiff_t i = 0; i < m->n_atoms; i++) {
    const double at = m->atoms[i].x / r->g.step;
    int is_clear = at - 2 * CLEAR > (n ? zones[n - 1].to - CLEAR + 2 : 2) && at + 2 * CLEAR + 4 < last;
    for (ptrdiff_t k = i + 1; is_clear && k < m->n_atoms && m->atoms[k].x / r->g.step < at + 2 * CLEAR; k++)
      is_clear = fabs(m->atoms[k].mass) < fabs(m->atoms[i].mass);
    if (is_clear) n += make_zone(&r->g, &m->points, at, 1, 1, 1, &zones[n]);
  }
  if (top <= r->to) n += make_zone(&r->g, &m->points, end, 1, 0, end > 4 * CLEAR, &zones[n]);
  return n;
}

/* Adds a cell's part within the rung, cut at the atoms from *next on. From here on, amounts are in money. */
static void add_cell(cell_list *list, const rung *r, const measure *m, double top, ptrdiff_t *next, cell c) {
  c.from *= r->g.step;
  c.to *= r->g.step;
  const double end = fmin(c.to, fmin(r->to, top));
  for (double x = fmax(c.from, r->from); x < end;) {
    const int has_atom = *next < m->n_atoms && m->atoms[*next].x <= end;
    const double stop = has_atom ? m->atoms[*next].x : end;
    if (stop > x) list->items[list->n++] = cell_between(&c, x, stop);
    if (has_atom) list->items[list->n - 1].atom += m->atoms[(*next)++].mass;
    x = fmax(x, stop);
  }
}

static void add_rung(workspace *ws, cell_list *list, const rung *r, const measure *m, double top) {
  if (r->g.is_exact) {
    for (ptrdiff_t i = 0; i < m->points.n && (double)(m->points.lo + i) * r->g.step <= r->to * (1 + 1e-12);
         i++)
      if (m->points.w[i] != 0)
        list->items[list->n++] =
            (cell){.from = INFINITY, .to = (double)(m->points.lo + i) * r->g.step, .atom = m->points.w[i]};
    return;
  }
  ptrdiff_t next = 0;
  for (; next < m->n_atoms && m->atoms[next].x <= r->from; next++)
    if (r->from == 0) list->items[0].atom += m->atoms[next].mass;
  zone *z = arena_alloc(&ws->scratch, (size_t)((double)r->g.last / CLEAR) + 3, sizeof(zone));
  const zone *const no_more = z + find_zones(r, m, top, z);
  for (double k = fmax(0, floor(r->from / r->g.step) - 2 * CLEAR - 2); k * r->g.step < fmin(r->to, top);) {
    while (z < no_more && z->from < k) z++;
    if (z < no_more && z->from == k) {
      for (int s = 0; s < 2; s++) add_cell(list, r, m, top, &next, z->sides[s]);
      k = z->at < z->to ? z->to : INFINITY;
    } else {
      add_cell(list, r, m, top, &next, cell_at(&m->points, k++));
    }
  }
  /* The last atom may lie past the top by rounding. */
  for (; top <= r->to && next < m->n_atoms; next++) list->items[list->n - 1].atom += m->atoms[next].mass;
}

static int dips(const cell *c) {
  double sum = 0;
  for (int k = 1; k < STENCIL; k++) sum += fabs(c->coefs[k]);
  for (int k = 0; k <= 8 && sum > c->coefs[0]; k++)
    if (polynomial_above(c->coefs, STENCIL, k / 8.0).density < 0) return 1;
  return 0;
}

static void set_mass(cell *c, double mass) {
  const double old = cell_mass(c);
  if (old > 0 && mass > old / 2 && !dips(c)) {
    for (int k = 0; k < STENCIL; k++) c->coefs[k] *= mass / old;
  } else {
    *c = (cell){c->from, c->to, {mass}, c->atom};
  }
}

/* Pays a cell's debt from the two at this distance, in proportion to what they have; returns what is left. */
static double borrow(cell_list *list, ptrdiff_t i, ptrdiff_t distance, double debt) {
  double masses[2];
  for (ptrdiff_t s = 0, k = i - distance; s < 2; s++, k += 2 * distance)
    masses[s] = k >= 0 && k < list->n ? fmax(0, cell_mass(&list->items[k])) : 0;
  const double available = masses[0] + masses[1], share = available > debt ? debt / available : 1;
  for (ptrdiff_t s = 0, k = i - distance; s < 2; s++, k += 2 * distance)
    if (masses[s] > 0) set_mass(&list->items[k], masses[s] * (1 - share));
  return fmax(0, debt - available);
}

/* Ringing that is left makes some cells negative. Each is paid off by the nearest mass, which is the spike or
   jump that rang: any bound on the whole cdf would carry the ringing far across a gap. What is not paid there
   is carried down from the top. Returns the most that the survival had risen. */
static double make_monotone(cell_list *list) {
  double owed = 0, largest = 0;
  for (const cell *c = list->items + list->n - 1; c >= list->items; c--) {
    owed = fmax(0, owed - cell_mass(c));
    largest = fmax(largest, fmax(owed, -c->atom));
  }
  for (ptrdiff_t i = 0; i < list->n; i++) {
    cell *const c = &list->items[i];
    double debt = -cell_mass(c);
    if (debt <= 0 && dips(c)) set_mass(c, -debt);
    if (debt <= 0) continue;
    for (ptrdiff_t distance = 1; debt > 0 && distance <= 2 * (ptrdiff_t)CLEAR; distance++)
      debt = borrow(list, i, distance, debt);
    set_mass(c, -debt);
  }
  owed = 0;
  for (cell *c = list->items + list->n - 1; c >= list->items; c--) {
    const double mass = cell_mass(c) - owed;
    if (owed > 0 || mass < 0) set_mass(c, fmax(0, mass));
    owed = fmax(0, -mass);
  }
  if (owed > 1e-9) list->items[0].atom -= owed;
  return largest;
}

/* Only a signed density leaves an atom that is clearly negative. The nearest mass above it pays, and then
   that below, so that the table's mass stays 1. */
static void pay_off_atoms(cell_list *list) {
  double debt = 0;
  for (ptrdiff_t k = 0; k < list->n || (debt > 0 && k < 2 * list->n); k++) {
    cell *const c = &list->items[k < list->n ? k : 2 * list->n - 1 - k];
    if (debt == 0 && c->atom > -1e-9) continue;
    const double mass = cell_mass(c) - debt, atom_left = c->atom + fmin(0, mass);
    if (debt > 0) set_mass(c, fmax(0, mass));
    c->atom = fmax(0, atom_left);
    debt = fmax(0, -atom_left);
  }
}

/* A rung's mass above its start, from its cells: in a zone they do not have the mass that the points do. */
static double mass_from_cell(const cell_list *list, ptrdiff_t first, const rung *r, const measure *m,
                             double top) {
  double mass = top <= r->to ? 0 : measure_above(&r->g, m, r->to).mass;
  for (const cell *c = list->items + list->n - 1; c >= list->items + first; c--)
    mass += cell_mass(c) + c->atom;
  return mass;
}

law reconstruct(workspace *ws, arena *pool, const outline *shape, const rung *rungs, const measure *totals,
                int n_rungs, double least, double *negative) {
  const arena_mark mark = arena_save(&ws->scratch);
  const double top = shape->top - shape->bottom;
  size_t room = 1;
  for (int r = 0; r < n_rungs; r++)
    room += (rungs[r].g.is_exact ? totals[r].points.n : rungs[r].g.last) + totals[r].n_atoms + 4;
  ws_spend(ws, 40 * SCALAR_COST * (double)room);
  cell_list list = {arena_alloc(&ws->scratch, room, sizeof(cell)), 1};
  list.items[0] = (cell){0};
  for (int r = 0; r < n_rungs; r++) {
    const ptrdiff_t first = list.n;
    add_rung(ws, &list, &rungs[r], &totals[r], top);
    if (r == 0 || first == list.n || (!totals[r].points.n && !totals[r - 1].points.n)) continue;
    /* Where two rungs meet, the lower is the finer, so the upper one's first cell takes their difference. */
    const double lower = measure_above(&rungs[r - 1].g, &totals[r - 1], rungs[r].from).mass,
                 difference = lower - mass_from_cell(&list, first, &rungs[r], &totals[r], top);
    const cell *const seam = &list.items[first];
    const int is_sliver = seam->to - seam->from < rungs[r].g.step / 2 && first + 1 < list.n;
    if (fabs(difference) > 4 * DBL_EPSILON) list.items[first + is_sliver].coefs[0] += difference;
  }
  const double moved = make_monotone(&list);
  const rung *const highest = &rungs[n_rungs - 1];
  const mass_moment rest = top <= highest->to
                               ? (mass_moment){0, 0}
                               : measure_above(&highest->g, &totals[n_rungs - 1], highest->to * (1 + 1e-12));
  if (rest.mass < -1e-9) list.items[list.n - 1].atom += rest.mass;
  pay_off_atoms(&list);
  if (negative) *negative = moved;

  law d = table_open(pool, 2 * list.n + 1, STENCIL * !(n_rungs == 1 && rungs->g.is_exact));
  table_add_gap(&d, shape->bottom);
  for (const cell *c = list.items; c < list.items + list.n; c++) {
    if (c->from < c->to) table_add_gap(&d, shape->bottom + c->from);
    if (c->from < c->to) table_add_piece(&d, shape->bottom + c->to, c->coefs, STENCIL);
    table_add_atom(&d, shape->bottom + c->to, fmax(0, c->atom));
  }
  const double end = d.breaks[d.n - 1] - shape->bottom;
  far_tail tail = NO_FAR_TAIL;
  if (rest.mass > 0)
    tail = (far_tail){rest.mass, 0, fmax(0, rest.moment) / rest.mass + fmax(highest->to - end, 1e-12 * end),
                      INFINITY, 1};
  table_close(ws, pool, &d, shape->top, tail);
  if (pool != &ws->scratch) arena_restore(&ws->scratch, mark);
  return top <= highest->to ? d : table_shorten(ws, pool, &d, least * d.above[0], shape->index, 1);
}
