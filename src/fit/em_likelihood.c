#include "fit/em_likelihood.h"

#include <Rmath.h>
#include <math.h>
#include <string.h>

#define CERTAIN (-30.0) /* an interval whose tails' log probabilities are below this has probability 1 */
#define FAINT (-10.0)   /* and a log ratio below this is no reason for a new part */
#define PGAMMA_COST (40 * SCALAR_COST)

/* A log probability, and its derivatives in s = log rate and m = log shape. */
typedef struct {
  double value, s, ss, m, mm, sm;
} term;

typedef enum { VALUE_ONLY, IN_RATE, IN_RATE_AND_SHAPE } derivatives;

typedef struct {
  double shape, log_shape, rate, log_rate, log_gamma;
  double psi, psi1; /* digamma and trigamma */
  double offset;    /* log share - hull.value */
  term hull;
  derivatives wanted;
} gamma_law;

/* log(x f(x)) */
static double log_kernel(const gamma_law *law, double x, double log_x) {
  return law->shape * (law->log_rate + log_x) - law->rate * x - law->log_gamma;
}

static term density_term(const gamma_law *law, double x, double log_x) {
  const double z = law->rate * x, r = law->shape, m = r * (law->log_rate + log_x - law->psi);
  return (term){log_kernel(law, x, log_x) - log_x, r - z, -z, m, m - r * r * law->psi1, r};
}

/* log P(from < G < to) for a standard gamma, from the tail in which the difference is accurate. */
static double log_between(double shape, double from, double to) {
  if (to == INFINITY) return pgamma(from, shape, 1, 0, 1);
  if (from == 0) return pgamma(to, shape, 1, 1, 1);
  const int left = from < shape;
  return logspace_sub(pgamma(left ? to : from, shape, 1, left, 1),
                      pgamma(left ? from : to, shape, 1, left, 1));
}

/* Chernoff's bound on the log probability of the tail that starts at x. */
static double log_tail_bound(const gamma_law *law, double x, double log_x) {
  if (x == 0 || x == INFINITY) return -INFINITY;
  return law->shape * (1 + law->log_rate + log_x - law->log_shape) - law->rate * x;
}

/* dP/ds is x f(x) at the upper end less the same at the lower. Adds one end's derivatives, over P. */
static void add_end(term *t, const gamma_law *law, double x, double log_x, double sign) {
  if (x == 0 || x == INFINITY) return;
  const double flow = sign * exp(log_kernel(law, x, log_x) - t->value);
  t->s += flow;
  t->ss += flow * (law->shape - law->rate * x);
  t->sm += flow * law->shape * (law->log_rate + log_x - law->psi);
}

static term interval_term(const gamma_law *law, const em_row *row) {
  const double r = law->shape, from = law->rate * row->lower, to = law->rate * row->upper;
  term t = {0, 0, 0, 0, 0, 0};
  if (from < r && r < to && log_tail_bound(law, row->lower, row->log_lower) < CERTAIN &&
      log_tail_bound(law, row->upper, row->log_upper) < CERTAIN)
    return t;
  if ((to - from) * (1 + sqrt(r) + fabs(r - from)) < 1e-4 * from) { /* too narrow to take a difference */
    const double middle = (row->lower + row->upper) / 2;
    t = density_term(law, middle, log(middle));
    t.value += log(row->upper - row->lower);
    return t;
  }
  t.value = log_between(r, from, to);
  if (law->wanted == VALUE_ONLY) return t;
  add_end(&t, law, row->upper, row->log_upper, 1);
  add_end(&t, law, row->lower, row->log_lower, -1);
  t.ss -= t.s * t.s;
  if (law->wanted == IN_RATE) return t;
  /* The incomplete gamma function has no closed derivative in its shape. */
  const double step = 2e-3 / sqrt(r);
  const double up = log_between(r * exp(step), from, to), down = log_between(r * exp(-step), from, to);
  t.m = (up - down) / (2 * step);
  t.mm = (up - 2 * t.value + down) / (step * step);
  t.sm -= t.s * t.m;
  return t;
}

