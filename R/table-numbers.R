# The numbers of a table, however they are written. See R/table-cells.R.

number_kinds <- c("amount", "count", "fraction")

number_ranges <- list(
  positive = list(lower = .Machine$double.xmin, upper = .Machine$double.xmax, must = "a finite number above 0"),
  probability = list(lower = 0, upper = 1, must = "from 0 to 1. For 60%, write 0.6 or 60%"),
  reinstatement = list(lower = 0, upper = 10, must = "from 0 to 10 premiums. For 100%, write 1 or 100%"),
  `from 0` = list(lower = 0, upper = Inf, must = "0 or more"),
  `finite from 0` = list(lower = 0, upper = .Machine$double.xmax, must = "a finite number, 0 or more"),
  finite = list(lower = -.Machine$double.xmax, upper = .Machine$double.xmax, must = "a finite number")
)

#' The table with `numbers`: each number column of its layout as a double vector, with `NA` for an empty cell
#' @param table A table.
#' @param dec `"."`, `","` or `NULL`.
#' @noRd
read_table_numbers <- function(table, dec) {
  columns <- columns_of_kind(table, number_kinds)
  present <- intersect(names(table$columns), columns)
  readings <- lapply(table$columns[present], read_cells)
  table$currency <- typed_currency(table, readings)
  mark <- if (is.null(dec)) decimal_mark(table, readings) else dec
  empty <- rep(NA_real_, length(table$rows))
  table$numbers <- sapply(columns, function(column) empty, simplify = FALSE)
  if ("share" %in% present && is_share_in_percent(table)) table$units$scale["share"] <- 0.01
  for (column in present) {
    reading <- readings[[column]]
    x <- replace(table$columns[[column]]$value, reading$at, text_numbers(table, column, reading, mark, !is.null(dec)))
    table$numbers[[column]] <- check_range(table, column, apply_units(table, column, x, reading))
    scaled <- which(reading$scale > 1)[1L]
    if (!is.na(scaled) && !length(table$scaled)) {
      at <- reading$at[scaled]
      table <- add_note(
        table, "Amounts have units: ", cell_content(table, at, column), " is ",
        format_exact(table$numbers[[column]][at]), "."
      )
    }
    if (!is.na(scaled)) table$scaled <- c(table$scaled, column)
  }
  table
}

#' Whether a signed line or the like is in percent without saying so: all from 1 to 100, and no part of a small limit
#' @param table A book table with a share.
#' @noRd
is_share_in_percent <- function(table) {
  if (!is.na(table$units$scale["share"]) || !is.na(named_column(table$headers[["share"]], table$layout))) return(FALSE)
  share <- stats::na.omit(rough_numbers(table$columns$share))
  limit <- rough_numbers(cells_of(table, "limit"))
  length(share) > 0L && all(share > 1 & share <= 100) && !any(limit >= max(share) & limit < 1000, na.rm = TRUE)
}

#' The `read_numbers()` of those cells that hold text, with their positions `at`
#' @param cells Cells.
#' @noRd
read_cells <- function(cells) {
  at <- which(nzchar(cells$text, keepNA = TRUE))
  at <- at[cells$text[at] != "NA"]
  distinct <- unique(cells$text[at])
  reading <- lapply(read_numbers(distinct), `[`, match(cells$text[at], distinct))
  # A stored number has text only to show that it is a percentage, and then it is already a fraction.
  stored <- which(!is.na(cells$value[at]))
  reading$point[stored] <- reading$comma[stored] <- cells$value[at[stored]]
  reading$scale[stored] <- 1
  c(reading, list(at = at))
}

