# Workbooks for the tests of read_book() and read_events().

# A zip archive, without compression, of strings named by their paths.
zip_bytes <- function(parts) {
  number <- function(x, size) writeBin(as.integer(x), raw(), size = size, endian = "little")
  # A gzip file ends with the same checksum, and the length.
  checksum <- function(bytes) {
    path <- tempfile()
    on.exit(unlink(path))
    connection <- gzfile(path, "wb")
    writeBin(bytes, connection)
    close(connection)
    utils::tail(readBin(path, "raw", file.size(path)), 8)[1:4]
  }
  body <- directory <- raw()
  for (name in names(parts)) {
    bytes <- charToRaw(enc2utf8(parts[[name]]))
    entry <- c(
      number(c(20, 0, 0, 0, 33), 2), checksum(bytes), number(rep(length(bytes), 2), 4), number(c(nchar(name), 0), 2)
    )
    directory <- c(directory, as.raw(c(80, 75, 1, 2, 20, 0)), entry, raw(10), number(length(body), 4), charToRaw(name))
    body <- c(body, as.raw(c(80, 75, 3, 4)), entry, charToRaw(name), bytes)
  }
  sizes <- c(number(rep(length(parts), 2), 2), number(c(length(directory), length(body)), 4))
  c(body, directory, as.raw(c(80, 75, 5, 6)), raw(4), sizes, raw(2))
}

# A sheet from lines with commas. A cell that ends in ~1 has the workbook's first format, and so on.
sheet_xml <- function(lines, more_rows = "", merged = character()) {
  rows <- Map(function(cells, i) {
    style <- ifelse(grepl("~", cells), sub(".*~", "", cells), "0")
    cells <- sub("~.*", "", cells)
    forms <- ifelse(grepl("^[0-9.]+$", cells), "><v>%s</v>", " t=\"inlineStr\"><is><t>%s</t></is>")
    xml <- sprintf(paste0("<c r=\"%s%d\" s=\"%s\"", forms, "</c>"), LETTERS[seq_along(cells)], i, style, cells)
    sprintf("<row r=\"%d\">%s</row>", i, paste(xml[nzchar(cells)], collapse = ""))
  }, strsplit(lines, ","), seq_along(lines))
  paste(c(
    "<worksheet><sheetData>", rows, more_rows, "</sheetData><mergeCells>", sprintf("<mergeCell ref=\"%s\"/>", merged),
    "</mergeCells></worksheet>"
  ), collapse = "")
}

xlsx_bytes <- function(..., hidden = character(), formats = character(), strings = "") {
  sheets <- list(...)
  k <- seq_along(sheets)
  each <- function(form, ...) paste(sprintf(form, ...), collapse = "")
  state <- ifelse(names(sheets) %in% hidden, "hidden", "visible")
  zip_bytes(c(stats::setNames(sheets, sprintf("xl/worksheets/sheet%d.xml", k)), list(
    `xl/workbook.xml` = each("<sheet name=\"%s\" state=\"%s\" r:id=\"id%d\"/>", names(sheets), state, k),
    `xl/_rels/workbook.xml.rels` = each("<Relationship Id=\"id%d\" Target=\"worksheets/sheet%d.xml\"/>", k, k),
    `xl/sharedStrings.xml` = paste0("<sst>", strings, "</sst>"),
    `xl/styles.xml` = paste0(
      "<numFmts>", each("<numFmt numFmtId=\"%d\" formatCode=\"%s\"/>", 163L + seq_along(formats), formats),
      "</numFmts><cellXfs>", each("<xf numFmtId=\"%d\"/>", c(0L, 163L + seq_along(formats))), "</cellXfs>"
    )
  )))
}

read_sheets <- function(...) read_bytes(xlsx_bytes(...))
