# A text file as a grid: see R/table-cells.R.

#' @param path String.
#' @param source String: the file, for messages.
#' @param encoding Anything: the user's argument.
#' @noRd
text_grid <- function(path, source, encoding) {
  lines <- decode_lines(readBin(path, "raw", file.size(path)), source, encoding)
  sep <- detect_separator(lines)
  bytes <- charToRaw(mark_quotes(paste0(lines, "\n", collapse = ""), sep))
  read <- function(reader, ...) {
    connection <- rawConnection(bytes)
    on.exit(close(connection))
    reader(connection, sep = sep, quote = "\"", blank.lines.skip = FALSE, comment.char = "", ...)
  }
  # A record that runs over several lines is counted on its last.
  widths <- read(utils::count.fields)
  ends <- which(!is.na(widths))
  check_cell_count(length(ends), max(widths[ends]), source)
  columns <- read(
    scan, what = rep(list(""), max(widths[ends], 1L)), nmax = length(ends), fill = TRUE, multi.line = FALSE,
    na.strings = character(), encoding = "UTF-8", quiet = TRUE
  )
  list(
    source = source, columns = lapply(columns, text_cells), sep = sep, widths = widths[ends],
    lines = c(0L, ends)[seq_along(ends)] + 1L, spanning = which(diff(c(0L, ends)) > 1L),
    na_is_empty = any(grepl("\"portfolio\"", utils::head(lines, most_title_rows), ignore.case = TRUE))
  )
}

#' A file's lines in UTF-8
#' @param bytes Raw vector.
#' @inheritParams text_grid
#' @noRd
decode_lines <- function(bytes, source, encoding) {
  if (is.null(encoding)) {
    encoding <- wide_encoding(bytes)
  } else if (!is_string(encoding) || is.null(tryCatch(iconv("", encoding, "UTF-8"), error = function(e) NULL))) {
    stop_argument("encoding", encoding, "the name of an encoding, such as \"CP1251\"", "See iconvlist().")
  }
  if (!is.null(encoding)) bytes <- iconv(list(bytes), encoding, "UTF-8", sub = "\001", toRaw = TRUE)[[1L]]
  if (length(grepRaw(as.raw(0L), bytes, fixed = TRUE)) || length(grepRaw(as.raw(1L), bytes, fixed = TRUE))) {
    stop_not_text(source, bytes, encoding)
  }
  # Old DOS programs end a file with Ctrl-Z.
  text <- gsub("\r\n?|\032", "\n", rawToChar(bytes), perl = TRUE, useBytes = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1L]]
  legacy <- which(!validUTF8(lines))
  lines[legacy] <- iconv(lines[legacy], "CP1252", "UTF-8")
  Encoding(lines) <- "UTF-8"
  # Western words seldom have three accented letters in a row; other scripts that are read as Western do.
  foreign <- legacy[is.na(lines[legacy]) | grepl("[^\t -~\u00a0\u20ac]{3}", lines[legacy], perl = TRUE)]
  if (length(foreign)) {
    (if (anyNA(lines)) stop_input else warn_cedant)(
      "Line ", foreign[1L], " of ", source, " is not UTF-8 and does not look like Windows-1252, so its text would be ",
      "garbled. Save the file as UTF-8, or give its `encoding`, such as \"CP1251\"."
    )
  }
  c(sub("^\ufeff", "", lines[1L]), lines[-1L])
}

#' UTF-16 or UTF-32 by the byte-order mark, or by the zero bytes in Latin text; otherwise `NULL`
#' @param bytes Raw vector.
#' @noRd
wide_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 4L), collapse = "")
  patterns <- c(
    `UTF-32LE` = "^fffe0000", `UTF-32BE` = "^0000feff", `UTF-16LE` = "^fffe|^..00..00", `UTF-16BE` = "^feff|^00..00"
  )
  found <- names(patterns)[vapply(patterns, grepl, NA, start)]
  if (length(found)) found[[1L]]
}

#' @param source String: the file.
#' @param bytes Raw vector with a byte 0 or 1.
#' @param encoding String or `NULL`.
#' @noRd
stop_not_text <- function(source, bytes, encoding) {
  first <- min(grepRaw(as.raw(0L), bytes, fixed = TRUE), grepRaw(as.raw(1L), bytes, fixed = TRUE))
  stop_input(
    "Line ", sum(bytes[seq_len(first)] == as.raw(10L)) + 1L, " of ", source, " has bytes that are not text",
    if (length(encoding)) paste(" in", encoding), ". Save the table as CSV in UTF-8, or as .xlsx."
  )
}

