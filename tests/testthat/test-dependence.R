test_that("a regime book equals the same law written as alphas", {
  loadings <- rbind(c(-0.9, -0.6, 0.4, -1), c(0.3, 0.5, 0.2, 0.5), c(0.18, -0.06, -0.28, 0.1))
  prob <- c(0.2, 0.3, 0.5)
  sets <- unlist(lapply(2:4, combn, x = 4, simplify = FALSE), recursive = FALSE)
  alpha <- vapply(sets, function(set) sum(prob * apply(loadings[, set], 1, prod)), 0)
  names(alpha) <- vapply(sets, paste, "", collapse = ":")
  for (kernel in c("fgm", "laplace")) {
    books <- lapply(list(sarmanov_regimes(loadings, prob, kernel, 0.1), sarmanov(alpha, kernel, 0.1)), function(d) {
      four_risks(stop_loss(30, 25, 0.6), stop_loss(20), d)
    })
    for (f in c(default_risk, correlation, function(b) joint_tail(b, c(30, 20)), function(b) admissibility(b)[1:2])) {
      expect_equal(f(books[[1]]), f(books[[2]]), tolerance = 1e-11)
    }
  }
})

test_that("a vector of loadings is two equally likely regimes, matched by name", {
  l <- c(0.8, 0.7, 0, 0.6)
  want <- TVaR(four_risks(dependence = sarmanov_regimes(rbind(l, -l), c(0.5, 0.5))))
  expect_identical(TVaR(four_risks(dependence = sarmanov_regimes(l))), want)
  expect_identical(TVaR(four_risks(dependence = sarmanov_regimes(c(X4 = 0.6, X1 = 0.8, X2 = 0.7)))), want)
  idle <- sarmanov_regimes(rbind(0 * l, l), c(1, 0))
  expect_identical(TVaR(four_risks(dependence = idle)), TVaR(example_book("independent")))
})

test_that("bad regimes are named", {
  expect_input_error(sarmanov_regimes(rbind(c(a = 1, b = 1), c(-1, -0.5))), "risk b .* mean 0.25")
  expect_input_error(sarmanov_regimes(c(0.5, NA)), "`loadings` must be")
  expect_input_error(sarmanov_regimes(c(0.5, 0.5), rep(1 / 3, 3)), "each of the 2 regimes")
  expect_input_error(sarmanov_regimes(c(a = 0.5, a = 0.5)), "Name each risk once")
  expect_input_error(sarmanov_regimes(c(0.5, 0.5), kernel = "power"), "`kernel` must be one of")
  expect_input_error(four_risks(dependence = sarmanov_regimes(c(0.5, 0.5))), "is for 2 risks, but the book has 4")
  expect_input_error(four_risks(dependence = sarmanov_regimes(c(X1 = 0.5, "1" = 0.5))), "risk X1 twice")
})

test_that("the kernel's arguments are checked", {
  expect_input_error(sarmanov(c("1:2" = 1), "power", 1.5), "`t` must be a whole number .* not 1.5")
  expect_input_error(sarmanov(c("1:2" = 1), "laplace", 0), "`t` must be")
  expect_input_error(sarmanov("a"), "`alpha` must be a named numeric")
  expect_input_error(sarmanov(), "`alpha` is missing")
})

test_that("every dependence prints on a screen", {
  expect_match(expect_fits_screen(independence()), "independent")
  expect_match(expect_fits_screen(example_book("laplace")$dependence), "t = 1.*11 terms.*unchecked.*X1:X2:X3:X4 +170")
  expect_match(expect_fits_screen(sarmanov(matrix(0.001, 200, 200))), "19,900 terms.* 1:2 ")
  expect_match(expect_fits_screen(sarmanov_regimes(scale(matrix(sin(1:900), 9), scale = FALSE))), "9 regimes")
})
