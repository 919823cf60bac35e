test_that("numbers with one reading are read whatever the other cells show", {
  skip_on_cran()
  cells <- c(
    "1234567.5", "1234567,5", "1,234,567.5", "1.234.567,5", "1'234'567.5", "1\u2019234\u2019567,5", "1 234 567,5",
    "1\u00a0234\u00a0567.5", "1\u202f234\u202f567,5", "1.2345675e6", "1,2345675E+06", " +1234567.50 ",
    "CHF 1'234'567.50", "$1,234,567.50", "1.234.567,50 \u20ac", "\uff11234567.5"
  )
  for (cell in cells) expect_identical(c(limit_of(cell, "0.5"), limit_of(cell, "0,5")), c(1234567.5, 1234567.5))
  expect_identical(c(limit_of("1'000'000"), limit_of("1.000.000"), limit_of("1,000,000")), rep(1e6, 3))
  expect_identical(c(limit_of("0,125"), limit_of(".125"), limit_of("1,125e0")), c(0.125, 0.125, 1.125))
  for (cell in c("unlimited", "UNLIMITED", "Inf", "no limit", "\u221e", "", "NA")) expect_identical(limit_of(cell), Inf)
})

test_that("1.500 and 1,500 follow the table's other numbers, or are refused", {
  skip_on_cran()
  expect_identical(c(limit_of("1.500", "0.5"), limit_of("1,500", "0.5")), c(1.5, 1500))
  expect_identical(c(limit_of("1.500", "0,5"), limit_of("1,500", "0,5")), c(1500, 1.5))
  expect_identical(c(limit_of("1.500", dec = "."), limit_of("1.500", dec = ",")), c(1.5, 1500))
  for (sep in c(";", "\t", ",")) {
    for (cell in c("1.500", "1,500", "1,234")) {
      expect_input_error(limit_of(cell, sep = sep), "row 2, column `limit`.*ambiguous.*dec = ")
    }
  }
  expect_input_error(limit_of("1.234"), "ambiguous")
  expect_identical(limit_of("1.125", sep = ","), 1.125)
  expect_input_error(limit_of("0,5", "1.125"), "column `rate`.*ambiguous")
  expect_input_error(limit_of("0,5", dec = "."), "not a number with dec = \".\"")
  both <- chartr(",", ";", edited(6, "15", "1.500"))
  expect_refused(sub("0.4", "0,4", both, fixed = TRUE), "row 6, column `limit`.*ambiguous")
})

test_that("what only looks like a number is refused", {
  skip_on_cran()
  cells <- c(
    "1,2,3", "12'34", "1 5", "1'000 000", "1.000,000.5", "15 mil", "15 m2", "~15", "15-", "(15)", "-", "n/a", "none",
    "NaN", "1e", "%"
  )
  for (cell in cells) expect_input_error(limit_of(cell), "row 2, column `limit`.*is not a number")
  expect_refused(edited(2, "40", "unlimited"), "row 2, column `deductible`")
  expect_refused(edited(6, "0.6", "$0.6"), "row 6, column `share`")
  expect_refused(edited(6, "22.5,15", "USD 22.5,EUR 15"), "row 6, column `limit`.*not in USD")
})

test_that("amounts may have units", {
  skip_on_cran()
  cells <- c(
    "8.2m", "8,2 Mio.", "EUR 8.2M", "8200k", "8 200 TEUR", "8,2 M\u20ac", "0.0082bn", "Fr. 8'200'000.-", "$8.2 million"
  )
  for (cell in cells) expect_identical(suppressMessages(limit_of(cell, "2e-7", deductible = "5m")), 8200000)
  expect_input_error(limit_of("1.500 Mio"), "ambiguous")
  expect_refused(edited(6, "0.6", "1k"), "column `share`.*not a number")
})

test_that("percentages are for fractions, not amounts", {
  expect_clean_book(read_lines(edited(6, "0.2,22.5,15,0.6,0.3", "20%,22.5,15,60 %,30.0%")))
  expect_refused(edited(2, "40", "80%"), "row 2, column `deductible`.*is a percentage")
  expect_refused(edited(6, "0.6", "60"), "row 6, column `share`.*write 0.6 or 60%")
})

test_that("numbers out of range are refused by row and column", {
  expect_refused(edited(3, ",2,", ",2.5,"), "row 3, column `shape`.*whole number")
  expect_refused(edited(3, "0.6", "-0.6"), "row 3, column `weight`")
  expect_refused(edited(3, "0.12", "0"), "row 3, column `rate`.*above 0")
  expect_refused(edited(7, "7.5", "1e999"), "row 7, column `mean`.*finite")
  expect_refused(edited(6, "15", "\u221215"), "row 6, column `limit`.*0 or more")
})
