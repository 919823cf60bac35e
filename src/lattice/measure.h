/* A signed measure on a window from 0: masses at the lattice's points, its heavier atoms at their exact
   amounts, and one lump for all that lies beyond. Losses are not negative, so what is beyond stays there in
   any sum, and only its mass and mean are needed. */
#ifndef CEDANT_MEASURE_H
#define CEDANT_MEASURE_H

#include "base/series.h"
#include "lattice/stencil.h"

/* The stencil reaches below 0, and so a little way back from the window's end. */
#define GRID_BELOW 32
#define GRID_GUARD 13

typedef struct {
  const simd_path *simd;
  double step;
  ptrdiff_t last;    /* the last point */
  int is_exact;      /* every amount is a multiple of the step, so the points' masses are atoms */
  double origin;     /* what was taken off every amount: it sets how finely two can be told apart */
  int most_atoms;    /* more than these, */
  double least_atom; /* and lighter ones, are spread over the points */
  double roughness;  /* relative to a tail: what a margin may have in a cell, unseen */
  double cut;        /* a mass that may be dropped from either end */
} grid;

/* Where the lump starts. */
static inline double grid_cap(const grid *g) {
  return g->step * (g->is_exact ? (double)g->last + 0.5 : (double)(g->last - 3));
}

/* The cell that starts at or before y, if y is not just short of the next one by rounding. */
static inline double grid_cell(const grid *g, double y) {
  return floor(y / g->step + 1e-9);
}

typedef struct {
  double x, mass;
} atom;

typedef struct {
  series points;
  atom *atoms; /* by amount */
  ptrdiff_t n_atoms;
  double beyond, beyond_moment; /* the lump's mass, and that times its mean */
} measure;

typedef struct {
  double mass, moment;
} mass_moment;

#define EMPTY_MEASURE ((measure){{0, 0, NULL, 0}, NULL, 0, 0, 0})

/* The image of an amount on the lattice: `n` weights from point `lo` on. */
typedef struct {
  ptrdiff_t lo, n;
  double w[STENCIL];
} image;

image image_of(const grid *g, double x);

measure measure_copy(arena *pool, const measure *m);

/* Of the whole measure, lump included. */
mass_moment measure_total(const grid *g, const measure *m);

/* Of the density that the points interpolate, between two amounts; the moment is about `from`, which is
   finite. */
mass_moment points_between(const grid *g, const series *points, double from, double to);

/* The index of the atom at x, or -1. */
ptrdiff_t measure_find_atom(const grid *g, const measure *m, double x);

/* Sorts atoms by amount and adds up those at one amount; returns how many are left. */
ptrdiff_t atoms_merge(workspace *ws, const grid *g, atom *atoms, ptrdiff_t n);

/* A measure in the making. Its memory is in the arena that it was opened in. */
typedef struct {
  arena *pool;
  const grid *g;
  measure m;
  ptrdiff_t room;
} draft;

/* With the points from lo to hi, within the grid. */
draft draft_open(arena *pool, const grid *g, ptrdiff_t lo, ptrdiff_t hi);

static inline draft draft_open_whole(arena *pool, const grid *g) {
  return draft_open(pool, g, -GRID_BELOW, g->last);
}

void draft_add_atom(draft *d, double x, double mass);

/* Spreads a mass over the points, without keeping it as an atom. */
void draft_spread(draft *d, double x, double mass);

void draft_add_measure(draft *d, double coef, const measure *m);

/* Merges and thins the atoms, trims the points, and copies what is left to `pool`. */
measure draft_close(draft *d, arena *pool);

/* Points that hold the atoms' images too, but for an atom at 0, whose mass goes to `at_zero`. */
series measure_points(arena *pool, const grid *g, const measure *m, double *at_zero);

/* The measure times its amount plus `shift`. */
measure measure_times_amount(arena *pool, const grid *g, const measure *m, double shift);

/* The index of a mass's size among powers of two, from 0 for 1 and more, to MASS_CLASSES - 1. */
#define MASS_CLASSES 128
int mass_class(double mass);

#endif
