# From a grid to a table: the header, and which of its columns are ours. See R/table-cells.R.

#' The column of a layout that each header names outright, whatever its case and spacing, or `NA`
#' @param headers Character vector.
#' @param layout A layout.
#' @noRd
named_column <- function(headers, layout) {
  # `terms` and `exhaustion` only stand in for other columns, so what is under them must fit too.
  columns <- setdiff(names(layout$columns), c("terms", "exhaustion"))
  columns[match(gsub("[\\s._:*\"]+", "", fold_text(headers), perl = TRUE), gsub("_", "", columns, fixed = TRUE))]
}

#' Every column that each header may mean, the likeliest first
#' @param headers Character vector.
#' @param layout A layout.
#' @return A list of the header's position `at`, the `column`, and whether the word `is_weak`.
#' @noRd
match_words <- function(headers, layout) {
  words <- match_phrases(headers, layout)
  # "Retention / Priority" means what both parts do. After a name, as in "Risk (one a row)", anything may follow.
  split <- setdiff(grep("[^/(][/(]", headers), words$at)
  if (!length(split)) return(words)
  first <- match_phrases(sub("[/(].*", "", headers[split]), layout)
  second <- match_phrases(sub("^[^/(]*.", "", headers[split]), layout)
  agree <- paste(first$at, first$column) %in% paste(second$at, second$column)
  first$at <- split[first$at]
  Map(c, words, lapply(first, `[`, agree | first$column %in% c("portfolio", "risk", "distribution", "cv")))
}

#' As `match_words()`, for headers taken whole
#' @inheritParams match_words
#' @noRd
match_phrases <- function(headers, layout) {
  words <- layout$words
  rest <- read_units(header_words(headers))$rest
  shorter <- gsub(suffix_words, " ", rest, perl = TRUE)
  keys <- word_key(c(rest, shorter, gsub(qualifier_words, " ", shorter, perl = TRUE)))
  at <- rep_len(seq_along(headers), length(keys))
  hits <- lapply(which(keys %in% words$key), function(k) cbind(at[k], which(words$key == keys[k])))
  hits <- unique(do.call(rbind, c(list(matrix(0L, 0L, 2L)), hits)))
  # In English a franchise is paid in full once it is exceeded. In French it is the deductible.
  is_french <- any(keys %in% c("portefeuille", "risque", "traite", "branche", "portee", "moyenne", "esperance", "loi"))
  hits <- hits[is_french | words$key[hits[, 2L]] != "franchise", , drop = FALSE]
  # `Loading %` is more likely a premium's.
  hits <- hits[words$column[hits[, 2L]] != "loading" | !grepl("%", headers[hits[, 1L]]), , drop = FALSE]
  # Of two weak words, as in "Class, Line", the one on the left is the wider.
  is_weak <- words$is_weak[hits[, 2L]]
  hits <- hits[order(is_weak, ifelse(is_weak, hits[, 1L], hits[, 2L])), , drop = FALSE]
  list(at = hits[, 1L], column = words$column[hits[, 2L]], is_weak = words$is_weak[hits[, 2L]])
}

#' @param grid A grid.
#' @param i Whole number: one of its rows.
#' @noRd
row_text <- function(grid, i) {
  text <- vapply(grid$columns, function(cells) if (is.na(cells$value[i])) cells$text[i] else format(cells$value[i]), "")
  replace(text, is.na(text), "")
}

#' The number of known headers in each row at the top of a grid
#' @param grid A grid.
#' @param layout A layout.
#' @noRd
header_scores <- function(grid, layout) {
  top <- seq_len(min(length(grid$rows), most_title_rows))
  text <- as.character(unlist(lapply(grid$columns, function(cells) cells$text[top])))
  count <- function(headers) rowSums(matrix(text %in% headers, length(top)))
  distinct <- unique(text[which_text(text, "^(?=.*[A-Za-z\uff21-\uff5a]{2}).{2,100}$|\n")])
  named <- count(distinct[!is.na(named_column(distinct, layout))])
  if (any(named >= layout$sure_score)) return(named)
  # A title may well have a cedant, a treaty and a class, but not the header of a number too.
  words <- match_words(distinct, layout)
  is_number <- !layout$kinds[words$column] %in% c("name", "terms")
  pmax(named, count(distinct[words$at]) * (count(distinct[words$at[is_number]]) > 0L))
}

