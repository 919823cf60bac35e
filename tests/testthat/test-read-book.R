test_that("the template is the book that its help page describes", {
  skip_on_cran()
  b <- expect_silent(read_book(system.file("extdata", "book.csv", package = "cedant")))
  expect_equal(b, clean_book(as_loss("lognormal", mean = 10.5, cv = 0.4)), tolerance = 1e-14)
  expect_equal(read_book(system.file("extdata", "book.xlsx", package = "cedant")), b, tolerance = 1e-14)
})

test_that("arguments are checked", {
  expect_input_error(read_book(), "`file` is missing")
  expect_input_error(read_book(data.frame()), "Use as_book")
  expect_input_error(read_book(c("a", "b")), "path of one file")
  expect_input_error(read_book(tempfile()), "not a file that can be read")
  expect_input_error(read_book(tempdir()), "not a file that can be read")
  expect_input_error(read_bytes(raw()), "is empty")
  expect_refused(clean_lines, "`sheet` is 2.*text file", sheet = 2)
  expect_refused(clean_lines, "`sheet` must be", sheet = 1.5)
  expect_refused(clean_lines, "`sheet` must be", sheet = NA)
  expect_refused(clean_lines, "`dec` must be", dec = ";")
  expect_refused(clean_lines, "`tol` must be", tol = 5)
  expect_refused(clean_lines, "`dependence` must be", dependence = 0.5)
  expect_refused(clean_lines, "`encoding` must be", encoding = "no such thing")
})

test_that("a cell is never evaluated", {
  skip_on_cran()
  for (code in c("=20*2", "20*2", "80/2", "exp(1)", "0x28", "40L", "1d2")) {
    expect_refused(edited(2, "40", code), "row 2, column `deductible`.*is not a number")
  }
  expect_refused(edited(7, "gamma", "stop"), "row 7, column `distribution`")
  expect_named(read_lines(gsub("Motor", "=quit()", clean_lines))$portfolios, c("Property", "=quit()"))
})
