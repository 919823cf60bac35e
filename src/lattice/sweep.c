#include "lattice/sweep_chunk.h"

#define CHUNK_BYTES 1.2e8 /* of ports */
#define MOST_RUNS 8

static regime_rule rule_of(workspace *ws, const lattice_book *lb, const resolution *fine) {
  if (lb->scorer) {
    const rule_request wanted = {(int)max_index(1, lb->n_active),
                                 (int)max_index(1, lb->largest_group),
                                 1,
                                 fine->fineness,
                                 fmax(1e-16, fmin(1e-6, 1e-7 * fine->least_tail)),
                                 lb->b.n_portfolios};
    copula active = lb->b.copula;
    active.loadings = lb->active_loadings;
    return copula_rule(ws, &active, wanted);
  }
  regime_block *const only = arena_zeros(&ws->keep, 1, sizeof(regime_block));
  only->n_nodes = only->n_regimes = lb->b.dependence.n_regimes;
  only->weights = lb->b.dependence.prob;
  return (regime_rule){1, only};
}

static double count_regimes(const regime_rule *rule) {
  double n = 0;
  for (int k = 0; k < rule->n_blocks; k++) n += rule->blocks[k].n_regimes;
  return n;
}

double sweep_regimes(workspace *ws, const lattice_book *lb, const resolution *fine) {
  const arena_mark mark = arena_save(&ws->keep);
  const regime_rule rule = rule_of(ws, lb, fine);
  const double n = count_regimes(&rule);
  arena_restore(&ws->keep, mark);
  return n;
}

static int first_node(const regime_block *block, int regime) {
  return block->mixing ? block->first[regime] : regime;
}

static int node_count(const regime_block *block, int regime) {
  return block->mixing ? block->count[regime] : 1;
}

double slack_of(const chunk_of_regimes *c, double weight) {
  return 1 / fmax(1e-30, weight * c->all_regimes);
}

static void make_ports(workspace *ws, void *data, ptrdiff_t j) {
  const chunk_of_regimes *const c = data;
  if (c->task->lb->like[j] != j) return;
  const arena_mark mark = arena_save(&ws->cache);
  const cession *const own = cession_of(ws, c->task, (int)j);
  for (int k = 0; k < c->n_nodes; k++)
    cession_under(ws, &ws->keep, own, &c->nodes[k],
                  c->ports + k * c->start[c->task->lb->b.n_portfolios] + c->start[j]);
  arena_restore(&ws->cache, mark);
}

static void fill_chunk(workspace *ws, arena *pool, chunk_of_regimes *c) {
  const lattice_book *const lb = c->task->lb;
  const regime_block *const block = c->block;
  c->nodes = arena_zeros(&ws->scratch, c->n_nodes, sizeof(lattice_node));
  for (int r = c->first_regime; r < c->first_regime + c->n_regimes; r++)
    for (int k = 0; k < node_count(block, r); k++)
      c->nodes[first_node(block, r) + k - c->first_node].slack +=
          block->weights[r] * (block->mixing ? fabs(block->mixing[r][k]) : 1);
  for (int k = 0; k < c->n_nodes; k++) {
    lattice_node *const at = &c->nodes[k];
    at->slack = slack_of(c, at->slack);
    if (!lb->scorer) at->regime = c->first_node + k;
    if (lb->scorer) at->given = block->nodes[c->first_node + k];
    if (lb->has_fixed_ranks)
      copula_fixed_rank(&lb->b.copula, 1, at->given, &at->fixed_cdf, &at->fixed_survival);
  }
  c->ports = arena_alloc(pool, c->n_nodes * c->start[lb->b.n_portfolios], sizeof(measure));
  c->n_runs = (int)min_index(MOST_RUNS, c->n_regimes);
  parallel_run(ws, lb->b.n_portfolios, make_ports, c);
}

measure mixed_port(workspace *ws, const chunk_of_regimes *c, int regime, const grid *g, ptrdiff_t index) {
  const ptrdiff_t stride = c->start[c->task->lb->b.n_portfolios];
  const measure *const first = c->ports + (first_node(c->block, regime) - c->first_node) * stride + index;
  if (!c->block->mixing) return *first;
  const arena_mark mark = arena_save(&ws->scratch);
  ptrdiff_t lo = g->last, hi = -GRID_BELOW;
  for (int k = 0; k < c->block->count[regime]; k++) {
    const series *const points = &first[k * stride].points;
    lo = points->n ? min_index(lo, points->lo) : lo;
    hi = points->n ? max_index(hi, series_hi(points)) : hi;
  }
  draft d = draft_open(&ws->scratch, g, lo, hi);
  for (int k = 0; k < c->block->count[regime]; k++)
    draft_add_measure(&d, c->block->mixing[regime][k], &first[k * stride]);
  const measure mixed = draft_close(&d, &ws->cache);
  arena_restore(&ws->scratch, mark);
  return mixed;
}