static gamma_law make_law(const em_sample *sample, const em_part *part, double log_rate, derivatives wanted) {
  gamma_law law = {.shape = part->shape, .rate = exp(log_rate), .log_rate = log_rate, .wanted = wanted};
  if (part->shape > 0) {
    law.log_shape = log(part->shape);
    law.log_gamma = lgammafn(part->shape);
    if (wanted == IN_RATE_AND_SHAPE) {
      law.psi = digamma(part->shape);
      law.psi1 = trigamma(part->shape);
    }
    law.hull = interval_term(&law, &sample->hull);
  }
  law.offset = part->log_share - law.hull.value;
  return law;
}

static int is_hull(const em_sample *sample, const em_row *row) {
  return row->lower == sample->hull.lower && row->upper == sample->hull.upper;
}

/* A quick upper bound on the row's log probability, which is exact for a density and for the atom. */
static inline double log_bound(const gamma_law *law, const em_row *row) {
  if (law->shape == 0) return row->lower == 0 ? 0 : -INFINITY;
  if (row->upper == 0) return -INFINITY;
  if (row->lower == row->upper) return log_kernel(law, row->lower, row->log_lower) - row->log_lower;
  if (law->rate * row->lower > law->shape) return log_tail_bound(law, row->lower, row->log_lower);
  return law->rate * row->upper < law->shape ? log_tail_bound(law, row->upper, row->log_upper) : 0;
}

/* Only where log_bound() is finite. */
static inline term row_term(workspace *ws, const em_sample *sample, const gamma_law *law, const em_row *row) {
  if (law->shape == 0 || is_hull(sample, row)) return law->hull;
  if (row->lower == row->upper) return density_term(law, row->lower, row->log_lower);
  ws_spend(ws, PGAMMA_COST);
  return interval_term(law, row);
}

/* The parts that could have given one row, in order, with their posterior probabilities. */
typedef struct {
  int size, part[EM_MAX_SIZE];
  double probability[EM_MAX_SIZE];
  term terms[EM_MAX_SIZE];
} posterior;

/* Returns the row's log probability. */
static double find_posterior(workspace *ws, const em_sample *sample, const gamma_law *laws, int size,
                             const em_row *row, posterior *p) {
  double bound[EM_MAX_SIZE], highest = -INFINITY;
  int lead = 0;
  for (int j = 0; j < size; j++) {
    bound[j] = laws[j].offset + log_bound(&laws[j], row);
    if (bound[j] > highest) highest = bound[lead = j];
  }
  p->size = 0;
  if (size < 1 || highest == -INFINITY) return -INFINITY;
  const term leading = row_term(ws, sample, &laws[lead], row);
  double greatest = laws[lead].offset + leading.value, total = 0;
  for (int j = 0; j < size; j++) {
    if (j != lead && !(bound[j] > greatest - sample->depth)) continue;
    const int k = p->size++;
    p->part[k] = j;
    p->terms[k] = j == lead ? leading : row_term(ws, sample, &laws[j], row);
    p->probability[k] = laws[j].offset + p->terms[k].value;
    if (p->probability[k] > greatest) greatest = p->probability[k];
  }
  for (int k = 0; k < p->size; k++) total += p->probability[k] = exp(p->probability[k] - greatest);
  const double scale = 1 / total;
  for (int k = 0; k < p->size; k++) p->probability[k] *= scale;
  return greatest + log(total);
}

