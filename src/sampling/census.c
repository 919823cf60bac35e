#include "sampling/census.h"

#include "base/parallel.h"

census census_open(workspace *ws, const sampler *s, design plan, const cells *c, const book_unit *units,
                   int n_units) {
  double *const sums =
      arena_zeros(&ws->keep, (size_t)REPLICATES * c->n * (CENSUS_UNITS + n_units), sizeof(double));
  const double **const shares = (const double **)arena_zeros(&ws->keep, n_units + 1, sizeof(double *));
  for (int u = 0; u < n_units; u++) {
    if (units[u].layer < 0) continue;
    const claims_curves *const claims = &s->risks[units[u].risk].claims;
    shares[u] =
        units[u].layer ? shares[u - 1] + (ptrdiff_t)claims->n * SHARE_BANDS : layer_shares(ws, claims);
  }
  return (census){s, plan, c, n_units, units, shares, 0, sums};
}

/* Unit u's amounts on a line, which are the line's own or are put into `room`. */
static const double *unit_amounts(const workspace *ws, const census *t, const line *l, int u, double *room) {
  const book_unit *const unit = &t->units[u];
  if (unit->risk < 0) {
    memset(room, 0, sizeof(node_values));
    add_mapped(ws, &unit->map, line_sum(t->s, l, unit->portfolio), room);
    return room;
  }
  if (!t->shares[u]) return l->risks[unit->risk];
  const int at = t->s->risks[unit->risk].sizes - t->s->b->n_risks - 1;
  for (int k = 0; k < NODES; k++)
    room[k] = l->risks[unit->risk][k] * share_at(t->shares[u], l->places[at][k], l->sizes[at][k]);
  return room;
}

typedef struct {
  const census *t;
  ptrdiff_t end;
} extension;

/* A replicate is summed in order by one thread, so the result does not depend on their number. */
static void extend_replicate(workspace *ws, void *data, ptrdiff_t replicate) {
  const extension *const job = data;
  const census *const t = job->t;
  line l = line_open(ws, t->s, (int)replicate);
  ws_spend(ws, line_cost(t->s) * (double)(job->end - t->n_lines));
  for (ptrdiff_t i = t->n_lines; i < job->end; i++) {
    line_read(ws, t->s, &t->plan, i, &l);
    int found[NODES];
    double *rows[NODES];
    cells_locate(t->c, l.total, NODES, found);
    for (int k = 0; k < NODES; k++) {
      rows[k] = census_at(t, (int)replicate, found[k]);
      rows[k][CENSUS_WEIGHT] += l.weight[k];
      rows[k][CENSUS_AMOUNT] += l.weight[k] * (l.total[k] - t->c->from[found[k]]);
    }
    for (int u = 0; u < t->n_units; u++) {
      node_values room;
      const double *const amounts = unit_amounts(ws, t, &l, u, room);
      for (int k = 0; k < NODES; k++) rows[k][CENSUS_UNITS + u] += l.weight[k] * amounts[k];
    }
  }
}

void census_extend(workspace *ws, census *t, ptrdiff_t n_lines) {
  /* In portions, between which an interrupt is seen. */
  const ptrdiff_t portion = 1 + (ptrdiff_t)(1e9 / line_cost(t->s));
  while (t->n_lines < n_lines) {
    extension job = {t, min_index(n_lines, t->n_lines + portion)};
    parallel_run(ws, REPLICATES, extend_replicate, &job);
    t->n_lines = job.end;
  }
}

double standard_error(const double values[REPLICATES]) {
  double mean = 0, size = 0, squares = 0;
  for (int r = 0; r < REPLICATES; r++) {
    mean += values[r] / REPLICATES;
    size += fabs(values[r]);
  }
  if (!(size > DBL_MIN)) return 0;
  const double scale = 1 / size; /* the squares of amounts may overflow */
  for (int r = 0; r < REPLICATES; r++) squares += (values[r] - mean) * scale * (values[r] - mean) * scale;
  return size * sqrt(squares / (REPLICATES * (REPLICATES - 1)));
}

/* A replicate's weights add up to 1 only on average. Dividing by their sum would carry the noise of the body
   into the tails, so what is over is taken from the middle: in proportion to 6 S (1 - S), at a survival S. */
const cell_figures *census_figures(workspace *ws, const census *t) {
  const cells *const c = t->c;
  cell_figures *const f = arena_zeros(&ws->keep, c->n + 1, sizeof(cell_figures));
  const double per_line = 1 / (double)t->n_lines;
  double whole[REPLICATES] = {0}, above[REPLICATES] = {0}, excess[REPLICATES] = {0}, all = 0, passed = 0;
  for (int r = 0; r < REPLICATES; r++) {
    for (int i = 0; i < c->n; i++) whole[r] += per_line * census_at(t, r, i)[CENSUS_WEIGHT];
    all += whole[r] / REPLICATES;
  }
  for (int i = c->n - 1; i >= 0; i--) {
    double mass = 0, moment = 0;
    for (int r = 0; r < REPLICATES; r++) {
      mass += per_line * census_at(t, r, i)[CENSUS_WEIGHT] / REPLICATES;
      moment += per_line * census_at(t, r, i)[CENSUS_AMOUNT] / REPLICATES;
    }
    const double width = i + 1 < c->n ? c->from[i + 1] - c->from[i] : 0, is_wide = !cell_is_atom(c, i),
                 offset = mass > 0 ? is_wide * fmax(0, moment / mass) : 0, a = passed,
                 b = passed += mass / all, taken = mass / all * (3 * (a + b) - 2 * (a * a + a * b + b * b));
    f[i].mean = fmin(c->from[i] + offset, c->from[i + 1]);
    for (int r = 0; r < REPLICATES; r++) {
      const double over = (whole[r] - 1) * taken, own = per_line * census_at(t, r, i)[CENSUS_WEIGHT] - over;
      excess[r] += width * above[r] + is_wide * per_line * census_at(t, r, i)[CENSUS_AMOUNT] - over * offset;
      above[r] += own;
      f[i].mass += own / REPLICATES;
      f[i].excess += excess[r] / REPLICATES;
    }
    f[i].mass = fmax(0, f[i].mass);
    f[i].above = f[i + 1].above + f[i].mass;
    f[i].above_error = mass > 0 ? standard_error(above) : f[i + 1].above_error;
    f[i].excess_error = standard_error(excess);
  }
  return f;
}
