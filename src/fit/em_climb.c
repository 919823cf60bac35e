#include "fit/em_climb.h"

#include <math.h>

#define EMPTY 1e-3         /* a part that accounts for fewer claims is dropped */
#define LEAST_DAMPING 1e-7 /* as a multiple of the complete data's information */
#define MOST_DAMPING 1e6

typedef struct {
  em_expectation expectations[2];
  double factor[EM_MAX_PARAMETERS][EM_MAX_PARAMETERS];
} climb_memory;

void em_tidy(em_mixture *mixture) {
  em_part *const parts = mixture->parts;
  double greatest = -INFINITY, total = 0;
  for (int j = 0; j < mixture->size; j++) {
    const em_part part = parts[j];
    int at = j;
    for (; at > 0 && parts[at - 1].shape > part.shape; at--) parts[at] = parts[at - 1];
    parts[at] = part;
    greatest = fmax(greatest, part.log_share);
  }
  int kept = 0;
  for (int j = 0; j < mixture->size; j++) {
    total += exp(parts[j].log_share - greatest);
    if (kept > 0 && parts[kept - 1].shape == parts[j].shape) {
      const double a = parts[kept - 1].log_share, b = parts[j].log_share;
      parts[kept - 1].log_share = fmax(a, b) + log1p(exp(-fabs(a - b)));
      parts[kept - 1].loose &= parts[j].loose;
    } else {
      parts[kept++] = parts[j];
    }
  }
  mixture->size = kept;
  for (int j = 0; j < kept; j++) parts[j].log_share -= greatest + log(total);
}

/* EM's update of the shares, which never lowers the likelihood. Newton's method is poor where a share is far
   out, so this is taken then, and the result says whether it was. */
static int update_shares(em_mixture *mixture, const em_expectation *e) {
  int far = 0, kept = 0;
  for (int j = 0; j < mixture->size; j++)
    far |= e->claims[j] < EMPTY || e->claims[j] > 2 * e->windows[j] || e->windows[j] > 2 * e->claims[j];
  if (!far) return 0;
  for (int j = 0; j < mixture->size; j++) {
    if (e->claims[j] < EMPTY) continue;
    mixture->parts[kept] = mixture->parts[j];
    mixture->parts[kept++].log_share += log(e->claims[j] / fmax(e->windows[j], 1e-10));
  }
  mixture->size = kept;
  em_tidy(mixture);
  return 1;
}

/* The complete data's information between parameters a >= b: the curvature that the M step would use. */
static double complete_information(const em_mixture *mixture, const em_expectation *e, int a, int b) {
  const int rate = 2 * mixture->size;
  if (b == rate) {
    double total = 0;
    for (int j = 0; j < mixture->size; j++) total += e->claims[j] * mixture->parts[j].shape;
    return total;
  }
  const double claims = e->claims[b / 2], shape = mixture->parts[b / 2].shape;
  if (b % 2 == 0) return a == b ? claims : 0;
  if (a == b) return claims * (shape + 0.6); /* shape^2 trigamma(shape), nearly */
  return a == rate ? -claims * shape : 0;
}

/* Solves (damping * information - hessian) step = gradient in the parameters `index`, by Cholesky's method.
   Little damping gives Newton's step, and much a short step the way EM goes. Fails unless it is uphill. */
static int solve_step(climb_memory *memory, const em_mixture *mixture, const em_expectation *e,
                      double damping, const int *index, int size, double *step) {
  double(*const factor)[EM_MAX_PARAMETERS] = memory->factor;
  for (int a = 0; a < size; a++) {
    double rest = e->gradient[index[a]];
    for (int b = 0; b <= a; b++) {
      double sum =
          damping * complete_information(mixture, e, index[a], index[b]) - e->hessian[index[a]][index[b]];
      for (int k = 0; k < b; k++) sum -= factor[a][k] * factor[b][k];
      if (b < a) {
        factor[a][b] = sum / factor[b][b];
        rest -= factor[a][b] * step[b];
      } else {
        if (!(sum > 0)) return 0;
        factor[a][a] = sqrt(sum);
      }
    }
    step[a] = rest / factor[a][a];
  }
  for (int a = size - 1; a >= 0; a--) {
    step[a] /= factor[a][a];
    for (int b = 0; b < a; b++) step[b] -= factor[a][b] * step[a];
  }
  return 1;
}

