test_that("what is really independence stays on the series", {
  for (copula in list(
    gaussian_copula(0), gaussian_copula(diag(3)), gaussian_copula(loadings = c(0, 0.9, 0)), gaussian_copula(0, 0.5),
    gumbel_copula(1), gumbel_copula(1, 3), clayton_copula(0)
  )) {
    expect_null(book_of_sizes(c(1, 1, 1), copula)$copula)
  }
  for (copula in list(t_copula(-0.5, 3), gaussian_copula(1), gumbel_copula(2))) {
    expect_null(book_of_sizes(1, copula)$copula)
  }
  expect_identical(book_of_sizes(2, t_copula(0, 3))$copula$loadings, c(0, 0))
})

test_that("`within` nests only where the book has pairs of both kinds", {
  form <- function(sizes) unlist(book_of_sizes(sizes, gumbel_copula(1.25, 2))$copula[c("theta", "between")])
  expect_equal(form(c(2, 1)), c(theta = 2, between = 0.625))
  expect_equal(form(3), c(theta = 2, between = 1))
  expect_equal(form(c(1, 1)), c(theta = 1.25, between = 1))
  for (between in c(0.25, -0.1)) {
    x <- implied_matrix(book_of_sizes(c(2, 2), gaussian_copula(between, 0.6)))
    expect_equal(x[1, ], c(1, 0.6, between, between))
  }
})

test_that("names are matched to risks, or to portfolios of one risk", {
  order <- c(3, 1, 4, 2)
  named <- function(labels) structure(full_matrix[order, order], dimnames = list(NULL, labels[order]))
  expect_equal(implied_matrix(book_of_sizes(c(2, 2), gaussian_copula(named(paste0("X", 1:4))))), full_matrix)
  lines <- c(Fire = 1, Motor = 1, Marine = 1, Hull = 1)
  expect_equal(implied_matrix(book_of_sizes(lines, gaussian_copula(named(names(lines))))), full_matrix)
  expect_identical(book_of_sizes(3, gaussian_copula(loadings = c(X3 = 0.5, X1 = 0.2)))$copula$loadings, c(0.2, 0, 0.5))
  expect_input_error(book_of_sizes(3, t_copula(df = 4, loadings = c(X3 = 0.5, X1 = 0.2))), "leaves out X2")
  expect_input_error(book_of_sizes(4, gaussian_copula(named(names(lines)))), "\"Marine\", which is not in the book")
  expect_input_error(book_of_sizes(3, gaussian_copula(full_matrix)), "for 4 risks, but the book has 3")
})

test_that("a strength multiplies Kendall's taus", {
  scaled <- function(copula, strength) at_strength(book_of_sizes(c(2, 2), copula), strength, 0)
  expect_equal(scaled(gumbel_copula(1.25, 1.5), 1.5)$dependence, gumbel_copula(1 / 0.7, 2))
  expect_equal(scaled(clayton_copula(2, TRUE), 0.5)$dependence, clayton_copula(2 / 3, TRUE))
  expect_equal(scaled(t_copula(0.5, 4), 1.5)$dependence, t_copula(sqrt(0.5), 4))
  expect_equal(scaled(gumbel_copula(2), 2)$dependence, gaussian_copula(1))
  expect_null(scaled(gumbel_copula(2), 0)$copula)
  loadings <- c(0.8, 0.6, -0.3, 0.5)
  halved <- implied_matrix(scaled(gaussian_copula(loadings = loadings), 0.5))
  expect_equal(asin(halved[1, -1]), asin(0.8 * loadings[-1]) / 2)
  expect_input_error(scaled(gumbel_copula(2), 2.5), "tau of 1.25")
  expect_input_error(scaled(clayton_copula(2), -1), "from 0 to 1")
})

test_that("a copula is admissible, up to the strength that its family or its matrix allows", {
  largest <- function(sizes, copula) admissibility(book_of_sizes(sizes, copula))$max_scale
  expect_true(admissibility(book_of_sizes(3, gumbel_copula(2)))$admissible)
  expect_equal(largest(c(2, 2), gumbel_copula(1.2, 1.5)), 3)
  expect_equal(largest(3, gaussian_copula(-0.1)), asin(0.5) / asin(0.1))
  expect_identical(largest(3, gaussian_copula(0)), Inf)
  b <- book_of_sizes(4, gaussian_copula(full_matrix))
  expect_s3_class(at_strength(b, admissibility(b)$max_scale, 0), "cedant_book")
  expect_input_error(at_strength(b, 1.001 * admissibility(b)$max_scale, 0), "eigenvalue")
})