#' The separator that gives a line with the most known headers. Excel's `sep=;` line is then just a title.
#' @param lines Character vector.
#' @noRd
detect_separator <- function(lines) {
  lines <- substr(gsub("\"", "", utils::head(lines, most_title_rows), fixed = TRUE), 1L, 1e5L)
  separators <- c(",", ";", "\t", "|")
  found <- vapply(separators, function(sep) {
    pieces <- strsplit(lines, sep, fixed = TRUE)
    max(tabulate(rep(seq_along(pieces), lengths(pieces))[header_key(unlist(pieces)) %in% table_columns]))
  }, 0L)
  separators[[which.max(found)]]
}

# Stand-ins that pass through scan(). They cannot be in the file: decode_lines() refuses the byte 1.
stray_quote <- "\001q"
quoted_na <- "\001n"

#' Hide from `scan()` the quotes that do not enclose a cell, with which it would run rows together, and tell `"NA"`
#' from `NA`
#' @param text String: the whole file.
#' @param sep String.
#' @noRd
mark_quotes <- function(text, sep) {
  whole_cell <- function(inside) sprintf("(?<![^%1$s\n]) *+\"%2$s\" *+(?![^%1$s\n])", sep, inside)
  skip_quoted <- paste0(whole_cell("(?:[^\"]++|\"\")*+"), "(*SKIP)(*FAIL)")
  text <- gsub(paste0(skip_quoted, "|\""), stray_quote, text, perl = TRUE, useBytes = TRUE)
  gsub(whole_cell("NA"), quoted_na, text, perl = TRUE, useBytes = TRUE)
}

#' @param text Character vector: a column from `scan()`.
#' @noRd
text_cells <- function(text) {
  cells <- new_cells(text, bare_na = TRUE)
  marked <- which(grepl("\001", cells$text, fixed = TRUE))
  cells$text[marked] <- gsub(quoted_na, "NA", gsub(stray_quote, "\"", cells$text[marked], fixed = TRUE), fixed = TRUE)
  cells
}

#' Refuse rows of a text file whose cells may have slipped into other columns, or into one cell
#' @param table A table.
#' @param grid The grid that it came from.
#' @param header Whole number: the header's row.
#' @noRd
check_alignment <- function(table, grid, header) {
  width <- grid$widths[header]
  widths <- grid$widths[table$rows]
  check_swallowed_rows(grid, header)
  stop_width <- function(at, remedy) {
    stop_row(table, at, "there are ", widths[at], " cells, but the header has ", width, ". ", remedy)
  }
  filled <- lapply(grid$columns, function(cells) is_filled(cells)[table$rows])
  last_filled <- Reduce(pmax, Map(`*`, filled, seq_along(filled)))

  # A separator after every row is harmless, unless it could be the comma of 1,500.
  long <- widths > width
  if (all(long & widths == widths[1L] & last_filled <= width)) long <- has_split_number(grid, table$rows)
  if (any(long)) {
    stop_width(which(long)[1L], paste0("Put quotes around any number or text that has a ", describe(grid$sep), "."))
  }
  # Rows may leave out their empty cells at the end. Where others do not, a cell is more likely missing in the middle.
  if (any(widths == width & last_filled < width)) {
    optional <- lapply(table$columns[intersect(optional_columns, names(table$columns))], is_filled)
    short <- which(widths < width & Reduce(`|`, optional, FALSE))
    if (length(short)) stop_width(short[1L], "Add the missing separators, so that each value is in its column.")
  }
}

#' Whether each row has cells side by side that could be one number with a comma between thousands
#' @param grid A grid.
#' @param rows Integer vector.
#' @noRd
has_split_number <- function(grid, rows) {
  if (grid$sep != ",") return(FALSE)
  lines <- do.call(paste, c(lapply(grid$columns, function(cells) cells$text[rows]), sep = ","))
  grepl("(^|,)[1-9][0-9]{0,2},[0-9]{3}([.,]|$)", lines)
}

#' Refuse a cell that holds a whole row: between two stray quotes, or with another separator than the header's
#' @inheritParams check_alignment
#' @noRd
check_swallowed_rows <- function(grid, header) {
  grid$rows <- seq_along(grid$lines)
  # Three separators with only numbers, or nothing, between them; but not 1,000,000,000.
  first_row_like <- function(cells, rows, marks) {
    pattern <- sprintf("([%s])(?: *(?![0-9]{3}\\1)[0-9.,%%]*? *\\1){2}", marks)
    rows[rows > header & grepl(pattern, cells$text[rows], perl = TRUE)][1L]
  }
  for (cells in grid$columns) {
    at <- first_row_like(cells, grid$spanning, grid$sep)
    if (!is.na(at)) stop_row(grid, at, "a quote opens a cell that runs on into the rows below. Remove it.")
  }
  at <- first_row_like(grid$columns[[1L]], which(grid$widths == 1L), ",;\t|")
  if (!is.na(at)) stop_row(grid, at, "the whole row is one cell. Separate it by ", describe(grid$sep), ".")
}
