/* The cells of a separated text file. */
#ifndef CEDANT_R_TABLE_H
#define CEDANT_R_TABLE_H

#include "r_bridge.h"

/* Entry point: splits `bytes` into rows and cells, leaving out the rows that hold nothing. `options` has
     sep         the separator;
     most_rows   where to stop;
     most_cells  beyond this many, only `rows`, `lines`, `spanning` and `widths` are returned;
     text_rows   so many rows are all text;
     numeric     for each column, whether later rows give plain numbers as doubles, which saves making a
                 string of each;
     marks       the decimal marks that a plain number may have.
   Returns each row's number (`rows`), first line (`lines`), whether it is `spanning` several and its number
   of cells (`widths`); and for each column its `text`, `value` and the decimal `marks` of those values
   (1 for a point, plus 2 for a comma). An unquoted NA has the text NA. */
SEXP cedant_split_cells(SEXP bytes, SEXP options);

#endif
