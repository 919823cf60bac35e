heavy_book <- function(dependence) {
  lognormal <- function(mean, cv) as_loss("lognormal", mean = mean, cv = cv)
  book(
    portfolio(as_loss("pareto", alpha = 2.2, threshold = 4), lognormal(20, 0.6), treaty = stop_loss(36, 40)),
    portfolio(as_loss("gpd", shape = 0.4, scale = 5), as_loss("gamma", mean = 12, cv = 0.5), treaty = stop_loss(30)),
    portfolio(lognormal(8, 2), treaty = stop_loss(10, 24)),
    dependence = dependence
  )
}

# The same book twice: of gammas, which take the lattice, and of Erlangs, which take the series.
twin_books <- function(dependence) {
  kinds <- list(function(k) as_loss("gamma", mean = k, cv = 1 / sqrt(k)), function(k) mixerlang(1, 1, k))
  lapply(kinds, function(risk) {
    book(
      A = portfolio(risk(2), risk(3), treaty = stop_loss(6, 3)), B = portfolio(risk(1), treaty = stop_loss(1.5, 2.5)),
      C = portfolio(risk(2), risk(2), treaty = list(stop_loss(4, 7, 0.5), quota_share(0.1))), dependence = dependence
    )
  })
}

test_that("heavy tails meet values from three lattices and Richardson's rule, in all views", {
  regimes <- sarmanov_regimes(c(0.9, 0.5, 0.7, 0.2, 0.8))
  cases <- list(
    list("ceded", regimes, c(62.61105449, 111.6291985), c(9.641568205, 95.31432929, 6.673301004)),
    list("retained", independence(), c(95.90921639, 146.5010433), c(43.3673266, 19.67374951, 83.45996716)),
    list("gross", regimes, c(157.9318904, 224.7206584), c(55.45316543, 92.38756191, 76.87993101))
  )
  for (case in cases) {
    b <- heavy_book(case[[2]])
    total <- match.fun(case[[1]])(b)
    expect_close(unname(c(VaR(total, 0.99), TVaR(total, 0.99))), case[[3]], 1e-6)
    expect_close(allocate(b, 0.99, case[[1]])$capital, case[[4]], 1e-5)
  }
})

test_that("every function of a book agrees with the series, under each kernel", {
  skip_on_cran()
  kinds <- list(
    sarmanov_regimes(c(0.9, 0.8, 0.7, 0.5, 0.6)), sarmanov(c("1:2" = 1.5, "2:4" = 1, "1:3:5" = 0.2), "laplace", 0.5),
    sarmanov(c("1:2" = 0.001, "2:4" = 0.002), "power", 2, check = FALSE)
  )
  figures <- function(b, of) {
    total <- match.fun(of)(b)
    c(
      VaR(total, c(0.1, 0.8, 0.9999)), ploss(c(0, 2.5, 3, 5.5, 9), total, FALSE), moments(total)[1:2],
      allocate(b, c(0.6, 0.99), of)$capital, allocate(b, 0.99, of, "covariance")$capital,
      unlist(as.data.frame(summary(b, 0.95, of))[-(1:3)]), joint_tail(b, c(5, 2, 4)), joint_density(b, c(5, 2, 4)),
      correlation(b)[2], correlation(b, "spearman")[2]
    )
  }
  for (k in seq_along(kinds)) {
    books <- twin_books(kinds[[k]])
    of <- c("ceded", "retained", "gross")[k]
    expect_close(figures(books[[1]], of), figures(books[[2]], of), 1e-5)
    expect_identical(error_bound(gross(books[[1]]))$method, "lattice")
  }
})

test_that("a total is a risk", {
  net <- retained(portfolio(exponential(0.1), treaty = quota_share(0.3)))
  expect_close(mean(ceded(portfolio(net, treaty = stop_loss(10, 10)))), 7 * (exp(-10 / 7) - exp(-20 / 7)))
  sum <- gross(portfolio(as_loss(pgamma, 0.5), as_loss(pgamma, 2)))
  expect_close(VaR(portfolio(sum, sum, treaty = stop_loss(3)), 0.999, FALSE), qgamma(0.999, 5) - 3, 1e-6)
})

test_that("an infinite mean gives Inf and the risk's name, and leaves the rest finite", {
  wild <- as_loss("pareto", alpha = 0.9, threshold = 1)
  b <- book(
    A = portfolio(Quake = wild, treaty = quota_share(1)), B = portfolio(exponential(1), treaty = quota_share(1))
  )
  expect_warning(capital <- allocate(b)$capital, "the risk Quake has", class = "cedant_warning")
  var <- VaR(b, 0.99, FALSE)
  beyond <- function(order) integrate(function(y) y^order * dexp(y) * (var - y)^-0.9, 0, 60, rel.tol = 1e-10)$value
  expect_close(c(beyond(0), capital), c(0.01, Inf, beyond(1) / 0.01), 1e-6)
  expect_warning(mean(ceded(b)), "Quake", class = "cedant_warning")
  expect_close(expect_silent(mean(update(b, treaties = list(A = stop_loss(1, 1023))))), 11)
  expect_input_error(suppressWarnings(allocate(b, method = "covariance")), "finite variance")
})

test_that("a heavy tail's part counts what lies beyond every window, in each regime", {
  b <- heavy_book(gumbel_copula(3))
  # The allocation is the derivative of the TVaR by each share.
  scaled <- function(share) TVaR(update(b, treaties = list(P2 = stop_loss(30, share = share))), 0.99, FALSE)
  expect_close(expect_silent(allocate(b))$capital[2], (3 * scaled(1) - 4 * scaled(0.99) + scaled(0.98)) / 0.02, 1e-4)
})

test_that("a layer that is all but never hit is quiet", {
  p <- portfolio(as_loss(pgamma, 1), as_loss(pgamma, 2), treaty = stop_loss(20))
  expect_close(ploss(0, ceded(p), lower.tail = FALSE), pgamma(20, 3, lower.tail = FALSE), 1e-5)
  expect_lt(expect_silent(summary(update(p, treaties = list(P1 = stop_loss(200)))))$table$tvar, 1e-15)
})

test_that("results do not depend on the number of threads, nor much on the vector path", {
  b <- heavy_book(gumbel_copula(1.4))
  with_threads <- function(threads) {
    old <- options(cedant.threads = threads)
    on.exit(options(old))
    allocate(b, c(0.9, 0.99))$capital
  }
  expect_identical(with_threads(2), with_threads(1))
  for (path in simd_paths) expect_close(with_simd(path, with_threads(1)), with_threads(1), 1e-9)
  expect_input_error(with_threads(0), "cedant.threads")
  skip_on_os("windows")
  skip_on_cran()
  expect_identical(parallel::mccollect(parallel::mcparallel(with_threads(2)))[[1]], with_threads(1))
})
