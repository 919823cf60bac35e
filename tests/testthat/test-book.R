x <- exponential(1)

test_that("what is unnamed is named by its position in the book", {
  b <- book(portfolio(x, Fire = x), Motor = portfolio(x), portfolio(x))
  expect_identical(allocate(b, of = "gross")$unit, c("P1", "Motor", "P3"))
  expect_identical(allocate(b, of = "gross", by = "risk")$unit, c("X1", "Fire", "X3", "X4"))
  expect_identical(book(list(A = portfolio(x))), book(A = portfolio(x)))
})

test_that("names that are not ASCII work, and names given twice do not", {
  skip_if_not(l10n_info()[["UTF-8"]])
  names <- c("Z\u00fcrich", "\u6771\u4eac")
  risks <- stats::setNames(list(x, x), names)
  alpha <- stats::setNames(0.6, paste(names, collapse = ":"))
  b <- book(stats::setNames(list(portfolio(risks)), names[2]), dependence = sarmanov(alpha))
  expect_equal(correlation(b, "spearman")[names[1], names[2]], 0.2)
  expect_match(expect_fits_screen(summary(b)), names[2])
  expect_input_error(book(A = portfolio(x), A = portfolio(x)), "Two portfolios are named \"A\"")
  expect_input_error(book(portfolio(X2 = x, x)), "Two risks are named \"X2\"")
})

test_that("anything else in the dots is an error", {
  expect_input_error(book(), "at least a portfolio")
  expect_input_error(book(x), "Wrap risks in portfolio")
  expect_input_error(book(portfolio(x), dependance = independence()), "`dependance` must be a portfolio")
  expect_input_error(book(portfolio(x), dependence = c("1:2" = 1)), "`dependence` must be a dependence")
})

test_that("update() replaces the dependence and treaties, and checks again", {
  b <- four_risks()
  tower <- list(stop_loss(10, 5), stop_loss(20))
  expect_identical(update(b, independence(), list(B = tower, A = NULL)), four_risks(NULL, tower, independence()))
  expect_identical(update(b), b)
  expect_error(update(b, sarmanov(c("1:2" = 2))), class = "cedant_inadmissible")
  expect_input_error(update(b, treaties = list(C = stop_loss(1))), "among the book's portfolios \\(A, B\\).*not \"C\"")
  expect_input_error(update(b, treaties = stop_loss(1)), "a list named by portfolio")
  expect_input_error(update(b, treaties = list(A = 3)), "`treaties\\$A` must be a treaty")
  expect_input_error(update(b, treatys = list()), "Unknown argument: treatys")
})

test_that("a Laplace t that ignores the currency warns, and suggests one", {
  risks <- list(exponential(1e-6), exponential(1e-6))
  expect_warning(
    b <- one_each(risks, dependence = sarmanov(c("1:2" = 1), "laplace")), "near 1 / mean = 1e-06",
    class = "cedant_warning"
  )
  expect_close(unname(VaR(gross(b), 0.99)), qgamma(0.99, 2, 1e-6), 1e-4)
  expect_silent(one_each(risks, dependence = sarmanov(c("1:2" = 1), "laplace", 1e-6)))
})

test_that("a book prints on a screen, and says when it is not admissible", {
  expect_match(expect_fits_screen(example_book()), "4 risks in 2 portfolios.*xs 40 +25.48.*Not admissible.*-0.15")
  expect_match(expect_fits_screen(four_risks(dependence = sarmanov(mild_alpha, check = FALSE))), "was not needed")
  expect_match(expect_fits_screen(unrelated_limits(100)), "and 88 more")
})
