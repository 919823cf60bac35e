# What a book table may mean but was not read so: nothing that may be a term is passed over quietly.
# See R/table-cells.R.

# Without one of these a table is still valid, so a slip in its header would change the book unnoticed.
optional_columns <- c("deductible", "limit", "share", "loading")

# A treaty in prose: "10 xs 15", "up to 10m", "60% placed".
prose_terms <- "[0-9].*\\bxs\\b|\\bxs\\b.*[0-9]|[0-9] ?(%|xs|(m|mn|mio|million|k)(\\b|xs))"

#' A matrix of edit distances, in which two swapped letters count as one slip
#' @param x,y Character vectors.
#' @noRd
count_slips <- function(x, y) {
  sorted <- function(text) vapply(strsplit(text, ""), function(chars) paste(sort(chars), collapse = ""), "")
  distance <- utils::adist(x, y)
  distance - (distance == 2L & outer(sorted(x), sorted(y), `==`))
}

#' The column that each header has in it or is a slip for, or `NA`
#' @param headers Character vector.
#' @param columns Character vector.
#' @noRd
intended_column <- function(headers, columns) {
  vapply(header_words(headers), function(header) {
    words <- strsplit(header, "[^a-z]+", perl = TRUE)[[1L]]
    key <- paste(words, collapse = "")
    words <- c("", words, sub("s$", "", words), sub("^load$", "loading", key))
    is_close <- drop(count_slips(key, columns)) <= (nchar(columns) + 2L) %/% 4L
    is_inside <- colSums(count_slips(words, columns) <= rep(nchar(columns) > 6L, each = length(words))) > 0L
    columns[which(is_close | is_inside | startsWith(key, columns))[1L]]
  }, "", USE.NAMES = FALSE)
}

#' The places in the grid of the columns that are not read
#' @param table A table.
#' @noRd
unread_columns <- function(table) setdiff(seq_along(table$labels), table$found)

#' A sentence for a message about a column that the table lacks; otherwise `NULL`
#' @param table A table.
#' @param column String: a known column.
#' @noRd
absence_note <- function(table, column) {
  if (column %in% names(table$columns)) return(NULL)
  others <- table$labels[unread_columns(table)]
  like <- others[!is.na(intended_column(others, column))]
  paste0(" There is no column `", column, "`", if (length(like)) paste0("; rename `", like[1L], "` if that is it"), ".")
}

#' The columns that are not read but hold something: their `header`, `label` and `position`, the distinct `text` of
#' each, and whether it `has_numbers`
#' @param table A table.
#' @noRd
other_columns <- function(table) {
  at <- unread_columns(table)
  cells <- lapply(at, grid_cells, table = table)
  text <- lapply(cells, function(x) setdiff(x$text, c("", NA)))
  numeric <- vapply(seq_along(at), function(k) has_numbers(list(value = cells[[k]]$value, text = text[[k]])), NA)
  header <- table$labels[at]
  position <- table$grid$positions[at]
  label <- ifelse(nzchar(header), paste0("`", header, "`"), paste(position, "(no header)"))
  others <- list(at = at, header = header, label = label, position = position, text = text, has_numbers = numeric)
  lapply(others, `[`, numeric | lengths(text) > 0L)
}

#' Refuse a header that is a slip for one of the treaty's, and a risk that would pass for a title
#' @param table A book table.
#' @noRd
check_header <- function(table) {
  others <- other_columns(table)
  others <- lapply(others, `[`, others$has_numbers)
  meant <- intended_column(others$header, optional_columns)
  used <- stated_columns(table)
  # A number after a known name is a second layer, or how R renames a repeated header.
  repeated <- named_column(sub("[0-9]+$", "", others$header), table$layout)
  repeated[!grepl("[0-9]$", others$header) | !repeated %in% intersect(used, columns_of_kind(table, number_kinds))] <- NA
  meant <- ifelse(is.na(repeated), replace(meant, meant %in% used, NA), repeated)
  at <- which(!is.na(meant))[1L]
  if (!is.na(at)) {
    stop_input(
      table$where, "column ", others$position[at], " is `", others$header[at], "`, which is not read but looks like `",
      meant[at], "`. Have one column named just `", meant[at], "`; if this is something else, rename or delete it."
    )
  }
  table$rows <- seq_len(max(table$header - 1L, 0L))
  table$columns <- lapply(table$found, grid_cells, table = table)
  numbers <- table$columns[names(table$columns) %in% columns_of_kind(table, number_kinds)]
  count <- Reduce(`+`, lapply(numbers, function(x) !is.na(x$value) | grepl("^[0-9.,]+$", x$text)), 0L)
  at <- which(count >= 2L & has_any(table, if (is.null(table$columns$risk)) "portfolio" else "risk"))
  if (length(at)) stop_row(table, at[1L], "a risk stands above the header. Move it below, or delete it.")
}

#' The columns in which a table has something
#' @param table A book table.
#' @noRd
stated_columns <- function(table) {
  stated <- names(Filter(function(cells) any(is_filled(cells)), table$columns))
  c(stated, if ("exhaustion" %in% stated) "limit")
}

