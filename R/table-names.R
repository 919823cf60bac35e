# The names in a table, and the portfolio and risk that each row belongs to. See R/table-cells.R.

#' A column's cells as names, with `""` for an empty one
#' @param table A table.
#' @param column String.
#' @noRd
table_labels <- function(table, column) {
  cells <- cells_of(table, column)
  labels <- cells$text
  numeric <- which(!is.na(cells$value) & labels == "")
  labels[numeric] <- sprintf("%.15g", cells$value[numeric])
  if (!is.null(table$grid$sep)) {
    # An inch sign may follow a digit.
    stray <- on_distinct(labels, function(x) grepl("^\"[^\"]*$|^[^\"]*[^\"0-9]\"$", x))
    refuse_cells(table, stray, column, "has a stray quote. Remove it.")
  }
  is_name <- column %in% c("portfolio", "risk") && anyNA(labels) && na_is_name(table, column, labels)
  on_distinct(replace(labels, is.na(labels), if (is_name) "NA" else ""), function(x) {
    guarded <- which(startsWith(x, "'"))
    guarded <- guarded[needs_apostrophe(x[guarded])]
    compose_accents(replace(x, guarded, substring(x[guarded], 2L)))
  })
}

#' Whether a spreadsheet or `read_book()` would take a name for something else than text: a formula, a number, a date,
#' a truth value or a ditto mark. `write_book()` puts an apostrophe before such a name, whatever apostrophes it has.
#' @param labels Character vector.
#' @noRd
needs_apostrophe <- function(labels) {
  text <- sub("^'+", "", plain_text(labels))
  months <- "(?:jan|fe[bv]|ma[reiy]|a[pvb]r|ju[nli]|a[uo][gu]|ago|ene|sep|o[ck]t|nov|de[cz]|dic)[a-z]*"
  units <- paste0(
    "(?<![a-z])(?:", months, "|(?<=[0-9 ])(?:[ap]m?|[et])|s?fr|", any_of(currency_codes, "%s"), ")(?![a-z])"
  )
  is_number <- grepl("[0-9]", text) & !grepl("\\p{L}", gsub(units, "", text, perl = TRUE), perl = TRUE)
  truth <- any_of("true, false, wahr, falsch, vrai, faux, verdadero, vero, falso", whole_cell)
  is_number | grepl(paste("^[-=+@#]", truth, ditto_words, dash_words, sep = "|"), text, perl = TRUE)
}

#' Whether NA in a column of names is one (North America) or an empty cell; refused where it could be either
#' @inheritParams table_labels
#' @param labels Character vector with an `NA`.
#' @noRd
na_is_name <- function(table, column, labels) {
  if (table$grid$na_is_empty) {
    # read.csv() leaves empty cells as "" and turns the name into NA.
    doubtful <- any(labels == "", na.rm = TRUE)
  } else {
    doubtful <- any(vapply(table$columns[setdiff(names(table$columns), c("portfolio", "risk"))], function(cells) {
      anyNA(cells$text)
    }, NA))
  }
  if (doubtful) {
    stop_cell(
      table, which(is.na(labels))[1L], column, "NA may be a name or an empty cell. Write the name in full, or leave ",
      "the cell empty to continue the row above."
    )
  }
  !table$grid$na_is_empty
}

#' Western letters with an accent as one character, where macOS has stored two
#' @param text Character vector.
#' @noRd
compose_accents <- function(text) {
  at <- grep("[\u0300-\u0327]", text, perl = TRUE)
  if (!length(at)) return(text)
  plain <- strsplit("aaaaaaceeeeiiiinooooouuuuy", "")[[1L]]
  marks <- 0x300 + c(0:3, 8, 10, 39, 0:2, 8, 0:2, 8, 3, 0:3, 8, 0:2, 8, 1)
  composed <- c(0xe0:0xe5, 0xe7:0xef, 0xf1:0xf6, 0xf9:0xfd)
  pairs <- paste0(c(plain, toupper(plain)), intToUtf8(marks, multiple = TRUE))
  singles <- intToUtf8(c(composed, composed - 32L), multiple = TRUE)
  for (k in seq_along(pairs)) text[at] <- gsub(pairs[k], singles[k], text[at], fixed = TRUE)
  text
}

