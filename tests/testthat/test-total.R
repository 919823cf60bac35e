test_that("mean ceded plus mean retained is mean gross", {
  tower <- list(stop_loss(20, 10, 0.5), stop_loss(45, share = 0.9))
  for (b in list(four_risks(tower, NULL), four_risks(quota_share(0.3), stop_loss(0, 12)), unrelated_limits(30))) {
    margins <- sum(vapply(book_risks(b), mean, 0))
    expect_close(c(mean(ceded(b)) + mean(retained(b)), mean(gross(b))), c(margins, margins), 1e-8)
  }
})

test_that("portfolios are chosen by name or position, and keep their own dependence", {
  b <- four_risks()
  alone <- book(b$portfolios["B"], dependence = sarmanov(c("X3:X4" = 0.25)))
  expect_equal(TVaR(ceded(b, "B")), TVaR(alone), tolerance = 1e-13)
  expect_identical(gross(b, 2), gross(b, factor("B")))
  for (bad in list("C", 3, 1.5, NA, character(), TRUE)) expect_input_error(ceded(b, bad), "`portfolios` must be among")
  expect_input_error(ceded(b, c(1, 1)), "portfolio A twice")
  expect_input_error(ceded(exponential(1)), "`book` must be a book")
})

test_that("a treaty that never pays leaves an atom at 0", {
  for (treaty in list(NULL, stop_loss(5, 0), stop_loss(5, share = 0), stop_loss(1e9), stop_loss(Inf))) {
    b <- four_risks(treaty, treaty)
    for (method in c("auto", "lattice")) expect_identical(ploss(0, with_method(method, ceded(b))), 1)
    expect_equal(TVaR(retained(b)), TVaR(gross(b)), tolerance = 1e-12)
    expect_identical(allocate(b, c(0.5, 0.99))$capital, rep(0, 4))
  }
  zero <- book(
    portfolio(mixerlang(1, 1e9, 0), treaty = quota_share(1)), portfolio(exponential(1), treaty = stop_loss(0, 3))
  )
  expect_identical(unname(VaR(zero, 1)), 3)
})

test_that("the survival is exactly 0 from the largest loss on, however that sum is rounded", {
  total <- ceded(four_risks(stop_loss(30, 0.1, 0.7), stop_loss(20, 0.2)))
  expect_identical(ploss(c(0.27, 0.7 * 0.1 + 0.2, 0.3, 1e300), total, lower.tail = FALSE), rep(0, 4))
  expect_close(ploss(0.27 - 1e-12, total, lower.tail = FALSE), joint_tail(four_risks(), c(30.1, 20.2)))
})

test_that("remote deductibles keep their relative accuracy", {
  for (d in c(50, 200, 500)) {
    total <- ceded(book(portfolio(exponential(1), exponential(3), treaty = stop_loss(d))))
    expect_close(c(ploss(c(0, 10), total, lower.tail = FALSE), mean(total)), 1.5 * exp(-d - c(0, 10, 0)))
  }
})

test_that("shape 100,000 works in a dependent book", {
  b <- one_each(
    list(mixerlang(1, 1000, 100000), exponential(4)), list(stop_loss(100), stop_loss(0)), sarmanov(c("1:2" = 1))
  )
  excess <- 100 * (pgamma(100, 100001, 1000, lower.tail = FALSE) - pgamma(100, 100000, 1000, lower.tail = FALSE))
  expect_close(mean(ceded(b)), excess + 0.25)
  tails <- c(pgamma(100.2, 100000, 1000, lower.tail = FALSE), exp(-2))
  expect_close(joint_tail(b, c(100.2, 0.5)), prod(tails) * (1 + prod(1 - tails)))
})

test_that("a dozen unrelated limits stay on the series, which the lattice meets within its bound", {
  skip_on_cran()
  b <- unrelated_limits(12)
  series <- ceded(b)
  lattice <- with_method("lattice", ceded(b))
  expect_identical(error_bound(series)$method, "series")
  expect_lt(error_bound(series)$error, 1e-10)
  x <- c(series$breaks, series$breaks * (1 - 1e-9), seq(0, 80, 0.013))
  expect_lte(max(abs(ploss(x, series) - ploss(x, lattice))), error_bound(lattice)$error)
  for (rule in c("tvar", "covariance")) {
    expect_close(with_method("lattice", allocate(b, method = rule))$capital, allocate(b, method = rule)$capital, 1e-5)
  }
})

test_that("a hundred unrelated limits and shares take the lattice, and agree with simulation", {
  skip_on_cran()
  b <- unrelated_limits(100)
  total <- ceded(b)
  expect_identical(error_bound(total)$method, "lattice")
  expect_lt(error_bound(total)$error, 1e-4)
  expect_error(with_method("series", ceded(b)), "offsets|operations", class = "cedant_too_large")
  losses <- simulated_losses(b, 10000)
  var <- VaR(total, 0.9)
  expect_mean_of(rowSums(losses) > var, 0.1)
  expect_mean_of(10 * losses[, 7] * (rowSums(losses) > var), allocate(b, 0.9)$capital[7])
})

