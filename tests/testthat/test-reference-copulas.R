# The books' values come from rounding on three lattices, Richardson's rule and a fine quadrature over the factor, and
# are good to 2e-7.

expect_capital <- function(b, of, want) {
  total <- expect_silent(get(of)(b))
  expect_close(expect_silent(c(VaR(total, 0.99, FALSE), TVaR(total, 0.99, FALSE))), want[1:2], 1e-6)
  expect_close(expect_silent(allocate(b, 0.99, of))$capital, want[-(1:2)], 1e-5)
}

test_that("the paper's book meets the reference VaR, TVaR and allocation under each copula", {
  skip_on_cran()
  expect_under <- function(copula, ...) expect_capital(four_risks(dependence = copula), "ceded", c(...))
  expect_under(gaussian_copula(0.5), 65.66015396, 87.17693328, 51.36402235, 35.81291093)
  expect_under(gumbel_copula(1.5), 83.72705123, 115.501311, 65.39397168, 50.10733927)
  expect_under(clayton_copula(1), 46.20404826, 58.00528264, 38.19428352, 19.81099912)
  expect_under(clayton_copula(0.8, survival = TRUE), 82.54566229, 113.9594587, 64.85111503, 49.10834365)
  expect_under(t_copula(0.3, df = 4), 60.09834103, 85.25276289, 50.88707378, 34.36568911)
  expect_under(gaussian_copula(0.25, within = 0.6), 59.51099466, 77.37644181, 49.82942909, 27.54701273)
  expect_under(gumbel_copula(1.25, within = 2), 77.64259222, 107.9045542, 63.39244773, 44.51210643)
})

test_that("heavy tails meet the reference values under copulas", {
  lines <- list(
    portfolio(
      as_loss("pareto", alpha = 2.2, threshold = 4), as_loss("lognormal", mean = 20, cv = 0.6),
      treaty = stop_loss(36, 40)
    ),
    portfolio(as_loss("gpd", shape = 0.4, scale = 5), as_loss("gamma", mean = 12, cv = 0.5), treaty = stop_loss(30)),
    portfolio(as_loss("lognormal", mean = 8, cv = 2), treaty = stop_loss(10, 24))
  )
  expect_capital(
    book(lines, dependence = gumbel_copula(1.4)), "ceded",
    c(110.6557164, 170.7093684, 36.11359517, 112.4674656, 22.12830762)
  )
  expect_capital(
    book(lines, dependence = gaussian_copula(loadings = c(0.8, 0.6, 0.7, 0.3, -0.4))), "retained",
    c(96.18201154, 145.7666439, 53.9284637, 20.07689801, 71.76128217)
  )
})

test_that("a multivariate Pareto's sum is beta prime, for 3 risks and for 1,000", {
  figures <- function(n, alpha) {
    risks <- rep(list(as_loss("gpd", shape = 1 / alpha, scale = 1 / alpha)), n)
    total <- gross(book(portfolio(risks), dependence = clayton_copula(1 / alpha, survival = TRUE)))
    c(VaR(total, 0.995, FALSE), TVaR(total, 0.995, FALSE))
  }
  expect_close(expect_silent(figures(3, 1.5)), c(89.67693667, 272.6445192), 1e-5)
  expect_close(expect_silent(figures(1000, 3)), c(2962.234886, 4575.247361), 1e-5)
})

test_that("two Paretos under Clayton's copula meet the values of Arbenz, Embrechts and Puccetti's algorithm", {
  pair <- portfolio(lapply(c(0.9, 1.8), function(alpha) as_loss("gpd", shape = 1 / alpha, scale = 1 / alpha)))
  total <- gross(book(pair, dependence = clayton_copula(1.2)))
  want <- c(0.6841649586, 0.01630960109, 0.0002512807706, 3.981091596e-06)
  expect_close(expect_silent(ploss(c(1, 1e2, 1e4, 1e6), total, lower.tail = FALSE)), want, 1e-5)
})
