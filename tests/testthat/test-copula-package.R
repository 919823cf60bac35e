test_that("the copula package's objects give the same books", {
  skip_if_not_installed("copula")
  same <- function(theirs, ours) expect_equal(book_of_sizes(4, theirs)$copula, book_of_sizes(4, ours)$copula)
  pairs <- full_matrix[lower.tri(full_matrix)]
  same(copula::normalCopula(0.4, dim = 4), gaussian_copula(0.4))
  same(copula::normalCopula(pairs, dim = 4, dispstr = "un"), gaussian_copula(full_matrix))
  same(copula::tCopula(0.5, dim = 4, dispstr = "ar1", df = 6), t_copula(0.5^abs(outer(1:4, 1:4, "-")), 6))
  same(copula::tCopula(0.4, dim = 4, df = 2.5, df.fixed = TRUE), t_copula(0.4, 2.5))
  same(copula::gumbelCopula(1.5, dim = 4), gumbel_copula(1.5))
  same(copula::claytonCopula(2, dim = 4), clayton_copula(2))
  same(copula::rotCopula(copula::claytonCopula(2, dim = 4)), clayton_copula(2, survival = TRUE))
  same(copula::indepCopula(4), independence())
})

test_that("other kinds, other dimensions and unset parameters are refused by name", {
  skip_if_not_installed("copula")
  expect_input_error(book_of_sizes(2, copula::frankCopula(2)), "frankCopula")
  expect_input_error(book_of_sizes(2, copula::rotCopula(copula::gumbelCopula(2))), "rotated gumbelCopula")
  expect_input_error(book_of_sizes(2, copula::rotCopula(copula::claytonCopula(2), c(TRUE, FALSE))), "partly rotated")
  expect_input_error(book_of_sizes(3, copula::gumbelCopula(2)), "`dim = 3`")
  expect_input_error(book_of_sizes(2, copula::normalCopula()), "without values")
})
