written <- function(b) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  testthat::expect_identical(testthat::expect_invisible(write_book(b, path)), path)
  list(book = read_book(path), bytes = readBin(path, "raw", 1e5))
}

test_that("a book comes back to the last digit", {
  b <- book(
    A = portfolio(
      X = mixerlang(c(1, 2) / 3, 1.125), treaty = list(stop_loss(pi, 1.5), stop_loss(12.375, share = 1 / 7))
    ),
    `a;b, "c"` = portfolio(stats::setNames(list(mixerlang(1, 0.1), mixerlang(1, 0.2)), c("NA", "Z\u00fcrich"))),
    dependence = sarmanov_regimes(c(0.1, 0.2, -0.3))
  )
  back <- expect_silent(written(b))
  expect_identical(back$book[c("portfolios", "bracket")], b[c("portfolios", "bracket")])
  expect_identical(back$bytes[1:3], as.raw(c(0xef, 0xbb, 0xbf)))
})

test_that("names that a spreadsheet would change get an apostrophe, which is read off again", {
  guarded <- c(
    "=1+1", "+x", "-x", "@x", "007", "1e5", "5%", "$5", "1/2", "Jan 25", "MARCH1", "3 pm", "TRUE", "#N/A", "-", "'8"
  )
  plain <- c("Motor 2", "P1", "E1", "'t Hooft", "'90s", "2025 Motor")
  names <- c(plain, guarded)
  b <- book(
    stats::setNames(lapply(names, function(name) portfolio(stats::setNames(list(exponential(1)), name))), names)
  )
  back <- expect_silent(written(b))
  expect_identical(back$book, b)
  cells <- read.csv(text = rawToChar(back$bytes), colClasses = "character")
  expect_identical(cells$portfolio, c(plain, paste0("'", guarded)))
  expect_identical(cells$risk, cells$portfolio)
})

test_that("arguments are checked", {
  expect_input_error(write_book(clean_book()), "needs a `book` and the path")
  expect_input_error(write_book("book.csv", clean_book()), "`book` must be")
  expect_input_error(write_book(clean_book(), NA), "`file` must be")
  expect_input_error(write_book(clean_book(), tempfile(fileext = ".xlsx")), "one CSV file")
  expect_input_error(write_book(clean_book(), file.path(tempfile(), "book.csv")), "Cannot write `file`")
  twins <- book(a = portfolio(exponential(1)), A = portfolio(exponential(2)))
  expect_input_error(written(twins), "\"A\".*will not read back")
  expect_warning(written(four_risks(dependence = sarmanov(mild_alpha))), "cannot hold", class = "cedant_warning")
})
