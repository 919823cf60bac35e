test_that("triangles and data frames give the whole matrix", {
  want <- gaussian_copula(full_matrix)
  for (blank in c(NA, 0)) {
    expect_identical(gaussian_copula(replace(full_matrix, upper.tri(full_matrix), blank)), want)
    expect_identical(gaussian_copula(replace(full_matrix, lower.tri(full_matrix, TRUE), blank)), want)
  }
  expect_identical(gaussian_copula(as.data.frame(full_matrix)), want)
  expect_identical(gaussian_copula(matrix(c(1, 0, NA, 1), 2))$correlation, diag(2))
  sheet <- utils::read.csv(text = "Line,Motor hull,Fire\nMotor hull,1,\nFire,0.3,1")
  expect_identical(gaussian_copula(sheet)$labels, c("Motor hull", "Fire"))
  expect_identical(gaussian_copula(sheet)$correlation, matrix(c(1, 0.3, 0.3, 1), 2))
})

test_that("a faulty matrix is refused with its cell or its least eigenvalue", {
  expect_input_error(gaussian_copula(replace(full_matrix, 2, 0.4)), "\\[2, 1\\] is 0.4 and \\[1, 2\\] is 0.5")
  expect_input_error(gaussian_copula(replace(full_matrix, c(2, 5), NA)), "\\[2, 1\\] is NA")
  expect_input_error(gaussian_copula(replace(full_matrix, c(2, 5), 25)), "\\[2, 1\\] is 25")
  expect_input_error(gaussian_copula(4 * full_matrix), "cov2cor")
  expect_input_error(gaussian_copula(full_matrix[, 1:3]), "square")
  expect_input_error(gaussian_copula(data.frame(a = c("1", "x"), b = 1:2)), "correlation\\$a")
  # A common correlation r of n risks has the eigenvalue 1 + (n - 1) r.
  expect_input_error(gaussian_copula(matrix(-0.75, 3, 3)), "eigenvalue is -0.5\\. .* by 0.666666")
  expect_input_error(book_of_sizes(5, t_copula(-0.3, 4)), "-0.3 for 5 risks.*eigenvalue is -0.2")
})

test_that("factors are found wherever there are some", {
  skip_on_cran()
  sizes <- list(c(3, 2, 1), c(4, 2), c(2, 2, 2), c(2, 1, 1, 1, 1))
  for (loadings in list(c(0.9, -0.3, 0.5, 0, 0.7, 0.2), c(1, 0.4, 0.5, -0.8, 0.7, 0.6), rep(0.6, 6))) {
    for (between in c(1, 0.4, 0)) {
      for (size in sizes) {
        owner <- rep(seq_along(size), size)
        x <- tcrossprod(loadings) * ifelse(outer(owner, owner, "=="), 1, between)
        diag(x) <- 1
        b <- book_of_sizes(size, t_copula(x, 5))
        expect_null(b$copula$root)
        expect_equal(implied_matrix(b), x, tolerance = 1e-12)
      }
    }
  }
  expect_equal(prod(book_of_sizes(2, gaussian_copula(-0.7))$copula$loadings), -0.7)
})

test_that("other matrices get a root of their rank", {
  heywood <- matrix(c(1, 0.8, 0.8, 0.8, 1, 0.5, 0.8, 0.5, 1), 3) # one factor would need a loading above 1
  for (case in list(list(full_matrix, 4), list(heywood, 3), list(1.5 * diag(3) - 0.5, 2), list(matrix(1, 3, 3), 1))) {
    root <- book_of_sizes(ncol(case[[1]]), gaussian_copula(case[[1]]))$copula$root
    expect_equal(tcrossprod(root), case[[1]])
    expect_equal(ncol(root), case[[2]])
  }
  expect_equal(implied_matrix(book_of_sizes(4, gaussian_copula(-0.2))), 1.2 * diag(4) - 0.2)
})
