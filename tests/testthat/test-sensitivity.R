# Differences of the mean and the TVaR, for each row of a result, between these two multiples of a small step.
differences <- function(b, rows, of, steps = c(-1, 1), size = 1e-5) {
  t(vapply(seq_len(nrow(rows)), function(k) {
    row <- rows[k, ]
    figures <- function(step) {
      b$portfolios[[row$portfolio]]$treaty[[row$term]][row$layer] <- row$value + step * size
      total <- match.fun(of)(b)
      c(mean(total), TVaR(total, row$conf.level, FALSE))
    }
    (figures(steps[2]) - figures(steps[1])) / (diff(steps) * size)
  }, double(2)))
}

# The lattice refines a derivative to 50 times the tolerance of VaR.
expect_slopes <- function(got, want, tolerance = 5e-5) {
  expect_lt(max(abs(cbind(got$mean, got$tvar) - want) / pmax(abs(want), 0.1)), tolerance)
}

test_that("one exponential layer has its closed forms, inside the layer and on either atom", {
  b <- book(A = portfolio(exponential(1), treaty = stop_loss(1, 2, 0.5)))
  for (method in c("series", "lattice")) {
    got <- with_method(method, sensitivity(b, c(0.5, 0.9, 0.99)))
    expect_named(got, c("conf.level", "portfolio", "layer", "term", "value", "mean", "tvar"))
    expect_identical(got$value, rep(c(1, 2, 0.5), 3))
    mean <- c((exp(-3) - exp(-1)) / 2, exp(-3) / 2, exp(-1) - exp(-3))
    inside <- c(5 * exp(-3) - 0.5, 5 * exp(-3), log(10) - 10 * exp(-3))
    expect_slopes(got, cbind(mean, c(2 * mean, inside, 0, 0.5, 2)), 1e-6)
  }
})

test_that("seeded random books agree with central differences", {
  for (seed in 1:6) {
    set.seed(seed)
    draw <- function() stop_loss(runif(1, 15, 35), pick(c(runif(1, 10, 40), Inf)), runif(1, 0.3, 0.8))
    first <- if (seed %% 3) draw() else list(stop_loss(runif(1, 5, 10), 10, 0.6), stop_loss(25, runif(1, 10, 20), 0.7))
    b <- four_risks(first, draw(), sarmanov(runif(1) * mild_alpha))
    of <- c("ceded", "retained")[1 + seed %% 2]
    got <- sensitivity(b, runif(1, 0.8, 0.97), of)
    expect_slopes(got, differences(b, got, of))
  }
})

test_that("heavy tails under a copula do too", {
  risks <- list(as_loss("pareto", alpha = 1.7, threshold = 1), as_loss("lognormal", mean = 3, cv = 1))
  b <- one_each(risks, list(stop_loss(3, Inf, 0.7), stop_loss(4, 30, 0.5)), gumbel_copula(1.5))
  got <- sensitivity(b, 0.95)[c(1, 3, 5), ]
  expect_slopes(got, differences(b, got, "ceded", size = 5e-3), 1e-4)
})

test_that("on an atom the derivative is from the right", {
  # Either layer alone pays 10, and VaR is there.
  b <- four_risks(list(stop_loss(45, 10), stop_loss(500)), stop_loss(35, 20, 0.5))
  level <- mean(ploss(c(9.9999, 10), ceded(b)))
  got <- sensitivity(b, level)[c(1, 2, 7:9), ]
  expect_slopes(got, differences(b, got, "ceded", c(0, 1), 1e-6))
  b$portfolios$A$treaty <- stop_loss(45, 10)
  expect_slopes(sensitivity(b, level)[-3, ], cbind(got$mean, got$tvar))

  b <- one_each(list(as_loss(c(0, 3, 5)), as_loss(c(0, 2, 4))), list(stop_loss(1, 3, 0.5), quota_share(0.5)))
  got <- sensitivity(b, 0.7)
  expect_slopes(got, differences(b, got, "ceded", c(0, 1)))
})

test_that("a share of 0 has a derivative, and one of 1 has that from the left", {
  risks <- list(exponential(1), exponential(1))
  got <- sensitivity(one_each(risks, list(quota_share(1), stop_loss(1, share = 0))))
  expect_slopes(got[4:6, ], cbind(c(0, 0, exp(-1)), c(0, 0, exp(-1))))
  expect_close(sensitivity(portfolio(risks[1], treaty = quota_share(0)))$tvar[3], 1 + log(100), 1e-6)
  got <- sensitivity(portfolio(risks[1], treaty = stop_loss(1)), of = "retained")
  expect_slopes(got, cbind(c(1, 0, -1) * exp(-1), c(1, 0, -log(100))))
})

test_that("where a treaty is flat, its share's derivative still sees the dependence", {
  b <- four_risks(stop_loss(60), stop_loss(50))
  got <- sensitivity(b, 0.95, "retained")[c(3, 6), ]
  from_left <- function(step) differences(b, got, "retained", c(-1, 0), step)
  expect_slopes(got, 2 * from_left(0.01) - from_left(0.02), 1e-3)
})

test_that("per-claim layers have the derivatives of their closed forms, also between two others", {
  large <- claims(exponential(1), lambda = 3)
  got <- sensitivity(portfolio(large, treaty = lapply(0:2, excess_of_loss, limit = 1)), 0)
  top <- 3 * exp(-(1:3))
  want <- as.vector(rbind(top - top * exp(1), top, top * exp(1) - top))
  expect_slopes(got, cbind(want, want), 1e-4)
})

test_that("the gross view, no treaties, missing levels and infinite means pass through", {
  expect_identical(unique(unlist(sensitivity(four_risks(), of = "gross")[c("mean", "tvar")])), 0)
  expect_identical(dim(sensitivity(portfolio(exponential(1)))), c(0L, 7L))
  expect_identical(dim(sensitivity(four_risks(), double())), c(0L, 7L))
  expect_identical(is.na(sensitivity(four_risks(), c(NA, 0.9))$tvar), rep(c(TRUE, FALSE), each = 6))
  at_top <- sensitivity(portfolio(exponential(1), treaty = stop_loss(0, 2, 0.5)), 1)
  expect_slopes(at_top[2:3, ], cbind(c(exp(-2) / 2, 1 - exp(-2)), c(0.5, 2)))
  p <- portfolio(Quake = as_loss("pareto", alpha = 0.8, threshold = 1), treaty = stop_loss(2, share = 0.5))
  expect_warning(got <- sensitivity(p), "Quake", class = "cedant_warning")
  expect_close(got$mean, c(-0.5 * 2^-0.8, 0, Inf), 1e-6)
})
