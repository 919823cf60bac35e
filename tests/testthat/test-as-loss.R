levels <- c(1e-6, 0.1, 0.5, 0.99, 0.9999)

test_that("named distributions have the mean and CV that were asked for, by quadrature of their densities", {
  for (family in c("lognormal", "gamma", "weibull")) {
    for (cv in c(0.02, 0.6, 1.5)) {
      x <- as_loss(family, mean = 20, cv = cv)
      ends <- qloss(c(0, 1e-9, 1:9 / 10, 1 - 10^-(2:13)), x)
      raw <- function(order, from = 0) {
        parts <- Map(function(a, b) integrate(function(q) q^order * dloss(q, x), a, b, rel.tol = 1e-11)$value,
                     pmax(from, head(ends, -1)), pmax(from, ends[-1]))
        sum(unlist(parts))
      }
      expect_close(c(raw(1), raw(2)), c(20, 400 * (1 + cv^2)), 1e-6)
      expect_close(unname(moments(x)[1:2]), c(20, 400 * cv^2))
      expect_close(TVaR(x, 0.9, FALSE), 10 * raw(1, qloss(0.9, x)), 1e-7)
    }
  }
  expect_identical(as_loss("gamma", mean = 4, sd = 2), as_loss("Gamma", mean = 4, cv = 0.5))
  expect_close(moments(as_loss("weibull", mean = 1, cv = 1e-5))[["variance"]], 1e-10, 1e-6)
  expect_identical(VaR(as_loss("gamma", mean = 3, cv = 0), levels, FALSE), rep(3, 5))
})

test_that("Paretos meet their closed forms, also capped, scaled and without a mean", {
  x <- as_loss("pareto", alpha = 2.5, threshold = 3)
  expect_close(VaR(x, levels, FALSE), 3 * (1 - levels)^-0.4)
  expect_close(TVaR(1000 * x, 0.99, FALSE), 5000 * 100^0.4)
  expect_close(c(mloss(2, x), mean_excess(x, 1e50)), c(45, 1e50 / 1.5))
  expect_identical(unname(moments(x)[3:4]), c(Inf, Inf))
  expect_close(qloss(-1000, x, FALSE, log.p = TRUE), 3 * exp(400))
  wild <- as_loss("pareto", alpha = 1, threshold = 1)
  expect_warning(expect_identical(mean(wild), Inf), "Pareto with alpha 1", class = "cedant_warning")
  expect_close(stop_loss_premium(wild, c(2, 1e30), c(8, 1e30)), log(c(5, 2)))
  capped <- as_loss(wild, upper = 50)
  expect_close(c(mean(capped), ploss(50 - 1e-9, capped, FALSE), VaR(capped, 0.99, FALSE)), c(1 + log(50), 0.02, 50))
  bounded <- as_loss("gpd", shape = -0.5, scale = 2, threshold = 1)
  expect_close(c(mean(bounded), qloss(1, bounded), ploss(3, bounded)), c(1 + 2 / 1.5, 5, 0.75))
})

test_that("a cdf is tabulated to ten digits, with poles at either end and far into its tails", {
  x <- as_loss(plnorm, 0, 2)
  expect_close(qloss(levels, x), qlnorm(levels, 0, 2), 1e-10)
  expect_close(ploss(exp(30), x, lower.tail = FALSE), pnorm(-15), 1e-9)
  expect_close(mloss(1:4, x), exp(2 * (1:4)^2), 1e-9)
  expect_close(dloss(c(0.01, 50), x), dlnorm(c(0.01, 50), 0, 2), 1e-7)
  beta <- as_loss(pbeta, 0.5, 0.3)
  expect_close(c(qloss(levels[1:4], beta), mean(beta), qloss(1, beta)), c(qbeta(levels[1:4], 0.5, 0.3), 0.625, 1), 1e-9)
  burr <- as_loss(function(q, c, k) 1 - (1 + q^c)^-k, c = 3, k = 3)
  expect_close(VaR(burr, 0.875, FALSE), 1, 1e-10)
  expect_close(mean(as_loss(function(q) if (q < 0) 0 else pexp(q), upper = 2)), pexp(2), 1e-10)
})

