set.seed(1)

test_that("a Pareto tail is Hill's estimate, with censoring", {
  x <- 10 * runif(400)^-0.6
  tail <- fit_tail(read_claims(pmin(x, 80), x > 80, 0, Inf), 15, "pareto")
  seen <- sum(x > 15 & x <= 80)
  hill <- sum(log(pmin(x[x > 15], 80) / 15)) / seen
  expect_equal(c(tail$shape, tail$scale, tail$error), hill * c(1, 15, 1 / sqrt(seen)), tolerance = 1e-5)
})

test_that("a generalised Pareto tail is evd's, in any unit", {
  skip_if_not_installed("evd")
  x <- rlnorm(1000, 0, 1.3)
  theirs <- evd::fpot(x, 2, control = list(reltol = 1e-14))
  for (unit in c(1, 1e9)) {
    tail <- fit_tail(read_claims(unit * x, FALSE, 0, Inf), 2 * unit, "gpd")
    expect_equal(c(tail$scale / unit, tail$shape), unname(theirs$estimate), tolerance = 1e-4)
    expect_equal(tail$error, theirs$std.err[["shape"]], tolerance = 1e-3)
    expect_equal(tail$log_likelihood + sum(x > 2) * log(unit), -theirs$deviance / 2)
  }
})

test_that("the test of a tail holds its level, and rejects a wrong tail", {
  skip_on_cran()
  p_value <- function(x, family = "pareto") {
    claims <- read_claims(pmin(x, 30), x > 30, 0, Inf)
    tail_p_value(fit_tail(claims, 1, family), claims, 1L)
  }
  expect_gt(ks.test(replicate(150, p_value(runif(200)^-0.7)), "punif")$p.value, 0.01)
  expect_lt(p_value(1 + rgamma(200, 3)), 1e-10)
})

test_that("the threshold that is chosen lies where the tail has begun", {
  skip_on_cran()
  x <- c(runif(2700, 0, 10), 10 * runif(300)^-0.5)
  for (family in c("gpd", "pareto")) {
    threshold <- choose_threshold(read_claims(x, FALSE, 0, Inf), family)
    expect_true(threshold > 9.5 && threshold < 25)
  }
})

test_that("a threshold is not chosen because a handful of claims above it pass the test", {
  skip_if_not_installed("fitdistrplus")
  data("danishmulti", package = "fitdistrplus", envir = environment())
  x <- sort(danishmulti$Contents, decreasing = TRUE)
  fit <- coef(suppressWarnings(fit_spliced(x)))
  expect_gte(sum(x > fit[["threshold"]]), 30)
  hill <- mean(log(x[1:100] / x[101]))
  expect_lt(abs(fit[["shape"]] - hill), 0.2)
})
