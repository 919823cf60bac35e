# What people write in a table besides its values: ditto marks, dashes, totals and notes. See R/table-cells.R.

#' The table with each ditto mark or merged cell replaced by the cell above
#' @param table A book table.
#' @noRd
repeat_dittos <- function(table) {
  continues <- list()
  for (column in union(c("portfolio", "risk"), names(table$columns))) {
    cells <- cells_of(table, column)
    is_name <- column %in% c("portfolio", "risk")
    marked <- has_words(cells$text, ditto_words)
    # A dash among names is a ditto mark too, unless it is the name of a whole risk.
    if (is_name) marked <- marked | has_words(cells$text, dash_words) & !(column == "risk" & has_any(table, "mean"))
    above <- last_true(is_filled(cells) & !marked)
    at <- which(marked & above > 0L)
    if (is_name) continues[[column]] <- !is_filled(cells) | marked & above > 0L
    if (!length(at)) next
    # An empty cell says the same of a name, a risk's distribution or a portfolio's layer, without stating it twice.
    is_said <- is_name | column %in% distribution_columns & continues$risk & continues$portfolio |
      column %in% c("shape", "scale") & continues$risk & !has_any(table, "weight") |
      column %in% c(treaty_columns, claim_terms) & continues$portfolio & !has_any(table, "layer")
    table <- set_cells(table, at, column, cells$text[above[at]], cells$value[above[at]])
    table <- set_cells(table, intersect(at, which(is_said)), column)
    # The same peril in the next portfolio is another risk.
    anew <- if (column == "risk") at[!continues$portfolio[at] & has_any(table, distribution_columns)[at]]
    table <- set_cells(table, anew, column, cells$text[above[anew]], cells$value[above[anew]])
    table <- add_note(table, "Ditto marks and merged cells repeat the cell above in `", table$headers[[column]], "`.")
  }
  drop_rows(table, which(!has_any(table, names(table$columns))))
}

#' The table with dashes and "n/a" as empty cells, except for a layer's limit and share, where they may mean 0
#' @param table A book table.
#' @noRd
clear_dashes <- function(table) {
  others <- setdiff(names(table$columns), c("portfolio", "risk", "layer", "limit", "share"))
  for (column in intersect(c("deductible", others, "limit", "share"), names(table$columns))) {
    is_doubtful <- column %in% c("limit", "exhaustion", "share", "reinstatements") & has_any(table, "deductible")
    at <- which(has_words(table$columns[[column]]$text, nothing_words) & !is_doubtful)
    if (length(at)) table <- add_note(set_cells(table, at, column), "Dashes, \"n/a\" and \"none\" are empty cells.")
  }
  table
}

#' Whether each text may label a total, as "Total Motor" or "All lines" do
#' @param text Character vector.
#' @noRd
is_total <- function(text) {
  has_words(text, paste0(any_of(total_words, "^(?:%1$s)\\b|\\b(?:%1$s)\\W*$|"), any_of(whole_words, whole_cell)))
}

#' Whether each row of a book table describes a risk, or a component of one
#' @param table A table.
#' @noRd
defines_risk <- function(table) {
  !is.na(distribution_of(cells_of(table, "distribution")$text)) | has_any(table, "shape") & has_any(table, "weight")
}

#' A column's cells as text, each empty one filled from above
#' @inheritParams cell_label
#' @noRd
continued_cells <- function(table, column) {
  cells <- cells_of(table, column)
  continue_names(replace(ifelse(is.na(cells$value), cells$text, as.character(cells$value)), is.na(cells$text), ""))
}

