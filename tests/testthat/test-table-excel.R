table <- sheet_xml(sheet_lines)
other <- sheet_xml(reworded("15000000", "12000000"))
cover <- sheet_xml(c("Treaty,Cedant,Class,Limit", "Renewal"))

test_that("the one visible sheet with a table is read", {
  skip_on_cran()
  expect_read(read_sheets(Cover = sheet_xml("Renewal"), Book = table), "sheet \"Book\"")
  expect_read(read_sheets(Old = other, Book = table, hidden = "Old"), "sheet \"Book\"")
  expect_read(read_sheets(Cover = cover, Book = table), "sheet \"Book\"")
  expect_equal(expect_silent(read_sheets(Book = table, Old = other, Notes = cover, hidden = "Old")), sheet_book())
  expect_read(read_sheets(Book = table, Old = other), "Not read, though with a table: sheet Old")
  expect_input_error(read_sheets(Cover = cover, Book = table, Old = other), "Book, Old .* each have a table")
  risks <- sheet_xml(sub("(,[^,]*){3}$", "", sheet_lines))
  terms <- sheet_xml(c("portfolio,deductible", "Motor,8000000"))
  expect_warning(read_sheets(Risks = risks, Terms = terms), "sheet Terms seems to have", class = "cedant_warning")
})

test_that("a sheet that is asked for is read, or refused", {
  bytes <- xlsx_bytes(Old = table, Notes = sheet_xml("Renewal"), hidden = "Old")
  expect_equal(expect_silent(read_bytes(bytes, sheet = "Old")), sheet_book())
  expect_warning(read_bytes(bytes, sheet = 1), "is hidden", class = "cedant_warning")
  expect_input_error(read_bytes(bytes), "no header in sheet \"Notes\".*another `sheet`: Old")
  expect_input_error(read_bytes(bytes, sheet = "Missing"), "`sheet` must be a sheet of")
  expect_input_error(read_bytes(bytes, sheet = 99), "`sheet` must be a sheet of")
  expect_input_error(read_sheets(A = sheet_xml(character())), "no header")
})

test_that("merged cells hold for every row that they cover", {
  lines <- c(sheet_lines[1:2], ",Storm,,4000000,1", "Motor,Liability,,6000000,0.5,8000000")
  merged <- c("A2:A3", "C2:C4", "F2:F3", "G2:G4", "H2:H4")
  expect_read(read_sheets(A = sheet_xml(lines, merged = merged)), "merged cells")

  tower <- c(paste0(sheet_lines[1], ",layer"), "A,X,gamma,8,0.5,10,5,0.6,1", ",,,,,15,5,,2")
  want <- book(A = portfolio(X = mixerlang(1, 0.5, 4), treaty = list(stop_loss(10, 5, 0.6), stop_loss(15, 5, 0.6))))
  merged <- c("A2:A3", "B2:B3", "C2:C3", "D2:D3", "E2:E3", "H2:H3")
  expect_read(read_sheets(A = sheet_xml(tower, merged = merged)), "merged cells", want)
})

test_that("a header may be two rows high", {
  lines <- c("portfolio,risk,distribution,mean,cv,Treaty", ",,,,,deductible,limit,share", sheet_lines[-1])
  merged <- c("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:E2", "F1:H1")
  expect_read(read_sheets(A = sheet_xml(lines, merged = merged)), "part of the header: row 2")
  lines <- c("portfolio,risk,Losses,,,Treaty", ",,distribution,mean,cv,deductible,limit,share", sheet_lines[-1])
  expect_equal(read_sheets(A = sheet_xml(lines, merged = c("A1:A2", "B1:B2", "C1:E1", "F1:H1"))), sheet_book())
})

test_that("a stray cell far away is no part of the table, and hidden rows are", {
  stray <- function(place) sheet_xml(sheet_lines, sprintf("<row><c r=\"%s1048576\"><v>1</v></c></row>", place))
  expect_equal(expect_silent(read_sheets(A = stray("XFD"))), sheet_book())
  expect_read(read_sheets(A = stray("G")), "Skipped as notes: row 1048576")
  expect_read(read_sheets(A = sub("<row r=\"3\"", "<row r=\"3\" hidden=\"1\"", table)), "though hidden: row 3")
})

test_that("the old format comes with a warning", {
  skip_if_not_installed("readxl")
  old <- readxl::readxl_example("geometry.xls")
  expect_warning(expect_input_error(read_book(old), "no header"), "error cells", class = "cedant_warning")
  expect_warning(b <- read_book(test_path("fixtures", "sheet.xls")), "error cells", class = "cedant_warning")
  expect_equal(b, sheet_book())
})
