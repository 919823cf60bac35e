test_that("continuous risks get the textbook parameters", {
  b <- book_of_sizes(c(2, 2))
  matched <- function(target, ...) expect_silent(match_correlation(b, target, ...))$dependence
  expect_equal(matched(full_matrix, family = "gaussian")$correlation, 2 * sin(pi * full_matrix / 6))
  expect_equal(matched(matrix(1 / 3, 4, 4), "kendall", family = "t", df = 4), t_copula(0.5, 4))
  expect_equal(matched(matrix(1 / 3, 4, 4), "kendall", family = "gumbel"), gumbel_copula(1.5), tolerance = 1e-7)
  expect_equal(matched(matrix(0.5, 4, 4), "kendall", family = "survival"), clayton_copula(2, TRUE), tolerance = 1e-7)
  blocks <- 0.2 + 0.3 * diag(2) %x% matrix(1, 2, 2) + 0.5 * diag(4)
  expect_equal(matched(blocks, "kendall", family = "gumbel"), gumbel_copula(1.25, 2), tolerance = 1e-7)
})

test_that("Pearson's correlations are met through the margins", {
  b <- book_of_sizes(4, gumbel_copula(2), as_loss("lognormal", mean = 1, cv = 1))
  matched <- match_correlation(b, full_matrix, "pearson", family = "gaussian")
  expect_equal(matched$dependence$correlation, log2(1 + full_matrix), tolerance = 1e-6)
  b <- book_of_sizes(2, risk = as_loss("gpd", shape = 0.25, scale = 1))
  matched <- match_correlation(b, matrix(0.25, 2, 2), "pearson", family = "survival clayton")
  expect_equal(matched$dependence$theta, 0.25, tolerance = 1e-6)
})

test_that("rank correlations are met through atoms", {
  b <- book_of_sizes(2, risk = as_loss(0:1))
  for (method in c("spearman", "kendall")) {
    matched <- match_correlation(b, matrix(1 / 3, 2, 2), method, family = "t", df = 5)
    expect_equal(matched$dependence$correlation, 0.5, tolerance = 1e-6)
  }
})

test_that("a target out of reach gives a warning that says why", {
  expect_short <- function(pattern, ...) expect_warning(match_correlation(...), pattern, class = "cedant_warning")
  # Countermonotonic exponentials have the correlation 1 - pi^2 / 6.
  expect_short("attain -0.645 to 1\\.", book_of_sizes(2), matrix(-0.9, 2, 2), "pearson", family = "gaussian")
  opposed <- matrix(-0.5, 3, 3)
  expect_short("-0.333 was reached.*semi-definite", book_of_sizes(3), opposed, "kendall", family = "gaussian")
  expect_short("one theta for all pairs", book_of_sizes(4), full_matrix, family = "gumbel")
  expect_short("\"gaussian\", \"t\", \"gumbel\" or \"survival clayton\"", book_of_sizes(2), matrix(0.6, 2, 2))
})

test_that("arguments of another family, and infinite variances, are refused", {
  b <- book_of_sizes(2)
  expect_input_error(match_correlation(b, diag(2), family = "t"), "`df`")
  expect_input_error(match_correlation(b, diag(2), family = "gumbel", df = 4), "`df`")
  expect_input_error(match_correlation(b, diag(2), family = "gumbel", kernel = "laplace"), "`kernel`")
  heavy <- book_of_sizes(2, risk = as_loss("pareto", alpha = 1.5, threshold = 1))
  for (family in c("sarmanov", "gaussian")) {
    expect_input_error(match_correlation(heavy, diag(2), "pearson", family = family), "X1, X2 is infinite")
  }
})
