# From a grid to a table: the header, and which of its columns are ours. See R/table-cells.R.

text_columns <- c("portfolio", "risk", "distribution", "layer")
number_columns <- c(
  "shape", "weight", "rate", "scale", "mean", "cv", "sd", "deductible", "limit", "share", "loading", "cdf_error",
  "cut_mass"
)
table_columns <- c(text_columns, number_columns)

# Without one of these a table is still valid, so a slip in its header would change the book unnoticed.
optional_columns <- c("deductible", "limit", "share", "loading")

# The market's other words for them.
column_synonyms <- c(
  retention = "deductible", priority = "deductible", attachment = "deductible", excess = "deductible",
  xs = "deductible", ded = "deductible", franchise = "deductible", cover = "limit", capacity = "limit",
  cap = "limit", lim = "limit", exhaustion = "limit", cession = "share", participation = "share", quota = "share",
  load = "loading"
)

# The header is looked for in this many rows.
most_title_rows <- 1000L

#' @param text Character vector.
#' @noRd
header_key <- function(text) {
  key <- gsub("[\\s._:*\"]+", "", fold_text(trim_text(text)), perl = TRUE)
  at <- match(key, gsub("_", "", table_columns, fixed = TRUE))
  ifelse(is.na(at), key, table_columns[at])
}

#' @param grid A grid.
#' @noRd
table_of_grid <- function(grid) {
  n <- if (length(grid$columns)) length(grid$columns[[1L]]$text) else 0L
  top <- seq_len(min(n, most_title_rows))
  text <- matrix(as.character(unlist(lapply(grid$columns, function(cells) cells$text[top]))), length(top))
  known <- rowSums(matrix(on_distinct(c(text), header_key) %in% table_columns, length(top)))
  if (max(known, 0L) < 2L) {
    stop_input(
      "There is no header in ", grid$source, ". A book table needs a row with `portfolio`, `risk` and the other ",
      "columns in ?read_book, separated by commas, semicolons or tabs if it is text.", grid$advice
    )
  }
  header <- which(known >= min(max(known), 4L))[1L]
  table <- table_below(grid, text[header, ], seq_len(n)[-seq_len(header)], paste("the header in row", header))
  if (!is.null(grid$sep)) check_alignment(table, grid, header)
  check_title(grid, header_key(text[header, ]), header)
  check_other_columns(table)
}

#' @param grid A grid.
#' @param headers Character vector with an element for each of its columns.
#' @param body Integer vector: the rows below the header.
#' @param header_label String: the header in words.
#' @noRd
table_below <- function(grid, headers, body, header_label) {
  headers[is.na(headers)] <- ""
  keys <- header_key(headers)
  known <- keys %in% table_columns
  where <- paste0("In ", header_label, " of ", grid$source, ", ")
  twice <- duplicates(keys[known])
  if (length(twice)) {
    stop_input(where, "columns ", toString(which(keys == twice[1L])), " are each `", twice[1L], "`. Keep one.")
  }
  rows <- body[Reduce(`|`, lapply(grid$columns[known], is_filled), logical(max(body, 0L)))[body]]
  table <- list(
    source = grid$source, where = where, rows = rows, lines = grid$lines, sep = grid$sep,
    na_is_empty = grid$na_is_empty, headers = stats::setNames(headers[known], keys[known]),
    columns = stats::setNames(lapply(grid$columns[known], lapply, `[`, rows), keys[known]),
    others = data.frame(
      header = headers, position = seq_along(headers), inside = cumsum(known) > 0L
    )[!known, ]
  )
  table$others$has_numbers <- vapply(grid$columns[!known], function(cells) {
    any(!is.na(cells$value[body])) || any(grepl("^\\W*([A-Z]{3}\\W*)?[0-9]", cells$text[body], perl = TRUE))
  }, NA)
  for (column in setdiff(c("portfolio", "risk"), keys)) {
    stop_input(where, "`", column, "` is missing. Add it; see ?read_book.", absence_note(table, column))
  }
  if (!length(rows)) stop_input("There are no rows below ", header_label, " of ", grid$source, ". Add the risks.")
  table
}

