# A text file as a grid: see R/table-cells.R.

#' @param path String.
#' @param source String: the file, for messages.
#' @param layout A layout.
#' @param dec `"."`, `","` or `NULL`.
#' @param encoding Anything: the user's argument.
#' @noRd
text_grid <- function(path, source, layout, dec, encoding) {
  bytes <- decode_bytes(readBin(path, "raw", file.size(path)), source, encoding)

  # The separator is the one that gives the best header, so Excel's line `sep=;` is just a title.
  start <- readBin(bytes, "raw", most_title_bytes)
  separators <- Filter(function(sep) sep == "," || length(grepRaw(sep, start, fixed = TRUE)), c(",", ";", "\t", "|"))
  tops <- lapply(separators, function(sep) split_cells(start, source, sep, most_title_rows))
  scores <- lapply(tops, header_scores, layout)
  best <- which.max(vapply(scores, max, 0, 0))
  top <- tops[[best]]
  words <- match_words(row_text(top, header_row(top, layout, scores[[best]])), layout)
  numeric <- !seq_along(top$columns) %in% words$at[layout$kinds[words$column] %in% "name"]

  grid <- split_cells(bytes, source, top$sep, numeric = numeric, marks = if (is.null(dec)) ".," else dec)
  grid$na_is_empty <- length(grepRaw("\"portfolio\"", start, ignore.case = TRUE)) > 0L
  check_legacy_text(grid)
  grid
}

#' @param bytes Raw vector.
#' @param source String: the file.
#' @param sep String.
#' @param most_rows,numeric,marks A whole number, a logical vector and a string: see src/r_table.h.
#' @noRd
split_cells <- function(bytes, source, sep, most_rows = .Machine$integer.max, numeric = logical(), marks = "") {
  found <- .Call(C_split_cells, bytes, list(
    sep = sep, most_rows = most_rows, most_cells = max_table_cells, text_rows = most_title_rows, numeric = numeric,
    marks = marks
  ))
  check_cell_count(length(found$rows), max(found$widths, 0L), source)
  untidy <- lapply(found$text, which_untidy)
  legacy <- Map(function(text, at) at[!validUTF8(text[at])], found$text, untidy)
  columns <- Map(function(text, value, odd, at) {
    if (length(at)) text[at] <- iconv(text[at], "CP1252", "UTF-8", sub = "\001")
    if (length(odd)) text[odd] <- on_distinct(text[odd], trim_text)
    list(text = text, value = value)
  }, found$text, found$value, untidy, legacy)
  c(
    list(source = source, sep = sep, columns = columns, positions = seq_along(columns), legacy = legacy),
    found[c("rows", "lines", "spanning", "widths", "marks")]
  )
}

