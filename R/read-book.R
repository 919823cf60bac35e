#' A book from a spreadsheet
#'
#' `read_book()` reads a book table from a CSV or Excel file, and `as_book()` from a data frame. Start from a copy of
#' the template, `book.csv` or `book.xlsx` in `system.file("extdata", package = "cedant")`. A cell that is wrong or
#' ambiguous is an error that names its row and column. No cell is evaluated as code.
#'
#' @section The table:
#' A row is one Erlang component of a risk, or one whole lognormal or gamma risk. Amounts are annual and in one unit.
#'
#' \describe{
#' \item{`portfolio`, `risk`}{Names. An empty cell continues the row above. Only these two columns must be there.}
#' \item{`shape`, `weight`}{An Erlang component: see [mixerlang()]. A risk's weights sum to 1.}
#' \item{`rate` or `scale`}{The risk's one rate, or `1 / rate`, on any of its rows.}
#' \item{`distribution`}{`lognormal` or `gamma`, in place of the three above.}
#' \item{`mean`, and `cv` or `sd`}{That distribution's mean, and its coefficient of variation or standard deviation.}
#' \item{`deductible`, `limit`, `share`}{The portfolio's [stop_loss()], on any of its rows.}
#' \item{`loading`}{The risk's entry in [sarmanov_regimes()], on any of its rows. Give it for all risks or for none.}
#' \item{`layer`}{For a tower only: a label, such as 1 or 2, beside each layer's deductible, limit and share.}
#' \item{`cdf_error`, `cut_mass`}{Written by [as.data.frame.cedant_book()], to keep a risk's [error_bound()].}
#' }
#'
#' * A value may be repeated on the rows of its risk or portfolio, but rows that disagree are an error.
#' * An empty `limit` is unlimited (0 cedes nothing), and an empty `share` is 1. A `share` below 1 alone is a quota
#'   share; any other treaty needs a `deductible`, if only 0. A portfolio without any of the three cedes nothing.
#' * A row that names its portfolio or layer may hold a treaty and no risk.
#' * The rows of a risk or portfolio need not be adjacent. The book has them in the order in which they first appear.
#' * No two risks may have the same name, even in different portfolios. Names that differ only in case, spacing or a
#'   final full stop are taken for a slip, and refused. A portfolio without a treaty whose name is one letter from
#'   another's gives a warning.
#' * A gamma whose shape `1 / cv^2` is whole is an Erlang, and exact. Other gammas and lognormals go through
#'   [as_mixerlang()], once for each distinct `cv`. That is the slow step, so round the CVs of a large table.
#'
#' Columns may be in any order, and their headers in any case. Empty rows, a title above the header and columns of your
#' own are passed over. A header that looks like a slip for a treaty's column or `loading`, such as `limits` or
#' `Deductible (m)`, is refused. So are totals and notes in the table's own columns.
#'
#' @section Numbers:
#' `1234.5`, `1234,5`, `1,234.5`, `1.234,5`, `1'234.5`, `1 234,5` and `1.2345e3` are all read. Amounts may carry one
#' currency (`$`, `CHF`, `EUR` and the like), other numbers may be percentages, and a `limit` may be `unlimited` or
#' `Inf`. `NA` is an empty cell.
#'
#' `1.500` and `1,500` can each be read in two ways. They follow the decimal mark of the table's other numbers. If
#' those show none, or both, give `dec`. Output of [write.csv()] and [write.csv2()] needs no `dec`.
#'
#' @section Files:
#' Text may be separated by commas, semicolons, tabs or bars, with any line ending, in UTF-8, UTF-16 or Windows-1252.
#' Names stay as they are written, `007` and `NA` too; but where all text is quoted, as [write.csv()] does, an unquoted
#' `NA` is empty. ([read.csv()] turns both into something else, so prefer `read_book()` for a file.)
#'
#' Excel files need the readxl package. A formula counts with the value that Excel saved for it, and hidden rows count
#' like others. Error cells such as `#N/A` are refused. The old `.xls` format hides them, so it comes with a warning.
#'
#' A file may have 100 MB (for `.xlsx`, the sheet once unpacked) and 30 million cells. Beyond that comes a
#' `cedant_too_large` error.
#'
#' @param file String: the path of a text or Excel file.
#' @param sheet The name or position of a sheet in an Excel file.
#' @param dependence A dependence (see [sarmanov()]), or `NULL` for that of the `loading` column, and independence if
#'   there is none. It replaces a `loading` column, with a warning.
#' @param dec The decimal mark of numbers that are written as text, `"."` or `","`. `NULL` takes it from the table.
#' @param encoding String: a text file's encoding, such as `"CP1251"`; see [iconvlist()]. `NULL` detects those above.
#' @param tol One number: how closely [as_mixerlang()] follows each lognormal and gamma.
#' @param data A data frame. Its columns may be numbers, text or factors.
#' @return A book, as from [book()].
#' @seealso [as.data.frame.cedant_book()] for the way back.
#' @examples
#' template <- system.file("extdata", "book.csv", package = "cedant")
#' writeLines(readLines(template))
#' read_book(template)
#'
#' as_book(data.frame(
#'   portfolio = "Motor", risk = c("Liability", "Hull"),
#'   distribution = "gamma", mean = c(8e6, 3e6), cv = 0.5,
#'   layer = 1:2, deductible = c("12'000'000", "17'000'000"),
#'   limit = c("5'000'000", "unlimited"), share = "60%"
#' ))
#' @order 1
#' @export
read_book <- function(file, sheet = 1, dependence = NULL, dec = NULL, encoding = NULL, tol = 1e-3) {
  if (missing(file)) stop_input("`file` is missing. Give the path of a CSV or Excel file.")
  path <- check_file(file)
  check_table_options(dependence, dec, tol)
  if (!is_string(sheet) && check_number(sheet, "sheet", "a sheet's name or position", lower = 1) != trunc(sheet)) {
    stop_argument("sheet", sheet, "a sheet's name or position")
  }
  source <- describe(basename(file))
  format <- file_format(path)
  if (format == "text" && !(is.numeric(sheet) && sheet == 1)) {
    stop_input("`sheet` is ", describe(sheet), ", but ", source, " is a text file, without sheets. Leave `sheet` out.")
  }
  grid <- if (format == "text") text_grid(path, source, encoding) else excel_grid(path, source, sheet, format)
  book_of_table(table_of_grid(grid), dependence, dec, tol)
}

