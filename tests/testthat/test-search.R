box <- list(lower = c(0, 0, 0), upper = c(1, 1, 0.2), scale = rep(0.2, 3))

test_that("the search finds the best point of a ball, with a bound that holds", {
  look <- function(x) list(value = -sum(x * 1:3), gradient = -(1:3), excess = sum(x^2) - 0.29, normal = 2 * x)
  found <- local_minimum(look, rep(0.1, 3), box, 1e-6)
  expect_true(found$converged)
  expect_close(found$at, c(0.5 / sqrt(5), 1 / sqrt(5), 0.2), 1e-5)
})

test_that("a constraint that does not bind is left slack", {
  look <- function(x) list(value = sum((x - 0.1)^2), gradient = 2 * (x - 0.1), excess = sum(x) - 1, normal = rep(1, 3))
  expect_close(local_minimum(look, c(0.5, 0.3, 0.2), box, 1e-6)$at, rep(0.1, 3), 1e-5)
})

test_that("a corner is found without derivatives", {
  found <- corner_minimum(function(x) 1 + sum(abs(x - c(0.3, 0.6, 0.1))), c(0.35, 0.5, 0.12), box)
  expect_close(found$at, c(0.3, 0.6, 0.1), 1e-3)
})
