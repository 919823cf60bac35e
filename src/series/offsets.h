/* Every limit that can be spent doubles the offsets of a series, unless its sums with the others coincide or
   are too rare. The circuit finds that out only after the portfolios' sums, which may take seconds, so it is
   first guessed here. */
#ifndef CEDANT_OFFSETS_H
#define CEDANT_OFFSETS_H

#include "model/book.h"

/* Whether the total would have several times more offsets than the series takes. */
int expects_too_many_offsets(workspace *ws, const book *b, const linear_map *maps);

#endif