test_that("a power tail is recognised from a cdf alone, and decides which moments exist", {
  lomax <- function(alpha) as_loss(function(q) 1 - (1 + q)^-alpha)
  expect_close(c(mean(lomax(1.5)), TVaR(lomax(1.5), 0.9999, FALSE)), c(2, 3 * 1e4^(2 / 3) - 1), 1e-7)
  expect_identical(moments(lomax(2))[["variance"]], Inf)
  expect_warning(expect_identical(mean(lomax(1)), Inf), "infinite", class = "cedant_warning")
  expect_warning(qloss(1e-30, as_loss(function(q) plnorm(q)), FALSE), "extrapolated", class = "cedant_warning")
})

test_that("jumps become atoms at their exact amounts", {
  x <- as_loss(function(q) ifelse(q < 100, 0.97, 1))
  expect_close(TVaR(x, c(0.95, 0.99), FALSE), c(60, 100), 1e-12)
  expect_identical(qloss(levels, as_loss(ppois, 1e4)), qpois(levels, 1e4))
  both <- as_loss(function(q) 0.5 * pexp(q) + 0.5 * (q >= pi))
  expect_close(c(mean(both), VaR(both, 0.7, FALSE)), c(0.5 + pi / 2, pi), 1e-11)
  expect_identical(VaR(as_loss(ecdf(1:1000)), c(0.1, 0.9999), FALSE), c(100, 1000))
})

test_that("amounts give their empirical figures", {
  amounts <- c(7, 0, 3, 3, 120, 41.5)
  x <- as_loss(amounts)
  expect_identical(qloss(1:11 / 12, x), quantile(amounts, 1:11 / 12, type = 1, names = FALSE))
  expect_close(c(mean(x), mloss(2, x), stop_loss_premium(x, 5, 50)), c(mean(amounts), mean(amounts^2), 88.5 / 6))
  expect_close(mean(as_loss(c(1, Inf), prob = c(0.25, 0.75), upper = 9)), 7)
  expect_setequal(rloss(500, x), amounts)
})

test_that("a fit by fitdistrplus is its own cdf", {
  skip_on_cran()
  skip_if_not_installed("fitdistrplus")
  fit <- fitdistrplus::fitdist(qweibull(ppoints(50), 1.3, 4), "weibull", fix.arg = list(shape = 1.3))
  expect_close(qloss(levels, as_loss(fit)), qweibull(levels, 1.3, fit$estimate[["scale"]]))
})

test_that("bad input is refused by its cause", {
  expect_input_error(as_loss(dexp), "falls before")
  expect_input_error(as_loss(function(q) 0.5 * pexp(q)), "rises to 1")
  expect_input_error(as_loss(function(q) q), "gives 1.5 at 1.5")
  expect_input_error(as_loss(pnorm, 1, 1), "15.9% of its mass below 0")
  expect_input_error(as_loss(plnorm, sd = -1), "gives NaN")
  expect_input_error(as_loss(plnorm, lower.tail = FALSE), "not a parameter")
  expect_input_error(as_loss(c(1, -2)), "Amount 2 of `x` is -2")
  expect_input_error(as_loss(c(1, NA)), "Amount 2 of `x` is NA")
  expect_input_error(as_loss(1:2, prob = c(0.5, 0.4)), "`prob` must sum to 1, not 0.9")
  expect_input_error(as_loss(1:2, probs = c(0.5, 0.5)), "not `probs`")
  expect_input_error(as_loss("normal", mean = 1), "one of \"lognormal\"")
  expect_input_error(as_loss("gamma", mean = 1, var = 2), "takes `mean` and `cv`, or `mean` and `sd`")
  expect_input_error(as_loss(data.frame(a = 1)), "one of its columns")
  expect_close(mean(as_loss(pnorm, 10, 1)), 10)
})

test_that("every kind prints within a screen", {
  x <- as_loss("pareto", alpha = 0.9, threshold = 1)
  expect_match(expect_fits_screen(x), "Pareto with alpha 0.9, threshold 1 Mean Inf")
  expect_match(expect_fits_screen(as_loss(pexp, upper = 2)), "cdf pexp, capped at 2.*at most 2")
  for (y in list(as_loss(1:3), x + x, 2 * as_loss(pexp), claims(x, lambda = 2), summary(as_loss(pexp)))) {
    expect_fits_screen(y)
  }
})