/* Louis's identity: the Hessian is the posterior mean of the complete data's, plus their score's variance. */
static void add_row(em_expectation *e, const gamma_law *laws, int size, double count, const posterior *p) {
  const int rate = 2 * size;
  double *const rate_row = e->hessian[rate];
  double score[2 * EM_MAX_SIZE], rate_score = 0;
  int index[2 * EM_MAX_SIZE], used = 0;
  for (int k = 0; k < p->size; k++) {
    const int j = p->part[k], share = 2 * j, shape = share + 1;
    const term *const t = &p->terms[k], *const hull = &laws[j].hull;
    const double mass = count * p->probability[k], s = t->s - hull->s, m = t->m - hull->m;
    (count > 0 ? e->claims : e->windows)[j] += fabs(mass);
    e->hessian[share][share] += mass;
    rate_row[share] += mass * s;
    rate_row[rate] += mass * (s * s + t->ss - hull->ss);
    rate_score += p->probability[k] * s;
    index[used] = share;
    score[used++] = p->probability[k];
    if (laws[j].wanted != IN_RATE_AND_SHAPE) continue;
    e->hessian[shape][share] += mass * m;
    e->hessian[shape][shape] += mass * (m * m + t->mm - hull->mm);
    rate_row[shape] += mass * (s * m + t->sm - hull->sm);
    index[used] = shape;
    score[used++] = p->probability[k] * m;
  }
  for (int a = 0; a < used; a++) {
    const double scaled = count * score[a];
    double *const line = e->hessian[index[a]];
    e->gradient[index[a]] += scaled;
    rate_row[index[a]] -= scaled * rate_score;
    for (int b = 0; b <= a; b++) line[index[b]] -= scaled * score[b];
  }
  e->gradient[rate] += count * rate_score;
  rate_row[rate] -= count * rate_score * rate_score;
}

static void clear_expectation(em_expectation *e, int size) {
  memset(e->claims, 0, sizeof e->claims);
  memset(e->windows, 0, sizeof e->windows);
  memset(e->gradient, 0, sizeof e->gradient);
  for (int a = 0; a <= 2 * size; a++) memset(e->hessian[a], 0, (size_t)(a + 1) * sizeof(double));
}

double em_expect(workspace *ws, const em_sample *sample, const em_mixture *mixture,
                 em_expectation *expectation, double *by_row) {
  const int size = mixture->size;
  gamma_law laws[EM_MAX_SIZE];
  for (int j = 0; j < size; j++) {
    const derivatives wanted = mixture->parts[j].loose ? IN_RATE_AND_SHAPE : IN_RATE;
    laws[j] = make_law(sample, &mixture->parts[j], mixture->log_rate, expectation ? wanted : VALUE_ONLY);
  }
  if (expectation) clear_expectation(expectation, size);
  double total = 0;
  posterior p;
  for (ptrdiff_t i = 0; i < sample->size; i++) {
    const em_row *const row = &sample->rows[i];
    ws_spend(ws, 4 * SCALAR_COST * size);
    const double log_probability = find_posterior(ws, sample, laws, size, row, &p);
    total += row->count * log_probability;
    if (by_row) by_row[i] = log_probability;
    if (expectation) add_row(expectation, laws, size, row->count, &p);
  }
  return isfinite(total) ? total : -INFINITY;
}

void em_ratios(workspace *ws, const em_sample *sample, double shape, double log_rate, const double *by_row,
               double *ratio) {
  const em_part part = {shape, 0, 0};
  const gamma_law law = make_law(sample, &part, log_rate, VALUE_ONLY);
  ws_spend(ws, 2 * SCALAR_COST * sample->size);
  for (ptrdiff_t i = 0; i < sample->size; i++) {
    const em_row *const row = &sample->rows[i];
    const double shift = law.offset - by_row[i];
    const int matters = shift + log_bound(&law, row) > FAINT;
    ratio[i] = matters ? exp(fmin(shift + row_term(ws, sample, &law, row).value, 230)) : 0;
  }
}

double em_log_weights(const em_sample *sample, const em_mixture *mixture, double *log_weights) {
  double shares = -INFINITY, total = -INFINITY;
  for (int j = 0; j < mixture->size; j++) {
    log_weights[j] = make_law(sample, &mixture->parts[j], mixture->log_rate, VALUE_ONLY).offset;
    shares = logspace_add(shares, mixture->parts[j].log_share);
    total = logspace_add(total, log_weights[j]);
  }
  for (int j = 0; j < mixture->size; j++) log_weights[j] -= total;
  return shares - total;
}