test_that("equal limits whose pieces would cancel take the lattice, with their atoms in place", {
  b <- one_each(rep(list(exponential(1)), 150), list(stop_loss(0.5, 0.02)))
  total <- ceded(b)
  expect_identical(error_bound(total)$method, "lattice")
  # An atom at k limits: k layers are spent, and the others untouched.
  atom <- exp(lchoose(150, 90) - 0.52 * 90 + 60 * pexp(0.5, log.p = TRUE))
  expect_equal(diff(ploss(90 * 0.02 - c(1e-10, 0), total)), atom, tolerance = 1e-3)
})

test_that("rates too far apart take the lattice", {
  fast <- exponential(1e4)
  slow <- exponential(1e-3)
  x <- c(10, 1000, 8000)
  want <- exp(-x / 1000) / (1 - 1e-7)
  for (b in list(book(portfolio(fast, slow)), one_each(list(fast, slow)))) {
    bound <- error_bound(gross(b))
    expect_identical(bound$method, "lattice")
    expect_lte(max(abs(ploss(x, gross(b), lower.tail = FALSE) - want)), bound$error)
  }
  # In half the years, the whole loss is the tiny risk's.
  b <- book(portfolio(Tiny = fast, Huge = mixerlang(c(0.5, 0.5), 1e-3, 0:1), treaty = stop_loss(100)))
  expect_close(VaR(gross(b), c(0.25, 0.99), FALSE), c(qexp(0.5, 1e4), 1000 * log(50) + 1e-4), 1e-6)
  expect_close(joint_tail(b, 1), 0.5 * exp(-1e-3) / (1 - 1e-7), 1e-6)
  expect_close(mean(ceded(b)), 500 * exp(-0.1), 1e-5)
})

test_that("a tiny share and thirds of a layer are answered, and only a forced series refuses", {
  b <- one_each(list(exponential(1), exponential(1)), list(quota_share(1e-8), stop_loss(1)))
  expect_close(VaR(b, c(0.5, 0.99), FALSE), c(1e-8 * qexp(0.5 / pexp(1)), log(100) - 1), 1e-6)
  expect_error(with_method("series", ceded(b)), "4,194,304 terms.*auto", class = "cedant_too_large")
  expect_error(with_method("series", gross(portfolio(as_loss(1:3)))), "only mixed Erlang", class = "cedant_too_large")
  # By rounding on three lattices and Richardson's rule.
  paper <- example_book("independent")
  expect_close(TVaR(update(paper, treaties = list(A = stop_loss(30, 50, 1e-5))), 0.99, FALSE), 31.9681017, 1e-6)
  thirds <- update(paper, treaties = list(A = rep(list(stop_loss(30, 50, 0.33333)), 3)))
  expect_close(TVaR(retained(thirds), 0.9995, FALSE), 81.5852769, 2e-5)
  expect_input_error(with_method("fft", gross(b)), "cedant.method")
})

test_that("a total without limits has weights", {
  total <- ceded(book(portfolio(mixerlang(1, 1, 2), treaty = stop_loss(3, share = 0.5))))
  expect_equal(weights(total), structure(c("0" = pgamma(3, 2), "1" = dpois(1, 3), "2" = dpois(0, 3)), rate = 2))
  expect_input_error(weights(retained(four_risks())), "has limits, so it has no weights")
})

test_that("the lattice takes a very thin layer, and a very remote one", {
  thin <- with_method("lattice", ceded(book(portfolio(exponential(1), treaty = stop_loss(1, 1e-6)))))
  x <- c(0, 3e-7, 9e-7)
  expect_lte(max(abs(ploss(x, thin) - pexp(1 + x))), error_bound(thin)$error)
  remote <- book(portfolio(exponential(1), treaty = stop_loss(40)))
  expect_close(mean(with_method("lattice", ceded(remote))), exp(-40), 1e-8)
  thin <- ceded(portfolio(as_loss(pgamma, 2), as_loss(pgamma, 3), treaty = stop_loss(5, 1e-6)))
  expect_close(diff(ploss(c(0, 5e-7), thin)), 5e-7 * dgamma(5, 5), 1e-5)
})

test_that("a hundred unrelated limits that are hardly ever hit get an answer too", {
  limits <- 1 + sqrt(1:100 + 0.5) / 10
  total <- ceded(one_each(rep(list(exponential(1)), 100), lapply(limits, stop_loss, deductible = 25)))
  expect_close(
    c(mean(total), ploss(0.5, total, lower.tail = FALSE)), exp(-25) * c(sum(pexp(limits)), 100 * exp(-0.5)), 1e-6
  )
})
