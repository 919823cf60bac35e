test_that("an exponential's premiums and mean excess are the closed forms", {
  x <- exponential(0.1)
  d <- c(0, 5, 50, 500)
  expect_close(stop_loss_premium(x, d), 10 * exp(-d / 10), 1e-13)
  limits <- c(1e-12, 1e-6, 3, 1e9)
  expect_close(stop_loss_premium(x, 5, limits), -10 * exp(-0.5) * expm1(-limits / 10), 1e-8)
  expect_close(mean_excess(x, c(-5, 0, 50, 1e6)), c(15, 10, 10, 10), 1e-13)
})

test_that("a total's premium is the integral of its survival, and ends at its top", {
  total <- ceded(four_risks(stop_loss(30, 25), stop_loss(20, 10)))
  area <- function(from, to) integrate(ploss, from, to, total, lower.tail = FALSE, rel.tol = 1e-12)$value
  expect_close(stop_loss_premium(total, 4, 16), area(4, 10) + area(10, 20))
  expect_close(mean_excess(total, 28), area(28, 35) / ploss(28, total, lower.tail = FALSE))
  expect_identical(stop_loss_premium(total, c(35, Inf)), c(0, 0))
  expect_identical(mean_excess(total, 35), NaN)
})

test_that("arguments are recycled and checked", {
  x <- exponential(1)
  expect_identical(stop_loss_premium(x, c(NA, 1, 1), c(1, NA, 0)), c(NA, NA, 0))
  expect_identical(stop_loss_premium(x, double(), 1:2), double())
  expect_named(stop_loss_premium(x, 1, c(a = 1, b = 2)), c("a", "b"))
  expect_input_error(stop_loss_premium(x, -1), "`deductible` must be 0 or more, not -1")
  expect_input_error(stop_loss_premium(x, 1, -1), "`limit` must be 0 or more")
})
