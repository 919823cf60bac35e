test_that("names, positions, any order and matrices all mean the same terms", {
  want <- TVaR(four_risks(dependence = sarmanov(c("X1:X2" = 0.5, "X2:X4" = -0.2))))
  pairs <- matrix(0, 4, 4)
  pairs[cbind(c(1, 2, 2, 4), c(2, 1, 4, 2))] <- c(0.5, 0.5, -0.2, -0.2)
  named <- `dimnames<-`(pairs, rep(list(paste0("X", 1:4)), 2))
  forms <- list(
    c("4:2" = -0.2, "2:1" = 0.5, "1:3:4" = 0), c("X2 : X1" = 0.5, "2:X4" = -0.2), pairs, `diag<-`(pairs, NA),
    named[c(4, 1, 2), c(2, 4, 1)], `rownames<-`(named[4:1, 4:1], NULL)
  )
  for (alpha in forms) expect_equal(TVaR(four_risks(dependence = sarmanov(alpha))), want, tolerance = 1e-13)
})

test_that("bad terms are named, with the remedy", {
  skip_on_cran()
  expect_input_error(sarmanov(c("X1:X2" = 0.1, "X2:X1" = 0.2)), "twice, as \"X1:X2\" and \"X2:X1\". Keep one")
  expect_input_error(four_risks(dependence = sarmanov(c("X1:X2" = 0.1, "1:2" = 0.2))), "one term twice")
  expect_input_error(sarmanov(c("X1:X1" = 0.1)), "\"X1:X1\" in `alpha` has a risk twice")
  expect_input_error(sarmanov(c(X1 = 0.1)), "\"X1\" in `alpha` does not name two")
  expect_input_error(sarmanov(0.1), "named by its risks")
  expect_input_error(sarmanov(c("1:2" = NA_real_)), "finite numbers")
  expect_input_error(
    four_risks(dependence = sarmanov(c("X1:X9" = 0.1))), "\"X9\", which is not in the book. Use one of X1"
  )
  expect_input_error(four_risks(dependence = sarmanov(c("1:5" = 0.1))), "position from 1 to 4")
  expect_error(sarmanov(matrix(1e-9, 2100, 2100)), "sarmanov_regimes", class = "cedant_too_large")
})

test_that("bad matrices are named", {
  expect_input_error(sarmanov(matrix(0, 2, 3)), "square matrix, not a 2 by 3")
  expect_input_error(sarmanov(rbind(c(0, 0.5), c(0, 0))), "\\[2, 1\\] is 0 and \\[1, 2\\] is 0.5")
  expect_input_error(sarmanov(matrix(NA_real_, 2, 2)), "finite and symmetric")
  expect_input_error(sarmanov(matrix(0, 2, 2, dimnames = list(c("a", "b"), c("a", "c")))), "same risks on both")
  expect_input_error(four_risks(dependence = sarmanov(diag(3))), "is for 3 risks, but the book has 4")
})

test_that("a dense matrix on 200 risks gives the variance that its correlations imply", {
  set.seed(1)
  rates <- runif(200, 0.1, 0.4)
  alpha <- matrix(runif(200^2, -0.0005, 0.001), 200)
  alpha <- (alpha + t(alpha)) / 2 * (1 - diag(200))
  b <- book(lapply(split(lapply(rates, exponential), rep(1:20, each = 10)), portfolio), dependence = sarmanov(alpha))
  # Under FGM, two exponentials have the correlation alpha / 4.
  covariance <- (diag(200) + alpha / 4) / outer(rates, rates)
  expect_close(moments(gross(b))[["variance"]], sum(covariance))
  capital <- allocate(b, 0.99, "gross", "covariance", "risk")$capital
  expect_close(capital, 1 / rates + rowSums(covariance) / sum(covariance) * (sum(capital) - sum(1 / rates)))
})

test_that("a term of order 40 takes no 2^n step", {
  name <- paste(1:40, collapse = ":")
  b <- one_each(rep(list(exponential(1)), 40), dependence = sarmanov(stats::setNames(0.9, name)))
  # The FGM copula's own formula, at the survival probabilities 0.05.
  expect_close(joint_tail(b, rep(-log(0.05), 40)), 0.05^40 * (1 + 0.9 * 0.95^40))
  expect_close(unname(moments(gross(b))[1:2]), c(40, 40))
})
