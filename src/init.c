#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "r_book.h"
#include "r_calibrate.h"
#include "r_copula.h"
#include "r_correlation.h"
#include "r_dependence.h"
#include "r_fit.h"
#include "r_loss.h"
#include "r_objects.h"
#include "r_price.h"
#include "r_risk.h"
#include "r_simd.h"
#include "r_table.h"
#include "r_tabulate.h"

/* The cast through void (*)(void) is the one that compilers accept between function types. */
#define ENTRY(name, arguments)                                                                               \
  { #name, (DL_FUNC)(void (*)(void))cedant_##name, arguments }

static const R_CallMethodDef entries[] = {
    /* clang-format off */
    ENTRY(add, 1),
    ENTRY(box_minimum, 1),
    ENTRY(capital, 1),
    ENTRY(compound, 1),
    ENTRY(copula_rule, 1),
    ENTRY(copula_survival, 1),
    ENTRY(corners, 1),
    ENTRY(distort, 1),
    ENTRY(distortion_table, 1),
    ENTRY(draw, 1),
    ENTRY(evaluate, 1),
    ENTRY(factor_means, 1),
    ENTRY(fit_mixerlang, 1),
    ENTRY(information, 1),
    ENTRY(is_current, 2),
    ENTRY(joint, 1),
    ENTRY(kernel_shapes, 1),
    ENTRY(kernel_values, 1),
    ENTRY(least_squares, 1),
    ENTRY(low_corners, 1),
    ENTRY(margin_atoms, 1),
    ENTRY(moments, 1),
    ENTRY(premium, 1),
    ENTRY(price, 1),
    ENTRY(rank_points, 1),
    ENTRY(regime_likelihood, 1),
    ENTRY(regime_misfit, 1),
    ENTRY(regime_sweep, 1),
    ENTRY(scenarios, 1),
    ENTRY(sensitivity, 1),
    ENTRY(simd_loop, 1),
    ENTRY(simd_path, 0),
    ENTRY(simulate, 1),
    ENTRY(sort_terms, 1),
    ENTRY(split_cells, 2),
    ENTRY(table_of_amounts, 1),
    ENTRY(table_of_events, 1),
    ENTRY(table_of_function, 1),
    ENTRY(totals, 1),
    ENTRY(transform, 1),
    {NULL, NULL, 0}
    /* clang-format on */
};

attribute_visible void R_init_cedant(DllInfo *dll);

void R_init_cedant(DllInfo *dll) {
  r_remember_process();
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
