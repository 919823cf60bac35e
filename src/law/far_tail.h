/* What lies beyond a table's last break, as a generalised Pareto: the limit of almost any distribution's
   excesses (Pickands 1975). The mass above y is mass (1 + shape y / scale)^(-1 / shape). */
#ifndef CEDANT_FAR_TAIL_H
#define CEDANT_FAR_TAIL_H

#include "law/profile.h"

typedef struct {
  double mass, shape, scale;
  double index;    /* moments from this order on are infinite; infinity for a tail lighter than any power */
  int is_anchored; /* an engine made it: its mean is known, and only its shape is a guess */
} far_tail;

#define NO_FAR_TAIL ((far_tail){0, 0, 1, INFINITY, 0})

/* log(mass / the mass above y) */
static inline double far_tail_depth(const far_tail *t, double y) {
  return t->shape == 0 ? y / t->scale : log1p(fmax(-1, t->shape * y / t->scale)) / t->shape;
}

/* The inverse of that. */
static inline double far_tail_amount(const far_tail *t, double depth) {
  return t->scale * (t->shape == 0 ? depth : expm1(t->shape * depth) / t->shape);
}

static inline reading far_tail_above(const far_tail *t, double y) {
  if (t->mass == 0) return (reading){0, 0, 0};
  const double mass = t->mass * exp(-far_tail_depth(t, y)), scale = t->scale + t->shape * y;
  if (t->shape >= 1) return (reading){mass / scale, mass, y < INFINITY ? INFINITY : 0};
  return mass > 0 ? (reading){mass / scale, mass, mass * scale / (1 - t->shape)} : (reading){0, 0, 0};
}

/* The integral of the mass above y, from `from` to `to`. */
static inline double far_tail_layer(const far_tail *t, double from, double to) {
  const double mass = far_tail_above(t, from).mass;
  if (mass == 0) return 0;
  const far_tail rest = {mass, t->shape, t->scale + t->shape * from, t->index, 0};
  const double depth = far_tail_depth(&rest, to - from), decay = 1 - t->shape;
  return mass * rest.scale * (decay == 0 ? depth : -expm1(-decay * depth) / decay);
}

#endif
