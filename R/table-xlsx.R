# An .xlsx file as a workbook: see R/table-excel.R. The format is ECMA-376, Part 1, chapter 18.
#
# readxl would not do. It reads errors and formulas without a saved value as empty, which makes a limit unlimited; it
# shows no percentages, currencies, merged cells or hidden sheets; and it fills the rectangle up to the farthest cell.

unsaved_formula <- "#FORMULA!"

# Other archives, by a part that they have.
other_archives <- c(
  content.xml = "an OpenDocument file (.ods)", `xl/workbook.bin` = "a binary workbook (.xlsb)",
  `Index/Document.iwa` = "a Numbers file", `word/document.xml` = "a Word document"
)

#' @param path String.
#' @param source String: the file, for messages.
#' @noRd
xlsx_workbook <- function(path, source) {
  parts <- utils::unzip(path, list = TRUE)
  for (kind in other_archives[names(other_archives) %in% parts$Name]) {
    stop_input("The file ", source, " is ", kind, ", which cannot be read. Save the table as .xlsx or CSV.")
  }
  read_part <- function(name, label = source, most = Inf) {
    at <- which(endsWith(tolower(paste0("/", parts$Name)), tolower(paste0("/", sub("^/", "", name)))))[1L]
    if (is.na(at)) return("")
    size <- min(parts$Length[at], most)
    check_file_size(size, paste(label, "once unpacked"))
    connection <- unz(path, parts$Name[at], "rb")
    on.exit(close(connection))
    gsub("(</?)\\w+:", "\\1", rawToChar(readBin(connection, "raw", size)), perl = TRUE, useBytes = TRUE)
  }
  index <- read_part("workbook.xml")
  sheets <- xml_tags(index, "sheet", c("name", "state", "\\w+:id"))
  if (!length(sheets$name)) stop("it has no sheets")
  links <- xml_tags(read_part("workbook.xml.rels"), "Relationship", c("Id", "Target"))
  targets <- links$Target[match(sheets[[3L]], links$Id)]
  strings <- xml_captures(read_part("sharedStrings.xml"), "(?s)<si(?:\\s*/>|[\\s>](.*?)</si>)")[[1L]]
  styles <- cell_styles(read_part("styles.xml"))
  epoch <- if (any(xml_tags(index, "workbookPr", "date1904")[[1L]] %in% c("1", "true"))) "1904-01-01" else "1899-12-30"

  cells <- function(sheet, source, top) {
    xml <- read_part(targets[sheet], source, if (top) most_title_bytes else Inf)
    if (!nzchar(xml)) stop("the sheet is missing")
    if (!top && !grepl("</(work|chart)sheet>", xml, perl = TRUE, useBytes = TRUE)) stop("the sheet is cut off")
    ranges <- xml_captures(xml, "<mergeCell\\s[^>]*?ref=.([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)")
    hidden <- xml_captures(xml, "<row(?=[^>]*\\shidden=.[1t])[^>]*?\\sr=.([0-9]+)")[[1L]]
    c(cell_contents(sheet_cells(xml), strings, styles, epoch), list(hidden_rows = as.double(hidden), merged = list(
      left = column_number(ranges[[1L]]), top = as.double(ranges[[2L]]),
      right = column_number(ranges[[3L]]), bottom = as.double(ranges[[4L]])
    )))
  }
  list(sheets = xml_unescape(sheets$name), hidden = sheets$state %in% c("hidden", "veryHidden"), cells = cells)
}

