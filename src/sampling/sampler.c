#include "sampling/sampler.h"

#include "base/simd.h"

#define FEWEST_DEGREES 0.1 /* below this, t scores overflow */

static sampled_risk sampled_risk_of(workspace *ws, const sampler *s, const risk *x, const treaty *layers,
                                    view of) {
  sampled_risk own = {.curve = score_curve_of(ws, &ws->keep, &s->copula, risk_margin(ws, x))};
  if (x->count) own.claims = claims_curves_of(ws, x, layers, of, &s->normal, &own.curve);
  return own;
}

sampler *sampler_of(workspace *ws, const book *b, view of, const linear_map *maps) {
  const double df = b->copula.family == COPULA_T ? b->copula.df : INFINITY;
  if (df < FEWEST_DEGREES || b->n_risks > (MOST_DIMENSIONS - 4) / 2) ws_give_up(ws, STATUS_NOT_FOR_SAMPLING);
  sampler *const s = arena_alloc(&ws->keep, 1, sizeof *s);
  sampled_risk *const risks = arena_alloc(&ws->keep, b->n_risks, sizeof(sampled_risk));
  *s = (sampler){.b = b, .maps = maps, .risks = risks, .n_scores = b->n_risks + 1};
  s->copula = s->normal = axis_of(ws, INFINITY);
  s->normals = normal_quantiles(ws);
  if (isfinite(df)) {
    s->copula = axis_of(ws, df);
    for (int given = 0; given < 2; given++) s->scales[given] = t_scale_quantiles(ws, df + given);
  }
  for (int i = 0, j = 0; i < b->n_risks; i++) {
    j += i == b->portfolio_start[j + 1];
    const treaty *const layers = needs_claims(&b->treaties[j], of) ? &b->treaties[j] : &(treaty){0};
    int same = 0;
    while (same < i && (b->risks[same].tables != b->risks[i].tables ||
                        !treaties_are_alike(&risks[same].claims.layers, layers)))
      same++;
    risks[i] = same < i ? risks[same] : sampled_risk_of(ws, s, &b->risks[i], layers, of);
    if (b->risks[i].count) risks[i].sizes = s->n_scores++;
  }
  return s;
}

/* Each score that has any impact gets a ticket, and the rest go one by one to whichever is shortest of its
   share. */
design design_of(workspace *ws, const sampler *s, int favours_main) {
  design plan = {favours_main, 5, NULL, NULL};
  const double main_share = (favours_main ? BLOCK - 1.0 : 1) / BLOCK;
  while (plan.bits < 10 && (1 << plan.bits) < 4 * s->n_scores) plan.bits++;
  const int n = 1 << plan.bits, main = s->b->n_risks;
  int *const directions = arena_alloc(&ws->keep, n, sizeof(int)), left = n;
  double *const shares = arena_zeros(&ws->keep, s->n_scores, sizeof(double));
  for (int k = 0; k < s->n_scores; k++)
    if (s->impacts[k] > 0) left -= (int)(shares[k] = 1);
  for (; left > 0; left--) {
    int neediest = -1;
    for (int k = 0; k < s->n_scores; k++)
      if (shares[k] > 0 &&
          (neediest < 0 || s->impacts[k] / shares[k] > s->impacts[neediest] / shares[neediest]))
        neediest = k;
    if (neediest < 0) break;
    shares[neediest]++;
  }
  shares[main] = left;
  for (int k = 0, ticket = 0; k < s->n_scores; k++) {
    for (int own = 0; own < shares[k]; own++) directions[ticket++] = k;
    shares[k] *= (1 - main_share) / n;
  }
  shares[main] += main_share;
  plan.directions = directions;
  plan.shares = shares;
  return plan;
}

static int dimensions_of(const sampler *s) {
  return 3 + s->n_columns + s->n_scores - s->b->n_risks - 1;
}

line line_open(workspace *ws, const sampler *s, int replicate) {
  arena *const pool = &ws->scratch;
  const int dimensions = dimensions_of(s);
  line l = {.risks = arena_alloc(pool, s->b->n_risks, sizeof(node_values)),
            .sums = arena_alloc(pool, s->b->n_portfolios, sizeof(node_values)),
            .places = arena_alloc(pool, s->n_scores - s->b->n_risks, sizeof(node_values)),
            .sizes = arena_alloc(pool, s->n_scores - s->b->n_risks, sizeof(node_values)),
            .shift = arena_alloc(pool, dimensions, sizeof(uint32_t)),
            .point = arena_alloc(pool, dimensions, sizeof(uint32_t)),
            .normals = arena_alloc(pool, dimensions, sizeof(double)),
            .residuals = arena_alloc(pool, s->stride, sizeof(double))};
  point_shift(replicate, dimensions, l.shift);
  return l;
}

void add_mapped(const workspace *ws, const linear_map *map, const double *sums, double *amounts) {
  double reached = 0;
  for (const segment *part = map->segments; part < map->segments + map->n; reached = part++->y_end) {
    if (part->slope == 0 && part->y == reached) continue;
    const ramp_terms ramp = {part->x * (1 + SAME_AMOUNT), part->x, part->x_end, part->slope,
                             part->y - reached};
    ws->simd->add_ramp(amounts, &ramp, sums, NODES);
  }
}

