test_that("amounts share their decimals, and very large or small ones stay short", {
  expect_identical(format_amounts(c(1234567.8, 12)), c("1,234,568", "12"))
  expect_identical(format_amounts(c(12.3456, 0.5, NA, Inf)), c("12.35", "0.50", "NA", "Inf"))
  expect_identical(format_amounts(1.2345e-7), "1.23e-07")
  expect_identical(format_percent(c(0.5, 0.0037192, 1e-12)), c("50%", "0.372%", "1e-10%"))
})

test_that("a decimal comma does not meet a comma between thousands", {
  old <- options(OutDec = ",")
  on.exit(options(old))
  expect_identical(format_amounts(1234.5, 5L), "1'234,5")
})
