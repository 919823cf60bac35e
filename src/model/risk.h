/* A risk of a book: a year's loss, or one claim and their number. */
#ifndef CEDANT_RISK_H
#define CEDANT_RISK_H

#include "law/family.h"
#include "model/count.h"

/* Made when first asked for, in the workspace's lasting arena and on the main thread. Risks that are the same
   object share theirs, which is how they are known to be alike. */
typedef struct {
  const law *table, *twin, *counts;
} risk_tables;

typedef struct {
  /* One of three descriptions. */
  series weights; /* a mixed Erlang's, if there is a rate */
  double rate;
  const family *named; /* with amounts above `upper` counted as that */
  double upper;
  const law *given, *given_twin; /* the twin, if any, differs from it by its error */

  const claim_count *count; /* if not null, the description is of one claim */
  risk_tables *tables;
} risk;

static inline int risk_is_mixerlang(const risk *x) {
  return x->rate > 0 && !x->count;
}

/* A new table of the risk, or of one of its claims, to any depth. */
law risk_tabulated(workspace *ws, arena *pool, const risk *x, tabulation wanted);

/* The description as a table. */
const law *risk_table(workspace *ws, const risk *x);

/* Another table that is as far from that one as it may be from the truth; the same one if it is exact. */
const law *risk_twin(workspace *ws, const risk *x);

/* The table of what a dependence acts on: the loss, or the number of claims. */
const law *risk_margin(workspace *ws, const risk *x);

#endif
