# An Excel sheet as a grid: see R/table-cells.R.

#' @param path String.
#' @param source String: the file, for messages.
#' @param sheet String or whole number.
#' @param format String: `"xlsx"` or `"xls"`.
#' @noRd
excel_grid <- function(path, source, sheet, format) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    stop_input("Reading ", source, " needs readxl. Run install.packages(\"readxl\"), or save the sheet as CSV.")
  }
  # readxl goes by the extension before the content.
  if (!identical(readxl::format_from_ext(path), format)) {
    copy <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(copy))
    file.copy(path, copy)
    path <- copy
  }
  if (format == "xlsx") {
    parts <- or_unreadable(utils::unzip(path, list = TRUE), source)
    check_file_size(sum(parts$Length[grepl("(sharedStrings|styles|workbook)[^/]*$", parts$Name)]), source)
  }
  sheets <- or_unreadable(readxl::excel_sheets(path), source)
  at <- match(sheet, if (is.character(sheet)) sheets else seq_along(sheets))
  if (is.na(at)) stop_argument("sheet", sheet, paste0("a sheet of ", source, " (", enumerate(sheets), ")"))
  source <- paste0("sheet ", describe(sheets[[at]]), " of ", source)
  if (format == "xlsx") {
    unseen <- or_unreadable(unseen_cells(path, parts, at, source), source)
  } else {
    unseen <- NULL
    warn_cedant("In an .xls file, error cells such as #N/A are read as empty. Save it as .xlsx to have them checked.")
  }
  data <- or_unreadable(readxl::read_excel(
    path, at, range = readxl::cell_limits(c(1L, 1L), c(NA, NA)), col_names = FALSE, col_types = "list",
    progress = FALSE, .name_repair = "minimal"
  ), source)
  columns <- lapply(unname(as.list(data)), list_cells, bare_na = TRUE)
  list(
    source = source, columns = restore_cells(columns, unseen), na_is_empty = FALSE,
    advice = if (length(sheets) > 1L) paste0(" Or choose another `sheet`: ", enumerate(sheets[-at]), ".")
  )
}

#' Turn the errors of other packages into one of ours
#' @param expr Expression.
#' @param source String: the file.
#' @noRd
or_unreadable <- function(expr, source) {
  tryCatch(expr, error = function(e) {
    if (inherits(e, "cedant_error")) stop(e)
    stop_input(
      "Cannot read ", source, " as an Excel workbook (", gsub("\\s+", " ", conditionMessage(e)), "). ",
      "Save it again as .xlsx, without a password, or as CSV."
    )
  })
}

