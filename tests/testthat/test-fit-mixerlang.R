truth <- mixerlang(c(0.5, 0.3, 0.2), scale = 10, shapes = c(2, 10, 30))
set.seed(1)
losses <- rloss(5000, truth)

mixture <- function(f, fit, x, ...) {
  w <- weights(fit)
  vapply(x, function(at) sum(w * f(at, as.numeric(names(w)), attr(w, "rate"), ...)), 0)
}

# Kolmogorov's 1% point for the 3,000 claims that every case below keeps.
expect_recovers <- function(fit) {
  x <- seq(0, 500, 5)
  testthat::expect_lt(max(abs(ploss(x, fit) - ploss(x, truth))), 1.63 / sqrt(3000))
}

public_data <- function(name, package) {
  testthat::skip_if_not_installed(package)
  get(utils::data(list = name, package = package, envir = environment()))
}

test_that("simulated claims give back their distribution, in any unit, without touching the generator", {
  state <- .Random.seed
  expect_silent(fit <- fit_mixerlang(losses, criterion = "BIC"))
  expect_identical(.Random.seed, state)
  expect_recovers(fit)
  expect_named(coef(fit), c(paste0("shape", 1:3), paste0("weight", 1:3), "rate"))
  want <- structure(sum(log(mixture(dgamma, fit, losses))), df = 6L, nobs = 5000L, class = "logLik")
  expect_equal(logLik(fit), want)
  expect_gte(as.numeric(want), sum(dloss(losses, truth, log = TRUE)))
  for (unit in c(1e-6, 1e9)) {
    expect_equal(coef(fit_mixerlang(unit * losses, criterion = "BIC")), coef(fit) / c(rep(1, 6), unit))
  }
})

test_that("so do censored and truncated claims, with the likelihood that they have", {
  skip_on_cran()
  limit <- rexp(5000, 1 / 600)
  from <- runif(5000, 0, 30)
  to <- from + 900
  seen <- losses > from & limit > from
  x <- pmin(losses, limit)[seen]
  censored <- (losses > limit)[seen]
  fit <- fit_mixerlang(x, censored, from[seen], to[seen])
  expect_recovers(fit)
  cdf <- function(at) mixture(pgamma, fit, at)
  each <- ifelse(censored, cdf(to[seen]) - cdf(x), mixture(dgamma, fit, x)) / (cdf(to[seen]) - cdf(from[seen]))
  expect_equal(as.numeric(logLik(fit)), sum(log(each)))
  expect_match(expect_fits_screen(fit), "right-censored.*Truncated below at .* and above at")
})

test_that("Surv objects of every type are read", {
  skip_on_cran()
  skip_if_not_installed("survival")
  capped <- pmin(losses, 430)
  want <- coef(fit_mixerlang(capped, losses > 430))
  expect_identical(coef(fit_mixerlang(survival::Surv(capped, losses <= 430))), want)
  expect_identical(coef(fit_mixerlang(survival::Surv(0 * capped, capped, losses <= 430))), want)
  expect_recovers(fit_mixerlang(survival::Surv(pmax(losses, 10), losses > 10, type = "left")))
  lower <- 10 * floor(losses / 10)
  fit <- fit_mixerlang(survival::Surv(lower, lower + 10, type = "interval2"))
  expect_recovers(fit)
  expect_equal(as.numeric(logLik(fit)), sum(log(mixture(pgamma, fit, lower + 10) - mixture(pgamma, fit, lower))))
  expect_input_error(fit_mixerlang(survival::Surv(capped), censored = TRUE), "left out when `x` is a Surv")
})

test_that("exact zeros become an atom", {
  fit <- fit_mixerlang(c(losses[1:600], rep(0, 200)))
  expect_equal(coef(fit)[["weight0"]], 0.25, tolerance = 1e-6)
  expect_identical(nobs(fit), 800L)
})

test_that("the AIC is at least as good as that of ReIns 1.0.15", {
  danish <- public_data("danishmulti", "fitdistrplus")
  lossalae <- public_data("lossalae", "evd")
  aic <- function(...) AIC(suppressWarnings(fit_mixerlang(...), classes = "cedant_warning"))
  expect_lte(aic(public_data("danishuni", "fitdistrplus")$Loss, trunc_lower = 1), 6941.85)
  expect_lte(aic(danish$Building[danish$Building > 0]), 5660.18)
  expect_lte(aic(danish$Contents[danish$Contents > 0]), 4353.27)
  expect_lte(aic(lossalae$Loss, seq_len(1500) %in% attr(lossalae, "capped")), 33194.24)
  expect_lte(aic(lossalae$ALAE), 30886.97)
})

test_that("the Secura Re premiums of Verbelen and others (2015) are reproduced from their fit", {
  secura <- mixerlang(c(0.97103229, 0.02896771), scale = 360096.1, shapes = c(5, 16))
  premiums <- stop_loss_premium(secura, c(3e6, 5e6, 1e7)) / ploss(1.2e6, secura, lower.tail = FALSE)
  # The scale is published to 7 digits, which leaves the premiums uncertain by 0.1.
  expect_lte(max(abs(premiums - c(163987.7, 39451.6, 159.6))), 0.15)
})

test_that("bad claims are counted", {
  expect_input_error(fit_mixerlang(c(1:8, NA, NaN)), "2 of the 10 values of `x` are missing \\(positions 9, 10\\)")
  expect_input_error(fit_mixerlang(c(-1, 1:9)), "1 of the 10 values of `x` is negative")
  expect_input_error(fit_mixerlang(rep(7, 20)), "constant: all its 20 values equal 7")
  expect_input_error(fit_mixerlang(c(0, 0, 1:3)), "too few values.*it has 3 \\(of 5, with 2 zero")
  expect_input_error(fit_mixerlang(1:10, trunc_lower = 3), "2 of the 10 values of `x` are below `trunc_lower`")
  expect_input_error(fit_mixerlang(1:10, trunc_lower = 3, trunc_upper = 2), "must be below `trunc_upper`")
  expect_input_error(fit_mixerlang(1:10, trunc_lower = 1:2), "one for each of the 10")
  expect_input_error(fit_mixerlang(1:10, trunc_lower = -1), "1 missing or negative")
  expect_input_error(fit_mixerlang(1:10, censored = NA), "`censored` must be")
  expect_input_error(fit_mixerlang(data.frame(a = 1:10)), "one column at a time")
  expect_input_error(fit_mixerlang(c(1e-310, 1:9)), "too wide a range")
})

test_that("a fit that can mislead says so", {
  skip_on_cran()
  set.seed(1)
  doubts <- function(...) paste(capture_warnings(fit_mixerlang(...)), collapse = " ")
  expect_match(doubts(1 / runif(1000)), "tail is heavier than the fit's")
  expect_match(doubts(rep(1:4, 50)), "only 4 distinct values")
  expect_match(doubts(pmin(losses[1:500], 250)), "equal 250.*mark them `censored`")
  expect_match(doubts(losses[1:500] + 5000, max_shape = 20), "far from the data.*Raise `max_shape`")
  expect_match(doubts(20 + rexp(1000), trunc_lower = 20, max_shape = 1), "the rest is extrapolation")
  expect_match(doubts(pmin(losses, 30), losses > 30), "cannot say how far above")
})

test_that("a slow fit shows its progress", {
  claims <- read_claims(losses[1:100], FALSE, 0, Inf)
  rules <- search_rules(claims, "AIC", 1e4)
  shown <- capture.output(invisible(fit_claims(claims, rules, start_progress(1, TRUE, 0))), type = "message")
  expect_match(shown, "100%", all = FALSE)
})