/* The scores on a line, and their slots. */
typedef struct {
  node_values score;
  int64_t slot[NODES];
} placed_scores;

/* `crowding` adds up each score's share times its crowding; the weight takes that of the score that runs. */
static inline void add_crowding(const double *table, const placed_scores *at, double share, int is_running,
                                double *restrict crowding, double *restrict weight) {
  for (int k = 0; k < NODES; k++) crowding[k] += share * table[at->slot[k]];
  for (int k = 0; is_running && k < NODES; k++) weight[k] *= table[at->slot[k]];
}

/* Sets the residuals of the copula's scores given the one that runs, if that is among them. Returns the
   sizes' scores. The coordinates are the t copula's scale, the sizes' scores,
   and one for each column. */
static const double *set_residuals(const workspace *ws, const sampler *s, int running,
                                   const uint32_t *coordinates, line *l) {
  const int main = s->b->n_risks, n_sizes = s->n_scores - main - 1;
  double scale = 1;
  if (s->scales[0]) variables_at(s->scales[running <= main], coordinates++, 1, &scale);
  variables_at(s->normals, coordinates, n_sizes + s->n_columns, l->normals);
  memset(l->residuals, 0, s->stride * sizeof(double));
  /* The main direction's own column comes last, as most lines do without it. */
  for (ptrdiff_t c = running == main; c < s->n_columns; c++)
    ws->simd->add_scaled(l->residuals, scale * l->normals[n_sizes + (c ? c : s->n_columns) - 1],
                         s->columns + c * s->stride, s->stride);
  if (running < main)
    ws->simd->add_scaled(l->residuals, -l->residuals[running],
                         s->correlations + (ptrdiff_t)running * s->stride, s->stride);
  return l->normals;
}

static void add_portfolios(const workspace *ws, const sampler *s, line *l) {
  const book *const b = s->b;
  memset(l->total, 0, sizeof l->total);
  for (int j = 0; j < b->n_portfolios; j++) {
    const int first = b->portfolio_start[j], end = b->portfolio_start[j + 1];
    if (end > first + 1) memcpy(l->sums[j], l->risks[first], sizeof(node_values));
    for (int i = first + 1; i < end; i++) ws->simd->add_scaled(l->sums[j], 1, l->risks[i], NODES);
    add_mapped(ws, &s->maps[j], line_sum(s, l, j), l->total);
  }
}

/* Turns the places of a risk's numbers of claims into its amounts. */
static void read_claims(const sampler *s, int i, const placed_scores *sizes, line *l) {
  const sampled_risk *const x = &s->risks[i];
  const int own = x->sizes - s->b->n_risks - 1;
  memcpy(l->places[own], l->risks[i], sizeof(node_values));
  memcpy(l->sizes[own], sizes->score, sizeof(node_values));
  for (int k = 0; k < NODES; k++)
    l->risks[i][k] = claims_at(&x->claims, l->risks[i][k], sizes->slot[k], sizes->score[k]);
}

void line_read(const workspace *ws, const sampler *s, const design *plan, ptrdiff_t index, line *l) {
  const int main = s->b->n_risks;
  const int is_odd_one = index % BLOCK == BLOCK - 1, has_ticket = is_odd_one == plan->favours_main;
  point_at(is_odd_one ? index / BLOCK : index - index / BLOCK, l->shift, dimensions_of(s), l->point);
  const int running = has_ticket ? plan->directions[l->point[1] >> (32 - plan->bits)] : main;
  const double *const sizes = set_residuals(ws, s, running, l->point + 1 + has_ticket, l);
  node_set nodes;
  axis_nodes(running <= main ? &s->copula : &s->normal, l->point[0], &nodes);
  node_values crowding = {0};
  placed_scores at;
  for (int i = 0;; i++) {
    const double loading = running <= main ? s->correlations[running * s->stride + i] : 0;
    ws->simd->place_scores(at.score, at.slot, loading, nodes.along, l->residuals[i], nodes.across,
                           s->copula.end, NODES);
    add_crowding(i < main ? s->copula.upper_crowding : s->copula.crowding, &at, plan->shares[i], i == running,
                 crowding, nodes.weight);
    if (i == main) break;
    const score_curve curve = s->risks[i].curve;
    double *const amounts = l->risks[i];
    for (int k = 0; k < NODES; k++) amounts[k] = curve_at(&curve, at.slot[k], at.score[k]);
    const int own = s->risks[i].sizes;
    if (!own) continue;
    for (int k = 0; k < NODES; k++) {
      at.score[k] = running == own ? nodes.along[k] : sizes[own - main - 1];
      at.slot[k] = axis_slot(&s->normal, at.score[k]);
    }
    add_crowding(s->normal.upper_crowding, &at, plan->shares[own], running == own, crowding, nodes.weight);
    read_claims(s, i, &at, l);
  }
  for (int k = 0; k < NODES; k++) l->weight[k] = crowding[k] > 0 ? nodes.weight[k] / crowding[k] : 0;
  add_portfolios(ws, s, l);
}