#' Text as a number with a decimal `point` and with a decimal `comma`, each `NA` if it cannot be read so, and its units
#' @param text Character vector.
#' @return A list of those, the `digits` without the units, the `scale` or `NA`, and the `currency` or `""`.
#' @noRd
read_numbers <- function(text) {
  digits <- text
  units <- list(scale = rep(NA_real_, length(text)), currency = character(length(text)))
  at <- grep("[^0-9.,]", text, perl = TRUE)
  folded <- gsub("[\u2019\u2018\u02bc\u00b4`]", "'", gsub("[\u2212\u2013]", "-", plain_text(text[at])), perl = TRUE)
  # The Swiss and the Germans end a round amount with a dash.
  parts <- "^([^0-9]*?) *([+-]?(?:(?<![a-z])[.,])?[0-9](?:.*[0-9])?[.,]?)(?:(?<=[.,])--?)? *([^0-9]*)$"
  around <- sub(parts, "\\1 \\3", folded, perl = TRUE)
  found <- lapply(read_units(unique(around)), `[`, match(around, unique(around)))
  digits[at] <- ifelse(grepl("^[ .]*$", found$rest), sub(parts, "\\2", folded, perl = TRUE), "")
  for (unit in names(units)) units[[unit]][at] <- found[[unit]]

  read_with <- function(mark, group) {
    whole <- sprintf("[0-9]+|[1-9][0-9]{0,2}([%s' ])[0-9]{3}(?:\\1[0-9]{3})*", group)
    # Nobody groups thousands before an exponent.
    number <- "^(?!.*[%3$s' ].*e)[+-]?(?:(?:%1$s)(?:[%2$s][0-9]*)?|[%2$s][0-9]+)(?:e[+-]?[0-9]+)?$"
    valid <- grepl(sprintf(number, whole, mark, group), digits, perl = TRUE)
    plain <- chartr(mark, ".", gsub(sprintf("[%s' ]", group), "", digits[valid], perl = TRUE))
    x <- replace(rep(NA_real_, length(text)), valid, as.double(plain))
    x[at[grepl(unlimited_words, folded, perl = TRUE)]] <- Inf
    replace(x, at[folded %in% c("nil", "free")], 0)
  }
  c(list(digits = digits, point = read_with(".", ","), comma = read_with(",", ".")), units)
}

#' @param x Double vector.
#' @param scale Double vector of powers of ten, or `NA` for 1.
#' @noRd
times_scale <- function(x, scale) {
  # 8.2 * 1e6 is not quite 8,200,000.
  up <- which(scale > 1)
  x[up] <- signif(x[up] * scale[up], 15L)
  replace(x, which(scale < 1), x[which(scale < 1)] / 100)
}

#' Cells as numbers or `NA`, refusing nothing: to see what a row or column is before it is read
#' @param cells Cells.
#' @noRd
rough_numbers <- function(cells) {
  reading <- read_cells(cells)
  x <- ifelse(is.na(reading$point), reading$comma, reading$point)
  replace(cells$value, reading$at, times_scale(as.double(x), reading$scale))
}

#' Whether each text starts as a number does, though it may not be a valid one. A date does not.
#' @param text Character vector.
#' @noRd
is_number_like <- function(text) {
  start <- "^(?![0-9]{4}-[0-9]{2}-|[0-9]{1,2}([./])[0-9]{1,2}\\1[0-9]{2})\\W*(?:%s\\W*)?[0-9]"
  has_words(text, paste0(sprintf(start, any_of(currency_codes, "(?:[tkm]?(?:%s)|us|s?fr)")), "|", unlimited_words))
}

#' @param cells Cells.
#' @noRd
has_numbers <- function(cells) !all(is.na(cells$value)) || any(is_number_like(cells$text))

#' The decimal mark that a table's numbers show, or `NA`
#' @param table A table.
#' @param readings List with the result of `read_cells()` for each column.
#' @noRd
decimal_mark <- function(table, readings) {
  grid <- table$grid
  any_cell <- function(test) any(vapply(readings, function(x) any(test(x), na.rm = TRUE), NA))
  marks <- grid$marks[table$found[names(readings)]]
  shown <- c(
    any(marks %in% c(1L, 3L)) || any_cell(function(x) !is.na(x$point) & is.na(x$comma)),
    any(marks %in% 2:3) || any_cell(function(x) is.na(x$point) & !is.na(x$comma))
  )
  if (any(shown)) return(if (all(shown)) NA else c(".", ",")[shown])
  # Programs do not group thousands or end decimals with 0. Their mark is a point between commas; R's, told by its
  # quotes and NAs, is a comma between semicolons.
  by_r <- grid$na_is_empty && any(vapply(table$columns, function(cells) anyNA(cells$text), NA))
  mark <- if (identical(grid$sep, ",")) "." else if (identical(grid$sep, ";") && by_r) "," else return(NA)
  by_person <- function(x) x$point != x$comma & (endsWith(x$digits, "0") | !grepl(mark, x$digits, fixed = TRUE))
  if (any_cell(by_person)) NA else mark
}