max_file_bytes <- 1e8
max_table_cells <- 3e7

#' @param x Anything.
#' @noRd
is_string <- function(x) is.character(x) && length(x) == 1L && !is.na(x)

#' The full path of a file that can be read, which `file()` cannot take for an address or the clipboard
#' @param file Anything.
#' @noRd
check_file <- function(file) {
  if (!is_string(file)) {
    stop_argument("file", file, "the path of one file", if (is.data.frame(file)) "Use as_book() for a data frame.")
  }
  if (!utils::file_test("-f", file) || file.access(file, 4L) != 0L) {
    stop_input("`file` is ", describe(file), ", which is not a file that can be read. Check the path against getwd().")
  }
  if (file.size(file) == 0) stop_input("The file ", describe(file), " is empty. Save or export it again.")
  check_file_size(file.size(file), describe(file))
  normalizePath(file)
}

#' @param bytes Number.
#' @param source String: what has that size.
#' @noRd
check_file_size <- function(bytes, source) {
  if (bytes > max_file_bytes) {
    stop_too_large(
      "The size of ", source, " is ", format_exact(ceiling(bytes / 1e6)), " MB, and the limit is ",
      max_file_bytes / 1e6, " MB. Save the book table alone, or read it yourself and use as_book()."
    )
  }
}

#' @param rows,columns Whole numbers.
#' @param source String: what has that extent.
#' @noRd
check_cell_count <- function(rows, columns, source) {
  if (as.double(rows) * columns > max_table_cells) {
    stop_too_large(
      "There are ", count_of(rows, "row"), " and ", count_of(columns, "column"), " in ", source, ", and the limit is ",
      format_exact(max_table_cells), " cells. Delete what lies outside the book table."
    )
  }
}

#' `"xlsx"`, `"xls"` or `"text"`, by a file's first bytes, as its extension may mislead
#' @param path String.
#' @noRd
file_format <- function(path) {
  switch(paste(readBin(path, "raw", 4L), collapse = ""), `504b0304` = "xlsx", d0cf11e0 = "xls", "text")
}
