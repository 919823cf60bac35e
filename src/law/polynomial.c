#include "law/polynomial.h"

static const double reciprocal[FITTED_TERMS + 2] = {0,        1,        1.0 / 2,  1.0 / 3, 1.0 / 4,
                                                    1.0 / 5,  1.0 / 6,  1.0 / 7,  1.0 / 8, 1.0 / 9,
                                                    1.0 / 10, 1.0 / 11, 1.0 / 12, 1.0 / 13};

/* As differences of antiderivatives, the mass and its integral would lose their digits at the end of the
   piece. Dividing them by 1 - u and by its square turns the coefficients into sums from the top. */
reading polynomial_above(const double *coefs, int terms, double t) {
  const double u = 2 * t - 1, rest = 2 * (1 - t);
  double density = 0, mass = 0, integral = 0, for_mass = 0, summed = 0, for_integral = 0;
  for (int k = terms - 1; k >= 0; k--) {
    for_mass += 0.5 * coefs[k] * reciprocal[k + 1];
    summed += 0.25 * coefs[k] * reciprocal[k + 1] * reciprocal[k + 2];
    for_integral += summed;
    density = density * u + coefs[k];
    mass = mass * u + for_mass;
    integral = integral * u + for_integral;
  }
  return (reading){density, rest * mass, rest * rest * integral};
}

void polynomial_masses_above(const double *coefs, int terms, const double *t, ptrdiff_t n, double *masses) {
  double quotient[FITTED_TERMS], sum = 0;
  for (int k = terms - 1; k >= 0; k--) quotient[k] = sum += coefs[k] * reciprocal[k + 1];
  for (ptrdiff_t i = 0; i < n; i++) {
    const double u = 2 * t[i] - 1;
    double value = 0;
    for (int k = terms - 1; k >= 0; k--) value = value * u + quotient[k];
    masses[i] = (1 - t[i]) * value;
  }
}

void polynomial_restrict(const double *coefs, int terms, double from, double to, double *restricted) {
  const double centre = from + to - 1, width = to - from;
  for (int k = 0; k < terms; k++) restricted[k] = coefs[k];
  for (int k = 0; k < terms; k++) /* Taylor's shift to the centre */
    for (int j = terms - 2; j >= k; j--) restricted[j] += centre * restricted[j + 1];
  double power = width;
  for (int k = 0; k < terms; k++, power *= width) restricted[k] *= power;
}

/* cos(k pi / 12) */
static double cosine(int k) {
  static const double first[7] = {
      1, 0.96592582628906828675, 0.86602540378443864676, 0.70710678118654752440, 0.5, 0.25881904510252076235,
      0};
  k %= 2 * FITTED_TERMS;
  if (k > FITTED_TERMS) k = 2 * FITTED_TERMS - k;
  return k <= 6 ? first[k] : -first[FITTED_TERMS - k];
}

double fit_point(int k) {
  return (1 - cosine(k)) / 2;
}

double polynomial_fit(const double *masses, double *coefs) {
  double cosines[2 * FITTED_TERMS], chebyshev[FIT_POINTS];
  for (int k = 0; k < 2 * FITTED_TERMS; k++) cosines[k] = cosine(k);
  for (int j = 1; j < FIT_POINTS; j++) {
    double sum = masses[FITTED_TERMS] / 2;
    for (int k = 1, angle = j; k < FITTED_TERMS; k++) {
      sum += masses[FITTED_TERMS - k] * cosines[angle];
      angle += j - (angle + j >= 2 * FITTED_TERMS ? 2 * FITTED_TERMS : 0);
    }
    chebyshev[j] = sum * (j < FITTED_TERMS ? 2 : 1) / FITTED_TERMS;
  }
  /* T_j' = j U_(j-1), and U_j = 2 u U_(j-1) - U_(j-2). */
  double older[FIT_POINTS] = {0}, newer[FIT_POINTS] = {1};
  for (int k = 0; k < FITTED_TERMS; k++) coefs[k] = 0;
  for (int j = 1; j < FIT_POINTS; j++) {
    for (int k = 0; k < j; k++) coefs[k] += 2 * j * chebyshev[j] * newer[k];
    for (int k = j; k >= 0; k--) {
      const double next = (k ? 2 * newer[k - 1] : 0) - older[k];
      older[k] = newer[k];
      newer[k] = next;
    }
  }
  return fabs(chebyshev[FITTED_TERMS - 1]) + fabs(chebyshev[FITTED_TERMS]);
}
