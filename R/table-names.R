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
  if (!is.null(table$sep)) {
    # An inch sign may follow a digit.
    stray <- on_distinct(labels, function(x) grepl("^\"[^\"]*$|^[^\"]*[^\"0-9]\"$", x))
    refuse_cells(table, stray, column, "has a stray quote. Remove it.")
  }
  is_name <- column %in% c("portfolio", "risk") && anyNA(labels) && na_is_name(table, column, labels)
  on_distinct(replace(labels, is.na(labels), if (is_name) "NA" else ""), compose_accents)
}

#' Whether NA in a column of names is one (North America) or an empty cell; refused where it could be either
#' @inheritParams table_labels
#' @param labels Character vector with an `NA`.
#' @noRd
na_is_name <- function(table, column, labels) {
  if (table$na_is_empty) {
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
  !table$na_is_empty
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

#' Names with each empty cell filled from above; two spellings of one name are refused
#' @inheritParams table_labels
#' @param labels Character vector.
#' @noRd
continue_names <- function(table, column, labels) {
  distinct <- unique(labels[nzchar(labels)])
  keys <- name_key(distinct)
  twin <- anyDuplicated(keys)
  if (twin) {
    first <- distinct[match(keys[twin], keys)]
    refuse_cells(
      table, labels == distinct[twin], column, "is nearly the same as ", describe(first), " in ",
      row_label(table, match(first, labels)), ". Spell them alike, or give them names that differ more."
    )
  }
  c("", labels)[cummax(seq_along(labels) * nzchar(labels)) + 1L]
}

#' Refuse a row of totals for what it is, before its numbers are found at fault
#' @param table A table.
#' @noRd
refuse_totals <- function(table) {
  text <- table$columns$portfolio$text
  total <- grepl("^(grand |sub-?)?(totals?|sum):?$", text, ignore.case = TRUE) & !is_filled(table$columns$risk)
  # It may be a portfolio's name, on a row that continues a risk or that heads the risks below.
  total <- total & !duplicated(text) & !c(text[-1L], "-") %in% c("", NA)
  refuse_cells(table, total, "portfolio", "starts a row of totals, which is no part of a book. Delete the row.")
}

#' The table with `portfolios` and `risks` (names), each row's `portfolio` and `risk` (positions among them), and each
#' risk's `owner`. A row that holds only a treaty has the risk `NA`.
#' @param table A table with `numbers` and `distribution`.
#' @noRd
assign_rows <- function(table) {
  has <- function(columns) Reduce(`|`, lapply(table$numbers[columns], Negate(is.na)))
  defines <- has(c("shape", "weight", "mean", "cv", "sd")) | table$distribution %in% c("lognormal", "gamma")
  written <- table_labels(table, "risk")
  of_risk <- defines | nzchar(written) | has(c("rate", "scale", "loading", "cdf_error", "cut_mass"))
  portfolio <- continue_names(table, "portfolio", table_labels(table, "portfolio"))
  risk <- continue_names(table, "risk", written)
  refuse_cells(table, !nzchar(portfolio), "portfolio", "has no name above it to continue. Name it, or delete the row.")

  named_in <- c("", portfolio)[cummax(seq_along(written) * nzchar(written)) + 1L]
  footer <- "or delete the row if it is a total or a note."
  refuse_cells(
    table, of_risk & named_in != portfolio, "risk", "has no risk of its portfolio to continue. Name it, ", footer
  )
  # An unlabelled sum of limits would otherwise become the last portfolio's own.
  unlabelled <- !of_risk & !is_filled(table$columns$portfolio) & !is_filled(cells_of(table, "layer"))
  refuse_cells(table, unlabelled, "portfolio", "is on a row without a risk. Name the row's portfolio, ", footer)
  table$portfolios <- unique(portfolio)
  table$portfolio <- match(portfolio, table$portfolios)
  table$risks <- unique(risk[of_risk])
  table$risk <- replace(match(risk, table$risks), !of_risk, NA)
  first <- match(seq_along(table$risks), table$risk)
  table$owner <- table$portfolio[first]

  at <- which(table$owner[table$risk] != table$portfolio)[1L]
  if (!is.na(at)) {
    earlier <- first[table$risk[at]]
    stop_cell(
      table, at, "risk", describe(risk[at]), " is already a risk of the portfolio ", describe(portfolio[earlier]),
      ", in ", row_label(table, earlier), ". Give each risk its own name, or correct the `portfolio`."
    )
  }
  refuse_cells(table, !table$portfolio %in% table$owner, "portfolio", "has no risks. Add them, ", footer)
  refuse_cells(
    table, of_risk & !table$risk %in% table$risk[defines], "risk",
    "has neither a `shape` and `weight` nor a `distribution`. Give them, ", footer
  )
  table
}

#' Warn of a portfolio without a treaty whose name is one slip from that of a portfolio with one
#' @param table A table whose rows are assigned.
#' @param has_treaty Logical vector with an element for each portfolio.
#' @noRd
warn_if_misspelt <- function(table, has_treaty) {
  # Numbers and short words, as in "Motor 2" or "LineB", tell portfolios apart on purpose.
  words <- gsub("(\\p{Ll})(\\p{Lu})", "\\1 \\2", substr(table$portfolios, 1L, 100L), perl = TRUE)
  stems <- tolower(gsub("(?<!\\p{L})\\p{L}{1,3}(?!\\p{L})|\\P{L}", "", words, perl = TRUE))
  covered <- which(has_treaty)[!duplicated(stems[has_treaty])]
  bare <- which(!duplicated(stems) & !stems %in% stems[covered])
  # The comparison is quadratic, and so many names were not typed one by one.
  if (!length(covered) || !length(bare) || as.double(length(covered)) * length(bare) > 2.5e5) return(NULL)
  pair <- which(count_slips(stems[bare], stems[covered]) == 1L, arr.ind = TRUE)
  if (nrow(pair)) {
    both <- c(bare[pair[1L, 1L]], covered[pair[1L, 2L]])
    warn_cedant(
      cell_label(table, match(both[1L], table$portfolio), "portfolio"), describe(table$portfolios[both[1L]]),
      " is a portfolio of its own, without a treaty. If it is the same as ", describe(table$portfolios[both[2L]]),
      ", spell them alike."
    )
  }
}
