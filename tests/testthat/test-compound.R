test_that("with Erlang claims, the weights are the count's own probabilities, far into both tails", {
  counts <- list(
    list("poisson", dpois, lambda = 1e-10), list("poisson", dpois, lambda = 3), list("poisson", dpois, lambda = 1e5),
    list("negative binomial", dnbinom, size = 0.3, prob = 0.01),
    list("negative binomial", dnbinom, size = 900, mu = 1e5),
    list("binomial", dbinom, size = 13, prob = 0.9), list("binomial", dbinom, size = 200000, prob = 0.5)
  )
  for (count in counts) {
    got <- weights(do.call(compound, c(list(mixerlang(1, 2, 3), count[[1]]), count[-(1:2)])))
    want <- do.call(count[[2]], c(list(as.numeric(names(got)) / 3), count[-(1:2)]))
    expect_close(as.vector(got[want > 1e-22]), want[want > 1e-22])
    expect_equal(sum(want), 1, tolerance = 1e-10)
  }
})

test_that("claims of 0 thin the count, and a geometric sum of exponentials is exponential", {
  thinned <- compound(mixerlang(c(0.5, 0.5), 1, 0:1), "negative binomial", size = 1, mu = 8)
  x <- c(0, 5, 100)
  expect_close(ploss(x, thinned, lower.tail = FALSE), 0.8 * exp(-x / 5))
  expect_close(ploss(0, compound(mixerlang(c(0.5, 0.5), 1, 0:1), "binomial", size = 4, prob = 0.4)), 0.8^4)
})

test_that("it agrees with actuar's recursion on a fine grid", {
  skip_if_not_installed("actuar")
  cdf <- function(x) 0.7 * pgamma(x, 1, 0.5) + 0.3 * pgamma(x, 6, 0.5)
  masses <- actuar::discretize(cdf, from = 0, to = 90, step = 0.02, method = "rounding")
  theirs <- actuar::aggregateDist("recursive", "poisson", masses, lambda = 4, x.scale = 0.02, maxit = 1e5, tol = 1e-7)
  x <- seq(1, 80, 3)
  expect_lt(
    max(abs(ploss(x + 0.01, compound(mixerlang(c(0.7, 0.3), 0.5, c(1, 6)), lambda = 4)) - theirs(x + 0.001))), 1e-6
  )
})

test_that("risks with thousands of terms work in a dependent book", {
  annual <- compound(mixerlang(c(0.5, 0.5), 1), lambda = 5000)
  other <- compound(as_mixerlang(plnorm, 1, 0.5), lambda = 300)
  for (dependence in list(sarmanov(c("1:2" = 0.9)), sarmanov(c("1:2" = 1.5), "laplace", 2e-4))) {
    b <- one_each(list(annual, other), dependence = dependence)
    sds <- sqrt(c(5000 * 4, 300 * mloss(2, as_mixerlang(plnorm, 1, 0.5))))
    want <- c(7500 + 300 * exp(1.125), sum(sds^2) + 2 * correlation(b)[1, 2] * prod(sds))
    expect_close(unname(moments(gross(b))[1:2]), want, 1e-7)
  }
})

test_that("no claims make no loss", {
  x <- exponential(1)
  nothing <- list(
    compound(x, lambda = 0), compound(0 * x, lambda = 5), compound(x, "binomial", size = 5, prob = 0),
    compound(x, "negative binomial", size = 2, prob = 1), compound(x, "negative binomial", size = 0, mu = 1)
  )
  expect_identical(vapply(nothing, ploss, 0, q = 0), rep(1, 5))
  expect_identical(compound(x, "binomial", size = 5, prob = 1)$shapes, 5L)
})

test_that("bad or huge frequencies are named", {
  x <- exponential(1)
  expect_input_error(compound(x, lamda = 2), "takes `lambda` by name, not `lamda`")
  expect_input_error(compound(x, "negative binomial", size = 1, prob = 0.5, mu = 1), "or `size` and `mu`")
  expect_input_error(compound(x, "binomial", size = 2.5, prob = 0.5), "`size` must be one whole number")
  expect_input_error(compound(x, lambda = -1), "`lambda` must be")
  expect_input_error(compound(plnorm, lambda = 1), "`severity` must be a mixed Erlang risk")
  for (lambda in c(1e11, 1e300)) {
    expect_error(compound(x, lambda = lambda), "expected claims", class = "cedant_too_large")
  }
})
