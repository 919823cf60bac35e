#include "fit/em_moves.h"

#include <math.h>

#define FREE_SHAPE 200.0 /* each doubling of the greatest shape past this has a price */
#define FREE_HULL 0.1    /* and so has each halving of the hull's probability below this */
#define TRIES 3          /* places tried for a new part, and pairs tried for a merger */
#define MAX_ROUNDS 200

typedef struct {
  workspace *ws;
  const em_sample *sample;
  const em_rules *rules;
  int whole, rate_is_free;
} stage;

/* A move worth trying: a new part, or the merger of part `at` with the next. */
typedef struct {
  double gain;
  em_part part;
  int at;
} proposal;

double em_score(const em_sample *sample, const em_mixture *mixture, const em_rules *rules) {
  double log_weights[EM_MAX_SIZE];
  /* Of the shape that the greatest claim calls for. A price on the last part's own would thin the tail. */
  const double doublings = log2(exp(mixture->log_rate) * sample->top / FREE_SHAPE);
  const double halvings = log2(FREE_HULL) - em_log_weights(sample, mixture, log_weights) / log(2.0);
  /* The price grows with the sample, or a large one would buy anything with a trifling gain a claim. */
  const double price = fmax(4, 0.01 * (sample->claims - sample->zeros));
  return -2 * mixture->log_likelihood + rules->penalty * mixture->size + price * fmax(doublings, 0) +
         fmax(halvings, 0);
}

static int first_erlang(const em_mixture *mixture) {
  return mixture->parts[0].shape == 0;
}

static void climb(const stage *s, em_mixture *mixture, double target) {
  const em_goal goal = {s->rules->max_shape, s->rate_is_free, 40, s->whole ? 1e-4 : 1e-2, target};
  em_climb(s->ws, s->sample, mixture, &goal);
}

/* Climbs from `trial`, which replaces `mixture` if it then scores better. */
static int try_move(const stage *s, em_mixture *mixture, em_mixture *trial) {
  const double score = em_score(s->sample, mixture, s->rules);
  trial->log_likelihood = 0;
  em_tidy(trial);
  climb(s, trial, (em_score(s->sample, trial, s->rules) - score) / 2);
  if (!(em_score(s->sample, trial, s->rules) < score - 1e-3)) return 0;
  *mixture = *trial;
  return 1;
}

/* Keeps the TRIES best, best first. */
static void shortlist(proposal *list, int *size, proposal entry) {
  int at = *size < TRIES ? (*size)++ : TRIES;
  for (; at > 0 && list[at - 1].gain < entry.gain; at--)
    if (at < TRIES) list[at] = list[at - 1];
  if (at < TRIES) list[at] = entry;
}

/* Roughly the most of sum count log(1 + share ratio), which is what a new part gains if all else stays. */
static double gain_of_part(const em_sample *sample, const double *ratio, double *share) {
  *share = 0.5 / sample->claims;
  for (int step = 0; step < 3; step++) {
    double claims = 0, windows = 0, curvature = 0;
    for (ptrdiff_t i = 0; i < sample->size; i++) {
      if (ratio[i] == 0) continue;
      const double count = sample->rows[i].count, slope = ratio[i] / (1 + *share * ratio[i]);
      if (count > 0)
        claims += count * slope;
      else
        windows -= count * slope;
      curvature += count * slope * slope;
    }
    if (claims <= windows) {
      if (step == 0) return 0;
      break;
    }
    const double newton = curvature > 0 ? *share + (claims - windows) / curvature : 0;
    *share = fmin(fmax(newton, *share * claims / windows), 1);
  }
  double gain = 0;
  for (ptrdiff_t i = 0; i < sample->size; i++)
    if (ratio[i] > 0) gain += sample->rows[i].count * log1p(*share * ratio[i]);
  return gain;
}

/* Scans shapes half a standard deviation apart for the peaks of that gain. */
static int propose_parts(const stage *s, const em_mixture *mixture, proposal *list) {
  const em_sample *const sample = s->sample;
  const arena_mark mark = arena_save(&s->ws->scratch);
  double *const by_row = arena_alloc(&s->ws->scratch, (size_t)sample->size, sizeof(double));
  double *const ratio = arena_alloc(&s->ws->scratch, (size_t)sample->size, sizeof(double));
  em_expect(s->ws, sample, mixture, NULL, by_row);
  const double reach = exp(mixture->log_rate) * sample->top;
  const int last = (int)fmin(reach + 2 * sqrt(reach) + 2, s->rules->max_shape);
  proposal previous = {0, {0, 0, 0}, 0};
  int size = 0, rising = 0;
  for (int shape = 1; shape <= last; shape += (int)ceil(sqrt(shape) / 2)) {
    double share;
    em_ratios(s->ws, sample, shape, mixture->log_rate, by_row, ratio);
    const double gain = gain_of_part(sample, ratio, &share);
    if (rising && gain <= previous.gain) shortlist(list, &size, previous);
    rising = gain > fmax(previous.gain, 0);
    previous = (proposal){gain, {shape, log(share), !s->whole}, 0};
  }
  if (rising) shortlist(list, &size, previous);
  arena_restore(&s->ws->scratch, mark);
  return size;
}

