#include "model/per_claim.h"

double layer_recovery(const treaty *layers, int k, double sum) {
  const annual_terms *const year = &layers->annual[k];
  return fmin(fmax(0, sum - year->deductible), year->limit);
}

/* The recovery at which rate i stops holding; the last rate holds for all the reinstatements that are left.
 */
static double rate_end(const treaty *layers, int k, int i) {
  const annual_terms *const year = &layers->annual[k];
  return layers->limit[k] *
         (i + 1 < year->n_rates ? fmin(i + 1, year->reinstatements) : year->reinstatements);
}

/* How many of the rates are charged at all. */
static int charged_rates(const treaty *layers, int k) {
  return layers->limit[k] > 0 && isfinite(layers->limit[k]) ? layers->annual[k].n_rates : 0;
}

double layer_reinstatement_premium(const treaty *layers, int k, double recovery) {
  const annual_terms *const year = &layers->annual[k];
  double premium = 0, start = 0;
  for (int i = 0; i < charged_rates(layers, k) && start < recovery; start = rate_end(layers, k, i++))
    premium += year->rates[i] * year->premium *
               ((fmin(recovery, rate_end(layers, k, i)) - start) / layers->limit[k]);
  return premium;
}

double layer_ceded(const treaty *layers, int k, double sum) {
  const double recovery = layer_recovery(layers, k, sum);
  if (layers->share[k] == 0) return 0;
  return layers->share[k] * fmax(0, recovery - layer_reinstatement_premium(layers, k, recovery));
}

double per_claim_ceded(const treaty *layers, const double *sums) {
  double ceded = 0;
  for (int k = 0; k < layers->n; k++) ceded += layer_ceded(layers, k, sums[k]);
  return ceded;
}

linear_map layer_annual_map(arena *pool, const treaty *layers, int k) {
  const annual_terms *const year = &layers->annual[k];
  linear_map map = linear_map_open(pool, year->n_rates + 3);
  if (layers->limit[k] == 0 || isinf(layers->deductible[k])) return map;
  double start = 0;
  for (int i = 0; i <= charged_rates(layers, k) && start < year->limit; start = rate_end(layers, k, i++)) {
    const double price = i < charged_rates(layers, k) ? year->rates[i] * year->premium / layers->limit[k] : 0;
    linear_map_bend(&map, year->deductible + start, layers->share[k] * (1 - price));
    if (i == charged_rates(layers, k)) break;
  }
  linear_map_bend(&map, year->deductible + year->limit, 0);
  return map;
}

double per_claim_top(arena *pool, const treaty *layers, view of, double largest, double claims) {
  if (of == VIEW_NOTHING || largest == 0 || claims == 0) return 0;
  if (of == VIEW_GROSS) return claims * largest;
  /* In such a year each layer is linear in its sum, so what is retained needs no infinity less infinity. */
  double ceded = 0, offset = 0, *const slopes = arena_alloc(pool, layers->n + 1, sizeof(double));
  for (int k = 0; k < layers->n; k++) {
    const linear_map map = layer_annual_map(pool, layers, k);
    const double part = isinf(layers->deductible[k]) ? 0 : layer_part(layers, k, largest),
                 sum = part > 0 ? claims * part : 0;
    const segment *const last = linear_map_segment(&map, sum);
    ceded += linear_map_at(&map, sum);
    offset += last->y - last->slope * last->x;
    slopes[k] = last->slope;
  }
  if (of == VIEW_CEDED) return ceded;
  const linear_map kept =
      treaty_map_of(pool, &(treaty){layers->n, layers->deductible, layers->limit, slopes, NULL}, of);
  const double each = linear_map_at(&kept, largest);
  return fmax(0, (each > 0 ? claims * each : 0) - offset);
}
