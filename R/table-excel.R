# A workbook's sheet as a grid: see R/table-cells.R.
#
# A workbook has the names of its `sheets`, which of them are `hidden`, and a function `cells(sheet, source, top)`. That
# lists the cells that hold something, all or only those at the top: their `row`, `column`, `text`, `value` and
# `currency`; and the sheet's `merged` ranges and `hidden_rows`.

#' @param workbook A workbook.
#' @param source String: the file, for messages.
#' @param sheet String, whole number, or `NULL` to look for the table.
#' @param layout A layout.
#' @noRd
sheet_grid <- function(workbook, source, sheet, layout) {
  sheets <- workbook$sheets
  grid_of <- function(at, top) {
    source <- paste0("sheet ", describe(sheets[[at]]), " of ", source)
    sparse_grid(workbook$cells(at, source, top), source)
  }
  notes <- with_terms <- NULL
  if (is.null(sheet)) {
    visible <- which(!workbook$hidden)
    columns <- lapply(visible[length(sheets) > 1L], function(at) header_columns(grid_of(at, TRUE), layout))
    having <- function(some) visible[vapply(columns, function(x) any(x %in% some), NA)]
    tables <- intersect(having(layout$required), having(layout$telling))
    if (length(tables) > 1L && tables[1L] != 1L) {
      stop_input("The sheets ", enumerate(sheets[tables]), " of ", source, " each have a table. Choose a `sheet`.")
    }
    at <- c(tables, having(layout$required), visible, 1L)[1L]
    if (at > 1L) notes <- "No other visible sheet has a table."
    if (length(tables) > 1L) {
      notes <- paste0("Not read, though with a table: sheet ", enumerate(sheets[tables[-1L]]), ".")
    }
    with_terms <- sheets[setdiff(having(treaty_columns), c(at, tables))]
  } else {
    at <- match(sheet, if (is.character(sheet)) sheets else seq_along(sheets))
    if (is.na(at)) stop_argument("sheet", sheet, paste0("a sheet of ", source, " (", enumerate(sheets), ")"))
  }
  if (workbook$hidden[at] && !is.character(sheet)) {
    warn_cedant("Sheet ", at, " of ", source, " is hidden. If you mean it, write sheet = ", describe(sheets[at]), ".")
  }
  advice <- if (length(sheets) > 1L) paste0(" Or choose another `sheet`: ", enumerate(sheets[-at]), ".")
  # A large sheet without a header is refused before the rest of it is read.
  header_row(c(grid_of(at, TRUE), advice = advice), layout)
  c(grid_of(at, FALSE), list(notes = notes, sheets_with_terms = with_terms))
}

#' The columns that a grid's header may mean; none if it has no header
#' @param grid A grid.
#' @param layout A layout.
#' @noRd
header_columns <- function(grid, layout) {
  scores <- header_scores(grid, layout)
  if (any(scores >= 2L)) match_words(row_text(grid, header_row(grid, layout, scores)), layout)$column
}

#' A grid of only those rows and columns that hold something, so that a stray cell far away costs nothing
#' @param cells List: a sheet's cells.
#' @param source String: the sheet.
#' @noRd
sparse_grid <- function(cells, source) {
  rows <- sort(unique(cells$row))
  positions <- sort(unique(cells$column))
  check_cell_count(length(rows), length(positions), source)
  i <- match(cells$row, rows)
  columns <- lapply(unname(split(seq_along(i), match(cells$column, positions))), function(own) {
    spread <- function(x, empty) replace(rep(empty, length(rows)), i[own], x[own])
    column <- new_cells(spread(cells$text, ""), spread(cells$value, NA_real_), bare_na = TRUE)
    c(column, list(currency = spread(cells$currency, "")))
  })
  list(
    source = source, columns = mark_merged(columns, rows, positions, cells$merged), rows = rows, positions = positions,
    hidden_rows = cells$hidden_rows, na_is_empty = FALSE
  )
}

#' Columns in which the lower cells of each merged range are ditto marks. A number also spreads to the right.
#' @param columns List of cells.
#' @param rows,positions Numeric vectors: the sheet's rows and columns that the grid has.
#' @param merged List of the ranges' `top`, `bottom`, `left` and `right`, or `NULL`.
#' @noRd
mark_merged <- function(columns, rows, positions, merged) {
  top <- match(merged$top, rows)
  left <- match(merged$left, positions)
  bottom <- findInterval(merged$bottom, rows)
  right <- findInterval(merged$right, positions)
  for (k in which(!is.na(top + left))) {
    first <- lapply(columns[[left[k]]], `[`, top[k])
    if (!is_filled(first)) next
    below <- setdiff(top[k]:bottom[k], top[k])
    for (j in if (is.na(first$value)) left[k] else left[k]:right[k]) {
      columns[[j]]$text[c(top[k], below)] <- c(first$text, rep(merged_mark, length(below)))
      columns[[j]]$value[c(top[k], below)] <- c(first$value, rep(NA, length(below)))
    }
  }
  columns
}

#' A workbook in the old format, through readxl
#' @param path String.
#' @param source String: the file.
#' @noRd
xls_workbook <- function(path, source) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    stop_input("Reading ", source, " needs readxl. Run install.packages(\"readxl\"), or save it as .xlsx or CSV.")
  }
  # readxl goes by the extension before the content.
  as_xls <- function(read, ...) {
    copy <- tempfile(fileext = ".xls")
    on.exit(unlink(copy))
    file.copy(path, copy)
    read(copy, ...)
  }
  sheets <- as_xls(readxl::excel_sheets)
  warn_cedant(
    "In an .xls file, error cells such as #N/A are read as empty, and merged cells, hidden sheets and currency ",
    "formats are not seen. Save it as .xlsx to have them checked."
  )
  cells <- function(sheet, source, top) {
    read <- function(type, from, to) {
      range <- readxl::cell_limits(from, to)
      as_xls(readxl::read_excel, sheet, range, FALSE, type, progress = FALSE, .name_repair = "minimal")
    }
    # Cells of their own types are dear, so they are read only in the columns that the top has.
    width <- max(which(vapply(read("text", c(1L, 1L), c(most_title_rows, NA)), function(x) !all(is.na(x)), NA)), 1L)
    data <- read("list", c(1L, 1L), c(if (top) most_title_rows else NA, width))
    all <- c(list(), unlist(data, recursive = FALSE, use.names = FALSE))
    at <- which(!is.na(all))
    place <- arrayInd(at, dim(data))
    c(list_cells(all[at]), list(row = place[, 1L], column = place[, 2L], currency = character(length(at))))
  }
  list(sheets = sheets, hidden = logical(length(sheets)), cells = cells)
}

#' Turn the errors of a damaged file into one of ours
#' @param expr Expression.
#' @param source String: the file.
#' @noRd
or_unreadable <- function(expr, source) {
  tryCatch(expr, error = function(e) {
    if (inherits(e, "cedant_error") || is_out_of_memory(e)) stop(e)
    stop_input(
      "Cannot read ", source, " as an Excel workbook (", gsub("\\s+", " ", conditionMessage(e)), "). ",
      "Save it again as .xlsx, without a password, or as CSV."
    )
  })
}
