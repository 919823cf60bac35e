nested_copulas <- list(
  gaussian_copula(0.2, 0.7), t_copula(0.2, 4, 0.7), t_copula(full_matrix, 0.05), gaussian_copula(-1 / 3),
  gaussian_copula(loadings = c(1, -0.9, 0, 0.5)), gumbel_copula(1.0001), gumbel_copula(1.25, 3), gumbel_copula(1, 50),
  clayton_copula(1e-4), clayton_copula(50), clayton_copula(0.8, survival = TRUE)
)

test_that("each family gives back its margins and its Kendall's tau", {
  skip_on_cran()
  for (copula in nested_copulas) {
    b <- book_of_sizes(c(2, 2), copula)
    years <- simulate(b, 20000, seed = 1)
    for (column in years) expect_gt(ks.test(column, "pexp")$p.value, 1e-4)
    expect_lt(max(abs(paired_taus(years) - correlation(b, "kendall"))), 4 / sqrt(20000))
  }
  expect_equal(correlation(book_of_sizes(c(2, 2), gumbel_copula(1.25, 3)), "kendall")[1, 2:3], c(X2 = 2 / 3, X3 = 0.2))
})

test_that("a ceded total has the same distribution as under the copula package's sampler", {
  skip_on_cran()
  skip_if_not_installed("copula")
  set.seed(1)
  pairs <- full_matrix[lower.tri(full_matrix)]
  nested <- copula::onacopulaL("Gumbel", list(1.25, NULL, list(list(2, 1:2), list(2, 3:4))))
  total <- function(x) pmax(x[, 1] + x[, 2] - 2, 0) + pmax(x[, 3] + x[, 4] - 1, 0)
  for (theirs in list(
    copula::normalCopula(0.5, 4), copula::tCopula(0.3, 4, df = 4), copula::tCopula(pairs, 4, "un", df = 3),
    copula::gumbelCopula(1.5, 4), copula::claytonCopula(1, 4), copula::rotCopula(copula::claytonCopula(0.8, 4)), nested
  )) {
    b <- book_of_sizes(c(2, 2), if (identical(theirs, nested)) gumbel_copula(1.25, 2) else theirs)
    want <- total(qexp(copula::rCopula(30000, theirs)))
    got <- total(simulate(b, 30000))
    for (x in c(0, 2, 6, 10)) {
      p <- mean(want > x)
      expect_lt(abs(mean(got > x) - p), 4 * sqrt(2 * p * (1 - p) / 30000))
    }
  }
})

test_that("comonotonic risks of any kind are at the same quantile", {
  risks <- list(as_loss("pareto", alpha = 0.8, threshold = 2), as_loss(c(1, 4, 9)), mixerlang(1, rate = 2))
  years <- simulate(book(portfolio(risks), dependence = gaussian_copula(1)), 1000, seed = 1)
  survival <- exp(-2 * years$X3)
  expect_equal(years$X1, 2 * survival^-1.25)
  expect_identical(years$X2, ceiling(3 * (1 - survival))^2)
})
