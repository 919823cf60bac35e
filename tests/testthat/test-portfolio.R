x <- exponential(1)

test_that("risks come one by one or as one list", {
  expect_identical(portfolio(a = x, x), portfolio(list(a = x, x)))
})

test_that("anything else in the dots is an error", {
  expect_input_error(portfolio(), "at least a loss distribution")
  expect_input_error(portfolio(x, stop_loss(1)), "`..2` must be a loss distribution.*`treaty = `")
  expect_input_error(portfolio(x, treatie = stop_loss(1)), "`treatie` must be")
  expect_input_error(portfolio(example_book()), "cedant_book")
})

test_that("a portfolio prints on a screen", {
  expect_match(expect_fits_screen(portfolio(Fire = x, x)), "2 risks, with the treaty: none .*Fire +1.000 +1.000")
  expect_match(expect_fits_screen(portfolio(rep(list(x), 500), treaty = stop_loss(5))), "and 488 more")
})

test_that("a portfolio serves as a book, and a book has a mean and quantiles", {
  p <- portfolio(exponential(1), treaty = stop_loss(1))
  want <- c(exp(-1), log(100) - 1, log(100) - 1, log(100), log(100), log(100))
  got <- c(mean(p), quantile(p, 0.99), VaR(p, 0.99), TVaR(p, 0.99), allocate(p)$capital, summary(p)$table$tvar)
  expect_close(unname(got), want)
  expect_close(
    c(joint_tail(p, 2), default_risk(p)$probability, diversification(p)$tvar), c(exp(-2), exp(-1) / 100, log(100))
  )
})
