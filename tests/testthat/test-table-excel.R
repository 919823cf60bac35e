skip_if_not_installed("readxl")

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
  expect_input_error(read_book(workbook, "Error"), "row 8, column `limit` of sheet \"Error\".*#N/A")
  expect_input_error(read_book(workbook, "Unsaved"), "row 8, column `limit`.*no saved value")
  expect_input_error(read_book(workbook, "Date"), "row 8, column `deductible`.*2024-05-22")
  expect_input_error(read_book(workbook, "Boolean"), "row 8, column `share`.*TRUE")
  expect_input_error(read_book(workbook, "Percent"), "row 8, column `deductible`.*\"80%\" is a percentage")
  expect_input_error(read_book(workbook, "Text"), "row 8, column `limit`.*ambiguous")
  expect_equal(read_book(workbook, "Text", dec = ",")$portfolios$Motor$treaty$limit, 1500)
})

test_that("the wrong sheet, a huge one and a broken file are refused", {
  expect_input_error(read_book(workbook), "no header in sheet \"Notes\".*another `sheet`: Styled")
  expect_input_error(read_book(workbook, "Empty"), "no header")
  expect_input_error(read_book(workbook, "Missing"), "`sheet` must be a sheet of")
  expect_input_error(read_book(workbook, 99), "`sheet` must be a sheet of")
  expect_error(read_book(workbook, "Far"), "1,000,000 rows and 16,000 columns", class = "cedant_too_large")
  expect_input_error(read_bytes(readBin(workbook, "raw", 2000)), "Cannot read .* as an Excel workbook")
})

test_that("the old format comes with a warning", {
  old <- readxl::readxl_example("geometry.xls")
  expect_warning(expect_input_error(read_book(old), "no header"), "error cells", class = "cedant_warning")
})
