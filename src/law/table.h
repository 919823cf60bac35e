/* Building a table from left to right, and ending it in a far tail. */
#ifndef CEDANT_TABLE_H
#define CEDANT_TABLE_H

#include "law/law.h"

/* A table that so far is the single break 0, with room for this many more. */
law table_open(arena *pool, ptrdiff_t room, int terms);

/* Adds a piece from the last break to `end`, of which `terms` coefficients are given. Empty pieces join up,
   and one too narrow to tell its ends apart becomes an atom. */
void table_add_piece(law *d, double end, const double *coefs, int terms);

static inline void table_add_gap(law *d, double end) {
  table_add_piece(d, end, NULL, 0);
}

/* Adds an atom at or beyond the last break. */
void table_add_atom(law *d, double x, double mass);

/* Sets the top, drops the polynomials if all are 0, and prepares the law. */
void table_close(workspace *ws, arena *pool, law *d, double top, far_tail tail);

/* The generalised Pareto through a table's quantiles at 1, `ratio` and `ratio`^2 times the mass above break
   i. A finite `index` sets its shape, and a shape below 0 is left to the caller. */
far_tail table_fit_tail(workspace *ws, const law *d, ptrdiff_t i, double ratio, double index);

/* The table up to its first break with at most `least` above it, and from there on a fitted far tail. With
   `is_anchored`, that keeps the table's mean. The two share their pieces. */
law table_shorten(workspace *ws, arena *pool, const law *d, double least, double index, int is_anchored);

#endif
