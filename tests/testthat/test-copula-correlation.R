of_pair <- function(x, y, dependence, method = "pearson") {
  correlation(book(portfolio(x, y), dependence = dependence), method)[1, 2]
}

test_that("lognormals under a Gaussian copula have their closed form, from -1 to 1", {
  skip_on_cran()
  sigma <- c(0.3, 1.5)
  risks <- lapply(sigma, function(s) as_loss("lognormal", mean = 10, cv = sqrt(expm1(s^2))))
  for (rho in c(-1, -0.6, 0.2, 0.9, 0.9999, 1)) {
    want <- expm1(rho * prod(sigma)) / sqrt(prod(expm1(sigma^2)))
    expect_equal(of_pair(risks[[1]], risks[[2]], gaussian_copula(rho)), want, tolerance = 1e-5)
  }
})

test_that("a matrix of many distinct correlations is interpolated accurately", {
  loadings <- seq(-0.95, 0.99, length.out = 9)
  b <- book_of_sizes(9, gaussian_copula(loadings = loadings), as_loss("lognormal", mean = 1, cv = 1))
  expect_equal(unname(correlation(b)), 2^implied_matrix(b) - 1, tolerance = 1e-6)
})

test_that("the multivariate Pareto has the correlation 1 / alpha, and none without a variance", {
  pareto <- function(alpha) {
    x <- as_loss("gpd", shape = 1 / alpha, scale = 1)
    of_pair(x, x, clayton_copula(1 / alpha, survival = TRUE))
  }
  for (alpha in c(2.2, 3, 10)) expect_equal(pareto(alpha), 1 / alpha, tolerance = 1e-5)
  expect_warning(pareto(2.01), "nearly infinite", class = "cedant_warning")
  expect_warning(expect_identical(pareto(1.5), NA_real_), "X1, X2 is infinite", class = "cedant_warning")
})

test_that("Spearman's under Gumbel's copula is the integral of Pickands's function, also when nested", {
  want <- function(theta) {
    12 * integrate(function(t) (1 + (t^theta + (1 - t)^theta)^(1 / theta))^-2, 0, 1, rel.tol = 1e-11)$value - 3
  }
  got <- correlation(book_of_sizes(c(2, 1), gumbel_copula(1.2, 20)), "spearman")
  expect_equal(unname(got[1, 2:3]), c(want(20), want(1.2)), tolerance = 1e-7)
})

test_that("for two coins, all three kinds are the same function of an orthant", {
  skip_on_cran()
  coin <- function(p) as_loss(c(0, 5), prob = c(1 - p, p))
  for (method in c("pearson", "spearman", "kendall")) {
    for (rho in c(-1, -0.4, 0.7, 1)) {
      expect_equal(of_pair(coin(0.5), coin(0.5), t_copula(rho, 3), method), 2 * asin(rho) / pi, tolerance = 1e-7)
    }
    neither <- exp(-sqrt(log(0.97)^2 + log(0.8)^2))
    want <- (neither - 0.97 * 0.8) / sqrt(0.97 * 0.03 * 0.8 * 0.2)
    expect_equal(of_pair(coin(0.03), coin(0.2), gumbel_copula(2), method), want, tolerance = 1e-7)
  }
})

test_that("Kendall's tau of a coin with a continuous risk has its closed form", {
  # Only years whose coins differ count, which is half of them; it is then a trivariate normal orthant.
  for (rho in c(-0.5, 0.9)) {
    got <- of_pair(as_loss(c(0, 1)), mixerlang(1, rate = 1), gaussian_copula(rho), "kendall")
    expect_equal(got, 2 / pi * asin(rho / sqrt(2)) / sqrt(0.5), tolerance = 1e-5)
  }
})

test_that("with atoms and continuous parts, each kind agrees with cor() on simulated years", {
  skip_on_cran()
  risks <- list(
    mixerlang(c(0.5, 0.5), 1, c(0, 2)), as_loss("lognormal", mean = 1, cv = 1, upper = 1.5), as_loss(c(1, 1, 2, 5)),
    as_loss("gamma", mean = 1, cv = 0.3)
  )
  for (copula in list(t_copula(full_matrix, 3), clayton_copula(2), gaussian_copula(loadings = c(1, 1, -1, 0.5)))) {
    b <- book(portfolio(risks), dependence = copula)
    years <- simulate(b, 40000, seed = 1)
    for (method in c("pearson", "spearman")) {
      expect_lt(max(abs(correlation(b, method) - cor(years, method = method))), 4 / sqrt(40000))
    }
    expect_lt(max(abs(correlation(b, "kendall") - paired_taus(years))), 4 / sqrt(40000))
  }
})

test_that("a constant risk has no correlation, and no warning", {
  for (method in c("pearson", "spearman", "kendall")) {
    expect_identical(expect_silent(of_pair(as_loss(3), as_loss(1:2), gumbel_copula(2), method)), NA_real_)
  }
})
