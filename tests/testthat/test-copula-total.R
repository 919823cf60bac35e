# P(V > v | U = u) in closed form, from the survivals s = 1 - u and r = 1 - v.
exceeds_given <- function(family, p, df = 4) {
  switch(family,
    gaussian = function(s, r) pnorm((qnorm(r) - p * qnorm(s)) / sqrt(1 - p^2)),
    t = function(s, r) pt((qt(r, df) - p * qt(s, df)) / sqrt((1 - p^2) * (df + qt(s, df)^2) / (df + 1)), df + 1),
    gumbel = function(s, r) {
      log_ratio <- -plogis(-p * log(log1p(-r) / log1p(-s)), log.p = TRUE)
      -expm1(log1p(-s) * expm1(log_ratio / p) + (1 / p - 1) * log_ratio)
    },
    clayton = function(s, r) -expm1(-(1 + 1 / p) * log1p(((1 - s) / (1 - r))^p - (1 - s)^p)),
    function(s, r) (1 + (s / r)^p - s^p)^(-1 - 1 / p)
  )
}

# P(X + Y > total) for exponentials with the means 1 and 2.
tail_of_two <- function(given, total) {
  edges <- seq(0, total, length.out = 61)
  piece <- function(from, to) {
    integrate(function(x) exp(-x) * given(exp(-x), exp((x - total) / 2)), from, to, rel.tol = 1e-9)$value
  }
  exp(-total) + sum(mapply(piece, edges[-61], edges[-1]))
}

test_that("two risks' total is the integral of the conditional copula, from independence to near comonotonicity", {
  skip_on_cran()
  lines <- list(portfolio(mixerlang(1, rate = 1)), portfolio(mixerlang(1, rate = 0.5)))
  cases <- list(
    list(gaussian_copula(1e-6), "gaussian", 1e-6), list(gaussian_copula(0.999), "gaussian", 0.999),
    list(gaussian_copula(-0.7), "gaussian", -0.7), list(gaussian_copula(loadings = c(1, 0.6)), "gaussian", 0.6),
    list(gaussian_copula(0.3, within = 0.9), "gaussian", 0.3), list(t_copula(0, 4), "t", 0),
    list(gumbel_copula(1.0001), "gumbel", 1.0001), list(gumbel_copula(10), "gumbel", 10),
    list(clayton_copula(1e-4), "clayton", 1e-4), list(clayton_copula(10), "clayton", 10),
    list(clayton_copula(10, survival = TRUE), "survival clayton", 10)
  )
  for (case in cases) {
    got <- ploss(c(1, 5, 20), gross(book(lines, dependence = case[[1]])), lower.tail = FALSE)
    want <- vapply(c(1, 5, 20), tail_of_two, 0, given = exceeds_given(case[[2]], case[[3]]))
    expect_lt(max(abs(got / want - 1)), 1e-5, label = dependence_label(case[[1]]))
  }
})

test_that("discrete risks' total is the copula's mass on their boxes, however near or far `within` is", {
  cdf <- c(0, 0.9, 0.999, 1)
  corners <- as.matrix(expand.grid(rep(list(1:4), 4)))
  boxes <- as.matrix(expand.grid(rep(list(1:3), 4)))
  amounts <- matrix(c(0, 1, 5)[boxes], ncol = 4)
  total <- pmax(amounts[, 1] + amounts[, 2] - 1, 0) + amounts[, 3] + amounts[, 4]
  risk <- as_loss(c(0, 1, 5), prob = diff(cdf))
  b <- book(portfolio(risk, risk, treaty = stop_loss(1)), portfolio(risk, risk, treaty = quota_share(1)))
  for (theta in list(c(1, 2), c(1.0001, 50), c(1.5, 1.5001), c(1.5, 3), c(50, 50))) {
    powers <- matrix(-log(cdf[corners]), ncol = 4)^theta[2]
    inner <- cbind(powers[, 1] + powers[, 2], powers[, 3] + powers[, 4])^(theta[1] / theta[2])
    mass <- exp(-rowSums(inner)^(1 / theta[1]))
    for (axis in 1:4) mass <- t(diff(matrix(mass, 4)))
    want <- vapply(c(0, 3, 10, 18), function(x) sum(mass[total > x]), 0)
    got <- ploss(c(0, 3, 10, 18), ceded(update(b, gumbel_copula(theta[1], theta[2]))), lower.tail = FALSE)
    expect_lt(max(abs(got / want - 1)), 1e-5, label = toString(theta))
  }
})

test_that("a total's variance is the sum of the covariances, with negative loadings and with nesting", {
  for (copula in list(
    gaussian_copula(loadings = c(0.9, -0.8, 0, 0.5)), gaussian_copula(0, 0.6), gaussian_copula(0.599, 0.6),
    gaussian_copula(0.3, 0.99), gumbel_copula(1.2, 5)
  )) {
    b <- book_of_sizes(c(2, 2), copula)
    expect_equal(moments(gross(b))[["variance"]], sum(correlation(b)), tolerance = 1e-5)
  }
})

test_that("what_if() multiplies Kendall's tau", {
  b <- update(example_book("independent"), dependence = gumbel_copula(1.2))
  got <- what_if(b, data.frame(dependence = c(0, 2, 7)))
  # Gumbel's copula with theta 1.5, by rounding on three lattices and Richardson's rule.
  expect_equal(got$tvar, c(TVaR(example_book("independent"), 0.99, FALSE), 115.501311, NA), tolerance = 1e-6)
  expect_match(got$error[3], "Kendall's tau of 1.167")
})
