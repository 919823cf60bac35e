test_that("exponentials have the closed forms under each kernel", {
  pair <- function(...) one_each(list(exponential(1), exponential(3)), dependence = sarmanov(..., check = FALSE))
  names <- list(c("X1", "X2"), c("X1", "X2"))
  expect_equal(correlation(pair(c("1:2" = 0.9)), "spearman"), matrix(c(1, 0.3, 0.3, 1), 2, dimnames = names))
  expect_equal(correlation(pair(c("1:2" = -0.9)))[1, 2], -0.225)
  # With the rate b: Cov(X, exp(-X)) / sd = -b / (b + 1)^2, and Cov(F, exp(-X)) = -b / (2 (b + 1) (2 b + 1)).
  expect_equal(correlation(pair(c("1:2" = 1), "laplace"))[1, 2], 1 / 4 * 3 / 16)
  expect_equal(correlation(pair(c("1:2" = 1), "laplace"), "spearman")[1, 2], 12 / 12 * 3 / 56)
  expect_equal(correlation(pair(c("1:2" = 0.3), "power"))[1, 2], 0.1)
})

test_that("with atoms, both agree with cor() on simulated years", {
  skip_on_cran()
  risks <- list(mixerlang(c(0.5, 0.5), 1, c(0, 2)), mixerlang(c(0.3, 0.7), 2, 0:1), mixerlang(1, 1, 3))
  for (kernel in c("fgm", "laplace")) {
    b <- one_each(risks, dependence = sarmanov_regimes(c(1, 0.9, -0.8), kernel = kernel))
    years <- simulate(b, 50000, seed = 1)
    for (method in c("pearson", "spearman")) {
      expect_lt(max(abs(correlation(b, method) - cor(years, method = method))), 4 / sqrt(50000))
    }
  }
})

test_that("a risk that is always 0 has no correlation", {
  expect_identical(unname(correlation(one_each(list(exponential(1), mixerlang(1, 1, 0))))), matrix(c(1, NA, NA, 1), 2))
})

test_that("Kendall's tau is 2 alpha / 9 under FGM, and agrees with simulated years where there are atoms", {
  skip_on_cran()
  expect_equal(correlation(book_of_sizes(2, sarmanov(c("1:2" = 0.9))), "kendall")[1, 2], 0.2)
  risks <- list(mixerlang(c(0.5, 0.5), 1, c(0, 2)), as_loss(c(0, 1, 1, 3)), as_loss("gpd", shape = 1, scale = 0.3))
  for (kernel in c("fgm", "laplace")) {
    b <- one_each(risks, dependence = sarmanov_regimes(c(1, 0.9, -0.8), kernel = kernel))
    expect_lt(max(abs(correlation(b, "kendall") - paired_taus(simulate(b, 1e5, seed = 1)))), 4 / sqrt(1e5))
  }
})
