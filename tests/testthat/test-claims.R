test_that("claims are their compound as a loss, and Poisson ones add up to claims", {
  severity <- as_loss("gamma", mean = 2, cv = 1)
  x <- claims(severity, lambda = 3)
  survival <- function(q, lambda) {
    vapply(q, function(q) sum(dpois(1:80, lambda) * pgamma(q, 1:80, 0.5, lower.tail = FALSE)), 0)
  }
  expect_close(survival(VaR(x, c(0.1, 0.9999)), 3), c(0.9, 1e-4), 1e-5)
  expect_close(ploss(0:60, x, lower.tail = FALSE), survival(0:60, 3), 1e-5)
  expect_close(unname(moments(x)[1:2]), c(6, 24))
  both <- x + claims(severity, lambda = 4)
  expect_s3_class(both, "cedant_claims")
  expect_close(ploss(c(5, 40), both, lower.tail = FALSE), survival(c(5, 40), 7), 1e-6)
  expect_s3_class(1000 * x, "cedant_claims")
  expect_identical(mean(claims(severity, lambda = 0)), 0)
})

test_that("the largest claim has the count's generating function of the severity's cdf", {
  severity <- as_loss("lognormal", mean = 100, cv = 2)
  q <- c(0, 10, 1e3, 1e7)
  tail <- plnorm(q, log(100) - log(5) / 2, sqrt(log(5)), lower.tail = FALSE)
  largest <- function(...) ploss(q, largest_claim(claims(severity, ...)), lower.tail = FALSE)
  expect_close(largest(lambda = 2), -expm1(-2 * tail))
  expect_close(largest("negative binomial", size = 3, mu = 6), -expm1(-3 * log1p(2 * tail)))
  expect_close(largest("binomial", size = 4, prob = 0.5), -expm1(4 * log1p(-tail / 2)))
  expect_close(largest(c(0.2, 0, 0.8)), 0.8 * tail * (2 - tail))
  expect_close(
    VaR(largest_claim(claims(severity, lambda = 2)), c(0.99, 0.999), FALSE), c(1171.497873, 2906.643201), 1e-8
  )
  expect_input_error(largest_claim(compound(exponential(1), lambda = 2)), "keeps only their sum")
})
