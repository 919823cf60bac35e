# The numbers of a table, however they are written. See R/table-cells.R.

amount_columns <- c("scale", "mean", "sd", "deductible", "limit")
unlimited_words <- c(
  "unlimited", "unlimited.", "unlim", "unlim.", "no limit", "inf", "infinite", "infinity", "\u221e", "unbegrenzt",
  "unlimitiert", "illimit\u00e9", "illimit\u00e9e"
)
currency_pattern <- "[$\u00a3\u00a5\u20ac]|chf|eur|usd|gbp|jpy|cad|aud"

#' Every number column of a table as a double vector, with `NA` for an empty cell
#' @param table A table.
#' @param dec `"."`, `","` or `NULL`.
#' @noRd
table_numbers <- function(table, dec) {
  present <- intersect(names(table$columns), number_columns)
  readings <- lapply(table$columns[present], function(cells) {
    text <- replace(cells$text, is.na(cells$text) | cells$text == "NA" | !is.na(cells$value), "")
    distinct <- unique(text)
    lapply(read_numbers(distinct), `[`, match(text, distinct))
  })
  check_one_currency(table, readings)
  mark <- if (is.null(dec)) decimal_mark(table, readings) else dec
  numbers <- sapply(number_columns, function(column) rep(NA_real_, length(table$rows)), simplify = FALSE)
  for (column in present) {
    numbers[[column]] <- column_numbers(table, column, readings[[column]], mark, is_given = !is.null(dec))
    check_range(table, column, numbers[[column]])
  }
  numbers
}

#' Text as a number with a decimal `point` and with a decimal `comma`, each `NA` if it cannot be read so
#' @param text Character vector.
#' @noRd
read_numbers <- function(text) {
  text <- gsub("[\u2019\u2018\u02bc\u00b4`]", "'", gsub("\u2212", "-", fold_text(text)), perl = TRUE)
  priced <- regexpr(sprintf("^(%1$s)|(%1$s)$", currency_pattern), text, perl = TRUE)
  currency <- replace(character(length(text)), priced > 0L, regmatches(text, priced))
  bare <- sub(sprintf("^(%1$s) *| *(%1$s|%%)$", currency_pattern), "", text, perl = TRUE)
  divisor <- ifelse(endsWith(text, "%"), 100, 1)
  read_with <- function(mark, group) {
    whole <- sprintf("[0-9]+|[1-9][0-9]{0,2}([%s' ])[0-9]{3}(?:\\1[0-9]{3})*", group)
    number <- sprintf("^[+-]?(?:(?:%1$s)(?:[%2$s][0-9]*)?|[%2$s][0-9]+)(?:e[+-]?[0-9]+)?$", whole, mark)
    # Nobody groups thousands before an exponent.
    valid <- grepl(number, bare, perl = TRUE) & !grepl(sprintf("[%s' ].*e", group), bare, perl = TRUE)
    plain <- chartr(mark, ".", gsub(sprintf("[%s' ]", group), "", bare[valid], perl = TRUE))
    replace(rep(NA_real_, length(text)), valid, as.double(plain)) / divisor
  }
  list(text = text, currency = currency, point = read_with(".", ","), comma = read_with(",", "."))
}

#' The decimal mark that a table's numbers show, or `NA`
#' @param table A table.
#' @param readings List with the result of `read_numbers()` for each column.
#' @noRd
decimal_mark <- function(table, readings) {
  any_cell <- function(test) any(vapply(readings, function(x) any(test(x), na.rm = TRUE), NA))
  shown <- c(
    any_cell(function(x) !is.na(x$point) & is.na(x$comma)), any_cell(function(x) is.na(x$point) & !is.na(x$comma))
  )
  if (any(shown)) return(if (all(shown)) NA else c(".", ",")[shown])
  # Programs do not group thousands or end decimals with 0. Their mark is a point between commas; R's, told by its
  # quotes and NAs, is a comma between semicolons.
  by_r <- table$na_is_empty && any(vapply(table$columns, function(cells) anyNA(cells$text), NA))
  mark <- if (identical(table$sep, ",")) "." else if (identical(table$sep, ";") && by_r) "," else return(NA)
  by_person <- function(x) x$point != x$comma & (endsWith(x$text, "0") | !grepl(mark, x$text, fixed = TRUE))
  if (any_cell(by_person)) NA else mark
}

#' @param table A table.
#' @param column String.
#' @param reading List from `read_numbers()`.
#' @param mark The decimal mark, or `NA`.
#' @param is_given `TRUE` or `FALSE`: whether the user gave the mark.
#' @noRd
column_numbers <- function(table, column, reading, mark, is_given) {
  cells <- table$columns[[column]]
  is_amount <- column %in% amount_columns
  numbers <- if (identical(mark, ",")) reading$comma else reading$point
  if (!is_given) {
    other <- if (identical(mark, ",")) reading$point else reading$comma
    # Only an amount or a shape is large enough for its mark to be trusted as one between thousands.
    doubtful <- numbers != other & (is.na(mark) | !is_amount & column != "shape" & abs(numbers) > abs(other))
    refuse_cells(
      table, doubtful, column, "is ambiguous: its mark may stand before decimals or between thousands. ",
      "Write it without a mark between thousands, or give the decimal mark as dec = \".\" or dec = \",\"."
    )
    numbers[is.na(numbers)] <- other[is.na(numbers)]
  }
  numbers[reading$text %in% switch(column, limit = unlimited_words, deductible = "inf")] <- Inf
  refuse_cells(
    table, nzchar(reading$text) & is.na(numbers) | !is_amount & nzchar(reading$currency), column, "is not a number",
    if (is_given) paste0(" with dec = \"", mark, "\""), ". Write the number alone",
    if (column == "limit") " or \"unlimited\"", ", leave the cell empty, or delete the row if it is a note."
  )
  if (is_amount || column == "shape") {
    refuse_cells(table, endsWith(cells$text, "%"), column, "is a percentage. Write the ", column, " itself.")
  }
  stored <- which(!is.na(cells$value))
  replace(numbers, stored, cells$value[stored])
}

#' @inheritParams decimal_mark
#' @noRd
check_one_currency <- function(table, readings) {
  currencies <- setdiff(unlist(lapply(readings, function(x) unique(x$currency))), "")
  for (column in names(readings)) {
    refuse_cells(
      table, readings[[column]]$currency %in% currencies[-1L], column, "is not in ", toupper(currencies[1L]),
      ", as other amounts are. Give all amounts in one currency."
    )
  }
}

#' @param table A table.
#' @param column String.
#' @param x Double vector: its numbers.
#' @noRd
check_range <- function(table, column, x) {
  must_be <- function(ok, must) refuse_cells(table, !ok & !is.na(x), column, "must be ", must, ".")
  switch(column,
    shape = must_be(x >= 0 & x <= 1e9 & x == trunc(x), "a whole number from 0 to 1e9"),
    weight = must_be(x >= 0 & x <= 1 + 1e-6, "from 0 to 1. For 60%, write 0.6 or 60%"),
    share = , cdf_error = , cut_mass = must_be(x >= 0 & x <= 1, "from 0 to 1. For 60%, write 0.6 or 60%"),
    deductible = , limit = must_be(x >= 0, "0 or more"),
    loading = must_be(is.finite(x), "from -1 to 1"),
    must_be(x >= .Machine$double.xmin & is.finite(x), "a finite number above 0")
  )
}
