# A table is read in steps: file to grid, grid to table, and table to a book or to events.
#
# Cells are one column: `text`, trimmed, and `value`, which is NA unless the source stored a number. `text` is NA for
# an unquoted NA, which may be a name or an empty cell; `na_is_empty` says that the source leaves no doubt.
# A grid has the `columns` of a whole file, the numbers of its `rows` and columns (`positions`) there, and its `source`
# in words. What it has besides depends on the format.
# A layout (R/table-words.R) says which columns a kind of table has, and what people call them.
# A table has those `columns` by name, with their `headers`, `units` and places in the grid (`found`), for the `rows` of
# its `grid` that hold something. It gathers `notes` on what was interpreted or skipped, for one message at the end.

# Stands in the lower cells of a merged range, which mean what a ditto mark does.
merged_mark <- "\u3003"

#' @param text Character vector.
#' @param value Double vector.
#' @param bare_na `TRUE` or `FALSE`: whether the text NA becomes `NA`.
#' @noRd
new_cells <- function(text, value = NULL, bare_na = FALSE) {
  untidy <- which_untidy(text)
  text[untidy] <- on_distinct(text[untidy], trim_text)
  if (bare_na) text[which(text == "NA")] <- NA
  list(text = text, value = if (is.null(value)) rep(NA_real_, length(text)) else value)
}

#' The positions of the text that `trim_text()` may change
#' @param text Character vector.
#' @noRd
which_untidy <- function(text) which_text(text, "[^ -~]|^ | $", useBytes = TRUE)

#' The cells of a data frame's column
#' @param x Vector or list.
#' @noRd
column_cells <- function(x) {
  if (NCOL(x) != 1L || is.data.frame(x)) return(new_cells(rep("(several values)", NROW(x))))
  if (is.list(x) && !inherits(x, "POSIXlt")) return(list_cells(x))
  if (is.numeric(x)) new_cells(c("", "NaN")[is.nan(x) + 1L], as.double(x)) else new_cells(as.character(x))
}

#' The cells of a list, in which each has its own type
#' @param x List.
#' @noRd
list_cells <- function(x) {
  x <- unclass(x)
  text <- ifelse(lengths(x) > 1L, "(several values)", "")
  value <- rep(NA_real_, length(x))
  single <- which(lengths(x) == 1L & !is.na(x))
  numeric <- vapply(x[single], is.numeric, NA)
  value[single[numeric]] <- as.double(unlist(x[single[numeric]]))
  other <- single[!numeric]
  text[other] <- vapply(x[other], function(cell) if (is.character(cell)) cell else format(cell)[1L], "")
  missing <- which(is.na(x))
  text[missing[vapply(x[missing], identical, NA, NaN)]] <- "NaN"
  new_cells(text, value)
}

#' @param cells Cells.
#' @noRd
is_filled <- function(cells) replace(!is.na(cells$value), which(nzchar(cells$text, keepNA = TRUE)), TRUE)

#' Whether each row of a table has something in one of some columns
#' @param table A table.
#' @param columns Character vector.
#' @noRd
has_any <- function(table, columns) {
  filled <- logical(length(table$rows))
  for (cells in table$columns[names(table$columns) %in% columns]) if (!all(filled)) filled <- filled | is_filled(cells)
  filled
}

#' As `grep()`, but quick on a long column that is mostly empty
#' @param text Character vector.
#' @param pattern String: a Perl regular expression that the empty string does not match.
#' @param ... Arguments of `grep()`.
#' @noRd
which_text <- function(text, pattern, ...) {
  at <- which(nzchar(text))
  at[grep(pattern, text[at], perl = TRUE, ...)]
}

#' For each element, the position of the last `TRUE` up to it, or 0
#' @param x Logical vector.
#' @noRd
last_true <- function(x) cummax(seq_along(x) * x)

#' Apply a vectorised function once to each distinct value
#' @param x Vector.
#' @param f Function.
#' @noRd
on_distinct <- function(x, f) {
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}

