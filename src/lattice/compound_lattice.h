/* A year's claims on a grid: the count's generating function at the spectrum of one claim. */
#ifndef CEDANT_COMPOUND_LATTICE_H
#define CEDANT_COMPOUND_LATTICE_H

#include "lattice/measure.h"
#include "model/count.h"

/* What does not depend on the regime. */
typedef struct {
  const grid *g;
  const claim_count *count;
  series probabilities; /* of the count, where they are needed */
  mass_moment claim;
  double atom_at_zero, other_atoms; /* one claim's masses */
  double tilt;
  ptrdiff_t size;
  double *spectrum, *atom_spectrum; /* of the claim less 1 at 0; of its other atoms over their mass */
  int n_powers;
  measure *powers; /* powers[k] holds the atoms of k + 1 of those */
} compounder;

/* `probabilities` are the count's; only a claim with atoms needs them. Calls nothing of R's. */
compounder compounder_of(workspace *ws, arena *pool, const grid *g, const measure *claim,
                         const claim_count *count, series probabilities);

/* With the count's own distribution if `given` is null, and otherwise with these weights, which may be
 * signed. */
measure compounder_measure(workspace *ws, arena *pool, const compounder *c, const series *given);

#endif
