#' Save a book as a spreadsheet
#'
#' Writes the table of [as.data.frame.cedant_book()] as a CSV file in UTF-8, which [read_book()] reads back. Numbers
#' keep all their digits.
#'
#' A spreadsheet would make a formula of the name `=1+1`, the number 7 of `007`, and a date of `Jan 25`. Such names are
#' written with an apostrophe in front, so that they stay text. [read_book()] takes it off again.
#'
#' @param book A book.
#' @param file String: the path of the file, which is replaced if it exists.
#' @return `file`, invisibly.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' write_book(book(`007` = portfolio(Fire = fire, treaty = stop_loss(20))), file)
#' writeLines(readLines(file))
#' read_book(file)
#' unlink(file)
#' @export
write_book <- function(book, file) {
  if (missing(book) || missing(file)) stop_input("write_book() needs a `book` and the path of a `file`. Give both.")
  book <- check_book(book)
  if (!is_string(file) || !nzchar(file) || grepl("[.](xls[xmb]?|ods)$", file, ignore.case = TRUE)) {
    stop_argument("file", file, "the path of one CSV file", "A spreadsheet program opens that too.")
  }
  table <- book_table(book, stop_input)
  for (column in c("portfolio", "risk")) {
    table[[column]] <- on_distinct(
      table[[column]], function(x) ifelse(needs_apostrophe(trim_text(x)), paste0("'", x), x)
    )
  }
  lines <- c(paste(csv_cells(names(table)), collapse = ","), do.call(paste, c(lapply(table, csv_cells), sep = ",")))
  bytes <- charToRaw(paste0(lines, "\n", collapse = ""))
  # Without a byte-order mark, Excel takes the file for the local code page.
  if (any(bytes > as.raw(127L))) bytes <- c(as.raw(c(0xef, 0xbb, 0xbf)), bytes)
  # With its folder in front, file() cannot take the name for an address or the clipboard.
  path <- file.path(normalizePath(dirname(file), mustWork = FALSE), basename(file))
  failure <- tryCatch(writeBin(bytes, path), warning = identity, error = identity)
  if (inherits(failure, "condition")) {
    stop_input(
      "Cannot write `file` ", describe(file), " (", conditionMessage(failure), "). Check that its folder exists, ",
      "and close the file if a spreadsheet has it open."
    )
  }
  invisible(file)
}

#' A column as CSV: text in quotes, and numbers with the digits that bring them back
#' @param x Vector.
#' @noRd
csv_cells <- function(x) {
  cells <- character(length(x))
  at <- which(!is.na(x))
  if (is.character(x)) {
    return(replace(cells, at, paste0("\"", gsub("\"", "\"\"", trim_text(x[at]), fixed = TRUE), "\"")))
  }
  short <- sprintf("%.15g", x[at])
  replace(cells, at, ifelse(as.double(short) == x[at], short, sprintf("%.17g", x[at])))
}
