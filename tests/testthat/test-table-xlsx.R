# Each sheet has the template from B3 under a title, with one thing changed.
workbook <- test_path("fixtures", "table-cells.xlsx")

test_that("a title, percentages, formulas and numbers as text do not change the book", {
  want <- read_book(system.file("extdata", "book.csv", package = "cedant"))
  expect_equal(expect_silent(read_book(workbook, "Styled")), want, tolerance = 1e-14)
  misnamed <- tempfile(fileext = ".xls")
  on.exit(unlink(misnamed))
  file.copy(workbook, misnamed)
  expect_equal(read_book(misnamed, 2), want, tolerance = 1e-14)
})

test_that("cells that are not numbers are refused by their row in the sheet", {
  skip_on_cran()
  expect_input_error(read_book(workbook, "Error"), "row 8, column `limit` of sheet \"Error\".*#N/A")
  expect_input_error(read_book(workbook, "Unsaved"), "row 8, column `limit`.*no saved value")
  expect_input_error(read_book(workbook, "Date"), "row 8, column `deductible`.*2024-05-22")
  expect_input_error(read_book(workbook, "Boolean"), "row 8, column `share`.*TRUE")
  expect_input_error(read_book(workbook, "Percent"), "row 8, column `deductible`.*\"80%\" is a percentage")
  expect_input_error(read_book(workbook, "Text"), "row 8, column `limit`.*ambiguous")
  expect_equal(read_book(workbook, "Text", dec = ",")$portfolios$Motor$treaty$limit, 1500)
})

test_that("cells are those that readxl finds", {
  skip_if_not_installed("readxl")
  for (file in c("datasets.xlsx", "deaths.xlsx", "geometry.xlsx", "clippy.xlsx")) {
    path <- readxl::readxl_example(file)
    ours <- xlsx_workbook(path, file)
    expect_identical(ours$sheets, readxl::excel_sheets(path))
    cells <- ours$cells(1, file, FALSE)
    all <- readxl::cell_limits(c(1, 1), c(NA, NA))
    theirs <- readxl::read_excel(path, 1, all, FALSE, "list", .name_repair = "minimal")
    expect_length(cells$row, sum(!is.na(theirs)))
    theirs <- list_cells(Map(function(i, j) theirs[[j]][[i]], cells$row, cells$column))
    expect_equal(new_cells(cells$text, cells$value), theirs)
  }
})

test_that("text may be shared, in runs and escaped, and cells need not say where they are", {
  strings <- "<si/><si><r><t>R&amp;D</t></r>
    <r><rPr><b/></rPr><t xml:space='preserve'> &#xe9;_x0021_</t></r><rPh><t>x</t></rPh></si>"
  xml <- sub("t=\"inlineStr\"><is><t>Motor</t></is>", "t='s'><v>1</v>", sheet_xml(sheet_lines), fixed = TRUE)
  expect_named(read_sheets(A = xml, strings = strings)$portfolios, c("Property", "R&D \u00e9!"))
  expect_input_error(read_sheets(A = xml), "a cell's text is missing")
  unplaced <- sub("<c s=\"0\" t=\"inlineStr\"><is><t>-</t></is></c>", "<c/>", fixed = TRUE, gsub(
    " r=\"[A-Z]*[0-9]+\"", "", sheet_xml(reworded("Property,Storm", "-,Storm"))
  ))
  expect_equal(expect_silent(read_sheets(A = gsub("<(/?)", "<\\1x:", unplaced))), sheet_book())
})

test_that("currencies in cell formats warn if they differ", {
  skip_on_cran()
  formats <- c(
    "[$\u20ac-407] #,##0", "#,##0\\ &quot;EUR&quot;", "[$\u00a5-411]#,##0", "[$-409]#,##0_\u00a3", "0.0,,&quot;m&quot;"
  )
  formatted <- function(k) {
    read_sheets(A = sheet_xml(reworded("15000000", "15000000~1", "6000000", paste0("6000000~", k))), formats = formats)
  }
  for (k in c(1, 2, 4, 5)) expect_equal(expect_silent(formatted(k)), sheet_book())
  expect_warning(formatted(3), "in YEN and EUR.*formats of `mean`", class = "cedant_warning")
})

test_that("a percentage format is not applied twice under a header in percent", {
  xml <- sheet_xml(reworded("share", "Share %", "0.6", "0.6~1"))
  expect_read(read_sheets(A = xml, formats = "0.0%"), "`Share %` is the share")
})

test_that("other archives are named, and broken ones refused", {
  expect_input_error(read_bytes(zip_bytes(list(mimetype = "x", content.xml = "<x/>"))), "OpenDocument file \\(.ods\\)")
  expect_input_error(read_bytes(zip_bytes(list(`xl/workbook.bin` = "x"))), "\\.xlsb")
  expect_input_error(read_bytes(zip_bytes(list(a.txt = "x"))), "no sheets")
  expect_input_error(read_bytes(readBin(workbook, "raw", 2000)), "Cannot read .* as an Excel workbook")
  expect_input_error(read_sheets(A = sub("<row r=\"4\".*", "", sheet_xml(sheet_lines))), "cut off")
})
