set.seed(1)
losses <- c(qgamma(runif(1600) * pgamma(8, 3), 3), 8 * runif(400)^(-1 / 1.8))

# The density and the survival, from coef() alone.
from_coefficients <- function(fit, from = 0) {
  k <- coef(fit)
  erlangs <- function(f, x) {
    drop(outer(x, k[grep("^shape[0-9]", names(k))], f, k[["rate"]]) %*% k[grep("^weight", names(k))])
  }
  at <- k[["threshold"]]
  p <- k[["tail_probability"]]
  shape <- if ("alpha" %in% names(k)) 1 / k[["alpha"]] else k[["shape"]]
  scale <- if ("alpha" %in% names(k)) shape * at else k[["scale"]]
  body <- (1 - p) / diff(erlangs(pgamma, c(from, at)))
  base <- function(x) 1 + shape * pmax(x - at, 0) / scale
  list(
    density = function(x) ifelse(x <= at, body * erlangs(dgamma, x), p / scale * base(x)^(-1 / shape - 1)),
    survival = function(x) p * base(x)^(-1 / shape) + body * (erlangs(pgamma, at) - erlangs(pgamma, pmin(x, at)))
  )
}

test_that("the loss, its coefficients and its likelihood agree, under truncation", {
  skip_on_cran()
  x <- losses[losses > 1]
  for (tail in c("gpd", "pareto")) {
    fit <- fit_spliced(x, 8, tail, trunc_lower = 1)
    expect_s3_class(fit, c("cedant_fit_spliced", "cedant_tabulated", "cedant_loss"), exact = TRUE)
    own <- from_coefficients(fit, 1)
    at <- c(1, 2, 7.9, 8, 50, 1e6, 1e20)
    expect_equal(ploss(at, fit, lower.tail = FALSE) / own$survival(at), rep(1, 7), tolerance = 1e-9)
    expect_identical(ploss(0.99, fit), 0)
    expect_equal(as.numeric(logLik(fit)), sum(log(own$density(x))))
    expect_identical(attr(logLik(fit), "df"), length(coef(fit)) - 2L)
    expect_identical(nobs(fit), length(x))
    expect_equal(coef(fit)[["tail_probability"]], mean(x > 8))
    parts <- c(
      integrate(own$survival, 1, 8, rel.tol = 1e-11)$value, integrate(own$survival, 8, Inf, rel.tol = 1e-11)$value
    )
    expect_equal(mean(fit), 1 + sum(parts), tolerance = 1e-9)
    expect_equal(mean(expect_silent(compound(fit, lambda = 3))), 3 * mean(fit))
  }
  expect_equal(coef(fit)[["alpha"]], 1 / mean(log(x[x > 8] / 8)), tolerance = 1e-6)
  expect_output(print(fit), "describes the claims above 1 only")
})

test_that("the tail index and the mean are exact near 1, and below it the mean is infinite", {
  body <- losses[losses <= 8]
  excess <- qexp(ppoints(100))
  for (alpha in c(1.001, 0.7)) {
    fit <- fit_spliced(c(body, 8 * exp(excess / mean(excess) / alpha)), 8, "pareto")
    index <- coef(fit)[["alpha"]]
    expect_equal(index, alpha, tolerance = 1e-6)
    if (alpha > 1) expect_equal(stop_loss_premium(fit, 8), 100 / 1700 * 8 / (index - 1), tolerance = 1e-9)
  }
  expect_warning(expect_identical(mean(fit), Inf), "infinite", class = "cedant_warning")
  expect_equal(VaR(fit, 0.999, FALSE), 8 * (100 / 1.7)^(1 / index))
})

test_that("claims censored on either side of the threshold count in the likelihood", {
  limit <- sample(c(3, 6, 20, Inf), 2000, TRUE)
  censored <- losses > limit
  fit <- fit_spliced(pmin(losses, limit), 8, "pareto", censored)
  own <- from_coefficients(fit)
  expect_equal(as.numeric(logLik(fit)), sum(log(ifelse(censored, own$survival(pmin(limit, 99)), own$density(losses)))))
  in_tail <- pmin(losses, limit) > 8
  hill <- sum(log(pmin(losses, limit)[in_tail] / 8)) / sum(in_tail & !censored)
  expect_equal(coef(fit)[["alpha"]], 1 / hill, tolerance = 1e-6)
  expect_equal(coef(fit)[["tail_probability"]], 0.2, tolerance = 0.05)
  expect_equal(ploss(c(2, 5), fit), 0.8 * pgamma(c(2, 5), 3) / pgamma(8, 3), tolerance = 0.04)

  skip_if_not_installed("survival")
  fit <- fit_spliced(survival::Surv(floor(losses), ceiling(losses), type = "interval2"), 8.5)
  own <- from_coefficients(fit)
  expect_equal(as.numeric(logLik(fit)), sum(log(own$survival(floor(losses)) - own$survival(ceiling(losses)))))
})

test_that("a chosen threshold costs a degree of freedom, and zeros are an atom", {
  x <- c(double(500), losses)
  chosen <- fit_spliced(x)
  expect_equal(AIC(chosen), AIC(fit_spliced(x, coef(chosen)[["threshold"]])) + 2)
  expect_equal(ploss(0, chosen), 0.2, tolerance = 1e-5)
})

test_that("what cannot be fitted is named, and what can mislead is said", {
  expect_input_error(fit_spliced(losses, 1e4), "the tail needs 10 claims")
  expect_input_error(fit_spliced(losses, 1e-4), "the mixed Erlang needs 5")
  expect_input_error(fit_spliced(1:12), "too few different values")
  expect_input_error(fit_spliced(losses, tail = "normal"), "`tail` must be one of")
  expect_input_error(fit_spliced(losses, trunc_lower = losses / 2), "the same for all claims")
  expect_warning(fit_spliced(losses, 1, "pareto"), "does not fit the claims above 1", class = "cedant_warning")
  expect_warning(fit_spliced(qbeta(ppoints(300), 2, 3), 0.5), "no heavy tail", class = "cedant_warning")
})