#' A sheet's cells as they are stored: `column`, `row`, `style`, `type`, `formula`, `saved`, `value` and `inline` text
#' @param xml String.
#' @noRd
sheet_cells <- function(xml) {
  attributes <- "(?:\\s+(?:r\\s*=\\s*.([A-Z]*)([0-9]+).|s\\s*=\\s*.([0-9]+).|t\\s*=\\s*.(\\w+).|[^\\s>]+))*+[^>]*+"
  content <- "\\s*(?:(<f)(?:[^>]*/>|.*?</f>))?\\s*(?:(<v)[^>]*>([^<]*)(?:</v>)?)?\\s*(?:<is>(.*?)</is>)?"
  # A cell need not say where it is. It then follows the one before, so empty cells and rows count too.
  is_placed <- !grepl("<c(?![^>]*\\sr\\s*=)[\\s/>]", xml, perl = TRUE, useBytes = TRUE)
  tag <- if (is_placed) "(c)(?=\\s[^>]*+(?<!/))" else "(c|row)(?=[\\s/>])"
  cells <- xml_captures(xml, paste0("(?s)<", tag, attributes, ">", content))
  names(cells) <- c("tag", "column", "row", "style", "type", "formula", "saved", "value", "inline")
  cells$row <- as.double(cells$row)
  cells$column <- on_distinct(cells$column, column_number)
  if (is_placed) return(cells)
  count_on <- function(x) {
    last <- last_true(!is.na(x))
    c(0, x)[last + 1L] + seq_along(x) - last
  }
  is_row <- cells$tag == "row"
  cells$row <- c(1, count_on(cells$row[is_row]))[cumsum(is_row) + 1L]
  cells$column <- count_on(replace(cells$column, !is_row & cells$column == 0, NA))
  lapply(cells, `[`, !is_row)
}

#' The `row`, `column`, `text`, `value` and `currency` of the cells that hold something
#' @param cells List from `sheet_cells()`.
#' @param strings Character vector: the workbook's shared strings.
#' @param styles List from `cell_styles()`.
#' @param epoch String: the day 0.
#' @noRd
cell_contents <- function(cells, strings, styles, epoch) {
  type <- cells$type
  stored <- cells$value
  is_number <- type %in% c("", "n")
  value <- suppressWarnings(as.double(replace(stored, !is_number, NA)))
  text <- replace(stored, !is.na(value), "")
  rich <- replace(cells$inline, type == "s", strings[as.double(stored[type == "s"]) + 1])
  if (anyNA(rich[nzchar(stored)])) stop("a cell's text is missing")
  at <- which(nzchar(rich, keepNA = TRUE) | type == "s" & nzchar(stored))
  # Text comes in runs, and may be followed by its pronunciation.
  runs <- "(?s)<rPh.*?</rPh>|<t(?:\\s[^>]*)?(?<!/)>([^<]*)|<[^>]*>|[^<]+"
  text[at] <- gsub(runs, "\\1", rich[at], perl = TRUE, useBytes = TRUE)
  text <- on_distinct(text, xml_unescape)
  text[type == "b"] <- c("FALSE", "TRUE", "")[match(stored[type == "b"], c("0", "1"), 3L)]
  text[type == "e"] <- sub("^#?", "#", text[type == "e"])
  is_saved <- nzchar(stored) | nzchar(cells$inline) | type == "str" & nzchar(cells$saved)
  text[nzchar(cells$formula) & !is_saved] <- unsaved_formula

  style <- replace(pmax(as.double(cells$style), 0, na.rm = TRUE) + 1, is.na(value), NA)
  percent <- which(styles$is_percent[style])
  text[percent] <- sprintf("%.10g%%", 100 * value[percent])
  dates <- which(styles$is_date[style])
  text[dates] <- sub(" 00:00$", "", format(as.POSIXct(epoch, "UTC") + round(86400 * value[dates]), "%Y-%m-%d %H:%M"))
  value[dates] <- NA
  currency <- styles$currency[style]
  all <- list(row = cells$row, column = cells$column, text = text, value = value)
  lapply(c(all, list(currency = replace(currency, is.na(currency), ""))), `[`, nzchar(text) | !is.na(value))
}

