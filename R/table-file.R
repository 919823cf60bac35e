# A file as a table: see R/table-cells.R.

max_file_bytes <- 1e8
max_table_cells <- 3e7

# The header is looked for in so many rows at the top, within so many bytes.
most_title_rows <- 1000L
most_title_bytes <- 1e6

#' @param file,dec,encoding Anything: the user's arguments.
#' @param sheet Anything: the user's argument, or `NULL` to look for the table.
#' @param layout A layout.
#' @noRd
table_of_file <- function(file, sheet, layout, dec, encoding) {
  path <- check_file(file)
  must <- "a sheet's name or position"
  if (!is.null(sheet) && !is_string(sheet) && check_number(sheet, "sheet", must, lower = 1) != trunc(sheet)) {
    stop_argument("sheet", sheet, must)
  }
  source <- describe(basename(file))
  # The first bytes tell the format, as the extension may mislead.
  format <- switch(paste(readBin(path, "raw", 4L), collapse = ""), `504b0304` = "xlsx", d0cf11e0 = "xls", "text")
  if (format == "text" && !(is.null(sheet) || is.numeric(sheet) && sheet == 1)) {
    stop_input("`sheet` is ", describe(sheet), ", but ", source, " is a text file, without sheets. Leave `sheet` out.")
  }
  grid <- switch(format,
    text = text_grid(path, source, layout, dec, encoding),
    xlsx = or_unreadable(sheet_grid(xlsx_workbook(path, source), source, sheet, layout), source),
    xls = or_unreadable(sheet_grid(xls_workbook(path, source), source, sheet, layout), source)
  )
  table_of_grid(grid, layout)
}

#' @param data A data frame.
#' @param source String: the argument, for messages.
#' @param layout A layout.
#' @noRd
table_of_data <- function(data, source, layout) {
  grid <- list(
    source = source, columns = lapply(unname(as.list(data)), column_cells), rows = seq_len(nrow(data)),
    positions = seq_along(data), na_is_empty = TRUE
  )
  table_below(grid, trim_text(as.character(names(data))), 0L, layout)
}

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
      max_file_bytes / 1e6, " MB. Save the table alone, or read it yourself and pass the data frame."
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
      format_exact(max_table_cells), " cells. Delete what lies outside the table."
    )
  }
}

#' Whether an error says that memory ran out. R's have no class, and come in the user's language.
#' @param error A condition.
#' @noRd
is_out_of_memory <- function(error) {
  translated <- gettext(domain = "R", c(
    "cannot allocate vector of size %0.1f Gb", "cannot allocate memory block of size %0.1f Gb",
    "vector memory exhausted (limit reached?)", "cons memory exhausted (limit reached?)",
    "memory exhausted (limit reached?)"
  ))
  signs <- c(sub("%.*", "", translated), "allocate", "memory limit", "bad_alloc")
  is_said <- vapply(signs[nzchar(signs)], grepl, NA, conditionMessage(error), fixed = TRUE)
  any(is_said) && !inherits(error, "cedant_error")
}

#' Evaluate the reading of a table, and give one of our errors if memory runs out
#' @param expr Expression.
#' @noRd
within_memory <- function(expr) {
  tryCatch(expr, error = function(e) {
    if (!is_out_of_memory(e)) stop(e)
    stop_too_large(
      "There is not enough memory to read this table. Delete the rows, columns and sheets that are no part of it, ",
      "save it as CSV, or free some memory."
    )
  })
}
