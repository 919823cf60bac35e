/* R's objects into C's structs and back. Whatever is read is checked, as users can edit a list. */
#ifndef CEDANT_R_OBJECTS_H
#define CEDANT_R_OBJECTS_H

#include "model/request.h"
#include "r_bridge.h"

#define FORMAT_VERSION 2

/* What a risk's own error adds to a total, beyond what its twin shows. */
typedef struct {
  double error, cut, rounding;
  int is_approximation, is_sampled;
} provenance;

/* Entry point: whether this is a list of that class whose first element is a format version that can be read.
 */
SEXP cedant_is_current(SEXP object, SEXP class_name);

risk r_risk(workspace *ws, SEXP object);
provenance r_provenance(SEXP object);
const claim_count *r_count(workspace *ws, SEXP object);

/* Whether the loss has a name, and then which. */
int r_family(SEXP object, family *f, double *upper);

/* Of any loss but claims. Without a twin, or if `has_twin` is null, the law stands in its place. */
estimate r_estimate(workspace *ws, SEXP object, int *has_twin);

/* With `by_risk` there are no treaties, and each risk is a portfolio of its own, unless the copula needs the
   portfolios. Unless `sources` is null, it gets one provenance for each portfolio. */
book r_book(workspace *ws, SEXP object, int by_risk, provenance **sources);

/* From the elements `of`, `method`, `tolerance`, `whole`, `tails` and `amounts`. */
request r_request(SEXP asked, const book *b);

/* list(shapes, weights, rate, error, cut), without the zero weights. */
SEXP r_from_series(const series *s, double rate, accuracy acc);

/* A table, without a class. `tolerance` is that of estimate_bound(). */
SEXP r_from_estimate(workspace *ws, const estimate *given, double tolerance);

SEXP r_from_total(workspace *ws, const request *wanted, const total *t, const provenance *sources);

#endif
