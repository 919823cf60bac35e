test_that("a mixture has the mixed cdf, atoms and tail index", {
  x <- mixture(
    0, as_loss("gamma", mean = 2, cv = 1), as_loss("pareto", alpha = 1.5, threshold = 10), 7, prob = 1:4 / 10
  )
  q <- c(0, 1, 7 - 1e-9, 7, 11, 1e12)
  want <- 0.2 * pexp(q, 0.5, FALSE) + 0.3 * pmin(1, (10 / q)^1.5) + 0.4 * (q < 7)
  expect_close(ploss(q, x, lower.tail = FALSE), want)
  expect_close(mean(x), 0.4 + 9 + 2.8)
  expect_identical(moments(x)[["variance"]], Inf)
  expect_input_error(mixture(x, x), "`prob` is missing")
  expect_input_error(mixture(x, x, prob = c(0.5, 0.6)), "must sum to 1")
  expect_input_error(mixture(x, "a", prob = c(0.5, 0.5)), "must be a loss distribution")
})

test_that("a condition keeps the amounts, however far out or narrow it is", {
  x <- conditional(as_loss("pareto", alpha = 1.5, threshold = 1), above = 20)
  expect_close(c(mean(x), VaR(x, 0.999, FALSE), stop_loss_premium(x, 1e6)), c(60, 2000, 2 * 20^1.5 / 1000))
  unit <- as_loss(pexp)
  expect_close(mean(conditional(unit, 1, 2)), 2 - 1 / (exp(1) - 1))
  expect_close(c(mean(conditional(unit, 1, 1 + 1e-6)), mean(conditional(exponential(1), 100))), c(1 + 5e-7, 101))
  expect_close(mean(conditional(as_loss(c(0, 1, 2, 3, 9)), above = 1, below = 3)), 2.5)
  expect_close(mean(conditional(as_loss(c(0, 1, 5)), below = 1)), 0.5)
  expect_input_error(conditional(as_loss(1:3), above = 3), "probability 0: `x` is never above 3")
  expect_input_error(conditional(unit, 2, 1), "probability 0")
})
