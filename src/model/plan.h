/* The dependence as a circuit of sums and products over a tree of risks and portfolios, in which shared work
   stands once. The circuit knows neither the kernel nor what a product is: series, lattices and plain numbers
   all run through it. */
#ifndef CEDANT_PLAN_H
#define CEDANT_PLAN_H

#include "model/book.h"

#define NO_NODE (-1)

/* coef * a * b, or coef * a if b is NO_NODE. */
typedef struct {
  double coef;
  int a, b;
} item;

/* Either the factor (plain + centred * phi / gamma) f of one risk, or a sum of items over earlier nodes. */
typedef struct {
  int n_items; /* 0 for a factor */
  int risk_index;
  const item *items;
  double plain, centred;
  double mass;
  int is_port; /* lies within a portfolio, and is used outside it: the treaty acts here */
} node;

/* Portfolio j owns the nodes from first[j] up to first[j + 1]; those after the last portfolio's join
   portfolios, and the very last is the whole book. */
typedef struct {
  int n_nodes, n_portfolios;
  node *nodes;
  int *first;
} plan;

plan plan_of(workspace *ws, const book *b);

#endif
