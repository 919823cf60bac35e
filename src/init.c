#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "r_bridge.h"

/* The cast through void (*)(void) is the one that compilers accept between function types. */
#define ENTRY(name, arguments)                                                                               \
  { #name, (DL_FUNC)(void (*)(void))cedant_##name, arguments }

static const R_CallMethodDef entries[] = {{NULL, NULL, 0}};

attribute_visible void R_init_cedant(DllInfo *dll);

void R_init_cedant(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