#' The row of a grid that is the header
#' @inheritParams header_scores
#' @param scores Numeric vector from `header_scores()`.
#' @noRd
header_row <- function(grid, layout, scores = header_scores(grid, layout)) {
  if (max(scores, 0L) < 2L) {
    stop_input(
      "There is no header in ", grid$source, ". The table needs a row with `",
      paste(layout$required, collapse = "`, `"), "` and the other columns in ", layout$help,
      ", separated by commas, semicolons or tabs if it is text.", grid$advice
    )
  }
  which(scores >= min(max(scores), layout$sure_score))[1L]
}

#' @inheritParams header_scores
#' @noRd
table_of_grid <- function(grid, layout) {
  header <- header_row(grid, layout)
  headers <- row_text(grid, header)
  # A header that is two rows high may have its text in the upper one.
  above <- if (header > 1L) row_text(grid, header - 1L) else character(length(headers))
  empty <- which(!nzchar(headers) & seq_along(above) %in% match_words(above, layout)$at & !above %in% headers)
  empty <- Filter(function(j) any(is_filled(grid$columns[[j]])[-seq_len(header)]), empty)
  tall <- headers == merged_mark | seq_along(headers) %in% empty
  table <- table_below(grid, ifelse(tall, above, headers), header, layout)
  if (!is.null(grid$sep)) check_swallowed_rows(table)
  table
}

#' @inheritParams header_scores
#' @param headers Character vector with an element for each of the grid's columns.
#' @param header Whole number: their row, or 0 if it is not in the grid.
#' @noRd
table_below <- function(grid, headers, header, layout) {
  headers[is.na(headers)] <- ""
  label <- if (header) paste("the header in row", as.integer(grid$rows[header])) else "the header"
  table <- list(
    source = grid$source, grid = grid, layout = layout, header = header, labels = headers, notes = grid$notes,
    where = paste0("In ", label, " of ", grid$source, ", "), rows = which(seq_along(grid$rows) > header)
  )
  table <- join_header_row(join_header_row(table))
  table$found <- find_columns(table)
  table$headers <- stats::setNames(table$labels[table$found], names(table$found))
  units <- read_units(header_words(table$headers))
  table$units <- lapply(units[c("scale", "currency")], stats::setNames, names(table$found))
  table$columns <- lapply(table$found, grid_cells, table = table)
  for (column in setdiff(layout$required, names(table$found))) {
    stop_input(table$where, "`", column, "` is missing. Add it; see ", layout$help, ".", absence_note(table, column))
  }
  is_empty <- !has_any(table, names(table$found))
  if (all(is_empty)) stop_input("There are no rows below ", label, " of ", grid$source, ". Add them.")
  table <- drop_rows(table, which(is_empty))
  repeats <- seq_along(table$rows)
  for (k in seq_along(table$found)) {
    repeats <- repeats[which(table$columns[[k]]$text[repeats] == headers[table$found[k]])]
  }
  drop_rows(table, repeats, "the header again")
}

#' A column of the grid, on the table's rows
#' @param table A table.
#' @param j Whole number: the column's place in the grid.
#' @noRd
grid_cells <- function(table, j) lapply(table$grid$columns[[j]], `[`, table$rows)

#' The table with its first row as part of the header, if that holds only units or more headers
#' @param table A table without `columns`.
#' @noRd
join_header_row <- function(table) {
  if (!length(table$rows)) return(table)
  text <- row_text(table$grid, table$rows[1L])
  upper <- table$labels
  words <- match_words(upper, table$layout)
  is_name <- seq_along(text) %in% words$at[table$layout$kinds[words$column] == "name"]
  is_known <- seq_along(text) %in% words$at
  is_header <- seq_along(text) %in% match_words(text, table$layout)$at
  unit <- is_unit(text)
  is_void <- has_words(
    text, paste0(dash_words, "|^(|\u3003|units?|einheit|unite|\\W+|text|number|ratio|\\(\\D*\\)):?$")
  )
  fits <- is_void | unit | is_header | !is_known & !is_number_like(text)
  if (!all(fits) || !any(nzchar(text) & !is_name & (is_known | is_header))) return(table)
  # A header with a unit of its own keeps it.
  unit <- unit & (is.na(read_units(header_words(upper))$scale) | is.na(read_units(header_words(text))$scale))
  is_header <- is_header & !is_void
  own <- is_header & (is_name | !is_known)
  table$labels <- ifelse(own, text, ifelse((unit | is_header) & text != upper, trimws(paste(upper, text)), upper))
  table <- add_note(table, "Read as part of the header: ", row_label(table, 1L), ".")
  table$rows <- table$rows[-1L]
  table
}

