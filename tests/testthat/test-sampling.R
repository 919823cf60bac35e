test_that("twelve lines under a full matrix have the reference TVaR, to the target", {
  total <- expect_silent(ceded(twelve_lines()))
  expect_identical(error_bound(total)$method, "sampling")
  expect_close(TVaR(total, 0.99, names = FALSE), 13.461307, 5e-4)
  expect_lt(attr(evaluate(total, "tvar", 0.99, with_error = TRUE), "error"), 2.2e-4)
  expect_output(print(total), "standard\\s+error")
  own_means <- vapply(1:12, function(j) mean(ceded(twelve_lines(), j)), 0)
  expect_close(mean(total), sum(own_means), 1e-8)
})

test_that("normal risks have the closed form's allocation, by both rules", {
  skip_on_cran()
  m <- twelve_correlations()
  sds <- twelve_means * twelve_cvs
  b <- book(lapply(sds, function(sd) portfolio(as_loss(pnorm, 10 * sd, sd))), dependence = gaussian_copula(m))
  covariances <- drop(m %*% sds) * sds
  want <- 10 * sds + covariances / sqrt(sum(covariances)) * dnorm(qnorm(0.995)) / 0.005
  found <- expect_silent(allocate(b, 0.995, "gross"))
  expect_close(found$capital, want, 1e-3)
  expect_close(sum(found$capital), TVaR(gross(b), 0.995, names = FALSE), 1e-12)
  expect_close(allocate(b, 0.995, "gross", "covariance")$capital, want, 1e-3)
})

test_that("t risks add up to a t variable, under a singular matrix with negative correlations too", {
  angles <- c(0, 0.5, 1.4, 2.4)
  scales <- c(3, 1, 2, 1)
  shifted_t <- function(q, scale, lower.tail = TRUE) pt(q / scale - 60, 7, lower.tail = lower.tail)
  risks <- lapply(scales, function(scale) as_loss(shifted_t, scale))
  levels <- c(0.5, 0.9, 0.99, 0.9999)
  for (m in list(twelve_correlations()[c(1, 2, 4, 5), c(1, 2, 4, 5)], cos(outer(angles, angles, "-")))) {
    total <- gross(book(portfolio(risks), dependence = t_copula(m, 7)))
    expect_identical(error_bound(total)$method, "sampling")
    spread <- sqrt(drop(scales %*% m %*% scales))
    q <- qt(levels, 7)
    expect_close(VaR(total, levels, FALSE), 420 + spread * q, 2e-4)
    expect_close(TVaR(total, levels, FALSE), 420 + spread * dt(q, 7) / (1 - levels) * (7 + q^2) / 6, 2e-4)
    expect_close(ploss(420 + spread * qt(1 - 1e-6, 7), total, lower.tail = FALSE), 1e-6, 0.03)
  }
})

test_that("standard errors are honest for light, heavy and discrete margins, in each view", {
  skip_on_cran()
  lognormal <- function(k) portfolio(as_loss("lognormal", mean = k, cv = 0.2 * k), treaty = stop_loss(1.2 * k, 3 * k))
  pareto <- function(k) {
    portfolio(as_loss("pareto", alpha = 0.9 + 0.3 * k, threshold = k), treaty = stop_loss(2 * k, 20))
  }
  discrete <- function(k) portfolio(as_loss(c(0, k, 7 * k), prob = c(0.8, 0.17, 0.03)), treaty = stop_loss(2, 20))
  loadings <- c(0.8, 0.5, 0.6, 0.3, 0.7)
  pairs <- list(
    sampled_and_exact(lapply(1:5, lognormal), loadings),
    sampled_and_exact(lapply(1:5, lognormal), loadings * c(1, -1, 1, -1, -1)),
    sampled_and_exact(lapply(1:5, pareto), loadings),
    sampled_and_exact(lapply(1:5, discrete), loadings, df = 4)
  )
  levels <- c(0.9, 0.99, 0.999)
  misses <- with_tolerance(1e-5, lapply(pairs, function(pair) {
    vapply(list(ceded, gross, retained), function(view) {
      total <- view(pair$sampled)
      exact <- view(pair$exact)
      amounts <- VaR(exact, c(0.8, 0.99)) + 1e-3
      c(
        in_standard_errors(total, "tvar", levels, TVaR(exact, levels)),
        in_standard_errors(total, "probability", amounts, ploss(amounts, exact, lower.tail = FALSE), lower_tail = FALSE)
      )
    }, double(5))
  }))
  misses <- unlist(misses)
  misses <- misses[is.finite(misses)]
  expect_gt(length(misses), 50)
  expect_lt(max(abs(misses)), 4.5)
  expect_gt(sqrt(mean(misses^2)), 0.6)
  expect_lt(sqrt(mean(misses^2)), 1.5)
})

test_that("a discrete total keeps its atoms, and its capital on them", {
  skip_on_cran()
  line <- function(k) portfolio(as_loss(c(0, k, 4 * k), prob = c(0.85, 0.1, 0.05)))
  pair <- sampled_and_exact(lapply(1:4, line), c(0.8, 0.5, 0.6, 0.3))
  levels <- c(0.9, 0.98, 0.995)
  expect_equal(VaR(gross(pair$sampled), levels), VaR(gross(pair$exact), levels), tolerance = 1e-12)
  expect_close(allocate(pair$sampled, levels, "gross")$capital, allocate(pair$exact, levels, "gross")$capital, 0.01)
})

