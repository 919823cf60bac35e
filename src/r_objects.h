/* R's objects into C's structs and back. Whatever is read is checked, as users can edit a list. */
#ifndef CEDANT_R_OBJECTS_H
#define CEDANT_R_OBJECTS_H

#include "r_bridge.h"
#include "series/total.h"

/* What a risk's own error adds to a total. */
typedef struct {
  double error, cut;
  int is_approximation;
} provenance;

/* Entry point: whether this is a list of that class whose first element is the current format version. */
SEXP cedant_is_current(SEXP object, SEXP class_name);

risk r_risk(workspace *ws, SEXP object);

/* Of a risk or a total. */
law r_law(workspace *ws, SEXP object);

/* With `by_risk`, each risk is a portfolio of its own, without a treaty. Unless `sources` is null, it gets
   one provenance for each portfolio. */
book r_book(workspace *ws, SEXP object, int by_risk, provenance **sources);

/* list(shapes, weights, rate, error, cut), without the zero weights. */
SEXP r_from_series(const series *s, double rate, accuracy acc);

SEXP r_from_total(const total *t, const provenance *sources);

#endif