#' Where in the grid each of the layout's columns is: under its own name, or else under another word for it
#' @param table A table without `columns`.
#' @noRd
find_columns <- function(table) {
  layout <- table$layout
  named <- named_column(table$labels, layout)
  words <- match_words(table$labels, layout)
  found <- integer()
  for (column in names(layout$columns)) {
    if (!all(layout$columns[[column]]$needs %in% names(found))) {
      named[named %in% column] <- NA
      next
    }
    at <- which(named == column)
    if (length(at) > 1L) {
      stop_input(table$where, "columns ", toString(table$grid$positions[at]), " are each `", column, "`. Keep one.")
    }
    if (!length(at)) {
      free <- which(words$column == column & is.na(named[words$at]) & !words$at %in% found)
      free <- Filter(function(k) suits_column(table, words$at[k], column, words$is_weak[k]), free)
      at <- unique(words$at[free])
      check_rivals(table, unique(words$at[free[words$is_weak[free] == words$is_weak[free[1L]]]]), column)
    }
    if (length(at)) found[[column]] <- at[1L]
  }
  sort(found)
}

#' Whether what stands under a header fits the column that it may mean
#' @inheritParams grid_cells
#' @param column String.
#' @param is_weak `TRUE` or `FALSE`: whether the header has other meanings.
#' @noRd
suits_column <- function(table, j, column, is_weak) {
  if (table$layout$kinds[[column]] == "code") return(TRUE)
  if (table$layout$kinds[[column]] %in% number_kinds) {
    if (is_weak) return(holds_shares(table, j))
    return(!all(is.na(table$grid$columns[[j]]$value[table$rows])) || has_numbers(grid_cells(table, j)))
  }
  cells <- grid_cells(table, j)
  text <- unique(cells$text[is.na(cells$value) & is_filled(cells)])
  if (column == "terms") return(any(read_terms(text)$is_read))
  if (column == "distribution") return(any(!is.na(distribution_of(text))))
  # A `Treaty` may be the kind of treaty, and a `Line` a share.
  is_name <- !has_words(text, paste(treaty_kinds, ditto_words, nothing_words, sep = "|")) & !is_number_like(text)
  any(is_name) || !is_weak && column != "risk" && !any(has_words(text, treaty_kinds)) && any(is_filled(cells))
}

#' Whether a column's numbers are shares: an `Order` may count the rows, and what is `Ceded` may be an amount
#' @inheritParams grid_cells
#' @noRd
holds_shares <- function(table, j) {
  cells <- grid_cells(table, j)
  x <- stats::na.omit(rough_numbers(cells))
  is_percent <- any(read_units(header_words(table$labels[j]))$scale == 0.01, endsWith(cells$text, "%"), na.rm = TRUE)
  length(x) > 0L && (is_percent || all(x >= 0 & x <= 1) && any(x > 0 & x < 1))
}

#' Refuse to choose between two columns of different numbers
#' @param table A table.
#' @param at Integer vector: places in the grid.
#' @param column String: what each may be.
#' @noRd
check_rivals <- function(table, at, column) {
  if (length(at) < 2L || !column %in% c(treaty_columns, "terms", "mean")) return(NULL)
  if (length(unique(lapply(at, grid_cells, table = table))) > 1L) {
    stop_input(
      table$where, "the columns `", paste(table$labels[at], collapse = "` and `"), "` may each be the ", column,
      ". Name the one that is just `", column, "`, or delete the other."
    )
  }
}

#' @param table A table.
#' @param kinds Character vector: see `layout_column()`.
#' @noRd
columns_of_kind <- function(table, kinds) names(table$layout$kinds)[table$layout$kinds %in% kinds]

#' The table with a note of the headers that are not the columns' own names
#' @param table A table.
#' @noRd
note_headers <- function(table) {
  headers <- table$headers[names(table$headers) %in% intersect(names(table$found), names(table$columns))]
  other <- is.na(named_column(headers, table$layout)) & headers != "capped_at"
  if (!any(other)) return(table)
  units <- c(` in thousands` = 1e3, ` in millions` = 1e6, ` in billions` = 1e9, ` in percent` = 0.01)
  unit <- c(names(units), "")[match(table$units$scale[names(headers)], units, 5L)]
  add_note(table, "Columns: ", toString(paste0("`", headers, "` is the ", names(headers), unit)[other]), ".")
}
