test_that("a sum of exponentials is hypoexponential, in both tails", {
  total <- exponential(2) + exponential(0.03)
  x <- c(1, 100, 2000)
  expect_close(ploss(x, total, lower.tail = FALSE), (2 * exp(-0.03 * x) - 0.03 * exp(-2 * x)) / 1.97, 1e-11)
  expect_close(ploss(1e-9, total), 2 * 0.03 * 1e-18 / 2, 1e-8)
  expect_lt(error_bound(total)$error, 1e-12)
})

test_that("a sum at one rate adds shapes, and keeps the atom", {
  x <- mixerlang(c(0.5, 0.5), 2, c(0, 3))
  expect_equal(weights(x + x), structure(c("0" = 0.25, "3" = 0.5, "6" = 0.25), rate = 2))
  expect_equal(weights(x + mixerlang(1, 1e9, 0)), weights(x))
  expect_equal(weights(mixerlang(1, 1e9, 0) + x), weights(x))
})

test_that("cumulants add when shapes are large and rates differ", {
  total <- mixerlang(1, 3, 100000) + mixerlang(rep(0.01, 100), 2, 2000 + 3 * (1:100))
  shapes <- 2000 + 3 * (1:100)
  want <- c(100000 / 3 + mean(shapes) / 2, 100000 / 9 + (mean(shapes) + mean((shapes - mean(shapes))^2)) / 4)
  expect_close(unname(moments(total)[1:2]), want, 1e-10)
})

test_that("a factor changes the unit", {
  x <- mixerlang(c(0.4, 0.6), 0.12)
  expect_equal(1000 * x, mixerlang(c(0.4, 0.6), 0.00012))
  expect_equal(x * 2L, x / 0.5)
  expect_identical(ploss(0, 0 * x), 1)
})

test_that("other arithmetic is refused", {
  x <- exponential(1)
  for (expr in expression(x - 1, x - x, x * x, -x, +x, 1 / x, x == x)) {
    expect_input_error(eval(expr), "does not give a loss here")
  }
  expect_input_error(-2 * x, "`factor` must be one finite number, 0 or more, not -2")
  expect_input_error(1e-310 * x, "`factor`")
  expect_input_error(x + -1, "`amount` must be one finite number, 0 or more")
})

test_that("a total changes its unit too, and is added like any loss", {
  b <- book(portfolio(exponential(1), treaty = stop_loss(1, 2)))
  for (method in c("series", "lattice")) {
    total <- with_method(method, ceded(b))
    expect_close(ploss(c(0, 500, 2000), 1000 * total, lower.tail = FALSE), c(exp(-c(1, 1.5)), 0), 1e-7)
  }
  # The layer is untouched, spent, or in between.
  want <- pexp(1) * exp(-4) + exp(-3) * exp(-2) + 2 * exp(-5)
  expect_close(ploss(4, total + exponential(1), lower.tail = FALSE), want, 1e-7)
})

test_that("mixed Erlangs whose rates are too far apart for a series are still added", {
  expect_close(ploss(c(1e7, 5e8), exponential(1) + exponential(1e-8), FALSE), exp(-c(0.1, 5)) / (1 - 1e-8), 1e-7)
})

test_that("sums of heavy tails, of poles and of jumping densities meet their closed forms", {
  skip_on_cran()
  levels <- c(0.1, 0.5, 0.99, 0.9999)
  levy <- as_loss(function(q) 2 * pnorm(-1 / sqrt(q)))
  three <- levy + levy + levy
  expect_close(VaR(three, levels, FALSE), 9 / qnorm(levels / 2)^2, 1e-6)
  expect_warning(expect_identical(TVaR(three, 0.99, FALSE), Inf), "tail index of 1 or less", class = "cedant_warning")
  poles <- as_loss(pgamma, shape = 0.3, scale = 1e6) + as_loss(pgamma, shape = 0.45, scale = 1e6)
  expect_close(VaR(poles, levels, FALSE), qgamma(levels, 0.75, scale = 1e6), 1e-6)
  expect_close(ploss(c(0.5, 1, 1.99), as_loss(punif) + as_loss(punif), FALSE), c(0.875, 0.5, 5e-5), 1e-6)
})

test_that("amounts with a common unit add exactly, and a spike is resolved beside them", {
  skip_on_cran()
  levels <- c(0.1, 0.5, 0.99, 0.9999)
  expect_identical(VaR(as_loss(ppois, 3.5) + as_loss(ppois, 30), levels, FALSE), qpois(levels, 33.5))
  k <- qpois(0.99, 400)
  within <- qgamma((0.99 - ppois(k - 1, 400)) / dpois(k, 400), 2, 100)
  expect_close(VaR(as_loss(ppois, 400) + as_loss(pgamma, 2, 100), 0.99, FALSE), k + within, 1e-6)
  rare <- as_loss(c(0, 100), prob = c(0.97, 0.03)) + exponential(1000)
  expect_close(VaR(rare, c(0.5, 0.98), FALSE), c(qexp(0.5 / 0.97, 1000), 100 + qexp(1 / 3, 1000)), 1e-6)
})

test_that("a fixed amount shifts a loss, however large it is", {
  gamma <- function(shape) as_loss(pgamma, shape)
  expect_identical(VaR(as_loss(function(q) ifelse(q < 100, 0.97, 1)) + 5, 0.99, FALSE), 105)
  expect_close(VaR(1e9 + gamma(2) + gamma(3), c(0.1, 0.9), FALSE) - 1e9, qgamma(c(0.1, 0.9), 5), 1e-5)
})

test_that("a sum's moments come from its terms', beyond any table's reach", {
  x <- as_loss("lognormal", mean = 1, cv = 8)
  expect_close(moments(x + x)[-1], c(128, 536 / sqrt(2), 3 + (moments(x)[["kurtosis"]] - 3) / 2), 1e-9)
})
