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
  skip_on_cran()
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
  expect_input_error(compound(plnorm, lambda = 1), "`severity` must be a loss distribution")
  for (lambda in c(1e11, 1e300)) {
    expect_error(compound(x, lambda = lambda), "limit is 1e9", class = "cedant_too_large")
  }
})

test_that("compounds of heavy and steep severities meet published values and closed forms", {
  skip_on_cran()
  figures <- function(s, level) unname(c(VaR(s, level), TVaR(s, level)))
  # By a tilted FFT on three lattices; Shevchenko (2010) has 5853.1 for 100 claims.
  expect_close(figures(compound(as_loss(plnorm, 0, 2), lambda = 0.1), 0.999), c(105.3628141, 275.5396384), 1e-6)
  expect_close(figures(compound(as_loss(plnorm, 0, 2), lambda = 100), 0.999), c(5853.060117, 9470.706884), 1e-6)
  expect_close(figures(compound(as_loss(plnorm, 8, 1.5), lambda = 1000), 0.999), c(13447488.71, 14847925.94), 1e-6)
  expect_close(figures(compound(as_loss(pgamma, shape = 0.05), lambda = 10), 0.995), c(4.024247958, 4.956845968), 1e-6)
  # n Levy claims add up to n^2 times one.
  x <- c(10, 1000, 1e9, 1e14)
  want <- vapply(x, function(x) sum(dpois(1:100, 20) * pchisq((1:100)^2 / x, 1)), 0)
  expect_close(ploss(x, compound(as_loss(function(q) 2 * pnorm(-1 / sqrt(q))), lambda = 20), FALSE), want, 1e-6)
})

test_that("every count works, from a hundredth of a claim to 100,000", {
  claim <- as_loss("gamma", mean = 2, cv = sqrt(0.5))
  expect_counts <- function(s, x, n, prob) {
    want <- vapply(x, function(x) sum(prob * pgamma(x, 2 * n, lower.tail = FALSE)), 0)
    expect_close(ploss(x, s, lower.tail = FALSE), want, 1e-6)
  }
  expect_counts(compound(claim, lambda = 0.01), c(0, 1, 10), 1:9, dpois(1:9, 0.01))
  expect_counts(compound(claim, lambda = 1e5), 2e5 + c(-1000, 0, 3000), 97000:103500, dpois(97000:103500, 1e5))
  expect_counts(compound(claim, "binomial", size = 5, prob = 1), c(3, 30), 5, 1)
  expect_counts(compound(claim, "negative binomial", size = 0.5, mu = 4), c(1, 100), 1:400, dnbinom(1:400, 0.5, mu = 4))
  expect_counts(compound(claim, "geometric", prob = 0.2), c(1, 100), 1:300, dgeom(1:300, 0.2))
  expect_counts(compound(claim, c(0.5, 0, 0.2, 0.3)), c(1, 20), 2:3, c(0.2, 0.3))
  expect_counts(compound(mixerlang(1, 1, 2), c(0.5, 0, 0.2, 0.3)), c(1, 20), 2:3, c(0.2, 0.3))
  expect_close(VaR(compound(as_loss(pexp), "geometric", mu = 1e5), 0.99, FALSE), (1 + 1e5) * log(1e7 / (1 + 1e5)), 1e-6)
  expect_input_error(compound(claim, 8), "write `lambda = 8`")
  expect_input_error(compound(claim, c(0.5, 0.4)), "`frequency` must sum to 1")
})

test_that("discrete claims give exact amounts, with a common unit or without", {
  levels <- c(0.1, 0.5, 0.99, 0.9999)
  expect_identical(VaR(compound(as_loss(0:1), lambda = 1e5), levels, FALSE), qpois(levels, 5e4))
  amounts <- c(0, 1, 2.5, 3.14159, 40)
  prob <- c(0.4, 0.3, 0.29, 0.01)
  s <- compound(as_loss(amounts[-1], prob = prob), c(0.5, 0.2, 0.2, 0.1))
  years <- expand.grid(1:5, 1:5, 1:5)
  n <- rowSums(years > 1)
  weight <- c(0.5, 0.2, 0.2, 0.1)[n + 1] / choose(3, n) * apply(years, 1, function(k) prod(c(1, prob)[k]))
  sums <- rowSums(matrix(amounts[unlist(years)], ncol = 3))
  expect_close(VaR(s, 0.95, FALSE), 6.64159, 1e-12)
  expect_close(TVaR(s, 0.95, FALSE), 6.64159 + sum(weight * pmax(sums - 6.64159, 0)) / 0.05, 1e-10)
})

test_that("capped claims leave atoms at multiples of the cap", {
  s <- compound(as_loss("pareto", alpha = 1.2, threshold = 1, upper = 10), lambda = 2)
  expect_close(ploss(c(10, 20), s) - ploss(c(10, 20) - 1e-9, s), dpois(1:2, 2) * 10^(-1.2 * 1:2), 1e-6)
})

test_that("a compound's moments are those of its count and severity", {
  s <- compound(as_loss("lognormal", mean = 1, cv = 3), lambda = 7)
  raw <- 10^(1:4 * 0:3 / 2)
  expect_close(unname(moments(s)), c(7, 70, raw[3] / sqrt(7 * 1000), 3 + raw[4] / 700))
  expect_identical(moments(compound(as_loss("pareto", alpha = 2, threshold = 1), lambda = 3))[["variance"]], Inf)
})