test_that("an infinite mean gives an infinite TVaR, and finite parts for the other risks", {
  risks <- c(list(as_loss("pareto", alpha = 0.8, threshold = 1)), lapply(2:4, function(k) as_loss(pgamma, k)))
  pair <- sampled_and_exact(lapply(risks, portfolio), c(0.8, 0.5, 0.6, 0.3))
  expect_close(VaR(gross(pair$sampled), c(0.5, 0.99)), VaR(gross(pair$exact), c(0.5, 0.99)), 3e-3)
  expect_warning(found <- allocate(pair$sampled, 0.99, "gross")$capital, "infinite")
  expect_identical(found[1], Inf)
  expect_close(found[-1], suppressWarnings(allocate(pair$exact, 0.99, "gross"))$capital[-1], 5e-3)
})

test_that("claims are sampled under stop losses and towers, and allocated by layer", {
  skip_on_cran()
  large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 1.5)
  tower <- list(excess_of_loss(2, 3, reinstatements = 1, aggregate_deductible = 1), excess_of_loss(5, 5, share = 0.8))
  small <- claims(as_loss("gamma", mean = 0.1, cv = 1.5), "negative binomial", size = 30, mu = 100)
  pair <- sampled_and_exact(list(
    portfolio(large, treaty = tower), portfolio(small, treaty = stop_loss(11)),
    portfolio(as_loss(pgamma, 3), treaty = list(stop_loss(3, 2), stop_loss(5, 4))),
    portfolio(as_loss(plnorm), treaty = stop_loss(2, 5))
  ), c(0.8, 0.5, 0.6, 0.3))
  with_tolerance(2e-6, {
    expect_close(TVaR(retained(pair$sampled), 0.99), TVaR(retained(pair$exact), 0.99), 1.5e-3)
    expect_close(allocate(pair$sampled, by = "layer")$capital, allocate(pair$exact, by = "layer")$capital, 0.01)
  })
})

test_that("joint tails are sampled, and the density of sums is refused", {
  skip_on_cran()
  pair <- sampled_and_exact(lapply(1:4, function(k) portfolio(as_loss(pgamma, k))), c(0.8, 0.5, 0.6, 0.3), df = 5)
  u <- rbind(c(2, 3, 5, 6), c(2, 3, -Inf, -Inf))
  expect_close(expect_silent(joint_tail(pair$sampled, u)), joint_tail(pair$exact, u), 4e-3)
  expect_identical(joint_density(pair$sampled, 1:4), joint_density(pair$sampled, 1:4, by = "risk"))
  sums <- book_of_sizes(c(2, 3), gaussian_copula(twelve_correlations()[1:5, 1:5]))
  expect_input_error(joint_density(sums, c(2, 3)), "joint_tail")
})

test_that("portfolios whose own matrix has one factor go to the lattice", {
  b <- twelve_lines()
  two <- book(b$portfolios[c(1, 4)], dependence = gaussian_copula(0.25))
  expect_identical(error_bound(ceded(b, c(1, 4)))$method, "lattice")
  expect_close(TVaR(ceded(b, c(1, 4)), 0.99), TVaR(ceded(two), 0.99), 1e-6)
})

test_that("results are the same on every call and for any number of threads, and leave R's generator alone", {
  on_threads <- function(threads) {
    old <- options(cedant.threads = threads, cedant.tolerance = 1e-5)
    on.exit(options(old))
    allocate(twelve_lines())
  }
  set.seed(1)
  seed <- .Random.seed
  first <- on_threads(1)
  expect_identical(.Random.seed, seed)
  set.seed(2)
  expect_identical(on_threads(2), first)
  expect_close(with_simd("portable", on_threads(1))$capital, first$capital, 1e-6)
})

test_that("usual calls are silent, and a rough figure names its standard error", {
  skip_on_cran()
  b <- twelve_lines()
  total <- ceded(b)
  expect_silent(list(VaR(total), TVaR(total), moments(total), ploss(1:25, total), on_null_device(plot(total))))
  expect_output(print(expect_silent(summary(b))), "standard\\s+error")
  expect_silent(price(total, distortion("wang", 0.5)))
  expect_warning(with_tolerance(1e-8, TVaR(total, 0.99)), "standard error", class = "cedant_warning")
  again <- expect_silent(gross(portfolio(total, as_loss(pexp))))
  expect_identical(error_bound(again)$method, "sampling")
  expect_close(mean(again), mean(total) + 1, 2e-3)
})

test_that("a t copula with very few degrees of freedom gives back the mean", {
  m <- twelve_correlations()[c(1, 2, 4, 5), c(1, 2, 4, 5)]
  expect_close(with_tolerance(1e-5, TVaR(gross(book_of_sizes(4, t_copula(m, 0.3))), 0, FALSE)), 4, 5e-3)
  expect_error(gross(book_of_sizes(4, t_copula(m, 0.05))), "`df` of 0.1", class = "cedant_too_large")
})

test_that("more than 200 risks are refused", {
  m <- 0.5^abs(outer(1:201, 1:201, "-"))
  expect_error(gross(book_of_sizes(201, gaussian_copula(m))), "at most 200 risks", class = "cedant_too_large")
})

test_that("prices and sensitivities agree with the lattice's", {
  skip_on_cran()
  line <- function(k) portfolio(as_loss("lognormal", mean = k, cv = 0.5), treaty = stop_loss(1.2 * k, 2 * k))
  pair <- sampled_and_exact(lapply(1:4, line), c(0.8, 0.5, 0.6, 0.3))
  g <- distortion("wang", 0.5)
  expect_close(expect_silent(price(pair$sampled, g))$premium, price(pair$exact, g)$premium, 3e-3)
  expect_close(sensitivity(pair$sampled)$tvar, sensitivity(pair$exact)$tvar, 0.02)
})
