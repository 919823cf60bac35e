test_that("a truncated fit warns where it stands for the claims that were seen", {
  skip_on_cran()
  set.seed(1)
  x <- rgamma(2000, 3)
  fit <- fit_mixerlang(x[x > 2], trunc_lower = 2)
  for (use in list(function(x) compound(x, lambda = 5), function(x) claims(x, lambda = 5), portfolio)) {
    expect_warning(use(fit), "conditional\\(fit, above = 2\\)", class = "cedant_warning")
    expect_silent(use(conditional(fit, above = 2)))
    expect_silent(use(1 * fit))
  }
  expect_equal(mean(conditional(fit, above = 2)), mean(x[x > 2]), tolerance = 1e-4)
  expect_silent(compound(fit_mixerlang(x[x > 0.1], trunc_lower = 0.1), lambda = 5))
})

test_that("the warning of a heavy tail survives truncation, and light data get none", {
  skip_on_cran()
  set.seed(123)
  x <- (1 - runif(500))^-0.5
  expect_warning(fit_mixerlang(x, trunc_lower = 1), "heavier than the fit's.*fit_spliced", class = "cedant_warning")
  for (light in list(rexp(800), rgamma(800, 2), rweibull(800, 2), c(rgamma(780, 3), rgamma(20, 40)))) {
    for (from in c(0, 0.5)) {
      expect_null(doubt_tail(suppressWarnings(fit_mixerlang(light[light > from], trunc_lower = from))))
    }
  }
})
