/* The rule along a line is the trapezoid rule in u, with the normal score CENTRE + SPREAD sinh(u). Its nodes
   are closest around the levels that capital is held at, and reach far into both tails. */
#include "sampling/axis.h"

#include <Rmath.h>
#include <stdlib.h>
#undef df /* Rmath's F density */

#include "sampling/stretch.h"

#define CENTRE 2.2
#define SPREAD 2.5
#define LOWEST (-6.2)
#define HIGHEST 8.3
#define REACH 7.0
#define OFFSETS (1 << OFFSET_BITS)

static double u_of(double z) {
  return asinh((z - CENTRE) / SPREAD);
}

/* The weight of a node at the normal score z. */
static double weight_at(double z) {
  return dnorm(z, 0, 1, 0) * hypot(SPREAD, z - CENTRE) * (u_of(HIGHEST) - u_of(LOWEST)) / NODES;
}

static double score_at(double df, double z) {
  return isfinite(df) ? copysign(score_of_tail(df, pnorm(fabs(z), 0, 1, 0, 0)), z) : z;
}

double slot_start(int slot) {
  const int k = abs(slot);
  const double size = ldexp((1 << SLOT_BITS) + k % (1 << SLOT_BITS), (k >> SLOT_BITS) - SLOT_BITS) - 1;
  return slot < 0 ? -size : size;
}

static void set_crowding(workspace *ws, axis *a) {
  double *const both = (double *)arena_alloc(&ws->keep, 4 * (size_t)a->half, sizeof(double)) + a->half;
  double *const upper = both + 2 * (ptrdiff_t)a->half;
  for (int k = 0; k < a->half; k++) {
    const int above = k, below = -1 - k;
    const double score = (slot_start(above) + slot_start(above + 1)) / 2,
                 z = isfinite(a->df) ? qnorm(pt(score, a->df, 0, 0), 0, 1, 0, 0) : score;
    both[above] = upper[above] = 1 / weight_at(z);
    both[below] = -z > LOWEST ? 1 / weight_at(-z) : 0;
    upper[below] = -z > LOWEST ? upper[0] : 0;
  }
  a->crowding = both;
  a->upper_crowding = upper;
}

axis axis_of(workspace *ws, double df) {
  axis a = {.df = df, .reach = score_at(df, REACH), .end = score_at(df, HIGHEST)};
  a.half = axis_slot(&a, a.end) + 1;
  node_set *const nodes = arena_alloc(&ws->keep, OFFSETS + 1, sizeof(node_set));
  const double first = u_of(LOWEST), step = (u_of(HIGHEST) - first) / NODES;
  for (int offset = 0; offset <= OFFSETS; offset++)
    for (int k = 0; k < NODES; k++) {
      const double z = CENTRE + SPREAD * sinh(first + step * (k + (double)offset / OFFSETS)),
                   score = score_at(df, z);
      nodes[offset].along[k] = score;
      nodes[offset].across[k] = isfinite(df) ? hypot(sqrt(df), score) / sqrt(df + 1) : 1;
      nodes[offset].weight[k] = weight_at(z);
    }
  a.nodes = nodes;
  set_crowding(ws, &a);
  return a;
}

void axis_nodes(const axis *a, uint32_t offset, node_set *restrict nodes) {
  const node_set *const from = a->nodes + (offset >> (32 - OFFSET_BITS)), *const to = from + 1;
  const double t = (uint32_t)(offset << OFFSET_BITS) * 0x1p-32;
  for (int k = 0; k < NODES; k++) {
    nodes->along[k] = from->along[k] + t * (to->along[k] - from->along[k]);
    nodes->across[k] = from->across[k] + t * (to->across[k] - from->across[k]);
    nodes->weight[k] = from->weight[k] + t * (to->weight[k] - from->weight[k]);
  }
}
