/* The likelihood has many peaks, which differ mostly in the rate: it sets how fine the mixture is. So the
   search goes up a ladder of rates, fits loose shapes on each rung, and makes the best rungs' shapes whole.
 */
#include "fit/em_search.h"

#include <math.h>

#define RUNG 0.34657359027997264 /* log(2) / 2 */
#define MAX_RUNGS 48
#define LEAST_FINALISTS 3
#define MOST_FINALISTS 8

typedef struct {
  em_mixture mixture;
  double score;
} candidate;

/* One gamma, and the atom if there are zeros. No mixture is coarser, so its rate is the lowest rung. */
static em_mixture fit_one_gamma(workspace *ws, const em_sample *sample, const em_rules *rules) {
  em_mixture mixture = {.size = 1, .parts = {{1, 0, 1}}, .log_rate = -log(sample->mean)};
  mixture.log_rate = fmin(mixture.log_rate, sample->most_log_rate);
  if (sample->zeros > 0)
    mixture.parts[mixture.size++] = (em_part){0, log(sample->zeros / (sample->claims - sample->zeros)), 0};
  const em_goal goal = {rules->max_shape, 1, 40, 1e-2, -INFINITY};
  for (int round = 0, settled = 0; round < MAX_RUNGS && !settled; round++) {
    const arena_mark mark = arena_save(&ws->scratch);
    const em_sample coarse = em_coarsen(ws, sample, mixture.log_rate);
    em_climb(ws, &coarse, &mixture, &goal);
    settled = mixture.log_rate < coarse.most_log_rate || mixture.log_rate >= sample->most_log_rate;
    arena_restore(&ws->scratch, mark);
  }
  return mixture;
}

/* Fits on a coarse sample, but scores on the full one, so that rungs can be compared. */
static void fit_candidate(workspace *ws, const em_sample *sample, const em_rules *rules, candidate *c,
                          void (*fit)(workspace *, const em_sample *, em_mixture *, const em_rules *)) {
  const arena_mark mark = arena_save(&ws->scratch);
  const em_sample coarse = em_coarsen(ws, sample, c->mixture.log_rate);
  fit(ws, &coarse, &c->mixture, rules);
  arena_restore(&ws->scratch, mark);
  c->mixture.log_likelihood = em_expect(ws, sample, &c->mixture, NULL, NULL);
  c->score = em_score(sample, &c->mixture, rules);
}

/* The next rung, with each part's mean where it was. */
static void raise_rate(const em_sample *sample, em_mixture *mixture, const em_rules *rules) {
  const double rise = fmin(RUNG, sample->most_log_rate - mixture->log_rate);
  mixture->log_rate += rise;
  for (int j = 0; j < mixture->size; j++)
    mixture->parts[j].shape = fmin(mixture->parts[j].shape * exp(rise), rules->max_shape);
}

static int is_known(const candidate *c, const candidate *rungs, int size) {
  for (int k = 0; k < size; k++) {
    const em_mixture *const other = &rungs[k].mixture;
    if (other->size == c->mixture.size && fabs(other->log_rate - c->mixture.log_rate) < RUNG / 8) return 1;
  }
  return 0;
}

/* Returns the number of rungs fitted. */
static int climb_ladder(workspace *ws, const em_sample *sample, const em_rules *rules,
                        const em_progress *progress, candidate *rungs) {
  em_mixture mixture = fit_one_gamma(ws, sample, rules);
  const double room = (sample->most_log_rate - mixture.log_rate) / RUNG;
  const int most = (int)fmin(ceil(room) + 1, MAX_RUNGS);
  int size = 0, best = 0;
  while (size < most) {
    candidate *const rung = &rungs[size];
    rung->mixture = mixture;
    fit_candidate(ws, sample, rules, rung, em_fit_loose);
    mixture = rung->mixture;
    const double score = rung->score;
    if (size <= best + 2 || score < rungs[best].score) {
      candidate peak = *rung; /* with many claims, a peak between two rungs is much higher than either */
      fit_candidate(ws, sample, rules, &peak, em_free_rate);
      if (peak.score < score && !is_known(&peak, rungs, size)) *rung = peak;
    }
    if (rung->score < rungs[best].score) best = size;
    const int past = size++ - best;
    progress->report(0.7 * size / most, progress->data);
    if (past >= 10 || (past >= 3 && score > rungs[best].score + 6 * rules->penalty)) break;
    raise_rate(sample, &mixture, rules);
  }
  return size;
}

em_mixture em_search(workspace *ws, const em_sample *claims, const em_rules *rules,
                     const em_progress *progress) {
  /* At a higher rate no shape allowed would reach the greatest claim. */
  em_sample limited = *claims;
  limited.most_log_rate = log(rules->max_shape / claims->top);
  const em_sample *const sample = &limited;
  const arena_mark mark = arena_save(&ws->scratch);
  candidate *const rungs = arena_alloc(&ws->scratch, MAX_RUNGS, sizeof *rungs);
  int left = climb_ladder(ws, sample, rules, progress, rungs);
  candidate best = {.score = INFINITY};
  for (int finalist = 0; finalist < MOST_FINALISTS && left > 0; finalist++) {
    int next = 0;
    for (int k = 1; k < left; k++)
      if (rungs[k].score < rungs[next].score) next = k;
    candidate c = rungs[next];
    rungs[next] = rungs[--left];
    if (finalist >= LEAST_FINALISTS && c.score > best.score + 2) break;
    fit_candidate(ws, sample, rules, &c, em_fit_whole);
    if (finalist == 0 || c.score < best.score) best = c;
    progress->report(0.7 + 0.3 * (finalist + 1) / MOST_FINALISTS, progress->data);
  }
  arena_restore(&ws->scratch, mark);
  return best.mixture;
}

int em_finish(workspace *ws, const em_sample *sample, em_mixture *mixture, int max_steps) {
  /* Rounding in the log-likelihood grows with the sample and the shapes; no smaller gain could be seen. */
  double mean_shape = 0;
  for (int j = 0; j < mixture->size; j++)
    mean_shape += exp(mixture->parts[j].log_share) * mixture->parts[j].shape;
  const em_goal goal = {INFINITY, 1, max_steps, sample->claims * (1e-11 + 1e-14 * mean_shape), -INFINITY};
  return em_climb(ws, sample, mixture, &goal);
}