#' Warn of columns, titles and notes that are not read but may hold a treaty's terms
#' @param table A book table whose rows are assigned.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_unread <- function(table, others) {
  missing <- setdiff(treaty_columns, stated_columns(table))
  lacks <- if (length(missing)) paste0(" The table gives no ", paste0("`", missing, "`", collapse = " or "), ".")
  any_text <- function(pattern) vapply(others$text, function(text) any(has_words(text, pattern)), NA)
  header <- header_words(others$header)
  words <- match_words(others$header, table$layout)
  is_alias <- seq_along(header) %in% words$at[words$column %in% treaty_columns & !words$is_weak]
  is_share <- vapply(seq_along(header), function(k) {
    k %in% words$at[words$column == "share"] && holds_shares(table, others$at[k])
  }, NA)
  is_term <- is_alias | is_share | grepl(term_words, header, perl = TRUE) |
    !is.na(intended_column(others$header, optional_columns))
  is_harmless <- !nzchar(word_key(gsub(harmless_words, "", read_units(header)$rest, perl = TRUE))) &
    grepl("[a-z#]", header) |
    vapply(others$at, counts_rows, NA, table = table)
  is_said <- vapply(others$text, function(text) !all(has_words(text, paste0(treaty_kinds, "|", nothing_words))), NA)
  is_doubtful <- others$has_numbers & (is_term | !is_harmless & (length(missing) > 0L | !nzchar(header))) |
    any_text(prose_terms) & (length(missing) > 0L & !is_harmless | grepl("layer|tranche", header)) |
    is_said & seq_along(header) %in% words$at[words$column %in% missing & !words$is_weak]
  if (any(is_doubtful)) {
    warn_cedant(
      table$where, "the numbers of column ", enumerate(others$label[is_doubtful]), " are not read.", lacks,
      " If they belong to a treaty or the dependence, use the headers in ?read_book."
    )
  }
  if (length(missing)) warn_if_terms_aside(table, lacks)
  if ("deductible" %in% missing && length(table$grid$sheets_with_terms)) {
    warn_cedant(
      "The sheet ", enumerate(table$grid$sheets_with_terms), " seems to have treaty terms, but only ", table$source,
      " is read.", lacks, " Put the terms beside the risks."
    )
  }
  warn_if_other_treaty(table, others)
  warn_if_other_portfolios(table, others$at[words$at[words$column == "portfolio"]])
}

#' Whether a column left of a table numbers its rows, as that of `write.csv()` does
#' @inheritParams grid_cells
#' @noRd
counts_rows <- function(j, table) {
  if (j > min(table$found) || grepl("[A-Za-z]{2}", table$labels[j])) return(FALSE)
  x <- rough_numbers(grid_cells(table, j))
  !anyNA(x) && !anyDuplicated(x) && max(x) < 1e5 + length(x)
}

#' @param table A book table.
#' @param lacks String: a sentence on the columns that it lacks.
#' @noRd
warn_if_terms_aside <- function(table, lacks) {
  named <- table$rows[has_words(table$columns$portfolio$text, "[0-9].* xs ") & !any(has_any(table, "deductible"))]
  table$rows <- c(seq_len(max(table$header - 1L, 0L)), utils::head(c(named, table$asides), most_title_rows))
  text <- vapply(table$rows, function(i) trimws(gsub("\\s+", " ", paste(row_text(table$grid, i), collapse = " "))), "")
  has_value <- has_words(text, paste0(prose_terms, "|[0-9]{5}|[0-9][.,'][0-9]{3}\\b|0[.,][0-9]+$"))
  at <- which(has_words(text, term_words) & has_value)[1L]
  if (!is.na(at)) {
    warn_row(
      table, at, describe(abbreviate_to(text[at], 60L)),
      " is not read as a treaty's terms.", lacks, " If they count, put them in the columns in ?read_book."
    )
  }
}

#' Warn where a column calls a treaty something else than what it is read as
#' @param table A book table whose rows are assigned.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_other_treaty <- function(table, others) {
  layers <- table$layers
  has_layer <- table$portfolio %in% layers$portfolio[layers$deductible > 0 | layers$limit < Inf]
  is_annual <- has_layer & !table$per_claim[table$portfolio]
  is_kind <- grepl(kind_words, header_words(others$header), perl = TRUE)
  for (k in which(is_kind)) {
    text <- grid_cells(table, others$at[k])$text
    is_other <- has_words(text, any_of(other_treaty_words)) & !has_words(text, "agg|annual|stop|jahres")
    at <- which(is_annual & is_other)[1L]
    reading <- "a stop loss on the year's total. For a layer on each claim, see `per_claim` in ?read_book."
    if (is.na(at)) {
      at <- which(!has_layer & has_words(text, any_of("stop ?-?loss, xo?l, excess of loss")))[1L]
      reading <- "having neither a deductible nor a limit. Give them."
    }
    if (!is.na(at)) {
      warn_row(
        table, at, "column ", others$label[k], " says ", describe(text[at]), ", but the treaty is read as ", reading
      )
    }
  }
}

#' Warn where another column could be the portfolio, and would group the risks otherwise
#' @param table A book table whose rows are assigned.
#' @param rivals Integer vector: places in the grid.
#' @noRd
warn_if_other_portfolios <- function(table, rivals) {
  if (!is.na(named_column(table$headers[["portfolio"]], table$layout))) return(NULL)
  stating <- table$rows[has_any(table, treaty_columns)]
  for (j in unique(rivals)) {
    cells <- table$grid$columns[[j]]
    rival <- paste(cells$text, cells$value)[table$rows][pmax(last_true(is_filled(cells)[table$rows]), 1L)]
    # It matters where one layer is stated for two of the rival's groups, which may each have had their own.
    keys <- data.frame(table$portfolio, table_labels(table, "layer"), rival)[table$rows %in% stating, ]
    if (anyDuplicated(unique(keys)[1:2]) && suits_column(table, j, "portfolio", TRUE)) {
      warn_cedant(
        table$where, "`", table$headers[["portfolio"]], "` is read as the portfolio, so one treaty covers several of `",
        table$labels[j], "` together. Head the column that says what a treaty covers `portfolio`."
      )
    }
  }
}
