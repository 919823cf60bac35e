/* pbeta() for every event at every point would take hours. Instead the amounts are cut into octaves, from the
   top down, and each event adds its density at an octave's Gauss nodes, which keeps its mass and its mean. An
   event that a polynomial does not fit there is rough: only the rough events go on to the piece's halves,
   which inherit the polynomial of the others. Halving ends once the rough mass is small beside the survival.

   Towards 0, a beta's cdf becomes the power x^a. From there on, events with nearly the same a count as one.
 */
#include "law/events.h"

#include <string.h>

#include "base/parallel.h"
#include "base/simd.h"
#include "law/event_beta.h"
#include "law/table.h"

#define NODES FITTED_TERMS
#define PADDED 16 /* nodes, in whole vectors */
#define EVENTS_PER_TASK 2048
#define POWER_BINS 12000 /* of log a, from 1e-9 to about 25 */
#define NARROWEST 2e-13  /* relative width, below which a piece is an atom */

/* Gauss and Legendre's nodes on (0, 1), and what a density's values there are multiplied by. */
typedef struct {
  double t[NODES], legendre[NODES][NODES], monomial[NODES][NODES];
} node_rule;

typedef struct {
  double from, to, coefs[NODES];
  double doubt; /* of the survival inside it */
} piece;

typedef struct {
  double mass, a; /* the mass below the present octave's top */
} power_law;

typedef struct {
  workspace *ws;
  node_rule rule;
  const event_beta *events;
  ptrdiff_t n;
  double tolerance;
  double smoothed, narrowest; /* the share of the survival, or the relative width, that may stay rough */
  double above;               /* the mass of the pieces so far */
  piece *pieces;              /* from the top down */
  ptrdiff_t n_pieces, room;
} descent;

/* Legendre's polynomials at u, up to the degree NODES. */
static void legendre_values(double u, double *p) {
  p[0] = 1;
  p[1] = u;
  for (int j = 1; j < NODES; j++) p[j + 1] = ((2 * j + 1) * u * p[j] - j * p[j - 1]) / (j + 1);
}

static node_rule new_node_rule(void) {
  node_rule rule = {.t = {0}};
  double powers[NODES][NODES] = {{1}, {0, 1}}; /* of u, in each of Legendre's polynomials */
  for (int j = 1; j + 1 < NODES; j++)
    for (int i = 0; i <= j + 1; i++)
      powers[j + 1][i] = ((2 * j + 1) * (i ? powers[j][i - 1] : 0) - j * powers[j - 1][i]) / (j + 1);
  for (int k = 0; k < NODES; k++) {
    double u = -cos(acos(-1) * (k + 0.75) / (NODES + 0.5)), p[NODES + 1], slope = 1;
    for (int step = 0; step < 8; step++) { /* Newton's method */
      legendre_values(u, p);
      slope = NODES * (p[NODES - 1] - u * p[NODES]) / (1 - u * u);
      u -= p[NODES] / slope;
    }
    rule.t[k] = (1 + u) / 2;
    for (int j = 0; j < NODES; j++) {
      rule.legendre[j][k] = (2 * j + 1) * p[j] / ((1 - u * u) * slope * slope);
      for (int i = 0; i <= j; i++) rule.monomial[i][k] += powers[j][i] * rule.legendre[j][k];
    }
  }
  return rule;
}

/* In two halves, which compilers turn into one vector. */
static inline double dot(const double *x, const double *y) {
  double sums[2] = {0, 0};
  for (int k = 0; k < NODES; k += 2)
    for (int j = 0; j < 2; j++) sums[j] += x[k + j] * y[k + j];
  return sums[0] + sums[1];
}

static void add_densities(const node_rule *rule, const double *densities, piece *p) {
  for (int i = 0; i < NODES; i++) p->coefs[i] += (p->to - p->from) * dot(rule->monomial[i], densities);
}

static double mass_of(const piece *p) {
  return polynomial_above(p->coefs, NODES, 0).mass;
}

/* What an error in the survival is measured against. */
static double yardstick(const descent *d) {
  return fmax(d->above, 1e-16);
}

/* The events of a list on one piece. */
typedef struct {
  const descent *d;
  double from, to, gaps[PADDED], logs[PADDED];
  const int *list;
  ptrdiff_t n;
  double *rough;     /* for each event: about its mass in the piece if it is rough there, and otherwise 0 */
  double *densities; /* NODES for each task */
} sampling;

