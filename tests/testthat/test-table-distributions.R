test_that("a named distribution is read as it is", {
  skip_on_cran()
  x <- 1e6 * seq(0.05, 12, by = 0.05)
  expect_cdf <- function(risk, want) expect_equal(ploss(x, risk), want, tolerance = 1e-12)
  expect_cdf(one_risk(distribution = "Gamma", mean = 2e6, sd = 1.2e6), pgamma(x, 1 / 0.36, scale = 0.72e6))
  expect_cdf(one_risk(distribution = "Log-normal", mean = 2e6, cv = "75%"), plnorm(x, log(1.6e6), sqrt(2 * log(1.25))))
  expect_cdf(one_risk(distribution = "weibull", mean = 1e6 * gamma(1.5), cv = sqrt(4 / pi - 1)), pweibull(x, 2, 1e6))
  expect_cdf(one_risk(distribution = "pareto", alpha = 1.5, threshold = 1e6), 1 - pmin(1e6 / x, 1)^1.5)
  expect_cdf(one_risk(distribution = "GPD", shape = -0.25, scale = 2e6), 1 - pmax(1 - x / 8e6, 0)^4)
  expect_cdf(one_risk(distribution = "gpd", shape = 0, scale = 2e6, threshold = 1e6), pexp(x - 1e6, 5e-7))
  expect_equal(one_risk(distribution = "gamma", mean = 6, cv = 1 / 3), mixerlang(1, 1.5, 9))
  expect_equal(qloss(c(0.01, 0.99), one_risk(distribution = "lognormal", mean = 6, cv = 0)), c(6, 6))
})

test_that("parameters count only on the rows that need them", {
  lognormal <- function(...) one_risk(distribution = "lognormal", mean = 2, cv = 1, ...)
  expect_identical(expect_silent(lognormal(alpha = "high", threshold = 3, premium = -1)), lognormal())
  expect_warning(uncapped <- lognormal(upper = 5), "`upper` are not read", class = "cedant_warning")
  expect_identical(uncapped, lognormal())
  expect_equal(qloss(1, expect_silent(lognormal(capped_at = 5))), 5)
  expect_equal(mean(one_risk(distribution = "pareto", alpha = 2, threshold = 1, upper = 4)), 2 - 1 / 4)
})

test_that("`tol` reaches the approximation, whose warnings name the row", {
  skip_on_cran()
  data <- data.frame(portfolio = "A", risk = "X", distribution = "lognormal", mean = 1.25, cv = 0.75)
  p <- c(0.2, 0.5, 0.9, 0.99, 0.995)
  expect_close(qloss(p, as_book(data, tol = 1e-4)$portfolios$A$risks$X), qlnorm(p, 0, sqrt(2 * log(1.25))), 1e-4)
  weibull <- as_book(transform(data, distribution = "weibull"), tol = 1e-3)$portfolios$A$risks$X
  expect_identical(error_bound(weibull)$method, "approximation")
  expect_warning(as_book(transform(data, cv = 40), tol = 1e-3), "row 1, column `cv`.*CV 40", class = "cedant_warning")
})

test_that("rows with the same CV are one approximation in different units", {
  data <- data.frame(portfolio = "A", risk = 1:300, distribution = c("lognormal", "gamma"), mean = 1:300, cv = 0.3)
  risks <- as_book(data, tol = 1e-3)$portfolios$A$risks
  expect_equal(risks[[299]], 299 * risks[[1]])
  expect_equal(risks[[300]], 150 * risks[[2]])
  expect_gt(moments(risks[[1]])[["skewness"]], 1.3 * moments(risks[[2]])[["skewness"]])
})

test_that("distributions that are incomplete or mixed with components are refused", {
  skip_on_cran()
  expect_refused(edited(7, "gamma", "burr"), "row 7, column `distribution`.*\"burr\"")
  expect_refused(edited(7, "gamma", "pareto"), "row 7, column `mean`.*takes only `alpha`, `threshold`")
  expect_input_error(one_risk(distribution = "pareto", alpha = 2), "row 1, column `threshold`")
  expect_input_error(one_risk(distribution = "pareto", alpha = 0.01, threshold = 1), "row 1.*`alpha` must be")
  expect_refused(edited(7, "gamma", ""), "row 7, column `distribution`")
  expect_refused(edited(7, "7.5", ""), "row 7, column `mean`")
  expect_refused(edited(7, ",0.5", ","), "row 7, column `cv`")
  expect_refused(edited(7, "Hull,,", "Hull,2,"), "row 7, column `shape`.*has a `distribution`")
  expect_refused(clean_lines[c(1:7, 7)], "row 8, column `risk`.*already has a distribution, in row 7")
  expect_input_error(one_risk(distribution = "gamma", mean = 2, cv = 1, sd = 3), "row 1, column `sd`")
  expect_input_error(one_risk(distribution = "gamma", mean = 2, cv = 1e-9), "row 1, column `cv`")
})
