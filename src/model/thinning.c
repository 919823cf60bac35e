#include "model/thinning.h"

#define LEAST_TERM 1e-40

/* log n! less n log n - n, from Stirling's series where that has converged. */
static double factorial_rest(double n) {
  if (n > 20) {
    const double inverse = 1 / (n * n);
    return 0.91893853320467274178 + log(n) / 2 +
           (1.0 / 12 - (1.0 / 360 - (1.0 / 1260 - inverse / 1680) * inverse) * inverse) / n;
  }
  double ratio = 1;
  for (int i = 1; i <= (int)n; i++) ratio *= i / n;
  return log(ratio) + n;
}

/* k log(k / mean) + mean - k */
static double deviance(double k, double mean) {
  if (k == 0) return mean;
  return k * (fabs(k - mean) < mean / 2 ? log1p((k - mean) / mean) : log(k / mean)) + mean - k;
}

/* The chance that k pass and j end, in the form of Loader (2000), "Fast and accurate computation of binomial
   probabilities". Rmath has it too, but may not be called on a thread. */
static double binomial_term(double k, double j, odds chance) {
  const double n = k + j;
  return exp(factorial_rest(n) - factorial_rest(k) - factorial_rest(j) - deviance(k, n * chance.passes) -
             deviance(j, n * chance.ends));
}

series weights_ending(workspace *ws, const series *weights, odds chance, ptrdiff_t passing) {
  const series given = series_window(weights, passing, chance.ends > 0 ? series_hi(weights) : passing);
  if (!given.n || (passing > 0 && chance.passes == 0)) return EMPTY_SERIES;
  const series out = {given.lo - passing, given.n, arena_alloc(&ws->scratch, given.n, sizeof(double)), 0};
  /* Outwards from the largest term, as the others may underflow. */
  const double k = (double)passing, likeliest = passing ? floor(k * chance.ends / chance.passes) : 0;
  const ptrdiff_t middle = (ptrdiff_t)fmax((double)out.lo, fmin((double)series_hi(&out), likeliest));
  const double largest = binomial_term(k, (double)middle, chance);
  ptrdiff_t lo = middle, hi = middle;
  for (double term = largest; hi <= series_hi(&out) && term > LEAST_TERM;
       term *= chance.ends * (k + (double)hi) / (double)hi) {
    out.w[hi - out.lo] = term * given.w[hi - out.lo];
    hi++;
  }
  for (double term = largest; lo > out.lo && term > LEAST_TERM; lo--) {
    term *= (double)lo / (chance.ends * (k + (double)lo));
    out.w[lo - 1 - out.lo] = term * given.w[lo - 1 - out.lo];
  }
  ws_spend(ws, SCALAR_COST * (double)(hi - lo + 20));
  return series_window(&out, lo, hi - 1);
}

claim_count count_passing(workspace *ws, arena *pool, const claim_count *count, odds chance) {
  claim_count made = *count;
  made.mean *= chance.passes;
  if (count->kind != COUNT_TABLE || chance.ends == 0) return made;
  made.table = series_zeros(pool, 0, (double)series_hi(&count->table));
  for (ptrdiff_t k = 0; k < made.table.n; k++) {
    const arena_mark mark = arena_save(&ws->scratch);
    const series terms = weights_ending(ws, &count->table, chance, k);
    for (ptrdiff_t i = 0; i < terms.n; i++) made.table.w[k] += terms.w[i];
    arena_restore(&ws->scratch, mark);
  }
  while (made.table.n > 1 && made.table.w[made.table.n - 1] < LEAST_TERM) made.table.n--;
  return made;
}

/* The generating function (1 + mean u / power)^power loses one power with each derivative. */
claim_count count_ending(const claim_count *count, odds chance, double passing) {
  claim_count made = *count;
  made.mean *= chance.ends;
  if (count->kind == COUNT_POISSON || made.mean == 0) return made;
  const double sign = count->kind == COUNT_BINOMIAL ? -1 : 1;
  made.size = fmax(0, count->size + sign * passing);
  made.mean *= made.size / (count->size + sign * chance.passes * count->mean);
  if (count->kind == COUNT_BINOMIAL) made.mean = fmin(made.mean, made.size);
  return made;
}