static int add_part(const stage *s, em_mixture *mixture) {
  if (mixture->size - first_erlang(mixture) >= s->rules->max_erlangs) return 0;
  proposal list[TRIES];
  const int size = propose_parts(s, mixture, list);
  for (int k = 0; k < size; k++) {
    em_mixture trial = *mixture;
    trial.parts[trial.size++] = list[k].part;
    if (try_move(s, mixture, &trial)) return 1;
  }
  return 0;
}

/* Parts j and j + 1 become one, at their mean shape. */
static em_mixture merged(const stage *s, const em_mixture *mixture, int j) {
  em_mixture result = *mixture;
  em_part *const pair = &result.parts[j];
  const double second = 1 / (1 + exp(pair[0].log_share - pair[1].log_share));
  const double shape = pair[0].shape + second * (pair[1].shape - pair[0].shape);
  pair[0].shape = pair[1].shape = s->whole ? round(shape) : shape;
  em_tidy(&result);
  return result;
}

static int merge_parts(const stage *s, em_mixture *mixture) {
  proposal list[TRIES];
  int size = 0;
  for (int j = first_erlang(mixture); j + 1 < mixture->size; j++) {
    const em_mixture trial = merged(s, mixture, j);
    shortlist(list, &size, (proposal){.gain = em_expect(s->ws, s->sample, &trial, NULL, NULL), .at = j});
  }
  for (int k = 0; k < size; k++) {
    em_mixture trial = merged(s, mixture, list[k].at);
    if (try_move(s, mixture, &trial)) return 1;
  }
  return 0;
}

/* Moves each whole shape up or down for as long as that pays, in strides that double. */
static int slide_shapes(const stage *s, em_mixture *mixture) {
  int moved = 0;
  for (int j = first_erlang(mixture); j < mixture->size; j++) {
    for (int direction = -1; direction <= 1; direction += 2) {
      int stride = direction;
      for (; j < mixture->size; stride *= 2) {
        em_mixture trial = *mixture;
        const double shape = trial.parts[j].shape += stride;
        if (shape < 1 || shape > s->rules->max_shape || !try_move(s, mixture, &trial)) break;
        moved = 1;
      }
      if (stride != direction) break;
    }
  }
  return moved;
}

static void improve(const stage *s, em_mixture *mixture) {
  for (int round = 0; round < MAX_ROUNDS; round++) {
    while (add_part(s, mixture) && round < MAX_ROUNDS) round++;
    int changed = 0;
    while (merge_parts(s, mixture)) changed = 1;
    while (s->whole && round < MAX_ROUNDS && slide_shapes(s, mixture)) changed = ++round;
    if (!changed) return;
  }
}

void em_fit_loose(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules) {
  const stage s = {ws, sample, rules, 0, 0};
  climb(&s, mixture, -INFINITY);
  improve(&s, mixture);
}

void em_free_rate(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules) {
  const stage s = {ws, sample, rules, 0, 1};
  climb(&s, mixture, -INFINITY);
  while (merge_parts(&s, mixture)) continue;
}

/* Rounds the loose shapes from the least up. Rounding a small one matters, so the rest adjust after it. */
static void round_shapes(const stage *s, em_mixture *mixture) {
  for (int pending = 1; pending;) {
    climb(s, mixture, -INFINITY);
    pending = 0;
    for (int j = 0; j < mixture->size; j++) {
      em_part *const part = &mixture->parts[j];
      if (!part->loose) continue;
      const double error = part->shape - round(part->shape);
      *part = (em_part){round(part->shape), part->log_share, 0};
      pending = 1;
      if (s->sample->claims * exp(part->log_share) * error * error > 0.05 * part->shape) break;
    }
  }
}

void em_fit_whole(workspace *ws, const em_sample *sample, em_mixture *mixture, const em_rules *rules) {
  const stage s = {ws, sample, rules, 1, 1};
  /* The shape that matters most sets the rate, so it is rounded both ways. */
  int lead = first_erlang(mixture);
  for (int j = lead + 1; j < mixture->size; j++) {
    const em_part *const part = &mixture->parts[j], *const best = &mixture->parts[lead];
    if (part->log_share - log(part->shape) > best->log_share - log(best->shape)) lead = j;
  }
  const em_part part = mixture->parts[lead];
  em_mixture other = *mixture;
  mixture->parts[lead] = (em_part){floor(part.shape), part.log_share, 0};
  round_shapes(&s, mixture);
  if (ceil(part.shape) > part.shape) {
    other.parts[lead] = (em_part){ceil(part.shape), part.log_share, 0};
    round_shapes(&s, &other);
    if (em_score(sample, &other, rules) < em_score(sample, mixture, rules)) *mixture = other;
  }
  improve(&s, mixture);
}