#' A file's bytes, in UTF-8 if its encoding is known
#' @param bytes Raw vector.
#' @inheritParams text_grid
#' @noRd
decode_bytes <- function(bytes, source, encoding) {
  if (is.null(encoding)) {
    encoding <- wide_encoding(bytes)
  } else if (!is_string(encoding) || is.null(tryCatch(iconv("", encoding, "UTF-8"), error = function(e) NULL))) {
    stop_argument("encoding", encoding, "the name of an encoding, such as \"CP1251\"", "See iconvlist().")
  }
  if (!is.null(encoding)) bytes <- iconv(list(bytes), encoding, "UTF-8", sub = "\001", toRaw = TRUE)[[1L]]
  binary <- c(grepRaw(as.raw(0L), bytes, fixed = TRUE), grepRaw(as.raw(1L), bytes, fixed = TRUE))
  if (length(binary)) {
    line <- length(grepRaw("\n", bytes[seq_len(min(binary))], fixed = TRUE, all = TRUE)) + 1L
    stop_input(
      "Line ", line, " of ", source, " has bytes that are not text", if (length(encoding)) paste(" in", encoding),
      ". Save the table as CSV in UTF-8, or as .xlsx."
    )
  }
  bytes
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

#' Object to text that was taken for Windows-1252 and does not look it
#' @param grid A grid.
#' @noRd
check_legacy_text <- function(grid) {
  text <- unlist(Map(function(cells, at) cells$text[at], grid$columns, grid$legacy))
  undefined <- grepl("\001", text, fixed = TRUE)
  # Western words seldom have three accented letters in a row; other scripts that are read as Western do.
  foreign <- undefined | grepl("[^\t -~\u00a0\u20ac]{3}", text, perl = TRUE)
  if (any(foreign)) {
    (if (any(undefined)) stop_input else warn_cedant)(
      "Line ", min(grid$lines[unlist(grid$legacy)[foreign]]), " of ", grid$source, " is not UTF-8 and does not look ",
      "like Windows-1252, so its text would be garbled. Save the file as UTF-8, or give its `encoding`, such as ",
      "\"CP1251\"."
    )
  }
}

#' Say that the code page is a guess, if a name depends on it
#' @param table A table.
#' @noRd
note_code_page <- function(table) {
  for (j in table$found[intersect(columns_of_kind(table, "name"), names(table$found))]) {
    guessed <- table$grid$columns[[j]]$text[intersect(table$grid$legacy[[j]], table$rows)]
    guessed <- guessed[nchar(guessed, "bytes") > nchar(guessed)]
    if (length(guessed)) {
      return(add_note(
        table, "The file is not UTF-8, and is taken for Windows-1252. If ", describe(guessed[1L]),
        " is misspelt, give its `encoding`."
      ))
    }
  }
  table
}

#' Refuse rows of a text file whose cells may have slipped into other columns
#' @param table A table.
#' @param optional Character vector: the columns that may be empty.
#' @noRd
check_alignment <- function(table, optional) {
  grid <- table$grid
  width <- grid$widths[table$header]
  widths <- grid$widths[table$rows]
  if (all(widths == width)) return(NULL)
  stop_width <- function(at, remedy) {
    stop_row(table, at, "there are ", widths[at], " cells, but the header has ", width, ". ", remedy)
  }
  filled <- lapply(grid$columns, function(cells) is_filled(cells)[table$rows])
  last_filled <- Reduce(pmax, Map(`*`, filled, seq_along(filled)))

  # A separator after every row is harmless, unless it could be the comma of 1,500.
  long <- widths > width
  if (all(long & widths == widths[1L] & last_filled <= width)) {
    top <- utils::head(table$rows, most_title_rows)
    lines <- do.call(paste, c(lapply(grid$columns, function(cells) cells$text[top]), sep = ","))
    long <- grid$sep == "," & grepl("(^|,)[1-9][0-9]{0,2},[0-9]{3}([.,]|$)", lines)
  }
  if (any(long)) {
    stop_width(which(long)[1L], paste0("Put quotes around any number or text that has a ", describe(grid$sep), "."))
  }
  # Rows may leave out their empty cells at the end. Where others do not, a cell is more likely missing in the middle.
  if (any(widths == width & last_filled < width)) {
    short <- which(widths < width & has_any(table, optional))
    if (length(short)) stop_width(short[1L], "Add the missing separators, so that each value is in its column.")
  }
}

#' Refuse a cell that holds a whole row: between two stray quotes, or with another separator than the header's
#' @param table A table from a text file.
#' @noRd
check_swallowed_rows <- function(table) {
  grid <- table$grid
  table$rows <- seq_along(grid$rows)
  # Three separators with only numbers, or nothing, between them; but not 1,000,000,000.
  first_row_like <- function(cells, rows, marks) {
    pattern <- sprintf("([%s])(?: *(?![0-9]{3}\\1)[0-9.,%%]*? *\\1){2}", marks)
    rows[rows > table$header & grepl(pattern, cells$text[rows], perl = TRUE)][1L]
  }
  spanning <- which(grid$spanning == 1L)
  for (cells in grid$columns) {
    at <- first_row_like(cells, spanning, grid$sep)
    if (!is.na(at)) stop_row(table, at, "a quote opens a cell that runs on into the rows below. Remove it.")
  }
  at <- first_row_like(grid$columns[[1L]], which(grid$widths == 1L), ",;\t|")
  if (!is.na(at)) stop_row(table, at, "the whole row is one cell. Separate it by ", describe(grid$sep), ".")
}