#' For each cell style, whether it shows a percentage or a date, and its currency
#' @param xml String: the workbook's styles.
#' @noRd
cell_styles <- function(xml) {
  section <- function(name) c(xml_captures(xml, sprintf("(?s)<%1$s(.*?)</%1$s>", name))[[1L]], "")[[1L]]
  custom <- xml_tags(section("numFmts"), "numFmt", c("numFmtId", "formatCode"))
  id <- xml_tags(section("cellXfs"), "xf", "numFmtId")[[1L]]
  code <- c(xml_unescape(custom$formatCode), "")[match(id, custom$numFmtId, length(custom$numFmtId) + 1L)]
  # What is in quotes or brackets, or follows a backslash, is a label; what follows _ or * is padding.
  bare <- gsub("\"[^\"]*\"|\\[[^]]*\\]|[\\\\_*].", "", code, perl = TRUE)
  labels <- gsub("\\[\\$([^]-]*)[^]]*\\]|\\[[^]]*\\]|[_*].|[\\\\\"#0-9]", "\\1", code, perl = TRUE)
  built_in <- replace(id, nzchar(code), "")
  list(
    is_percent = built_in %in% 9:10 | grepl("%", bare, fixed = TRUE),
    is_date = built_in %in% c(14:22, 27:36, 45:47, 50:58, 71:81) | grepl("^[^#0?]*[dmyhs]", bare, ignore.case = TRUE),
    currency = read_units(labels)$currency
  )
}

#' What the groups of a pattern capture in each of its matches: a character vector for each group
#' @param xml String.
#' @param pattern String: a Perl regular expression.
#' @noRd
xml_captures <- function(xml, pattern) {
  Encoding(xml) <- "bytes"
  found <- gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE)[[1L]]
  start <- attr(found, "capture.start")
  size <- attr(found, "capture.length")
  lapply(seq_len(ncol(start)), function(k) {
    at <- which(size[, k] > 0L)
    captured <- substr(rep(xml, length(at)), start[at, k], start[at, k] + size[at, k] - 1L)
    replace(character(sum(found > 0L)), at, captured)
  })
}

#' Attributes of each tag of a name, `""` where they are missing
#' @param xml,tag Strings.
#' @param attributes Character vector of regular expressions.
#' @noRd
xml_tags <- function(xml, tag, attributes) {
  # Each looks ahead, so that their order does not matter.
  ahead <- sprintf("(?=(?:(?:[^>\"]|\"[^\"]*\")*?\\s%s\\s*=\\s*(?|\"([^\"]*)|'([^']*)))?)", attributes)
  pattern <- paste0("<", tag, "(?=[\\s/>])", paste(ahead, collapse = ""))
  stats::setNames(xml_captures(xml, pattern), attributes)
}

#' Text in UTF-8, with the characters that XML's entities and Excel's `_x000D_` stand for
#' @param text Character vector.
#' @noRd
xml_unescape <- function(text) {
  Encoding(text) <- "UTF-8"
  if (!all(validUTF8(text))) stop("its text is not UTF-8")
  at <- grep("&|_x", text, perl = TRUE)
  found <- gregexpr("&(?:[a-z]+|#[0-9]+|#x[[:xdigit:]]+);|_x[[:xdigit:]]{4}_", text[at], perl = TRUE)
  regmatches(text[at], found) <- lapply(regmatches(text[at], found), function(escapes) {
    keys <- gsub("[&#;_]", "", escapes)
    named <- c(amp = 38, lt = 60, gt = 62, quot = 34, apos = 39)[keys]
    codes <- ifelse(is.na(named), suppressWarnings(as.double(sub("^x", "0x", keys))), named)
    characters <- intToUtf8(codes, multiple = TRUE)
    ifelse(is.na(characters), escapes, characters)
  })
  text
}

#' The positions of columns such as "A" and "AB"
#' @param labels Character vector.
#' @noRd
column_number <- function(labels) {
  vapply(strsplit(labels, ""), function(x) sum(match(x, LETTERS) * 26^(rev(seq_along(x)) - 1)), 0)
}