#' What readxl does not show. It reads errors and formulas without a saved value as empty, which would make a limit
#' unlimited, and does not tell 80% from 0.8.
#' @param path String.
#' @param parts Data frame: the list of the archive's files.
#' @param sheet Whole number.
#' @param source String: the sheet, for messages.
#' @return A data frame of `row`, `column` and `text`, which is `"%"` for a percentage.
#' @noRd
unseen_cells <- function(path, parts, sheet, source) {
  read_part <- function(name) {
    at <- which(endsWith(paste0("/", parts$Name), paste0("/", sub("^/", "", name))))[1L]
    if (is.na(at)) return("")
    check_file_size(parts$Length[at], paste(source, "once unpacked"))
    connection <- unz(path, parts$Name[at], "rb")
    on.exit(close(connection))
    gsub("(</?)\\w+:", "\\1", rawToChar(readBin(connection, "raw", parts$Length[at])), perl = TRUE, useBytes = TRUE)
  }
  links <- xml_matches(read_part("workbook.xml.rels"), "<Relationship\\s[^>]*>")
  id <- xml_attribute(xml_matches(read_part("workbook.xml"), "<sheet\\s[^>]*>")[sheet], "\\w+:id")
  xml <- read_part(xml_attribute(links, "Target")[match(id, xml_attribute(links, "Id"))])
  if (!nzchar(xml)) stop("the sheet is missing")

  cells <- xml_matches(xml, "(?s)<c(?:\\s[^>]*)?(?<!/)>.*?</c>")
  tags <- sub("(?s)>.*", "", cells, perl = TRUE, useBytes = TRUE)
  place <- xml_attribute(tags, "r")
  row <- as.double(sub("^[A-Z]*", "", place, perl = TRUE))
  column <- on_distinct(sub("[0-9]*$", "", place, perl = TRUE), column_number)
  check_cell_count(max(row, 0, na.rm = TRUE), max(column, 0, na.rm = TRUE), source)

  type <- xml_attribute(tags, "t")
  text <- rep(NA_character_, length(cells))
  text[xml_attribute(tags, "s") %in% percent_styles(read_part("styles.xml"))] <- "%"
  has <- function(pattern) grepl(pattern, cells, perl = TRUE, useBytes = TRUE)
  text[has("<f[\\s/>]") & !has("<v[^>/]*>[^<]|<is>") & !(type %in% "str" & has("<v[\\s/>]"))] <- unsaved_formula
  errors <- which(type == "e")
  text[errors] <- paste0("#", sub("(?s).*<v>#([^<]*)</v>.*|.*", "\\1", cells[errors], perl = TRUE, useBytes = TRUE))
  if (anyNA(row[!is.na(text) & text != "%"])) stop("it has an error cell, or a formula without a value")
  data.frame(row, column, text)[!is.na(text) & !is.na(row), ]
}

unsaved_formula <- "#FORMULA!"

#' @param xml String.
#' @param pattern String: a Perl regular expression.
#' @noRd
xml_matches <- function(xml, pattern) regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1L]]

#' Each tag's value of an attribute, or `NA`
#' @param tags Character vector.
#' @param name String: a regular expression.
#' @noRd
xml_attribute <- function(tags, name) {
  pattern <- paste0("(?s)^.*?\\s", name, "\\s*=\\s*([\"'])(.*?)\\1.*")
  found <- grepl(pattern, tags, perl = TRUE, useBytes = TRUE)
  replace(rep(NA_character_, length(tags)), found, sub(pattern, "\\2", tags[found], perl = TRUE, useBytes = TRUE))
}

#' The positions of columns such as "A" and "AB"
#' @param labels Character vector.
#' @noRd
column_number <- function(labels) {
  vapply(strsplit(labels, ""), function(x) sum(match(x, LETTERS) * 26^(rev(seq_along(x)) - 1)), 0)
}

#' The cell styles, counted from 0, that show a number as a percentage
#' @param xml String: the workbook's styles.
#' @noRd
percent_styles <- function(xml) {
  custom <- xml_matches(xml, "<numFmt\\s[^>]*>")
  # A sign in quotes or after a backslash is only a label. 9 and 10 are the built-in percentages.
  codes <- gsub("&quot;.*?&quot;|\\\\.", "", xml_attribute(custom, "formatCode"), perl = TRUE, useBytes = TRUE)
  formats <- c("9", "10", xml_attribute(custom, "numFmtId")[grepl("%", codes, fixed = TRUE, useBytes = TRUE)])
  styles <- xml_matches(c(xml_matches(xml, "(?s)<cellXfs.*?</cellXfs>"), "")[[1L]], "<xf[\\s/>][^>]*")
  as.character(which(xml_attribute(styles, "numFmtId") %in% formats) - 1L)
}

#' @param columns List of cells.
#' @param unseen Data frame from `unseen_cells()`, or `NULL`.
#' @noRd
restore_cells <- function(columns, unseen) {
  for (j in intersect(unseen$column, seq_along(columns))) {
    own <- unseen[unseen$column == j, ]
    value <- columns[[j]]$value[own$row]
    shown <- own$text != "%" | !is.na(value)
    columns[[j]]$text[own$row[shown]] <- ifelse(own$text == "%", sprintf("%.10g%%", 100 * value), own$text)[shown]
  }
  columns
}
