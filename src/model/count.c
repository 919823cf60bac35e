#include "model/count.h"

#include <Rmath.h>

static double count_quantile(const claim_count *count, double p, int lower_tail) {
  switch (count->kind) {
  case COUNT_POISSON:
    return qpois(p, count->mean, lower_tail, 0);
  case COUNT_NEGATIVE_BINOMIAL:
    return qnbinom_mu(p, count->size, count->mean, lower_tail, 0);
  case COUNT_BINOMIAL:
    return qbinom(p, count->size, fmin(1, count->mean / count->size), lower_tail, 0);
  default:
    return (double)(lower_tail ? count->table.lo : series_hi(&count->table));
  }
}

double count_reach(const claim_count *count, double tail) {
  return count_quantile(count, tail, 0);
}

double count_variance(const claim_count *count) {
  const double mean = count->mean;
  if (count->kind == COUNT_POISSON) return mean;
  if (count->kind != COUNT_TABLE)
    return mean * (1 + (count->kind == COUNT_BINOMIAL ? -mean : mean) / count->size);
  double variance = 0;
  for (ptrdiff_t i = 0; i < count->table.n; i++)
    variance += count->table.w[i] * pow((double)(count->table.lo + i) - mean, 2);
  return variance;
}

/* P(N = k) / P(N = k - 1), which is a + b / k (Panjer 1981). */
static double count_ratio(const claim_count *count, double k) {
  const double mean = count->mean, size = count->size;
  if (count->kind == COUNT_POISSON) return mean / k;
  return count->kind == COUNT_BINOMIAL ? (size - k + 1) / k * mean / (size - mean)
                                       : (size + k - 1) / k * mean / (size + mean);
}

series count_probabilities(workspace *ws, arena *pool, const claim_count *count, double cut) {
  if (count->kind == COUNT_TABLE) return count->table;
  series p = series_zeros(pool, count_quantile(count, cut, 1), count_quantile(count, cut, 0));
  ws_spend(ws, 4 * SCALAR_COST * (double)p.n);
  /* Outwards from the middle, as the first term may underflow. */
  const ptrdiff_t middle = min_index(p.n - 1, max_index(0, (ptrdiff_t)count->mean - p.lo));
  double total = p.w[middle] = 1;
  for (ptrdiff_t i = middle + 1; i < p.n; i++)
    total += p.w[i] = p.w[i - 1] * count_ratio(count, (double)(p.lo + i));
  for (ptrdiff_t i = middle; i > 0; i--)
    total += p.w[i - 1] = p.w[i] / count_ratio(count, (double)(p.lo + i));
  for (ptrdiff_t i = 0; i < p.n; i++) p.w[i] /= total;
  p.norm = 1;
  return p;
}

/* The two families with a size have the generating function (1 + mean u / power)^power. */
static double count_power(const claim_count *count) {
  return count->kind == COUNT_BINOMIAL ? count->size : -count->size;
}

double count_log_generating(const claim_count *count, double u) {
  if (count->kind == COUNT_POISSON) return count->mean * u;
  if (count->kind != COUNT_TABLE) {
    const double base = count->mean * u / count_power(count);
    return base > -1                       ? count_power(count) * log1p(base)
           : count->kind == COUNT_BINOMIAL ? -INFINITY
                                           : INFINITY;
  }
  if (u <= -1) return log(series_atom(&count->table));
  const double each = log1p(u), largest = fmax(0, each * (double)series_hi(&count->table));
  double sum = 0, change = 0;
  for (ptrdiff_t i = 0; i < count->table.n; i++) {
    const double exponent = each * (double)(count->table.lo + i);
    sum += count->table.w[i] * exp(exponent - largest);
    if (u < 0) change += count->table.w[i] * expm1(exponent);
  }
  return u < 0 && change > -0.5 ? log1p(change) : largest + log(sum);
}

/* exp(a + i b) - 1 */
static void complex_expm1(double a, double b, double *re, double *im) {
  if (a < -45) {
    *re = -1;
    *im = 0;
    return;
  }
  const double grown = expm1(a), sine = sin(b / 2), cosine = cos(b / 2);
  *re = grown - 2 * sine * sine * (1 + grown);
  *im = 2 * sine * cosine * (1 + grown);
}

/* With t_k = P(N > k), the function less 1 is u times the sum of t_k (1 + u)^k. */
static void table_generating(const series *table, double *re, double *im) {
  const double u_re = *re, u_im = *im;
  double sum_re = 0, sum_im = 0, tail = 0;
  for (ptrdiff_t k = series_hi(table); k > 0; k--) {
    if (k >= table->lo) tail += table->w[k - table->lo];
    const double next = sum_re + (sum_re * u_re - sum_im * u_im) + tail;
    sum_im += sum_re * u_im + sum_im * u_re;
    sum_re = next;
  }
  *re = sum_re * u_re - sum_im * u_im;
  *im = sum_re * u_im + sum_im * u_re;
}

void count_generating(const claim_count *count, double *re, double *im, ptrdiff_t n) {
  for (ptrdiff_t i = 0; i < n; i++) {
    if (count->kind == COUNT_TABLE) {
      table_generating(&count->table, re + i, im + i);
    } else if (count->kind == COUNT_POISSON) {
      complex_expm1(count->mean * re[i], count->mean * im[i], re + i, im + i);
    } else {
      const double power = count_power(count), a = count->mean * re[i] / power,
                   b = count->mean * im[i] / power;
      const double growth = a * (2 + a) + b * b,
                   log_size = growth > -0.5 ? log1p(growth) / 2 : log(hypot(1 + a, b));
      complex_expm1(power * log_size, power * atan2(b, 1 + a), re + i, im + i);
    }
  }
}

/* No claim is above x with the probability E F(x)^N. */
static void none_above(const void *data, double *cdf, double *survival) {
  const double log_cdf = count_log_generating(data, -*survival);
  *cdf = exp(log_cdf);
  *survival = -expm1(log_cdf);
}

law law_largest_claim(workspace *ws, arena *pool, const claim_count *count, const law *severity,
                      tabulation wanted) {
  wanted.least_cdf = fmax(wanted.least_cdf, 1e-12); /* the cdf is read through the survival */
  return law_reranked(ws, pool, severity, none_above, count, wanted);
}
