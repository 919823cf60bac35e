units <- function(n) one_each(rep(list(exponential(1)), n))
common <- function(n, rho) rho + diag(1 - rho, n)

expect_matched <- function(b, target, method = "spearman", ...) {
  testthat::expect_silent(matched <- match_correlation(b, target, method, ...))
  testthat::expect_lt(max(abs(correlation(matched, method) - target)), 1e-8)
  testthat::expect_true(admissibility(matched)$admissible)
  invisible(matched)
}

test_that("a target that pair terms reach gets their closed form, matched by name", {
  target <- matrix(c(1, 0.2, 0.2, 1), 2, dimnames = rep(list(c("X3", "X1")), 2))
  want <- function(alpha) TVaR(gross(update(units(3), sarmanov(c("1:3" = alpha)))))
  expect_equal(TVaR(gross(match_correlation(units(3), target))), want(0.6))
  expect_equal(TVaR(gross(match_correlation(units(3), target, "pearson"))), want(0.8))
})

test_that("common, block and uneven targets beyond pair terms are met by few regimes", {
  skip_on_cran()
  for (n in c(10, 200)) expect_length(expect_matched(units(n), common(n, 0.2))$dependence$prob, 2)
  block <- rep(1:3, each = 10)
  target <- common(30, 0.05) + 0.1 * (outer(block, block, "==") - diag(30))
  expect_lte(length(expect_matched(units(30), target)$dependence$prob), 8)
  risks <- lapply(1:6, function(i) mixerlang(c(i / 10, 1 - i / 10), 1, c(0, i)))
  loadings <- scale(matrix(sin(1:24), 4), scale = FALSE) * 0.9
  for (kernel in c("fgm", "laplace")) {
    source <- one_each(risks, dependence = sarmanov_regimes(loadings, kernel = kernel, t = 0.3))
    expect_matched(one_each(risks), correlation(source), "pearson", kernel, 0.3)
  }
})

test_that("what is out of reach is told, with the closest that the family has", {
  skip_on_cran()
  expect_warning(
    b <- match_correlation(units(2), common(2, 0.6)),
    "0.6 was asked and 0.333 was reached.*-0.333 to 0.333.*understated", class = "cedant_warning"
  )
  expect_equal(correlation(b, "spearman")[1, 2], 1 / 3)
  # Of n variables at -1 or 1, with n even, the mean product of a pair is at least -1 / (n - 1).
  for (n in c(4, 12)) {
    expect_warning(b <- match_correlation(units(n), common(n, -0.3)), "hold it back", class = "cedant_warning")
    errors <- correlation(b, "spearman")[upper.tri(diag(n))] + 0.3
    expect_close(mean(errors^2), (0.3 - 1 / (3 * (n - 1)))^2, 1e-8)
  }
  # Above 24 risks it is a search, which is only promised to come near.
  expect_warning(b <- match_correlation(units(30), common(30, -0.3)), "search", class = "cedant_warning")
  expect_close(mean(correlation(b, "spearman")[upper.tri(diag(30))]), -1 / 87, 0.01)
  expect_warning(b <- match_correlation(units(60), common(60, 0.5)), class = "cedant_warning")
  expect_equal(unname(correlation(b, "spearman")), common(60, 1 / 3), tolerance = 1e-6)
  zero <- one_each(list(exponential(1), mixerlang(1, 1, 0)))
  expect_warning(match_correlation(zero, common(2, 0.1)), "X2 is always 0", class = "cedant_warning")
})

test_that("bad targets are named", {
  expect_input_error(match_correlation(units(2)), "`target` is missing")
  expect_input_error(match_correlation(units(2), 0.2), "square numeric matrix")
  expect_input_error(match_correlation(units(2), diag(2:3)), "cov2cor")
  expect_input_error(match_correlation(units(2), common(2, 1.5)), "from -1 to 1")
  expect_input_error(match_correlation(units(3), diag(2)), "is for 2 risks")
})

test_that("targets without structure end admissible, and no further off than independence", {
  skip_on_cran()
  set.seed(1)
  for (n in c(7, 8, 12)) {
    target <- matrix(runif(n^2, 0, 0.5), n)
    target <- `diag<-`((target + t(target)) / 2, 1)
    for (kernel in c("fgm", "laplace")) {
      expect_warning(b <- match_correlation(units(n), target, kernel = kernel), class = "cedant_warning")
      expect_true(admissibility(b)$admissible)
      expect_lt(sum((correlation(b, "spearman") - target)^2), sum((diag(n) - target)^2))
    }
  }
})
