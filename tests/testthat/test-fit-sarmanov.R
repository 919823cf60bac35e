margins <- book_risks(four_risks())

expect_within_errors <- function(fit, truth) {
  testthat::expect_lt(max(abs(coef(fit) - truth) / sqrt(diag(vcov(fit)))), 4)
}

test_that("one alpha, its error and the likelihood are those of a direct maximisation", {
  pair <- list(exponential(1), exponential(2))
  years <- simulate(one_each(pair, dependence = sarmanov(c("1:2" = 0.5))), 2000, seed = 1)
  z <- (2 * exp(-years$X1) - 1) * (2 * exp(-2 * years$X2) - 1)
  best <- optimize(function(a) sum(log1p(a * z)), c(-1, 1), maximum = TRUE, tol = 1e-10)
  expect_silent(fit <- fit_sarmanov(years, pair))
  expect_equal(coef(fit), c("X1:X2" = best$maximum), tolerance = 1e-6)
  expect_equal(vcov(fit)[1], 1 / sum((z / (1 + best$maximum * z))^2), tolerance = 1e-6)
  want <- best$objective + sum(dexp(years$X1, 1, log = TRUE), dexp(years$X2, 2, log = TRUE))
  expect_equal(logLik(fit), structure(want, df = 1, nobs = 2000L, class = "logLik"))
  regimes <- fit_sarmanov(unname(as.matrix(years)), pair, structure = "regimes")
  expect_equal(c(coef(regimes), vcov(regimes)), c(X2 = best$maximum, vcov(fit)), tolerance = 1e-5)
})

test_that("simulated years give back their alphas and loadings", {
  skip_on_cran()
  truth <- c(0.4, 0.1, 0, 0, -0.05, 0.15)
  alpha <- stats::setNames(truth, combn(4, 2, paste, collapse = ":"))
  years <- simulate(four_risks(dependence = sarmanov(alpha)), 20000, seed = 1)
  expect_within_errors(fit_sarmanov(years, rev(margins)), truth)
  years <- simulate(four_risks(dependence = sarmanov(c("1:2" = 1, "1:2:3" = 1.5), "laplace", 0.1)), 20000, seed = 1)
  expect_within_errors(fit_sarmanov(years[1:3], margins[1:3], "laplace", 0.1, "full"), c(1, 0, 0, 1.5))
  loadings <- c(0.8, 0.7, -0.5, 0.6)
  years <- simulate(four_risks(dependence = sarmanov_regimes(loadings)), 20000, seed = 1)
  fit <- fit_sarmanov(years, margins, structure = "regimes")
  expect_within_errors(fit, loadings)
  expect_match(expect_fits_screen(fit), "2 regimes, fitted to 20,000 rows Loading +Estimate +Standard error")
})

test_that("margins are fitted if not given, zeros included, and the fit goes into a book", {
  risks <- list(mixerlang(c(0.3, 0.7), 1, c(0, 2)), exponential(1e-6))
  years <- simulate(one_each(risks, dependence = sarmanov(c("1:2" = 0.6))), 3000, seed = 1)
  names(years) <- c("fire: north", "motor")
  fit <- fit_sarmanov(years)
  expect_within_errors(fit, 0.6)
  expect_equal(ploss(0, fit$margins[[1]]), mean(years[[1]] == 0), tolerance = 1e-6)
  expect_gt(attr(logLik(fit), "df"), 5)
  b <- book(portfolio(rev(fit$margins)), dependence = fit)
  expect_lt(abs(correlation(b, "spearman") - cor(years, method = "spearman"))[2], 0.02)
})

test_that("data that are too dependent end on the boundary, and are told so", {
  skip_if_not_installed("evd")
  warnings <- capture_warnings(
    fit <- fit_sarmanov(get(utils::data("lossalae", package = "evd", envir = environment())))
  )
  expect_match(warnings, "more dependent than the family allows.*0.45 in the data and 0.333", all = FALSE)
  expect_equal(unname(coef(fit)), 1, tolerance = 1e-8)
  expect_match(expect_fits_screen(fit), "On the boundary")
})

test_that("with many risks the fit stays admissible, and beats a known admissible one", {
  risks <- rep(list(exponential(1)), 12)
  years <- simulate(one_each(risks, dependence = sarmanov_regimes(rep(0.9, 12))), 1000, seed = 1)
  expect_warning(fit <- fit_sarmanov(years, risks), "may reach further", class = "cedant_warning")
  expect_equal(admissibility(one_each(risks, dependence = fit))$minimum, 0, tolerance = 1e-6)
  equal <- one_each(risks, dependence = sarmanov(matrix(1 / 6, 12, 12)))
  expect_gt(as.numeric(logLik(fit)), sum(log(joint_density(equal, as.matrix(years), "risk"))))
})

test_that("bad data and margins are named", {
  years <- simulate(four_risks(), 30, seed = 1)
  expect_input_error(fit_sarmanov(cbind(years, year = "a")), "all numeric")
  expect_input_error(fit_sarmanov(replace(as.matrix(years), 2:3, c(NA, -1))), "2 of the 30 rows .*\\(2, 3\\)")
  expect_input_error(fit_sarmanov(years[1:5, ]), "has 5 rows.*at least 11")
  expect_input_error(fit_sarmanov(cbind(years, X5 = 1)), "X5 of `data` is constant")
  expect_input_error(fit_sarmanov(cbind(years, X5 = c(1, rep(0, 29)))), "Column X5 of `data`: .*too few")
  expect_input_error(fit_sarmanov(years, margins[1:3]), "a list of 4 risks")
  expect_input_error(fit_sarmanov(replace(as.matrix(years), 1, 0), margins), "X1 of `data` has 1 zeros")
  expect_input_error(fit_sarmanov(years, kernel = "power"), "unbounded")
  expect_error(fit_sarmanov(matrix(1, 9, 9), structure = "full"), "at most 8", class = "cedant_too_large")
})

test_that("any loss is a margin, with its atoms in the likelihood", {
  margins <- list(a = as_loss("pareto", alpha = 1.5, threshold = 1, upper = 5), b = as_loss(c(0, 2, 7)))
  years <- simulate(book(portfolio(margins), dependence = sarmanov(c("a:b" = 0.6))), 2000, seed = 1)
  fit <- fit_sarmanov(years, margins)
  phi <- ifelse(years$a == 5, 5^-1.5 - 1, 2 * years$a^-1.5 - 1) * c(2, 0, -2)[match(years$b, c(0, 2, 7))] / 3
  best <- optimize(function(alpha) sum(log1p(alpha * phi)), c(-1, 1), maximum = TRUE, tol = 1e-9)
  expect_equal(coef(fit)[[1]], best$maximum, tolerance = 1e-6)
  expect_equal(c(logLik(fit)), best$objective + sum(log(ifelse(years$a == 5, 5^-1.5, 1.5 * years$a^-2.5) / 3)))
  years$b[1] <- 3
  expect_warning(fit_sarmanov(years, margins), "loss 3, which its margin cannot give", class = "cedant_warning")
})