ptrdiff_t ports_at(const chunk_of_regimes *c, int j, int r) {
  const int own = c->task->lb->like[j];
  return c->start[own] + (c->start[own + 1] - c->start[own]) / c->n_stored * c->stored[r];
}

const measure *join_ports(workspace *ws, const chunk_of_regimes *c, int regime, int r, const grid *g) {
  const plan *const p = &c->task->lb->p;
  measure *const values = arena_alloc(&ws->cache, p->n_nodes, sizeof(measure));
  for (int j = 0; j < p->n_portfolios; j++) {
    const int like = c->task->lb->like[j];
    ptrdiff_t index = ports_at(c, j, r);
    for (int v = p->first[j]; v < p->first[j + 1]; v++) {
      if (!p->nodes[v].is_port) continue;
      values[v] = like == j ? mixed_port(ws, c, regime, g, index) : values[v - p->first[j] + p->first[like]];
      index += 1 + cession_channels(c->task, j);
    }
  }
  for (int v = p->first[p->n_portfolios]; v < p->n_nodes; v++)
    values[v] = node_value(ws, &ws->cache, g, &p->nodes[v], values, 0);
  return values;
}

int run_start(const chunk_of_regimes *c, ptrdiff_t run) {
  return c->first_regime + (int)(run * c->n_regimes / c->n_runs);
}

/* Regimes are added up without losing any of their atoms. */
static grid roomy(grid g) {
  g.most_atoms = (int)max_index(g.most_atoms, 100000);
  g.least_atom = 0;
  return g;
}

static void run_forward(workspace *ws, void *data, ptrdiff_t run) {
  const chunk_of_regimes *const c = data;
  for (int r = 0; r < c->task->n_rungs; r++) {
    const arena_mark scratched = arena_save(&ws->scratch);
    const grid wide = roomy(c->task->rungs[r].g);
    draft sum = draft_open_whole(&ws->scratch, &wide);
    for (int regime = run_start(c, run); regime < run_start(c, run + 1); regime++) {
      const arena_mark cached = arena_save(&ws->cache);
      const grid g = grid_loosened(c->task->rungs[r].g, slack_of(c, c->block->weights[regime]));
      draft_add_measure(&sum, c->block->weights[regime],
                        &join_ports(ws, c, regime, r, &g)[c->task->lb->p.n_nodes - 1]);
      arena_restore(&ws->cache, cached);
    }
    c->totals[run * c->task->n_rungs + r] = draft_close(&sum, &ws->keep);
    arena_restore(&ws->scratch, scratched);
  }
}

/* How many nodes' ports fit a chunk. */
static int nodes_per_chunk(const chunk_of_regimes *c) {
  const lattice_book *const lb = c->task->lb;
  double bytes = 0;
  for (int j = 0; j < lb->b.n_portfolios; j++)
    for (const rung *r = c->task->rungs; r < c->task->rungs + c->task->n_rungs && lb->like[j] == j; r++) {
      const double points = fmin((double)r->g.last, (lb->amounts[j].top - lb->amounts[j].bottom) / r->g.step);
      bytes += (double)(c->start[j + 1] - c->start[j]) / c->task->n_rungs * (8 * points + 300);
    }
  return (int)fmax(1, fmin(4096, CHUNK_BYTES / bytes));
}

/* Takes regimes for as long as their nodes fit, or are few beside the first one's own. */
static void size_chunk(chunk_of_regimes *c, int most) {
  const regime_block *const block = c->block;
  int lo = first_node(block, c->first_regime), end = lo + node_count(block, c->first_regime);
  if (block->mixing) most = (int)max_index(most, 2 * (ptrdiff_t)(end - lo));
  for (c->n_regimes = 1; c->first_regime + c->n_regimes < block->n_regimes; c->n_regimes++) {
    const int r = c->first_regime + c->n_regimes, new_lo = (int)min_index(lo, first_node(block, r)),
              new_end = (int)max_index(end, first_node(block, r) + node_count(block, r));
    if (new_end - new_lo > most) break;
    lo = new_lo;
    end = new_end;
  }
  c->first_node = lo;
  c->n_nodes = end - lo;
}

static void run_chunk(workspace *ws, chunk_of_regimes *c, parallel_task run,
                      void (*gather)(const chunk_of_regimes *, void *), void *sum) {
  const arena_mark mark = arena_save(&ws->scratch);
  c->totals = arena_alloc(&ws->scratch, (size_t)c->n_runs * c->task->n_rungs, sizeof(measure));
  c->parts = arena_zeros(&ws->scratch, c->n_runs * c->n_parts + 1, sizeof(double));
  parallel_run(ws, c->n_runs, run, c);
  gather(c, sum);
  arena_restore(&ws->scratch, mark);
}

