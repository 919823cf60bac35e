test_that("the bound is small, and covers the error of a closed form", {
  b <- book(portfolio(exponential(0.05), exponential(2), treaty = stop_loss(10)))
  bound <- error_bound(ceded(b))
  expect_named(bound, c("method", "error", "terms", "amount"))
  expect_identical(bound$method, "series")
  expect_lt(bound$error, 1e-12)
  x <- seq(0, 900, 7)
  want <- (2 * exp(-0.05 * (x + 10)) - 0.05 * exp(-2 * (x + 10))) / 1.95
  expect_lte(max(abs(ploss(x, ceded(b), lower.tail = FALSE) - want)), bound$error)
  expect_identical(error_bound(mixerlang(c(0.5, 0.5), 1, c(1, 9)))[-2], list(method = "series", terms = 2L, amount = 0))
})

test_that("what rests on the cut-off tails warns, and what does not is silent", {
  total <- gross(four_risks())
  expect_silent(ploss(seq(0, 5000, 50), total, lower.tail = FALSE))
  expect_silent(TVaR(total, c(0, 1 - 1e-12, 1)))
  expect_warning(ploss(900, total, FALSE, log.p = TRUE), "cut off near there", class = "cedant_warning")
  expect_warning(qloss(1e-40, total, lower.tail = FALSE), "cut off", class = "cedant_warning")
  expect_warning(mean_excess(total, 900), "cut off", class = "cedant_warning")
  expect_warning(mean_excess(exponential(1) + exponential(2), 500), "cut off", class = "cedant_warning")
  expect_warning(qloss(1e-40, total), "lower tail", class = "cedant_warning")
})

test_that("a tail that cancellation spoils warns", {
  # The chance that all twelve remote layers are nearly spent is far below the pieces that cancel to give it.
  risks <- rep(list(exponential(1)), 12)
  total <- ceded(one_each(risks, lapply(1:12, function(i) stop_loss(4, 0.01 + 0.001 * sqrt(i)))))
  expect_warning(qloss(1e-20, total, lower.tail = FALSE), "cancel there", class = "cedant_warning")
  expect_silent(VaR(total, 0.999))
})

test_that("a tail beyond the lattice's reach warns, and says how accurate it is", {
  skip_on_cran()
  total <- with_method("lattice", ceded(four_risks()))
  expect_close(expect_silent(TVaR(total, 0.9999)), TVaR(four_risks(), 0.9999), 1e-6)
  expect_warning(qloss(1e-40, total, lower.tail = FALSE), "accurate only to|far off", class = "cedant_warning")
})

test_that("the bound of a lattice covers the cdf, after its shift", {
  spike <- function(x) 0.97 * pexp(x, 1e4) + 0.03 * pexp(x - 100, 1e4)
  total <- gross(portfolio(as_loss(c(0, 100), prob = c(0.97, 0.03)), as_loss(pexp, 1e4)))
  bound <- error_bound(total)
  x <- c(seq(0, 1e-3, 1e-5), 100 + seq(-1, 1, 0.01))
  cdf <- evaluate(total, "probability", x)
  expect_lte(max(cdf - spike(x + bound$amount), spike(x - bound$amount) - cdf), bound$error)
  expect_lt(bound$error, 1e-4)
})

test_that("the tolerance is an option", {
  b <- book(portfolio(as_loss(pgamma, 0.7), as_loss(pgamma, 2.3), treaty = stop_loss(4)))
  old <- options(cedant.tolerance = 1e-9)
  on.exit(options(old))
  expect_close(VaR(b, 0.99, FALSE), qgamma(0.99, 3) - 4, 1e-9)
  options(cedant.tolerance = "tight")
  expect_input_error(VaR(b), "cedant.tolerance")
})

test_that("the bound of a long series allows for the accuracy of the Poisson terms", {
  total <- gross(book(portfolio(mixerlang(1, rate = 1, shapes = 1e5))))
  x <- 1e5 + sqrt(1e5) * seq(-3, 3, length.out = 401)
  expect_lte(max(abs(ploss(x, total) - pgamma(x, 1e5))), error_bound(total)$error)
})

test_that("a signed density warns wherever it shows", {
  risks <- list(exponential(1), exponential(1))
  b <- one_each(risks, list(quota_share(1)), sarmanov(c("1:2" = -8), check = FALSE))
  expect_warning(total <- ceded(b), "negative mass", class = "cedant_warning")
  expect_warning(VaR(total), "max_scale", class = "cedant_warning")
  expect_warning(with_method("lattice", ceded(b)), "negative mass", class = "cedant_warning")
  expect_match(capture_warnings(allocate(b)), "not admissible")
  expect_warning(joint_tail(b, c(3, 3)), "joint tail is not between", class = "cedant_warning")
  expect_warning(joint_density(b, c(3, 3)), "density is negative", class = "cedant_warning")
  expect_warning(correlation(b), "not between -1 and 1", class = "cedant_warning")
})

test_that("a log density beyond the cut, and a lattice's lower tail, warn", {
  expect_warning(dloss(300, exponential(1) + exponential(2), log = TRUE), "cut off", class = "cedant_warning")
  lattice <- with_method("lattice", gross(four_risks()))
  expect_warning(qloss(1e-30, lattice), "accurate only to|far off", class = "cedant_warning")
})

test_that("a TVaR below a portfolio's own shows a signed density", {
  risk <- mixerlang(c(0.5, 0.3, 0.2), 0.2)
  b <- one_each(list(risk, risk), list(stop_loss(20), stop_loss(20, 5)), sarmanov(c("1:2" = -3), check = FALSE))
  expect_warning(diversification(b), "not between the largest and the sum", class = "cedant_warning")
})

test_that("a remote top layer causes no false warning", {
  for (remote in c(40, 1e6)) {
    b <- one_each(rep(list(exponential(1)), 3), list(stop_loss(1, 2), stop_loss(1, 1), stop_loss(remote, 2)))
    expect_silent(report <- as.data.frame(summary(b, 0.999)))
    expect_close(report$tvar, rep(3, 3))
  }
  expect_close(unname(expect_silent(TVaR(b, 1 - 1e-9))), 3)
})

test_that("a bound on a probability stops at 1, and is then not printed as a figure", {
  annual <- compound(as_mixerlang(plnorm, meanlog = 2, sdlog = 0.5), lambda = 1e4)
  total <- gross(book(portfolio(annual, annual)))
  expect_identical(error_bound(annual)$error, 1)
  expect_identical(error_bound(total)$error, 1)
  expect_output(print(annual), "no useful bound")
  expect_output(print(total), "no useful bound")
})