/* event_beta_density() at the nodes, in vectors unless a pole or a narrow peak needs all its care. */
static void densities_at_nodes(const sampling *s, const event_beta *e, double *densities) {
  const double room = e->exposure - e->mean;
  if (e->a >= 1e3 || e->exposure - s->to < 1e-3 * room) {
    for (int k = 0; k < NODES; k++)
      densities[k] =
          s->to - e->exposure < s->gaps[k] ? event_beta_density(e, s->to, s->gaps[k], s->logs[k]) : 0;
    return;
  }
  const double c[5] = {e->log_height - (e->a - 1) * e->log_mean, e->a - 1, (e->mean - s->to) / room, 1 / room,
                       e->b - 1};
  s->d->ws->simd->beta_kernel(densities, c, s->logs, s->gaps, PADDED);
}

static double add_if_smooth(const sampling *s, const event_beta *e, double *sums) {
  const double width = s->to - s->from;
  if (e->high <= s->from || e->low > s->to) return 0;
  if (width > e->widest) return e->prob;
  if (e->high == e->exposure && e->exposure <= s->to) {
    const double rest = e->exposure - s->from, growth = pow(e->exposure / s->from, fmax(0, e->a - 1));
    return fmin(e->prob, event_beta_density(e, s->from, 0, log(s->from)) * growth * rest / e->b);
  }
  double own[PADDED];
  densities_at_nodes(s, e, own);
  const node_rule *const rule = &s->d->rule;
  const double mass = width * dot(rule->legendre[0], own);
  /* Integrating the last two terms shrinks them about twentyfold. */
  const double error =
      width * (fabs(dot(rule->legendre[NODES - 2], own)) + fabs(dot(rule->legendre[NODES - 1], own))) / 20;
  const double allowed = s->d->tolerance * (mass + yardstick(s->d) / (double)s->d->n) + e->rounding * mass;
  if (error > allowed) return fmin(e->prob, mass + 20 * error);
  for (int k = 0; k < NODES; k++) sums[k] += own[k];
  return 0;
}

static void sample_events(workspace *own, void *data, ptrdiff_t task) {
  (void)own;
  const sampling *const s = data;
  double sums[NODES] = {0};
  for (ptrdiff_t i = task * EVENTS_PER_TASK; i < min_index(s->n, (task + 1) * EVENTS_PER_TASK); i++)
    s->rough[i] = add_if_smooth(s, &s->d->events[s->list[i]], sums);
  memcpy(s->densities + task * NODES, sums, sizeof sums);
}

/* Adds the smooth events to the piece, and fills `rough`. The sum's order does not depend on the threads. */
static void add_smooth_events(const descent *d, piece *p, const int *list, ptrdiff_t n, double *rough) {
  const ptrdiff_t tasks = (n + EVENTS_PER_TASK - 1) / EVENTS_PER_TASK;
  sampling s = {.d = d, .from = p->from, .to = p->to, .list = list, .n = n};
  s.rough = rough;
  s.densities = arena_alloc(&d->ws->scratch, tasks * NODES, sizeof(double));
  for (int k = 0; k < PADDED; k++) {
    s.gaps[k] = (p->to - p->from) * d->rule.t[max_index(0, NODES - 1 - k)];
    s.logs[k] = log(p->to - s.gaps[k]);
  }
  ws_spend(d->ws, 4 * NODES * SCALAR_COST * (double)(n + 8));
  parallel_run(d->ws, tasks, sample_events, &s);
  for (ptrdiff_t task = 0; task < tasks; task++) add_densities(&d->rule, s.densities + task * NODES, p);
}

/* Events that stay rough become a straight line with their mass and mean. What that misses is like a random
   walk with their masses as steps. */
static void add_rough_events(const descent *d, piece *p, const int *list, ptrdiff_t n) {
  double sum = 0, moment = 0, squares = 0;
  ws_spend(d->ws, 200 * SCALAR_COST * (double)n);
  for (ptrdiff_t i = 0; i < n; i++) {
    double centre;
    const double mass = event_beta_between(&d->events[list[i]], p->from, p->to, &centre);
    sum += mass;
    moment += mass * centre;
    squares += mass * mass;
  }
  p->coefs[0] += sum;
  p->coefs[1] += 3 * moment;
  p->doubt = fmin(sum, sqrt(squares) + 0.75 * fabs(moment) + 0.05 * sum);
}

