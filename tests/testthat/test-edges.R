# The ends of every parameter's range, against closed forms. None may warn unless the test says so.

pareto <- function(alpha, threshold = 1, ...) as_loss("pareto", alpha = alpha, threshold = threshold, ...)
gamma_of <- function(shape, scale = 1) as_loss("gamma", mean = shape * scale, cv = 1 / sqrt(shape))
gamma_tvar <- function(p, shape) shape * pgamma(qgamma(p, shape), shape + 1, lower.tail = FALSE) / (1 - p)
promised <- c(0.1, 0.9, 0.9999)

# Two risks in portfolios of their own, against the quadrature of helper-chain-quadrature.R.
expect_true_pair <- function(dependence, layers = list(layer(1, 4), layer(2)), of = "ceded") {
  risks <- list(
    chain_risk(quote(as_loss(plnorm, 0, 1)), law_in_stats("lnorm"), 1),
    chain_risk(quote(as_loss("pareto", alpha = 2, threshold = 1)), law_of_gpd(0.5, 0.5, 1), 2)
  )
  case <- list(
    call = book_call(risks, 1:2, layers, dependence), of = of, tier = "quadrature", risks = risks, owner = 1:2,
    layers = layers, dependence = dependence
  )
  set.seed(1)
  rows <- chain_rows(0L, case)
  testthat::expect_lte(max(rows$off), 1)
  testthat::expect_false(any(rows$warned))
}

test_that("a tail index of 1 has a VaR and layers, and no mean", {
  for (x in list(as_loss("gpd", shape = 1, scale = 1), as_loss(function(q) q / (1 + q)))) {
    total <- gross(portfolio(x, x))
    at <- c(0.5, 30, 9e5)
    expect_close(ploss(at, total, FALSE), 2 / (2 + at) + 2 * log1p(at) / (2 + at)^2, 1e-5)
    expect_warning(expect_identical(TVaR(total, 0.9, names = FALSE), Inf), "infinite", class = "cedant_warning")
    expect_warning(expect_identical(mean(total), Inf), "infinite", class = "cedant_warning")
    expect_close(mean(ceded(portfolio(x, treaty = stop_loss(9, 1e6 - 10)))), log(1e5), 1e-6)
  }
  large <- claims(pareto(1), lambda = 3)
  expect_close(mean(ceded(portfolio(large, treaty = excess_of_loss(2, 18)))), 3 * log(10), 1e-6)
  b <- book(portfolio(pareto(1)), portfolio(gamma_of(2)), dependence = gumbel_copula(2))
  expect_warning(capital <- allocate(b, 0.99, "gross")$capital, "infinite", class = "cedant_warning")
  expect_identical(is.finite(capital), c(FALSE, TRUE))
})

test_that("a tail index of 2 has a TVaR, and no variance", {
  for (x in list(as_loss("gpd", shape = 0.5, scale = 0.5), as_loss(function(q) 1 - (1 + q)^-2))) {
    b <- book(portfolio(x), portfolio(as_loss(3)))
    expect_close(TVaR(gross(b), promised, names = FALSE), 2 / sqrt(1 - promised) + 2, 1e-6)
    expect_identical(suppressWarnings(moments(gross(b)))[["variance"]], Inf)
    expect_close(mean(compound(x, lambda = 7)), 7, 1e-6)
    expect_input_error(allocate(b, of = "gross", method = "covariance"), "finite variance")
  }
})

test_that("a copula at its weakest is independence", {
  weakest <- list(
    gaussian_copula(0), gaussian_copula(0, within = 0), gaussian_copula(loadings = c(0, 0, 1)),
    gaussian_copula(diag(3)),
    gumbel_copula(1), gumbel_copula(1, within = 1), clayton_copula(0), gumbel_copula(1 + 1e-9),
    clayton_copula(1e-9, TRUE)
  )
  for (dependence in weakest) {
    b <- book(portfolio(gamma_of(0.5), gamma_of(2)), portfolio(gamma_of(1.2)), dependence = dependence)
    expect_close(allocate(b, promised, "gross")$capital, c(outer(c(2.5, 1.2) / 3.7, gamma_tvar(promised, 3.7))), 1e-5)
  }
})

test_that("very strong dependence is right", {
  elliptical <- function(call, rho, df) list(call = call, family = "elliptical", df = df, sigma = matrix(rho, 2L, 2L))
  expect_true_pair(elliptical(quote(gaussian_copula(0.999)), 0.999, Inf))
  expect_true_pair(elliptical(quote(gaussian_copula(-0.999)), -0.999, Inf))
  expect_true_pair(elliptical(quote(t_copula(0, df = 1)), 0, 1))
  expect_true_pair(list(call = quote(gumbel_copula(50)), family = "gumbel", inner = 50))
  expect_true_pair(list(call = quote(clayton_copula(50)), family = "clayton", theta = 50))
  expect_true_pair(list(call = quote(clayton_copula(50, TRUE)), family = "survival", theta = 50), of = "retained")
})