#' What is left of names without case, spacing and a final full stop. "1 11" and "11 1" stay apart.
#' @param labels Character vector.
#' @noRd
name_key <- function(labels) {
  gsub("(?<![0-9])\\s+|\\s+(?![0-9])|\\.$", "", gsub("\\s+", " ", fold_text(labels), perl = TRUE), perl = TRUE)
}

#' Names, each in the most frequent of its spellings
#' @param labels Character vector.
#' @param within Integer vector: names are compared where this is the same.
#' @noRd
spell_alike <- function(labels, within = 0L) {
  spelling <- paste(within, labels)
  spelling <- match(spelling, spelling)
  keys <- paste(within, on_distinct(labels, name_key), nzchar(labels))
  by_frequency <- order(-tabulate(spelling)[spelling])
  labels[by_frequency[match(keys, keys[by_frequency])]]
}

#' The table with a note of the first name that `spell_alike()` has changed, if there is one
#' @param table A table.
#' @param written,read Character vectors: the names before and after.
#' @noRd
note_spelling <- function(table, written, read) {
  at <- which(written != read)[1L]
  if (is.na(at)) return(table)
  add_note(table, describe(written[at]), " in ", row_label(table, at), " is the same as ", describe(read[at]), ".")
}

#' Names with each empty one filled from above
#' @param labels Character vector.
#' @noRd
continue_names <- function(labels) c("", labels)[last_true(nzchar(labels)) + 1L]

#' The table with `portfolios` and `risks` (names), each row's `portfolio` and `risk` (positions among them), and each
#' risk's `owner`. A row that holds only a treaty has the risk `NA`.
#' @param table A table with `numbers` and `distribution`.
#' @noRd
assign_rows <- function(table) {
  defines <- has_any(table, setdiff(distribution_columns, "distribution")) | has_any(table, c("shape", "weight")) |
    !table$distribution %in% c(NA, "erlang")
  written <- table_labels(table, "portfolio")
  portfolio <- spell_alike(written)
  table <- note_spelling(table, written, portfolio)
  portfolio <- continue_names(portfolio)
  refuse_cells(table, !nzchar(portfolio), "portfolio", "has no name above it to continue. Name it, or delete the row.")
  table$portfolios <- unique(portfolio)
  table$portfolio <- match(portfolio, table$portfolios)
  # Without a column of risks, each portfolio is one.
  written <- if (is.null(table$columns$risk)) replace(portfolio, !defines, "") else table_labels(table, "risk")
  of_risk <- defines | nzchar(written) | has_any(table, risk_columns)
  risk <- spell_alike(written, table$portfolio)
  table <- note_spelling(table, written, risk)
  risk <- continue_names(risk)

  footer <- "or delete the row if it is a total or a note."
  refuse_cells(
    table, of_risk & c(0L, table$portfolio)[last_true(nzchar(written)) + 1L] != table$portfolio, "risk",
    "has no risk of its portfolio to continue. Name it, ", footer
  )
  # An unlabelled sum of limits would otherwise become the last portfolio's own.
  unlabelled <- !of_risk & !has_any(table, c("portfolio", "layer"))
  refuse_cells(table, unlabelled, "portfolio", "is on a row without a risk. Name the row's portfolio, ", footer)
  keys <- replace(paste(table$portfolio, risk), !of_risk, NA)
  first <- which(of_risk & !duplicated(keys))
  table$risk <- match(keys, keys[first])
  table$owner <- table$portfolio[first]
  refuse_cells(table, !table$portfolio %in% table$owner, "portfolio", "has no risks. Add them, ", footer)
  refuse_cells(
    table, of_risk & !table$risk %in% table$risk[defines], "risk",
    "has neither a `shape` and `weight` nor a `distribution`. Give them, ", footer
  )

  shared <- risk[first] %in% duplicates(risk[first])
  table$risks <- ifelse(shared, paste0(risk[first], " (", portfolio[first], ")"), risk[first])
  if (!any(shared)) return(table)
  add_note(
    table, "Risks of one name in several portfolios are told apart, as in ", describe(table$risks[shared][1L]), "."
  )
}
