shapes <- c(0, 1, 4, 60)
probabilities <- c(0.2, 0.3, 0.4, 0.1)
risk <- mixerlang(probabilities, 0.5, shapes)
by_gamma <- function(f, x, ...) vapply(x, function(at) sum(probabilities[-1] * f(at, shapes[-1], 0.5, ...)), 0)

test_that("density and both tails are those of the gamma mixture", {
  x <- c(1e-8, 0.3, 5, 40, 120, 400, 1200)
  expect_close(dloss(x, risk), by_gamma(dgamma, x), 1e-12)
  expect_close(ploss(x, risk), 0.2 + by_gamma(pgamma, x), 1e-13)
  expect_close(ploss(x, risk, lower.tail = FALSE), by_gamma(pgamma, x, lower.tail = FALSE), 1e-12)
  expect_close(ploss(x, risk, log.p = TRUE), log1p(-by_gamma(pgamma, x, lower.tail = FALSE)), 1e-12)
  expect_close(dloss(c(0, x), risk, log = TRUE), log(by_gamma(dgamma, c(0, x))), 1e-12)
})

test_that("logs hold where the probabilities underflow, also at shape 100,000", {
  for (shape in c(1, 300, 100000)) {
    one <- mixerlang(1, 2, shape)
    x <- c(1e-3, shape / 20, shape / 2, 0.51 * shape, 5000 + 3 * shape)
    for (lower in c(TRUE, FALSE)) {
      expect_close(ploss(x, one, lower, log.p = TRUE), pgamma(x, shape, 2, lower.tail = lower, log.p = TRUE), 1e-10)
    }
    expect_close(dloss(x, one, log = TRUE), dgamma(x, shape, 2, log = TRUE), 1e-11)
    p <- c(1e-200, 1e-9, 0.3, 0.9)
    expect_close(qloss(p, one), qgamma(p, shape, 2), 1e-11)
    expect_close(qloss(p, one, lower.tail = FALSE), qgamma(p, shape, 2, lower.tail = FALSE), 1e-11)
  }
})

test_that("the density is right in a gap between shapes", {
  gapped <- mixerlang(c(0.5, 0.5), 1, c(1, 5000))
  expect_close(dloss(300, gapped), 0.5 * exp(-300), 1e-11)
  expect_close(dloss(1000, gapped, log = TRUE), log(0.5) - 1000)
  expect_close(qloss(c(0.25, 0.75), gapped), c(log(2), qgamma(0.5, 5000)), 1e-11)
})

test_that("the ends, the atom's edge and missing values are as in base R", {
  expect_identical(ploss(c(-Inf, -1, 0, Inf, NA, NaN), risk), c(0, 0, 0.2, 1, NA, NaN))
  expect_identical(ploss(c(-1, Inf), risk, FALSE, TRUE), c(0, -Inf))
  expect_identical(dloss(c(-1, Inf, NA), risk), c(0, 0, NA))
  expect_identical(qloss(c(0, 0.1, 0.2, 1, NA), risk), c(0, 0, 0, Inf, NA))
  expect_identical(qloss(c(0, 0.8, 1), risk, lower.tail = FALSE), c(Inf, 0, 0))
  expect_gt(qloss(0.2 + 1e-12, risk), 0)
  expect_identical(ploss(NA, risk), NA_real_)
  for (f in list(dloss, ploss, qloss, mloss)) expect_identical(f(double(), risk), double())
  expect_identical(dimnames(ploss(matrix(1:2, 1, dimnames = list("a", c("b", "c"))), risk)), list("a", c("b", "c")))
})

test_that("a risk that is always 0 works", {
  zero <- mixerlang(1, 1, 0)
  expect_identical(c(ploss(0, zero), dloss(1, zero), qloss(1, zero), mean(zero), rloss(1, zero)), c(1, 0, 0, 0, 0))
  expect_identical(unname(TVaR(zero, c(0, 0.5, 1))), c(0, 0, 0))
})

test_that("draws follow the distribution and R's seed", {
  set.seed(1)
  draws <- rloss(20000, risk)
  expect_mean_of(draws == 0, 0.2)
  expect_mean_of(draws, sum(probabilities * shapes) / 0.5)
  set.seed(1)
  expect_identical(rloss(c(9, 9, 9), risk), draws[1:3])
  expect_identical(rloss(0, risk), double())

  layer <- rloss(5000, ceded(book(portfolio(exponential(1), treaty = stop_loss(1, 2)))))
  expect_mean_of(layer == 2, exp(-3))
  expect_mean_of(layer, exp(-1) - exp(-3))
})

test_that("bad arguments are named", {
  expect_input_error(ploss(risk, 1), "`q` must be numeric")
  expect_input_error(ploss(1, example_book()), "`dist` must be a loss distribution.*ceded")
  expect_input_error(ploss(factor(3), risk), "not a factor. Convert")
  expect_input_error(qloss(1.5, risk), "`p` must be between 0 and 1, not 1.5")
  expect_input_error(dloss(1, risk, log = NA), "`log` must be TRUE or FALSE, not NA")
  expect_input_error(rloss(2.5, risk), "`n` must be one whole number")
  expect_error(rloss(1e12, risk), "batches", class = "cedant_too_large")
})