#' Refuse a row of the table that stands above the header, where it would pass for a title
#' @param grid A grid.
#' @param keys Character vector: the header.
#' @param header Whole number: its row.
#' @noRd
check_title <- function(grid, keys, header) {
  grid$rows <- seq_len(header - 1L)
  count <- function(columns, test) Reduce(`+`, lapply(grid$columns[keys %in% columns], test), 0L)
  numbers <- count(number_columns, function(x) !is.na(x$value[grid$rows]) | grepl("^[0-9.,]+$", x$text[grid$rows]))
  at <- which(numbers >= 2L & count("risk", function(x) is_filled(x)[grid$rows]) > 0L)
  if (length(at)) stop_row(grid, at[1L], "a risk stands above the header. Move it below, or delete it.")
}

#' A matrix of edit distances, in which two swapped letters count as one slip
#' @param x,y Character vectors.
#' @noRd
count_slips <- function(x, y) {
  sorted <- function(text) vapply(strsplit(text, ""), function(chars) paste(sort(chars), collapse = ""), "")
  distance <- utils::adist(x, y)
  distance - (distance == 2L & outer(sorted(x), sorted(y), `==`))
}

#' The known column that each header may be meant for, or `NA`
#' @param headers Character vector.
#' @noRd
intended_column <- function(headers) {
  preferred <- union(optional_columns, table_columns)
  vapply(substr(headers, 1L, 100L), function(header) {
    key <- header_key(header)
    distance <- drop(count_slips(key, table_columns))
    close <- which(distance <= (nchar(table_columns) + 2L) %/% 4L & distance == min(distance))
    words <- strsplit(fold_text(gsub("([a-z])([A-Z])", "\\1 \\2", header)), "[^a-z]+", perl = TRUE)[[1L]]
    words <- c(words, sub("s$", "", words))
    misspelt <- table_columns[nchar(table_columns) > 6L]
    misspelt <- misspelt[colSums(count_slips(c("", words), misspelt) <= 1L) > 0L]
    candidates <- c(
      intersect(preferred, table_columns[close]), intersect(preferred, c(words, misspelt)),
      optional_columns[startsWith(key, optional_columns)], stats::na.omit(column_synonyms[words]), NA
    )
    candidates[[1L]]
  }, "", USE.NAMES = FALSE)
}

#' A sentence for a message about a column that the table lacks; otherwise `NULL`
#' @param table A table.
#' @param column String: a known column.
#' @noRd
absence_note <- function(table, column) {
  if (column %in% names(table$columns)) return(NULL)
  like <- table$others$header[intended_column(table$others$header) %in% column]
  paste0(" There is no column `", column, "`", if (length(like)) paste0("; rename `", like[1L], "` if that is it"), ".")
}

#' Pass over the user's own columns, but not quietly where their numbers may be meant for the book
#' @param table A table; it is returned.
#' @noRd
check_other_columns <- function(table) {
  others <- table$others[table$others$has_numbers, ]
  meant <- intended_column(others$header)
  used <- names(Filter(function(cells) any(is_filled(cells)), table$columns))
  # A number after a known name is a second layer, or how R renames a repeated header.
  repeated <- sub("[0-9]+$", "", header_key(others$header)) %in% meant[meant %in% number_columns]
  at <- which(meant %in% setdiff(optional_columns, used) | repeated & meant %in% used)[1L]
  if (!is.na(at)) {
    stop_input(
      table$where, "column ", others$position[at], " is `", others$header[at], "`, which is not read but looks like `",
      meant[at], "`. Have one column named just `", meant[at], "`; if this is something else, rename or delete it."
    )
  }
  unnamed <- !nzchar(others$header)
  doubtful <- meant %in% optional_columns | unnamed & others$inside
  if (!any(c("deductible", "share") %in% names(table$columns))) doubtful <- doubtful | others$inside
  if (any(doubtful)) {
    labels <- ifelse(unnamed, paste(others$position, "(no header)"), paste0("`", others$header, "`"))
    warn_cedant(
      table$where, "the numbers of column ", enumerate(labels[doubtful]), " are not read. If they belong to a treaty ",
      "or the dependence, use the headers in ?read_book."
    )
  }
  table
}