/* A density that dips below 0 is mixed with an even one. */
static void lift(piece *p) {
  const double mass = fmax(0, mass_of(p));
  double dip = 0;
  for (int k = 0; k <= 32; k++) dip = fmax(dip, -polynomial_above(p->coefs, NODES, k / 32.0).density);
  if (dip == 0) return;
  p->coefs[0] += dip;
  for (int k = 0; k < NODES; k++) p->coefs[k] *= mass / (mass + dip);
  p->doubt += fmin(dip, mass);
}

static void keep_piece(descent *d, piece p) {
  if (d->n_pieces == d->room) {
    d->room = 2 * d->room + 256;
    piece *const grown = arena_alloc(&d->ws->cache, d->room, sizeof(piece));
    d->pieces = d->n_pieces ? memcpy(grown, d->pieces, d->n_pieces * sizeof(piece)) : grown;
  }
  lift(&p);
  d->above += mass_of(&p);
  d->pieces[d->n_pieces++] = p;
}

static piece part_of(const piece *p, double from, double to) {
  piece part = {.from = from, .to = to};
  const double width = p->to - p->from;
  polynomial_restrict(p->coefs, NODES, (from - p->from) / width, (to - p->from) / width, part.coefs);
  return part;
}

static void descend(descent *d, piece p, const int *list, ptrdiff_t n) {
  arena *const scratch = &d->ws->scratch;
  const arena_mark mark = arena_save(scratch);
  int *const still = arena_alloc(scratch, n, sizeof(int));
  const arena_mark before_masses = arena_save(scratch);
  double *const masses = arena_alloc(scratch, n, sizeof(double)), rough = 0, heaviest = 0, pole = 0;
  add_smooth_events(d, &p, list, n, masses);
  ptrdiff_t n_rough = 0;
  for (ptrdiff_t i = 0; i < n; i++) {
    if (!(masses[i] > 1e-3 * d->tolerance * yardstick(d) / (double)d->n)) continue;
    still[n_rough++] = list[i];
    rough += masses[i];
    if (masses[i] > heaviest) pole = d->events[list[i]].exposure;
    heaviest = fmax(heaviest, masses[i]);
  }
  arena_restore(scratch, before_masses);
  const double width = (p.to - p.from) / p.to, share = width < 1.0 / 256 ? d->smoothed : d->tolerance;
  const int holds_pole = pole > p.from && pole < p.to && width < 1.0 / 16;
  if (rough <= share * yardstick(d) ||
      (width <= d->narrowest && !(holds_pole && d->narrowest == NARROWEST))) {
    add_rough_events(d, &p, still, n_rough);
    keep_piece(d, p);
  } else {
    const double cut = holds_pole && (heaviest > rough / 8 || width < 1e-6) ? pole : (p.from + p.to) / 2;
    descend(d, part_of(&p, cut, p.to), still, n_rough);
    descend(d, part_of(&p, p.from, cut), still, n_rough);
  }
  arena_restore(scratch, mark);
}

/* Takes the events that have ended by x off the list, and those that are a power below x. */
static ptrdiff_t retire(const descent *d, double x, int *list, ptrdiff_t n, power_law *powers) {
  ptrdiff_t left = 0;
  for (ptrdiff_t i = 0; i < n; i++) {
    const event_beta *const e = &d->events[list[i]];
    if (e->low > x) continue;
    if (e->low == e->high || (e->a + e->b + 1) * x > 500 * d->tolerance * e->exposure) {
      list[left++] = list[i];
      continue;
    }
    const double mass = event_beta_low_mass(e, x), bin = fmin(fmax(0, 500 * log(1e9 * e->a)), POWER_BINS - 1);
    power_law *const group = &powers[d->n <= POWER_BINS ? list[i] : (int)bin];
    group->mass += mass;
    if (mass > 0) group->a += (e->a - group->a) * (mass / group->mass);
  }
  return left;
}

/* Adds the powers to an octave, and returns their mass below it. */
static double add_powers(const descent *d, power_law *powers, piece *p) {
  double densities[NODES] = {0}, logs[NODES], below = 0;
  for (int k = 0; k < NODES; k++) logs[k] = log((1 + d->rule.t[k]) / 2);
  for (power_law *group = powers; group < powers + min_index(d->n, POWER_BINS); group++) {
    if (group->mass < 1e-9 * d->tolerance) continue;
    for (int k = 0; k < NODES; k++)
      densities[k] += group->mass * group->a * exp((group->a - 1) * logs[k]) / p->to;
    below += group->mass *= exp2(-group->a);
  }
  add_densities(&d->rule, densities, p);
  return below;
}