#' The table without its rows of totals. A portfolio's own row of totals may hold its treaty, which stays.
#' @param table A book table.
#' @noRd
skip_totals <- function(table) {
  portfolio <- continued_cells(table, "portfolio")
  risk <- continued_cells(table, "risk")
  defines <- defines_risk(table)
  # "Total" is a name like any other where a risk has it, or stands under it.
  is_named <- if (is.null(table$columns$risk)) defines else has_any(table, "risk") & defines
  of_book <- is_total(cells_of(table, "portfolio")$text) & !portfolio %in% portfolio[is_named]
  of_portfolio <- !defines &
    (is_total(cells_of(table, "risk")$text) & !risk %in% risk[defines] | is_total(cells_of(table, "distribution")$text))
  unlabelled <- !has_any(table, c("portfolio", "risk", "distribution", "layer", "shape")) &
    !is.na(rough_numbers(cells_of(table, "mean")))
  # A risk whose distribution is misspelt is no total, whatever it is called.
  distribution <- cells_of(table, "distribution")$text
  is_misspelt <- has_words(distribution, "^[a-z].{3}") & is.na(distribution_of(distribution)) & !is_total(distribution)
  totals <- (of_book | of_portfolio | unlabelled) & !(is_misspelt & has_any(table, "risk"))
  if (!any(totals)) return(table)

  # Whether each is the sum of the whole column, or of the rows since the last total.
  is_sum <- function(column) {
    x <- rough_numbers(cells_of(table, column))
    running <- cumsum(replace(x, totals | !is.finite(x), 0))
    since <- running - c(0, running)[c(0L, last_true(totals))[seq_along(x)] + 1L]
    is.na(x) | x == 0 | abs(x / running[length(x)] - 1) < 1e-3 | abs(x / since - 1) < 1e-3
  }
  # "Total loss" is a peril, unless its mean says otherwise.
  is_unsure <- unlabelled | !of_book & has_words(risk, "tota\\w* +(loss|schaden)|totalschaden|perte|perdida|^all")
  totals <- totals & (!is_unsure | is_sum("mean"))
  has_layer <- has_any(table, c("deductible", "limit"))
  has_treaty <- totals & !ifelse(has_layer, is_sum("deductible") & is_sum("limit"), is_sum("share"))
  refuse_cells(
    table, has_treaty & (of_book | unlabelled), "portfolio",
    "starts a row of totals, but its treaty terms are not the sums of those above. ",
    "A treaty covers one portfolio: put it on that portfolio's rows, or empty these cells."
  )
  for (column in setdiff(names(table$columns), c("portfolio", "layer", "per_claim", treaty_columns, claim_terms))) {
    table <- set_cells(table, which(has_treaty), column)
  }
  unnamed <- which(has_treaty & !has_any(table, "portfolio"))
  table <- set_cells(table, unnamed, "portfolio", portfolio[unnamed])
  if (any(has_treaty)) table <- add_note(table, "Only the treaty is read of ", row_label(table, which(has_treaty)), ".")
  drop_rows(table, which(totals & !has_treaty), "totals")
}

#' The table without the notes and stray cells below it. Their text is kept in `asides`.
#' @param table A table.
#' @param is_data Logical vector: the rows that are no note for certain.
#' @noRd
skip_notes <- function(table, is_data) {
  numbers <- names(table$columns) %in% columns_of_kind(table, number_kinds)
  rows <- table$grid$rows[table$rows]
  last <- max(which(is_data), 0L)
  below <- which(seq_along(rows) > last)
  if (!last || !length(below)) return(table)
  text <- do.call(cbind, lapply(table$columns, function(cells) {
    ifelse(is.na(cells$value[below]), cells$text[below], as.character(cells$value[below]))
  }))
  filled <- !is.na(text) & text != ""
  start <- max.col(filled, "first")
  first <- text[cbind(seq_along(below), start)]
  has_number <- rowSums(matrix(is_number_like(c(text)), nrow(text))[, numbers, drop = FALSE]) > 0L
  is_name <- first %in% unlist(lapply(table$columns[!numbers], function(cells) cells$text[seq_len(last)]))
  is_marked <- has_words(first, paste0(any_of(note_words, "^(?:%s)\\b"), "|^[*#(]|:( |$)")) & !is_name &
    colnames(text)[start] != "layer" & (!has_number | rowSums(filled) <= 3L)
  is_prose <- has_words(first, "^(\\S+ +){4}") & !is_name
  # One word right below the risks is more likely a risk that was left unfinished.
  is_unfinished <- colnames(text)[start] == "risk" & rows[below] == rows[last] + 1L & !grepl(" .* ", first)
  is_alone <- rowSums(filled) == 1L & !is_unfinished
  is_note <- is_marked | !has_number & (is_prose | is_alone) | rowSums(filled) == 1L & rows[below] - rows[last] > 100L
  table$asides <- table$rows[below[is_note]]
  drop_rows(table, below[is_note], "notes")
}
