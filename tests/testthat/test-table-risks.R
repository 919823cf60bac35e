one_risk <- function(...) as_book(data.frame(portfolio = "A", risk = "X", ...))$portfolios$A$risks$X

test_that("components give the mixed Erlang, by rate or scale on any row", {
  want <- mixerlang(c(0.2, 0.5, 0.3), 0.25, c(0, 2, 7))
  expect_equal(one_risk(shape = c(7, 0, 2), weight = c(0.3, 0.2, 0.5), rate = c(NA, NA, 0.25)), want)
  expect_equal(one_risk(shape = c(0, 2, 7), weight = c(0.2, 0.5, 0.3), scale = 4, distribution = "Mixed Erlang"), want)
})

test_that("components that are incomplete or disagree are refused", {
  expect_refused(edited(3, "0.12", "0.13"), "row 3, column `rate`.*\"0.13\" disagrees with \"0.12\" in row 2")
  expect_refused(edited(3, "0.6", "0.5"), "rows 2, 3, column `weight`.*\"Fire\" sum to 0.9,")
  expect_refused(clean_lines[c(1:7, 2:3)], "rows 2, 3, 8, 9, column `weight`.*sum to 2,")
  expect_refused(edited(3, ",2,", ",,"), "row 3, column `shape`")
  expect_refused(gsub("0.14", "", clean_lines), "row 4, column `rate`.*without a `rate` or `scale`")
  expect_input_error(one_risk(shape = 1, weight = 1, rate = 2, scale = 2), "row 1, column `scale`.*`rate` too")
  expect_input_error(one_risk(shape = 1, weight = 1, rate = 2, mean = 3), "row 1, column `mean`.*Erlang component")
  expect_error(one_risk(shape = c(1, 1e7), weight = 0.5, rate = 1), "rows 1, 2", class = "cedant_too_large")
})

test_that("gammas and lognormals are within their error bound", {
  x <- 1e6 * seq(0.05, 12, by = 0.05)
  gamma <- one_risk(distribution = "Gamma", mean = 2e6, sd = 1.2e6)
  expect_lte(max(abs(ploss(x, gamma) - pgamma(x, 1 / 0.36, scale = 0.72e6))), error_bound(gamma)$error)
  lognormal <- one_risk(distribution = "Log-normal", mean = 2e6, cv = "75%")
  exact <- plnorm(x, log(2e6 / 1.25), sqrt(2 * log(1.25)))
  expect_lte(max(abs(ploss(x, lognormal) - exact)), error_bound(lognormal)$error)
  expect_identical(error_bound(lognormal)$method, "approximation")
  expect_equal(one_risk(distribution = "gamma", mean = 6, cv = 1 / 3), mixerlang(1, 1.5, 9))
})

test_that("`tol` reaches the approximation, whose warnings name the row", {
  data <- data.frame(portfolio = "A", risk = "X", distribution = "lognormal", mean = 1.25, cv = 0.75)
  p <- c(0.2, 0.5, 0.9, 0.99, 0.995)
  expect_close(qloss(p, as_book(data, tol = 1e-4)$portfolios$A$risks$X), qlnorm(p, 0, sqrt(2 * log(1.25))), 1e-4)
  expect_warning(as_book(transform(data, cv = 40)), "row 1, column `cv`.*CV 40", class = "cedant_warning")
})

test_that("rows with the same CV are one approximation in different units", {
  data <- data.frame(portfolio = "A", risk = 1:300, distribution = c("lognormal", "gamma"), mean = 1:300, cv = 0.3)
  risks <- as_book(data)$portfolios$A$risks
  expect_equal(risks[[299]], 299 * risks[[1]])
  expect_equal(risks[[300]], 150 * risks[[2]])
  expect_gt(moments(risks[[1]])[["skewness"]], 1.3 * moments(risks[[2]])[["skewness"]])
})

test_that("distributions that are incomplete or mixed with components are refused", {
  expect_refused(edited(7, "gamma", "pareto"), "row 7, column `distribution`.*\"pareto\"")
  expect_refused(edited(7, "gamma", ""), "row 7, column `distribution`")
  expect_refused(edited(7, "7.5", ""), "row 7, column `mean`")
  expect_refused(edited(7, ",0.5", ","), "row 7, column `cv`")
  expect_refused(edited(7, "Hull,,", "Hull,2,"), "row 7, column `shape`.*has a `distribution`")
  expect_refused(clean_lines[c(1:7, 7)], "row 8, column `risk`.*already has a distribution, in row 7")
  expect_input_error(one_risk(distribution = "gamma", mean = 2, cv = 1, sd = 3), "row 1, column `sd`")
  expect_error(one_risk(distribution = "gamma", mean = 2, cv = 1e-6), "row 1, column `cv`", class = "cedant_too_large")
})
