/* The distribution of a path's amount. */
#ifndef CEDANT_PATH_LAW_H
#define CEDANT_PATH_LAW_H

#include "sampling/path.h"

/* The path's arcs must be monotone. Its constant amounts that all but agree are made equal, in place. */
law path_law(workspace *ws, path *p, double tolerance);

#endif