/* Is the parameter at a bound that `direction` would take it past? */
static int is_blocked(const em_sample *sample, const em_mixture *mixture, const em_goal *goal, int parameter,
                      double direction) {
  if (parameter == 2 * mixture->size)
    return direction > 0 ? mixture->log_rate >= sample->most_log_rate
                         : mixture->log_rate <= sample->least_log_rate;
  if (parameter % 2 == 0) return 0;
  const double shape = mixture->parts[parameter / 2].shape;
  return direction > 0 ? shape >= goal->max_shape : shape <= 1;
}

/* The parameters that may move. The greatest share stays, as only the shares' ratios count. */
static int free_parameters(const em_sample *sample, const em_mixture *mixture, const em_expectation *e,
                           const em_goal *goal, int *index) {
  const int rate = 2 * mixture->size;
  int anchor = 0, size = 0;
  for (int j = 1; j < mixture->size; j++)
    if (e->claims[j] > e->claims[anchor]) anchor = j;
  for (int a = 0; a <= rate; a++) {
    const int moves = a == rate ? goal->rate_is_free : a % 2 ? mixture->parts[a / 2].loose : a / 2 != anchor;
    if (moves && !is_blocked(sample, mixture, goal, a, e->gradient[a])) index[size++] = a;
  }
  return size;
}

static double clamp(double x, double lower, double upper) {
  return fmin(fmax(x, lower), upper);
}

/* Takes one damped step. Returns the gain that it promises, or -1 if there is no such step. */
static double take_step(climb_memory *memory, const em_sample *sample, em_mixture *mixture,
                        const em_expectation *e, const em_goal *goal, double damping) {
  int index[EM_MAX_PARAMETERS];
  double step[EM_MAX_PARAMETERS];
  int size = free_parameters(sample, mixture, e, goal, index);
  for (int before = -1; before != size;) {
    if (!solve_step(memory, mixture, e, damping, index, size, step)) return -1;
    before = size;
    size = 0;
    for (int a = 0; a < before; a++)
      if (!is_blocked(sample, mixture, goal, index[a], step[a])) index[size++] = index[a];
  }
  const int rate = 2 * mixture->size;
  double promise = 0, excess = 1;
  for (int a = 0; a < size; a++) {
    promise += e->gradient[index[a]] * step[a] / 2;
    excess = fmax(excess, fabs(step[a]) / (index[a] == rate || index[a] % 2 ? 0.7 : 3));
  }
  for (int a = 0; a < size; a++) {
    const double move = step[a] / excess;
    if (index[a] == rate) {
      mixture->log_rate = clamp(mixture->log_rate + move, sample->least_log_rate, sample->most_log_rate);
      continue;
    }
    em_part *const part = &mixture->parts[index[a] / 2];
    if (index[a] % 2)
      part->shape = clamp(part->shape * exp(move), 1, goal->max_shape);
    else
      part->log_share += move;
  }
  em_tidy(mixture);
  return promise;
}

int em_climb(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_goal *goal) {
  const arena_mark mark = arena_save(&ws->scratch);
  climb_memory *const memory = arena_alloc(&ws->scratch, 1, sizeof *memory);
  em_expectation *now = &memory->expectations[0], *next = &memory->expectations[1];
  em_tidy(mixture);
  mixture->log_likelihood = em_expect(ws, sample, mixture, now, NULL);
  double damping = 1e-3;
  int converged = 0, steps = 0;
  while (steps < goal->max_steps && damping < MOST_DAMPING && mixture->log_likelihood > -INFINITY) {
    if (update_shares(mixture, now)) {
      mixture->log_likelihood = em_expect(ws, sample, mixture, now, NULL);
      steps++;
      continue;
    }
    em_mixture trial = *mixture;
    const double promise = take_step(memory, sample, &trial, now, goal, damping);
    if (!(promise >= 0)) {
      damping = fmax(4 * damping, 1e-3);
      continue;
    }
    converged = promise * (1 + damping) < goal->tolerance;
    if (converged) break;
    if (damping <= 1e-3 && mixture->log_likelihood + 3 * promise + 0.5 < goal->target) break;
    trial.log_likelihood = em_expect(ws, sample, &trial, next, NULL);
    steps++;
    if (trial.log_likelihood > mixture->log_likelihood) {
      em_expectation *const spare = now;
      now = next;
      next = spare;
      *mixture = trial;
      damping = fmax(damping / 5, LEAST_DAMPING);
    } else {
      damping = fmax(8 * damping, 1e-2);
    }
  }
  arena_restore(&ws->scratch, mark);
  return converged;
}
