/* How an amount sits on a lattice. A mass at t in (0, 1) is spread over the points -2 to 3 with the weights
   of Lagrange's interpolation, some of them negative, which keeps its first five moments: the local moment
   matching of Gerber (1982), "On the numerical evaluation of the distribution of aggregate claims and its
   stop-loss premiums", at a higher order. Read backwards, the same weights interpolate a density between the
   points. Sums of lattices are then right to the sixth power of the step, wherever their jumps lie; splitting
   between two points is right to the second, with a factor that changes from step to step and so defeats
   Richardson's rule. */
#ifndef CEDANT_STENCIL_H
#define CEDANT_STENCIL_H

#define STENCIL 6
#define STENCIL_BACK 2 /* points before the cell's own */

/* The weight of point j - 2 is the sum over k of this times u^k, where u = 2 t - 1. */
static inline double stencil_coef(int k, int j) {
  static const double coefs[STENCIL][STENCIL] = {
      {45.0 / 3840, -75.0 / 768, 225.0 / 384, 225.0 / 384, -75.0 / 768, 45.0 / 3840},
      {-9.0 / 3840, 25.0 / 768, -225.0 / 384, 225.0 / 384, -25.0 / 768, 9.0 / 3840},
      {-50.0 / 3840, 78.0 / 768, -34.0 / 384, -34.0 / 384, 78.0 / 768, -50.0 / 3840},
      {10.0 / 3840, -26.0 / 768, 34.0 / 384, -34.0 / 384, 26.0 / 768, -10.0 / 3840},
      {5.0 / 3840, -3.0 / 768, 1.0 / 384, 1.0 / 384, -3.0 / 768, 5.0 / 3840},
      {-1.0 / 3840, 1.0 / 768, -1.0 / 384, 1.0 / 384, -1.0 / 768, 1.0 / 3840}};
  return coefs[k][j];
}

/* As products, so that a t near 0 keeps its digits: the mean of many tiny claims depends on them. */
static inline void stencil_weights(double t, double *weights) {
  const double low = (t + 2) * (t + 1), middle = t * (t - 1), high = (t - 2) * (t - 3);
  weights[0] = (t + 1) * middle * high * (-1.0 / 120);
  weights[1] = (t + 2) * middle * high * (1.0 / 24);
  weights[2] = low * (t - 1) * high * (-1.0 / 12);
  weights[3] = low * t * high * (1.0 / 12);
  weights[4] = low * middle * (t - 3) * (-1.0 / 24);
  weights[5] = low * middle * (t - 2) * (1.0 / 120);
}

/* The weights' derivatives by t. */
static inline void stencil_slopes(double t, double *slopes) {
  const double u = 2 * t - 1;
  for (int j = 0; j < STENCIL; j++) slopes[j] = 10 * stencil_coef(5, j);
  for (int k = 4; k > 0; k--)
    for (int j = 0; j < STENCIL; j++) slopes[j] = slopes[j] * u + 2 * k * stencil_coef(k, j);
}

/* The density in a cell, as a table's polynomial, from the masses at the six points around it. */
static inline void stencil_polynomial(const double *masses, double *coefs) {
  for (int k = 0; k < STENCIL; k++) {
    coefs[k] = 0;
    for (int j = 0; j < STENCIL; j++) coefs[k] += stencil_coef(k, j) * masses[j];
  }
}

#endif
