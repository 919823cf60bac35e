# Each family at the mean 1e6: its cdf's parameters, and its quantiles and tail means in closed form.
family_with_cv <- function(family, cv) {
  if (family == "lognormal") {
    s <- sqrt(log1p(cv^2))
    parameters <- list(log(1e6) - s^2 / 2, s)
    return(list(p = plnorm, q = qlnorm, parameters = parameters, beyond = function(p, x) pnorm(s - qnorm(p))))
  }
  if (family == "gamma") {
    beyond <- function(p, x) pgamma(x, 1 / cv^2 + 1, 1e-6 / cv^2, lower.tail = FALSE)
    return(list(p = pgamma, q = qgamma, parameters = list(1 / cv^2, 1e-6 / cv^2), beyond = beyond))
  }
  k <- uniroot(function(k) gamma(1 + 2 / k) / gamma(1 + 1 / k)^2 - 1 - cv^2, c(0.3, 30))$root
  beyond <- function(p, x) pgamma(-log1p(-p), 1 + 1 / k, lower.tail = FALSE)
  list(p = pweibull, q = qweibull, parameters = list(k, 1e6 / gamma(1 + 1 / k)), beyond = beyond)
}

test_that("the mean, VaR and TVaR are within tol at all levels, and the bound covers the cdf's error", {
  skip_on_cran()
  p <- plogis(seq(qlogis(0.1), qlogis(0.999), length.out = 997))
  for (name in c("lognormal", "gamma", "weibull")) {
    for (cv in c(0.1, 0.35, 0.8, 1.15, 1.5)) {
      family <- family_with_cv(name, cv)
      expect_silent(risk <- do.call(as_mixerlang, c(family$p, family$parameters)))
      var <- do.call(family$q, c(list(p), family$parameters))
      want <- c(1e6, var, 1e6 * family$beyond(p, var) / (1 - p))
      expect_close(c(mean(risk), VaR(risk, p, FALSE), TVaR(risk, p, FALSE)), want, 1e-3)
      everywhere <- seq(1e-5, 1 - 1e-5, length.out = 2001)
      amounts <- do.call(family$q, c(list(everywhere), family$parameters))
      distance <- abs(evaluate(risk, "probability", amounts) - everywhere)
      expect_lte(max(distance), error_bound(risk)$error)
      expect_lte(length(weights(risk)), if (cv < 1) 25 else 100)
    }
  }
})

test_that("a tighter tol is met, and a whole gamma is its Erlang", {
  p <- c(0.1, 0.5, 0.999)
  expect_close(VaR(as_mixerlang(plnorm, sdlog = 0.5, tol = 1e-5), p, FALSE), qlnorm(p, sdlog = 0.5), 1e-5)
  expect_equal(weights(as_mixerlang(pgamma, 4, 1e5)), structure(c("4" = 1), rate = 1e5), tolerance = 1e-7)
  expect_identical(as_mixerlang(exponential(2)), exponential(2))
})

test_that("a cdf may be for one value at a time, and have an atom at 0", {
  skip_on_cran()
  risk <- as_mixerlang(function(q) if (q < 0) 0 else 0.3 + 0.7 * pexp(q))
  expect_equal(weights(risk), structure(c("0" = 0.3, "1" = 0.7), rate = 1), tolerance = 1e-7)
  expect_identical(mean(as_mixerlang(function(q) as.numeric(q >= 0))), 0)
})

test_that("a Pareto tail asks for `upper`, above which losses count as that", {
  pareto <- function(q, alpha) 1 - (1 + q)^-alpha
  for (alpha in c(0.05, 1.5, 5)) expect_input_error(as_mixerlang(pareto, alpha), "give `upper`")
  expect_silent(risk <- as_mixerlang(pareto, 2.5, upper = 100))
  expect_close(c(mean(risk), VaR(risk, 0.999, FALSE)), c((1 - 101^-1.5) / 1.5, 1000^0.4 - 1), 1e-3)
  expect_warning(risk <- as_mixerlang(pexp, upper = 0.01), "atom at `upper`", class = "cedant_warning")
  expect_close(mean(risk), pexp(0.01), 1e-6)
  expect_warning(beyond <- ploss(0.01, risk, lower.tail = FALSE), "but about 0 from", class = "cedant_warning")
  expect_gte(error_bound(risk)$error, beyond)
})

test_that("what cannot be followed warns, and what is no cdf of losses is refused", {
  skip_on_cran()
  expect_warning(as_mixerlang(ecdf(c(1, 2, 50))), "misses `tol` = 0.001", class = "cedant_warning")
  expect_input_error(as_mixerlang(pnorm), "50% of its mass below 0")
  expect_input_error(as_mixerlang(dlnorm), "not the density")
  expect_input_error(as_mixerlang(plnorm, sdlog = -1), "gives NaN")
  expect_input_error(as_mixerlang(plnorm, meenlog = 1), "meenlog")
  expect_input_error(as_mixerlang(1:10), "fit_mixerlang")
  expect_input_error(as_mixerlang(plnorm, tol = 0), "`tol` must be")
})

test_that("the approximation's error carries into every total that uses it", {
  risk <- as_mixerlang(plnorm, 0, 1)
  b <- one_each(list(risk, exponential(1)), list(stop_loss(2)), sarmanov(c("1:2" = 0.8)))
  bound <- error_bound(ceded(b))
  expect_identical(c(bound$method, error_bound(ceded(b, 2))$method), c("approximation", "series"))
  expect_identical(error_bound(compound(2 * risk + exponential(1), lambda = 1))$method, "approximation")
  expect_gte(bound$error, error_bound(risk)$error)
  expect_lte(
    abs(ploss(0, ceded(b)) - plnorm(2) * pexp(2) * (1 + 0.8 * plnorm(2, lower.tail = FALSE) * exp(-2))), bound$error
  )
  expect_match(expect_fits_screen(risk), "Method: approximation")
})

test_that("a steep pole is missed only where the quantiles are tiny, and that is told", {
  skip_on_cran()
  expect_warning(risk <- as_mixerlang(pgamma, 1 / 4), "quantiles under 1% of the mean", class = "cedant_warning")
  p <- c(0.3, 0.6, 0.9, 0.99, 0.999)
  expect_close(c(mean(risk), VaR(risk, p, FALSE)), c(1 / 4, qgamma(p, 1 / 4)), 1e-3)
})
