log_density_at <- function(dependence, u, sizes = ncol(u)) {
  copula_log_density(book_of_sizes(sizes, dependence), list(cdf = u, survival = 1 - u))
}

test_that("densities are the copula package's", {
  skip_on_cran()
  skip_if_not_installed("copula")
  u <- rbind(c(0.1, 0.5, 0.7, 0.2), c(0.999, 0.99, 0.9999, 0.9), c(1e-6, 1e-3, 0.5, 0.01))
  pairs <- full_matrix[lower.tri(full_matrix)]
  for (theirs in list(
    copula::normalCopula(pairs, 4, "un"), copula::tCopula(pairs, 4, "un", df = 2.5), copula::normalCopula(0.3, 4),
    copula::gumbelCopula(1.7, 4), copula::gumbelCopula(20, 4), copula::claytonCopula(0.01, 4),
    copula::claytonCopula(20, 4)
  )) {
    expect_equal(log_density_at(theirs, u), copula::dCopula(u, theirs, log = TRUE))
  }
  expect_equal(log_density_at(clayton_copula(2, TRUE), u), copula::dCopula(1 - u, copula::claytonCopula(2, 4), TRUE))
})

test_that("the nested Gumbel density is the derivative of its cdf", {
  derivative <- quote(exp(-(((-log(a))^3 + (-log(b))^3 + (-log(c))^3)^0.5 + ((-log(d))^3 + (-log(e))^3)^0.5)^(1 / 1.5)))
  for (name in letters[1:5]) derivative <- D(derivative, name)
  u <- rbind(c(0.1, 0.5, 0.7, 0.2, 0.3), c(0.99, 0.95, 0.9, 0.8, 0.97))
  want <- log(eval(derivative, setNames(as.data.frame(u), letters[1:5])))
  expect_equal(log_density_at(gumbel_copula(1.5, 3), u, c(3, 2)), want)
  expect_equal(log_density_at(gumbel_copula(1.5, 3), u[1, , drop = FALSE], c(3, 2)), want[1])
})

test_that("a singular matrix has no density", {
  expect_input_error(log_density_at(gaussian_copula(1), cbind(0.2, 0.3)), "singular")
})

test_that("the joint density of a multivariate Pareto has its closed form", {
  b <- book_of_sizes(c(2, 1), clayton_copula(0.5, survival = TRUE), as_loss("gpd", shape = 0.5, scale = 0.5))
  x <- rbind(c(0.5, 2, 7), c(1e6, 1e7, 3), c(0, 1, 1))
  expect_equal(joint_density(b, x, by = "risk") / (2 * 3 * 4 * (1 + rowSums(x))^-5), c(1, 1, 1))
  expect_identical(joint_density(b, rbind(c(-1, 1, 1), c(NA, 1, 1), c(Inf, 1, 1)), by = "risk"), c(0, NA, 0))
  for (copula in list(gumbel_copula(1.5, 2), t_copula(0.3, 4))) {
    expect_identical(joint_density(update(b, copula), c(-1, 1, 1), by = "risk"), 0)
    expect_identical(joint_density(update(b, copula), matrix(0, 0, 3), by = "risk"), double())
  }
})