#' The numbers of a column's text, before their units
#' @param table A table.
#' @param column String.
#' @param reading List from `read_cells()`.
#' @param mark The decimal mark, or `NA`.
#' @param is_given `TRUE` or `FALSE`: whether the user gave the mark.
#' @noRd
text_numbers <- function(table, column, reading, mark, is_given) {
  refuse <- function(faulty, ...) {
    if (any(faulty, na.rm = TRUE)) refuse_cells(table, seq_along(table$rows) %in% reading$at[faulty], column, ...)
  }
  kind <- table$layout$kinds[[column]]
  numbers <- if (identical(mark, ",")) reading$comma else reading$point
  if (!is_given) {
    other <- if (identical(mark, ",")) reading$point else reading$comma
    # A fraction is too small for its mark to be trusted as one between thousands.
    refuse(
      numbers != other & (is.na(mark) | kind == "fraction" & abs(numbers) > abs(other)),
      "is ambiguous: its mark may stand before decimals or between thousands. ",
      "Write it without a mark between thousands, or give the decimal mark as dec = \".\" or dec = \",\"."
    )
    numbers[is.na(numbers)] <- other[is.na(numbers)]
  }
  text <- table$columns[[column]]$text[reading$at]
  is_money <- nzchar(reading$currency) | reading$scale %in% c(1e3, 1e6, 1e9)
  is_unlimited <- column == "deductible" & numbers == Inf & tolower(text) != "inf"
  refuse(
    is.na(numbers) | kind != "amount" & is_money | is_unlimited, "is not a number",
    if (is_given) paste0(" with dec = \"", mark, "\""), ". Write the number alone",
    if (column == "limit") " or \"unlimited\"", ", leave the cell empty, or delete the row if it is a note."
  )
  refuse(kind != "fraction" & reading$scale %in% c(0.01, 1), "is a percentage. Write the ", column, " itself.")
  numbers
}

#' A column's numbers times their own units, or else the header's
#' @inheritParams text_numbers
#' @param x Double vector: the numbers as they are written.
#' @noRd
apply_units <- function(table, column, x, reading) {
  unit <- unname(table$units$scale[column])
  if (is.na(unit) && all(is.na(reading$scale))) return(x)
  own <- replace(rep(NA_real_, length(x)), reading$at, reading$scale)
  bare <- is.na(own) & !is.na(x)
  if (!is.na(unit)) {
    refuse_cells(
      table, !is.na(x) & table$layout$kinds[[column]] != (if (unit < 1) "fraction" else "amount"), column,
      "cannot be in the unit that the header gives. Write the ", column, " itself, and head the column `", column, "`."
    )
  }
  if (unit %in% 0.01 && any(x[bare] > 0) && all(x[bare] <= 1) && column != "rate") {
    at <- which(bare & x > 0)[1L]
    warn_cedant(
      cell_label(table, at, column), cell_content(table, at, column), " is read as ", format_percent(x[at]),
      ", since no number there is above 1. If it is ", format_percent(x[at] / 100),
      ", write the percent sign in the cell."
    )
    unit <- NA
  }
  times_scale(x, replace(own, bare, unit))
}

#' The currency that is typed in a table's headers and cells, if any; a second one is refused
#' @inheritParams decimal_mark
#' @noRd
typed_currency <- function(table, readings) {
  seen <- character()
  for (column in names(readings)) {
    typed <- c(table$units$currency[column], readings[[column]]$currency)
    for (currency in setdiff(typed, c(NA, seen))) {
      if (length(distinct_currencies(c(seen, currency))) > 1L) {
        at <- c(which(has_any(table, column))[1L], readings[[column]]$at)[match(currency, typed)]
        refuse_cells(
          table, seq_along(table$rows) == at, column, "is not in ", distinct_currencies(seen)[1L],
          ", as other amounts are. Give all amounts in one currency."
        )
      }
      seen <- c(seen, currency)
    }
  }
  seen
}

#' @inheritParams text_numbers
#' @param x Double vector: the column's numbers, which are returned.
#' @noRd
check_range <- function(table, column, x) {
  range <- number_ranges[[table$layout$columns[[column]]$range]]
  # A risk's weights may be a little off, as their sum may.
  refuse_cells(
    table, x < range$lower | x > range$upper + 1e-6 * (column == "weight"), column, "must be ", range$must, "."
  )
  x
}
