/* Gauss-Legendre rules on (0, 1); Abramowitz and Stegun (1964), Table 25.4. */
#ifndef CEDANT_GAUSS_H
#define CEDANT_GAUSS_H

typedef struct {
  double x, weight;
} gauss_node;

/* Node k of 4, exact for polynomials of degree 7. */
static inline gauss_node gauss4(int k) {
  static const gauss_node rule[4] = {{0.06943184420297371239, 0.17392742256872692869},
                                     {0.33000947820757186760, 0.32607257743127307131},
                                     {0.66999052179242813240, 0.32607257743127307131},
                                     {0.93056815579702628761, 0.17392742256872692869}};
  return rule[k];
}

/* Node k of 10, exact for degree 19. */
static inline gauss_node gauss10(int k) {
  static const gauss_node half[5] = {{0.97390652851717172008, 0.06667134430868813759},
                                     {0.86506336668898451073, 0.14945134915058059315},
                                     {0.67940956829902440623, 0.21908636251598204400},
                                     {0.43339539412924719080, 0.26926671930999635509},
                                     {0.14887433898163121088, 0.29552422471475287017}};
  const gauss_node at = half[k < 5 ? k : 9 - k];
  return (gauss_node){(1 + (k < 5 ? -at.x : at.x)) / 2, at.weight / 2};
}

#endif
