#include "series/discretise.h"

/* Knots lie at t = (1 + i / KNOTS)^2 - 1, twelve to each sqrt(t) over which a series is smooth. */
#define KNOTS 24.0

/* The stop-loss transform between two knots, as the quintic that has its value and two derivatives at both.
 */
typedef struct {
  double from, to, coef[6];
  reading at_to;
} stretch;

static void fit_stretch(workspace *ws, const profile *p, double t, stretch *s) {
  const double knot = floor(KNOTS * (sqrt(1 + t) - 1)), root = 1 + knot / KNOTS,
               next_root = 1 + (knot + 1) / KNOTS;
  const double from = root * root - 1, to = next_root * next_root - 1, h = to - from;
  const reading a = from == s->to ? s->at_to : profile_at(ws, p, UPPER, from),
                b = profile_at(ws, p, UPPER, to);
  const double slope = -h * a.mass, curve = h * h * a.density / 2;
  const double value_gap = b.integral - a.integral - slope - curve,
               slope_gap = -h * b.mass - slope - 2 * curve;
  const double curve_gap = h * h * b.density / 2 - curve;
  *s = (stretch){from,
                 to,
                 {a.integral, slope, curve, 10 * value_gap - 4 * slope_gap + curve_gap,
                  7 * slope_gap - 15 * value_gap - 2 * curve_gap, 6 * value_gap - 3 * slope_gap + curve_gap},
                 b};
}

static double stop_loss_at(workspace *ws, const profile *p, double t, stretch *s) {
  if (t > s->to) fit_stretch(ws, p, t, s);
  const double u = (t - s->from) / (s->to - s->from), *const c = s->coef;
  return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * c[5]))));
}

static double survival_at(workspace *ws, const profile *p, double t, stretch *s) {
  if (t > s->to) fit_stretch(ws, p, t, s);
  const double u = (t - s->from) / (s->to - s->from), *const c = s->coef;
  return -(c[1] + u * (2 * c[2] + u * (3 * c[3] + u * (4 * c[4] + u * 5 * c[5])))) / (s->to - s->from);
}

segment segment_in_reach(const segment *whole, const profile *p, double rate) {
  const double least = (double)p->base, most = (double)(p->base + p->n);
  const double from = (least - 9 * sqrt(least)) / rate, to = p->n ? (most + 7 * sqrt(most) + 35) / rate : 0;
  segment part = *whole;
  if (from > part.x) {
    part.x = from;
    part.y = whole->y + whole->slope * (from - whole->x);
  }
  if (to < part.x_end) {
    part.x_end = to;
    part.y_end = whole->y + whole->slope * (to - whole->x);
  }
  return part;
}

/* The lattice's survival at point k is the mean of the true one over the cell that follows. */
void discretise_segment(workspace *ws, series *out, const profile *p, double rate, const segment *part,
                        double step) {
  const double t_start = rate * part->x, t_end = rate * part->x_end, t_step = rate * step / part->slope;
  const reading start = profile_at(ws, p, UPPER, t_start), end = profile_at(ws, p, UPPER, t_end);
  const double mass = start.mass - end.mass, origin = part->y / step, span = part->y_end / step - origin;
  const ptrdiff_t first = (ptrdiff_t)origin, last = (ptrdiff_t)(part->y_end / step);
  ws_spend(ws, SCALAR_COST * 4 * (double)(last - first));
  stretch near = {.to = -1};
  double survival_before = mass, stop_loss_before = stop_loss_at(ws, p, t_start, &near);
  for (ptrdiff_t k = first; k <= last; k++) {
    const double from = fmax(0, (double)k - origin), to = fmin(span, (double)k + 1 - origin);
    double area;         /* under the sum's survival, in cells */
    if (t_step < 1e-4) { /* the difference below would cancel */
      area = (to - from) * survival_at(ws, p, t_start + (from + to) / 2 * t_step, &near);
    } else {
      const double stop_loss = stop_loss_at(ws, p, t_start + to * t_step, &near);
      area = (stop_loss_before - stop_loss) / t_step;
      stop_loss_before = stop_loss;
    }
    const double survival = area - (to - from) * end.mass + (k == first ? (origin - (double)k) * mass : 0);
    out->w[k - out->lo] += survival_before - survival;
    survival_before = survival;
  }
  out->w[last + 1 - out->lo] += survival_before;
}

void sharpen(series *masses) {
  double *const w = masses->w;
  const ptrdiff_t last = masses->n - 1;
  if (last < 2) return;
  double here = (w[0] + w[1]) / 12;
  for (ptrdiff_t k = 1; k < last; k++) {
    const double next = w[k + 1] / 12;
    if (k + 1 == last) here += next;
    w[k - 1] -= here;
    w[k] += 2 * here;
    w[k + 1] -= here;
    here = next;
  }
}

series discretise_series(workspace *ws, arena *pool, const series *s, double rate, double step) {
  const profile p = profile_of(pool, s);
  const segment identity = {0, INFINITY, 0, INFINITY, 1}, part = segment_in_reach(&identity, &p, rate);
  series out = series_zeros(pool, s->lo == 0 ? 0 : floor(part.y / step), floor(part.y_end / step) + 1);
  discretise_segment(ws, &out, &p, rate, &part, step);
  out.w[0] += series_atom(s);
  accuracy ignored = EXACT;
  series_trim(ws, &out, (cutoff){0, 0}, &ignored);
  return out;
}