/* Takes over the last sweep's ports, if they are still there and are those that the task needs. */
static int takes_kept_ports(const workspace *ws, chunk_of_regimes *c) {
  const lattice_task *const task = c->task;
  const struct kept_ports *const kept = task->lb->kept;
  if (!kept || !kept->chunk || kept->releases != ws->releases || task->by != BY_PORTFOLIO || !c->seeds)
    return 0;
  const lattice_task *const old = kept->chunk->task;
  if (old->fine.level != task->fine.level || old->fine.sum_lag != task->fine.sum_lag ||
      old->fine.fineness != task->fine.fineness || task->fine.takes_twins)
    return 0;
  for (int r = 0, k = 0; r < task->n_rungs; c->stored[r++] = k) {
    while (k < old->n_rungs && old->rungs[k].to != task->rungs[r].to) k++;
    if (k == old->n_rungs) return 0;
  }
  const chunk_of_regimes own = *c;
  *c = *kept->chunk;
  c->task = task;
  c->stored = own.stored;
  c->seeds = own.seeds;
  c->n_seeds = own.n_seeds;
  c->n_parts = own.n_parts;
  return 1;
}

static void keep_ports(workspace *ws, const chunk_of_regimes *c) {
  lattice_task *const task = arena_copy(&ws->keep, c->task, sizeof *task);
  task->rungs = arena_copy(&ws->keep, task->rungs, task->n_rungs * sizeof(rung));
  chunk_of_regimes *const copy = arena_copy(&ws->keep, c, sizeof *c);
  copy->task = task;
  *task->lb->kept = (struct kept_ports){copy, ws->releases};
}

void sweep(workspace *ws, chunk_of_regimes *c, parallel_task run,
           void (*gather)(const chunk_of_regimes *, void *), void *sum) {
  const lattice_book *const lb = c->task->lb;
  c->stored = arena_alloc(&ws->keep, c->n_stored = c->task->n_rungs, sizeof(int));
  if (takes_kept_ports(ws, c)) {
    run_chunk(ws, c, run, gather, sum);
    return;
  }
  for (int r = 0; r < c->n_stored; r++) c->stored[r] = r;
  const regime_rule rule = rule_of(ws, lb, &c->task->fine);
  c->all_regimes = count_regimes(&rule);
  c->start = arena_zeros(&ws->keep, lb->b.n_portfolios + 1, sizeof(ptrdiff_t));
  for (int j = 0; j < lb->b.n_portfolios; j++)
    c->start[j + 1] = c->start[j] + (lb->like[j] == j) * (ptrdiff_t)c->task->n_rungs * cession_ports(lb, j) *
                                        (1 + cession_channels(c->task, j));
  const int most = nodes_per_chunk(c);
  for (c->block = rule.blocks; c->block < rule.blocks + rule.n_blocks; c->block++)
    for (c->first_regime = 0; c->first_regime < c->block->n_regimes; c->first_regime += c->n_regimes) {
      const arena_mark mark = arena_save(&ws->scratch);
      size_chunk(c, most);
      const int keeps = c->task->keeps_ports && lb->kept && c->n_regimes == c->all_regimes;
      parallel_release(ws);
      fill_chunk(ws, keeps ? &ws->keep : &ws->scratch, c);
      run_chunk(ws, c, run, gather, sum);
      if (keeps) keep_ports(ws, c);
      arena_restore(&ws->scratch, mark);
    }
}

static void gather_totals(const chunk_of_regimes *c, void *sum) {
  draft *const drafts = sum;
  for (int k = 0; k < c->n_runs * c->task->n_rungs; k++)
    draft_add_measure(&drafts[k % c->task->n_rungs], 1, &c->totals[k]);
}

void sweep_forward(workspace *ws, const lattice_task *task, measure *totals) {
  draft *const drafts = arena_alloc(&ws->keep, task->n_rungs, sizeof(draft));
  grid *const wide = arena_alloc(&ws->keep, task->n_rungs, sizeof(grid));
  for (int r = 0; r < task->n_rungs; r++) {
    wide[r] = roomy(task->rungs[r].g);
    drafts[r] = draft_open_whole(&ws->keep, &wide[r]);
  }
  sweep(ws, &(chunk_of_regimes){.task = task}, run_forward, gather_totals, drafts);
  for (int r = 0; r < task->n_rungs; r++) totals[r] = draft_close(&drafts[r], &ws->keep);
}

void gather_parts(const chunk_of_regimes *c, void *sum) {
  double *const parts = sum;
  for (ptrdiff_t k = 0; k < c->n_runs * c->n_parts; k++) parts[k % c->n_parts] += c->parts[k];
}