test_that("a correlation of 1 adds the risks' VaRs and TVaRs", {
  for (dependence in list(gaussian_copula(1), t_copula(1, df = 3), gaussian_copula(matrix(1, 2L, 2L)))) {
    b <- book(portfolio(gamma_of(2)), portfolio(pareto(2)), dependence = dependence)
    expect_close(VaR(gross(b), promised, names = FALSE), qgamma(promised, 2) + 1 / sqrt(1 - promised), 1e-6)
    expect_close(
      allocate(b, promised, "gross")$capital, c(rbind(gamma_tvar(promised, 2), 2 / sqrt(1 - promised))), 1e-5
    )
  }
})

test_that("a quantile within rounding of the least loss is the least loss", {
  expect_close(qloss(c(1e-17, 1e-30), pareto(2) + 4), c(5, 5), 1e-12)
})

test_that("`within = 1` makes a portfolio one risk", {
  b <- book(
    portfolio(gamma_of(2, 0.25), gamma_of(2, 0.75)), portfolio(gamma_of(3)), dependence = gaussian_copula(0, within = 1)
  )
  expect_close(TVaR(gross(b), promised, names = FALSE), gamma_tvar(promised, 5), 1e-6)
  expect_close(allocate(b, 0.99, "gross")$capital, c(0.4, 0.6) * gamma_tvar(0.99, 5), 1e-5)
})

test_that("one risk, alone or beside a constant, keeps its law under any dependence", {
  for (dependence in list(independence(), gaussian_copula(0.999), t_copula(0.5, df = 3), gumbel_copula(50))) {
    alone <- book(portfolio(gamma_of(1.5)), dependence = dependence)
    expect_close(allocate(alone, promised, "gross")$capital, gamma_tvar(promised, 1.5), 1e-6)
    beside <- book(portfolio(gamma_of(1.5)), portfolio(as_loss(7)), dependence = dependence)
    expect_close(allocate(beside, promised, "gross")$capital, c(rbind(gamma_tvar(promised, 1.5), 7)), 1e-5)
  }
})

test_that("a loss that is always 0 can be used like any other", {
  zeros <- list(
    as_loss(0), 0 * pareto(2), ceded(portfolio(exponential(1))), ceded(portfolio(pareto(2))),
    claims(pareto(2), lambda = 0)
  )
  for (zero in zeros) {
    for (x in list(
      as_loss(zero, upper = 3), zero + zero, compound(zero, lambda = 2), mixture(zero, 0, prob = c(0.5, 0.5))
    )) {
      expect_identical(TVaR(x, 0.99, names = FALSE), 0)
    }
    b <- book(portfolio(zero), portfolio(gamma_of(1.5)), dependence = gumbel_copula(2))
    expect_close(allocate(b, 0.9, "gross")$capital, c(0, gamma_tvar(0.9, 1.5)), 1e-5)
  }
})

test_that("a layer that is never hit cedes nothing, and one that is always exhausted its limit", {
  b <- book(
    never = portfolio(pareto(1, upper = 10), as_loss(punif), treaty = stop_loss(11, 5)),
    always = portfolio(pareto(0.8, 10), gamma_of(1.5), treaty = stop_loss(4, 6, 0.5)),
    no_claim = portfolio(claims(as_loss(punif), lambda = 50), treaty = excess_of_loss(1, 1, reinstatements = 1)),
    each_claim = portfolio(claims(pareto(2, 5), c(0, 0, 0.5, 0.5)), treaty = excess_of_loss(2, 3, reinstatements = 1)),
    dependence = gumbel_copula(2)
  )
  expect_close(allocate(b, promised)$capital, rep(c(0, 3, 0, 6), 3L), 1e-9)
  expect_close(VaR(ceded(b), promised, names = FALSE), rep(9, 3L), 1e-9)
  layers <- layer_summary(b)
  expect_equal(c(layers$hit_probability, layers$exhaustion_probability), rep(0:1, 4L), tolerance = 1e-9)
})

test_that("the chance of keeping more than the retention needs no warning when it is next to nothing", {
  kept <- retained(portfolio(as_loss(pweibull, 3, 5) + 5.02, as_loss(0), treaty = stop_loss(6.69, 20.2)))
  expect_lt(ploss(6.69, kept, lower.tail = FALSE), 1e-14)
})

test_that("without reinstatements, a layer pays its limit once and charges nothing", {
  treaty <- excess_of_loss(1, 4, reinstatements = 0, premium = 1)
  total <- ceded(portfolio(claims(as_loss(c(0.5, 2.5)), lambda = 3), treaty = treaty))
  expect_close(ploss(c(0, 1.5, 3, 3.99, 4), total), c(ppois(c(0:2, 2), 1.5), 1), 1e-9)
})

test_that("the unit of money changes nothing", {
  figures <- function(unit) {
    treaty <- excess_of_loss(2 * unit, 3 * unit, reinstatements = 1, reinstatement_rate = 1, premium = unit)
    b <- book(
      portfolio(claims(pareto(1.8, unit), lambda = 2), treaty = treaty),
      portfolio(as_loss(plnorm, log(unit), 1), as_loss(unit * c(0, 0.7, 3)), treaty = stop_loss(3 * unit, 10 * unit)),
      dependence = gaussian_copula(0.4)
    )
    c(allocate(b, 0.99)$capital, VaR(retained(b), 0.9)) / unit
  }
  plain <- figures(1)
  for (unit in c(1e-6, 1e9)) expect_close(figures(unit), plain, 1e-5)
})