#' Text in UTF-8 without what cannot be seen: outer spaces, odd kinds of space, and characters of no width
#' @param text Character vector.
#' @noRd
trim_text <- function(text) {
  unmarked <- Encoding(text) %in% c("unknown", "bytes") & validUTF8(text)
  if (any(unmarked)) Encoding(text)[unmarked] <- "UTF-8"
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
  text <- gsub("[\u00a0\u2000-\u200a\u202f\u3000]", " ", text, perl = TRUE)
  gsub("^\\s+|\\s+$", "", gsub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", text, perl = TRUE), perl = TRUE)
}

#' Lower case, with East Asian full-width forms as their ASCII twins
#' @param text Character vector.
#' @noRd
fold_text <- function(text) {
  wide <- which(nchar(text, "bytes") > nchar(text))
  text[wide] <- chartr(intToUtf8(0xff01:0xff5e), intToUtf8(0x21:0x7e), gsub("\uff0d", "\u2212", text[wide]))
  tolower(text)
}

#' Where rows of a table are in its source, in words
#' @param table A table.
#' @param at Integer vector: positions in the table.
#' @noRd
row_label <- function(table, at) {
  rows <- as.integer(table$grid$rows[table$rows[at]])
  lines <- table$grid$lines[table$rows[at]]
  paste0(
    if (length(rows) > 1L) "rows " else "row ", enumerate(rows),
    if (any(lines != rows)) paste0(" (line ", enumerate(lines), ")")
  )
}

#' @inheritParams row_label
#' @param column String: a known column.
#' @noRd
cell_label <- function(table, at, column) {
  header <- if (column %in% names(table$headers)) table$headers[[column]] else column
  paste0("In ", row_label(table, at), ", column `", header, "` of ", table$source, ", ")
}

#' @inheritParams row_label
#' @param ... Strings and numbers: the rest of the message.
#' @noRd
stop_row <- function(table, at, ...) stop_input("In ", row_label(table, at), " of ", table$source, ", ", ...)

#' @inheritParams stop_row
#' @noRd
warn_row <- function(table, at, ...) warn_cedant("In ", row_label(table, at), " of ", table$source, ", ", ...)

#' @inheritParams cell_label
#' @param ... Strings and numbers: the rest of the message.
#' @noRd
stop_cell <- function(table, at, column, ...) {
  stop_input(cell_label(table, at, column), ..., absence_note(table, column))
}

#' Refuse the first cell that is at fault, if there is one
#' @inheritParams cell_label
#' @param faulty Logical vector with an element for each row; `NA` is no fault.
#' @param ... Strings: what follows the cell's content in the message.
#' @noRd
refuse_cells <- function(table, faulty, column, ...) {
  at <- which(faulty)[1L]
  if (!is.na(at)) stop_cell(table, at, column, cell_content(table, at, column), " ", ...)
}

#' A cell as the user wrote it, for a message
#' @inheritParams cell_label
#' @noRd
cell_content <- function(table, at, column) {
  cells <- lapply(cells_of(table, column), `[`, at)
  if (!is_filled(cells)) return("the empty cell")
  if (nzchar(cells$text)) describe(abbreviate_to(cells$text, 60L)) else paste("the value", describe(cells$value))
}

#' A column's cells, which are empty if the table does not have it
#' @inheritParams cell_label
#' @noRd
cells_of <- function(table, column) {
  if (column %in% names(table$columns)) table$columns[[column]] else new_cells(character(length(table$rows)))
}

#' The table with some cells of a column replaced; the column is added if it is not there
#' @inheritParams cell_label
#' @param text,value Character and double vectors: the new cells.
#' @noRd
set_cells <- function(table, at, column, text = "", value = NA_real_) {
  if (!length(at)) return(table)
  cells <- cells_of(table, column)
  cells$text[at] <- text
  cells$value[at] <- value
  table$columns[[column]] <- cells
  table
}

#' The table without some rows
#' @inheritParams row_label
#' @param what String or `NULL`: what they are, for the message.
#' @noRd
drop_rows <- function(table, at, what = NULL) {
  if (!length(at)) return(table)
  if (length(at) == length(table$rows)) stop_input(table$where, "no rows of the table follow. Add them.")
  if (length(what)) table <- add_note(table, "Skipped as ", what, ": ", row_label(table, at), ".")
  table$rows <- table$rows[-at]
  table$columns <- lapply(table$columns, lapply, `[`, -at)
  table
}

#' @param table A table; it is returned.
#' @param ... Strings and numbers: a sentence on what was interpreted or skipped.
#' @noRd
add_note <- function(table, ...) {
  table$notes <- union(table$notes, paste0(...))
  table
}

#' Give the one message on how a table was read, if there is something to say
#' @param table A table.
#' @noRd
report_notes <- function(table) {
  hidden <- which(table$grid$rows[table$rows] %in% table$grid$hidden_rows)
  if (length(hidden)) table <- add_note(table, "Read, though hidden: ", row_label(table, hidden), ".")
  notes <- note_code_page(table)$notes
  lines <- strwrap(paste("*", notes), 80L, exdent = 2L)
  if (length(notes)) inform_cedant("Reading ", table$source, ":\n", paste(lines, collapse = "\n"))
}

#' Refuse the errors of a spreadsheet, such as `#REF!`
#' @param table A table.
#' @noRd
refuse_error_cells <- function(table) {
  for (column in names(table$columns)) {
    text <- table$columns[[column]]$text
    at <- which(startsWith(text, "#"))
    at <- at[grep("^#(#*|N/A|NV|N/D|[^ ]+[!?])$", text[at])][1L]
    if (is.na(at)) next
    if (text[at] == unsaved_formula) {
      stop_cell(table, at, column, "the formula has no saved value. Open the file in Excel and save it.")
    }
    refuse_cells(table, text == text[at], column, "is a spreadsheet's error. Mend the formula, or type the value.")
  }
}

#' The one value that each group of rows gives in a column, or `NA`; rows that disagree are refused
#' @inheritParams cell_label
#' @param group Integer vector: each row's group, from 1, or `NA`.
#' @param what String: what the groups belong to.
#' @param owners Character vector: its name for each group.
#' @param remedy String: a sentence for the message.
#' @noRd
group_value <- function(table, column, group, what, owners, remedy) {
  values <- table$numbers[[column]]
  given <- which(!is.na(values))
  first <- given[match(seq_along(owners), group[given])]
  agreed <- values[first][group[given]]
  # 33.3% and 0.333 may differ in the last bit.
  at <- given[which(values[given] != agreed & abs(values[given] / agreed - 1) > 1e-12)[1L]]
  if (!is.na(at)) {
    earlier <- first[group[at]]
    stop_cell(
      table, at, column, cell_content(table, at, column), " disagrees with ", cell_content(table, earlier, column),
      " in ", row_label(table, earlier), ", also of the ", what, " ", describe(owners[group[at]]), ". ", remedy
    )
  }
  values[first]
}
