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
  for (expr in expression(x + 1, x - x, x * x, -x, +x, 1 / x, x == x)) {
    expect_input_error(eval(expr), "does not give a mixed Erlang risk")
  }
  expect_input_error(-2 * x, "`factor` must be one finite number, 0 or more, not -2")
  expect_input_error(1e-310 * x, "`factor`")
  expect_error(x + exponential(1e-8), "rates 1 and 1e-08.*portfolio", class = "cedant_too_large")
})

test_that("a total changes its unit too, but is not added", {
  b <- book(portfolio(exponential(1), treaty = stop_loss(1, 2)))
  for (method in c("series", "lattice")) {
    total <- with_method(method, ceded(b))
    expect_close(ploss(c(0, 500, 2000), 1000 * total, lower.tail = FALSE), c(exp(-c(1, 1.5)), 0), 1e-7)
  }
  expect_input_error(total + exponential(1), "`e1` must be a mixed Erlang risk")
})
