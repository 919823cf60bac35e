test_that("errors name the row in the file and the header as it is written", {
  lines <- c("Title", "", sub("weight", "Weight", table_header), clean_lines[2], "", edited(3, "0.6", "lots")[3:7])
  expect_refused(lines, "In row 6, column `Weight` of \"[^\"]+\", \"lots\" is not a number")
})

test_that("a spreadsheet's errors are refused in numbers and names", {
  skip_on_cran()
  for (cell in c("#N/A", "#DIV/0!", "#NAME?", "#####")) {
    expect_refused(edited(6, "15", cell), "row 6, column `limit`.*spreadsheet's error")
    expect_refused(edited(7, "Hull", cell), "row 7, column `risk`.*spreadsheet's error")
  }
  expect_named(read_lines(edited(7, "Hull", "#2"))$portfolios$Motor$risks, c("Liability", "#2"))
})

test_that("columns of any type are read as what they show", {
  skip_on_cran()
  data <- read.csv(text = clean_lines)
  expect_clean_book(as_book(data))
  expect_clean_book(as_book(read.csv(text = clean_lines, colClasses = "factor")))
  expect_clean_book(as_book(structure(data, class = c("tbl_df", "tbl", "data.frame"))))
  changed <- function(column, value) {
    data[[column]] <- value
    as_book(data)
  }
  expect_clean_book(changed("limit", list("unlimited", NULL, NA, NA, 15L, "")))
  expect_clean_book(changed("extra", matrix(1:12, 6)))
  expect_input_error(changed("limit", c(NaN, NA, NA, NA, 15, NA)), "row 1, column `limit` of `data`.*NaN")
  expect_input_error(changed("limit", list(NaN, NA, NA, NA, 15, NA)), "row 1, column `limit`.*NaN")
  expect_input_error(changed("limit", list(NA, NA, NA, NA, 1:2, NA)), "row 5, column `limit`.*several values")
  expect_input_error(changed("limit", matrix(1:12, 6)), "several values")
  expect_input_error(changed("share", TRUE), "row 1, column `share`.*TRUE")
  expect_input_error(changed("deductible", as.Date("2024-05-22")), "column `deductible`.*2024-05-22")
})
