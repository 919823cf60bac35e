#include "fit/likelihood.h"

#include <math.h>
#include <string.h>

#include "base/simd.h"

#define BLOCK_ROWS 256 /* so that a block of every column stays in the cache */
#define NEARLY_ZERO 1e-30
#define FAR 1e100

void likelihood_information(workspace *ws, const double *design, const double *brackets, ptrdiff_t n_rows,
                            int m, double *information) {
  double *const block = arena_alloc(&ws->keep, (size_t)m * BLOCK_ROWS, sizeof(double));
  memset(information, 0, (size_t)m * m * sizeof(double));
  for (ptrdiff_t start = 0; start < n_rows; start += BLOCK_ROWS) {
    const ptrdiff_t size = min_index(BLOCK_ROWS, n_rows - start);
    for (ptrdiff_t a = 0; a < m; a++) {
      ws_spend(ws, (4.0 * a + SCALAR_COST) * size);
      double *const scores = block + a * BLOCK_ROWS;
      for (ptrdiff_t r = 0; r < size; r++) scores[r] = design[a * n_rows + start + r] / brackets[start + r];
      for (ptrdiff_t b = 0; b <= a; b++)
        information[a * m + b] += ws->simd->dot(scores, block + b * BLOCK_ROWS, size);
    }
  }
  for (ptrdiff_t a = 0; a < m; a++)
    for (ptrdiff_t b = 0; b < a; b++) information[b * m + a] = information[a * m + b];
}

/* prod_i (1 + scale l_i phi_i) over exp(*log_scale). Sets the derivatives of its log by each scale l_i. A
   factor of 0 becomes a tiny one, so that dividing by it leaves the product of the others. */
static double regime_product(const double *phi, const double *loadings, int n, double scale,
                             double *log_scale, double *scores) {
  double product = 1;
  *log_scale = 0;
  for (int i = 0; i < n; i++) {
    double factor = 1 + scale * loadings[i] * phi[i];
    if (fabs(factor) < 1e-14) factor = NEARLY_ZERO;
    scores[i] = phi[i] / factor;
    product *= factor;
    if (fabs(product) < FAR && fabs(product) > 1 / FAR) continue;
    *log_scale += log(fabs(product));
    product = copysign(1, product);
  }
  return product;
}

double likelihood_of_regimes(workspace *ws, const double *kernels, ptrdiff_t n_rows, int n_risks,
                             const double *loadings, double *gradient) {
  double *const first_scores = arena_alloc(&ws->keep, 2 * (size_t)n_risks, sizeof(double));
  double *const second_scores = first_scores + n_risks, sum = 0;
  memset(gradient, 0, n_risks * sizeof(double));
  for (ptrdiff_t r = 0; r < n_rows; r++) {
    ws_spend(ws, 4 * SCALAR_COST * (n_risks + 8));
    const double *const phi = kernels + r * n_risks;
    double first_log, second_log;
    double first = regime_product(phi, loadings, n_risks, 1, &first_log, first_scores);
    double second = regime_product(phi, loadings, n_risks, -1, &second_log, second_scores);
    const double log_scale = fmax(first_log, second_log);
    first *= exp(first_log - log_scale);
    second *= exp(second_log - log_scale);
    sum += log((first + second) / 2) + log_scale;
    ws->simd->add_scaled(gradient, first / (first + second), first_scores, n_risks);
    ws->simd->add_scaled(gradient, -second / (first + second), second_scores, n_risks);
  }
  return sum;
}