/* Returns the mass that is left below the last piece. */
static double descend_octaves(descent *d, double top) {
  int *const list = arena_alloc(&d->ws->scratch, d->n, sizeof(int));
  power_law *const powers = arena_zeros(&d->ws->scratch, POWER_BINS, sizeof(power_law));
  ptrdiff_t n = d->n;
  for (int i = 0; i < n; i++) list[i] = i;
  double below = 0;
  for (piece octave = {.from = top / 2, .to = top}; (n || below > d->tolerance) && octave.to > 1e-280;
       octave = (piece){.from = octave.from / 2, .to = octave.from}) {
    n = retire(d, octave.to, list, n, powers);
    below = add_powers(d, powers, &octave);
    descend(d, octave, list, n);
  }
  return below;
}

/* The pieces from the bottom up, cut at the atoms. In the twin, the survival bulges by each piece's doubt,
   up and down in turn, as the mean is not in doubt. */
static law assemble(const descent *d, arena *pool, const event_table *t, double zero, double top,
                    int is_twin) {
  law table = table_open(pool, d->n_pieces + t->n_amounts + 2, NODES);
  table.atoms[0] = zero;
  ptrdiff_t next = 0;
  for (ptrdiff_t i = d->n_pieces - 1; i >= 0; i--) {
    piece p = d->pieces[i];
    const int is_atom = p.to - p.from <= NARROWEST * p.to;
    if (is_twin && !is_atom) p.coefs[1] += (i % 2 ? 4 : -4) * p.doubt;
    for (double from = p.from; from < p.to;) {
      for (; next < t->n_amounts && t->amounts[next] <= from; next++)
        table_add_atom(&table, t->amounts[next], t->amount_prob[next]);
      const piece part = part_of(&p, from, next < t->n_amounts ? fmin(p.to, t->amounts[next]) : p.to);
      if (is_atom) {
        table_add_atom(&table, part.to, mass_of(&part));
      } else {
        table_add_piece(&table, part.to, part.coefs, NODES);
      }
      from = part.to;
    }
  }
  for (; next < t->n_amounts; next++) table_add_atom(&table, t->amounts[next], t->amount_prob[next]);
  table_close(d->ws, pool, &table, top, NO_FAR_TAIL);
  return table;
}

estimate law_of_events(workspace *ws, arena *pool, const event_table *t) {
  descent d = {.ws = ws, .rule = new_node_rule(), .n = t->n, .tolerance = events_tolerance(t->n)};
  event_beta *const events = arena_alloc(&ws->scratch, t->n, sizeof(event_beta));
  double highest = 0, top = 0, mass = 0, hard = 0;
  for (ptrdiff_t i = 0; i < t->n; i++) {
    events[i] = event_beta_of(t->prob[i], t->mean[i], t->sd[i], t->exposure[i], t->n > 1000 ? 40 : 60);
    highest = fmax(highest, events[i].high);
    top = fmax(top, t->sd[i] > 0 ? t->exposure[i] : t->mean[i]);
    mass += t->prob[i];
    hard += events[i].b < 4 || t->sd[i] < 0.01 * t->mean[i];
  }
  /* Each spike or pole would take dozens of pieces, so the more there are, the more is smoothed over. */
  d.smoothed = fmax(d.tolerance, fmin(2e-3, pow(hard / 1e5, 3)));
  d.narrowest = hard <= 100 ? NARROWEST : hard <= 1000 ? 1e-7 : 1e-5;
  d.events = events;
  const double below = descend_octaves(&d, highest),
               floor_amount = d.n_pieces ? d.pieces[d.n_pieces - 1].from : highest;
  const double zero = below > d.tolerance ? below : 0;
  keep_piece(&d, (piece){.to = floor_amount, .coefs = {below - zero}});

  int is_doubted = 0;
  double above = 1e-16;
  for (piece *p = d.pieces; p < d.pieces + d.n_pieces; p++) {
    for (int k = 0; k < NODES && d.above > 0; k++) p->coefs[k] *= (mass - zero) / d.above;
    is_doubted |= p->doubt > 3 * d.tolerance * above && p->to - p->from > NARROWEST * p->to;
    above += mass_of(p);
  }
  estimate e = {.d = assemble(&d, pool, t, zero, top, 0)};
  e.twin = is_doubted ? assemble(&d, pool, t, zero, top, 1) : e.d;
  return e;
}
