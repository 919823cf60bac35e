beta_mixture_survival <- function(x, rate, mean, sd, exposure) {
  shapes <- mean * (exposure - mean) / sd^2 - 1
  a <- shapes * mean / exposure
  vapply(x, function(at) sum(rate * pbeta(at / exposure, a, shapes - a, lower.tail = FALSE)) / sum(rate), 0)
}

survival_misfit <- function(severity, x, ...) {
  evaluate(severity, "probability", x, lower_tail = FALSE) / beta_mixture_survival(x, ...) - 1
}

test_that("a few events agree with pbeta(), with poles at either end and narrow peaks", {
  tables <- list(
    list(rate = rep(1.6 / 3, 3), mean = c(100, 200, 1100), sd = c(100, 150, 600), exposure = 2500),
    list(rate = c(1, 2, 0.1), mean = c(3, 700, 1000), sd = c(30, 430, 1100), exposure = c(2000, 1000, 2500)),
    list(rate = c(1, 1, 1), mean = c(10, 990, 1500), sd = c(0.001, 20, 400), exposure = c(1e9, 1000, 2500))
  )
  x <- c(1e-200, 1e-9, 0.01, 9.9995, 10.002, seq(7, 2400, by = 37), 1000 - 10^-(0:2), 1000, 2499)
  for (events in tables) {
    severity <- do.call(event_severity, events)
    expect_lt(max(abs(do.call(survival_misfit, c(list(severity, x), events)))), 1e-9)
    expect_equal(evaluate(severity, "moment", 1), weighted.mean(events$mean, events$rate), tolerance = 1e-10)
    expect_equal(evaluate(severity, "quantile", 1), max(events$exposure))
  }
})

test_that("fixed amounts stay atoms, alone and beside betas", {
  alone <- event_severity(c(1, 2, 1, 0), c(5, 10, 5, 99), c(0, NA, 0, 0), NA)
  expect_equal(ploss(c(4.9, 5, 10), alone), c(0, 0.5, 1))
  beside <- event_severity(c(1, 1, 2), c(5, 0, 5), c(0, 0, sqrt(100 / 12)), 10)
  expect_equal(ploss(c(0, 4, 5, 8), beside), c(0.25, 0.45, 0.75, 0.9), tolerance = 1e-9)
})

test_that("a variance that no beta can have gives 0 or the exposure, with one warning", {
  expect_warning(severity <- event_severity(c(1, 1), c(10, 50), c(40, 60), 100), "2 events", class = "cedant_warning")
  expect_equal(ploss(c(0, 99, 100), severity), c(0.7, 0.7, 1))
  expect_no_warning(event_severity(1, 50, 50, 100))
})

test_that("many events keep their mean and their survival in a small table, on any number of threads", {
  skip_on_cran()
  set.seed(1)
  n <- 13000
  events <- list(rate = rexp(n), mean = 10^runif(n, 2, 8))
  events$sd <- events$mean * runif(n, 0.1, 2.5)
  events$exposure <- events$mean * 10^runif(n, 1.3, 4)
  severity <- do.call(event_severity, events)
  expect_lt(max(abs(do.call(survival_misfit, c(list(severity, 10^seq(-20, 9.5, by = 0.7)), events)))), 1e-6)
  expect_equal(evaluate(severity, "moment", 1), weighted.mean(events$mean, events$rate), tolerance = 1e-8)
  expect_lt(length(severity$breaks), 3000)
  old <- options(cedant.threads = 1)
  on.exit(options(old))
  expect_identical(do.call(event_severity, events), severity)
})

test_that("where thousands of spikes are smoothed over, the error bound covers what that costs", {
  set.seed(2)
  n <- 20000
  events <- list(rate = rexp(n), mean = 10^runif(n, 2, 4))
  events$sd <- events$mean * 1e-6
  events$exposure <- 1e5
  severity <- do.call(event_severity, events)
  x <- 10^runif(40, 2, 4)
  error <- evaluate(severity, "probability", x, lower_tail = FALSE) - do.call(beta_mixture_survival, c(list(x), events))
  expect_lt(max(abs(error)), severity$error)
  expect_lt(severity$error, 2e-3)
  expect_equal(evaluate(severity, "moment", 1), weighted.mean(events$mean, events$rate), tolerance = 1e-6)
})
