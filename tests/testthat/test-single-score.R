levels <- c(0.1, 0.5, 0.9, 0.995, 0.9999)

test_that("comonotonic risks add their VaRs and TVaRs, and each is allocated its own", {
  risks <- list(
    as_loss("lognormal", mean = 20, cv = 0.6), as_loss("gamma", mean = 12, cv = 0.5),
    as_loss("pareto", alpha = 1.8, threshold = 3)
  )
  for (dependence in list(gaussian_copula(1), t_copula(1, 3))) {
    b <- book(portfolio(risks), dependence = dependence)
    total <- expect_silent(gross(b))
    expect_identical(error_bound(total)$method, "lattice")
    expect_close(VaR(total, c(0.5, 0.995), FALSE), c(32.57524424, 161.4240711), 1e-8)
    own <- vapply(risks, TVaR, levels, levels, FALSE)
    expect_close(TVaR(total, levels, FALSE), rowSums(own), 1e-8)
    expect_close(allocate(b, levels, "gross", by = "risk")$capital, c(t(own)), 1e-8)
  }
})

test_that("layers and discrete risks keep their atoms exactly", {
  b <- book(
    portfolio(as_loss(pexp), treaty = list(stop_loss(1, 1), stop_loss(3, 1, 0.5))),
    portfolio(as_loss(c(0, 5, 20), prob = c(0.9, 0.09, 0.01)), treaty = stop_loss(2, 10)),
    dependence = gaussian_copula(1)
  )
  total <- ceded(b)
  expect_equal(VaR(total, c(0.5, 0.88, 0.92, 0.985, 0.995, 1), FALSE), c(0, 1, 4, 4.5, 11.5, 11.5), tolerance = 1e-14)
  expect_close(ploss(c(0, 1, 4, 4.5), total, lower.tail = FALSE), c(exp(-1), 0.1, exp(-3), 0.01))
  own <- cbind(TVaR(ceded(b, 1), levels), TVaR(ceded(b, 2), levels))
  expect_close(allocate(b, levels)$capital, c(t(own)), 1e-8)
  expect_close(sum(allocate(b, 0.9, by = "layer")$capital[1:2]), own[3, 1], 1e-8)
  expect_close(joint_tail(b, rbind(c(1, 0), c(3, 0))), c(0.1, exp(-3)))
})

test_that("countermonotonic exponentials have their closed form, from the spike at the least sum on", {
  # The sum is -log(U (1 - U)), which is above x where U (1 - U) < exp(-x).
  b <- book(portfolio(as_loss(pexp)), portfolio(as_loss(pexp)), dependence = gaussian_copula(-1))
  total <- gross(b)
  x <- c(1.39, 2, 5, 14, 25)
  expect_close(ploss(x, total, lower.tail = FALSE), -expm1(log1p(-4 * exp(-x)) / 2), 1e-7)
  u <- (1 - levels) / 2
  tvar <- (2 * u - u * log(u) + (1 - u) * log1p(-u)) / u
  expect_close(VaR(total, levels, FALSE), -log(u * (1 - u)), 1e-8)
  expect_close(allocate(b, levels, "gross")$capital, rep(tvar / 2, each = 2), 1e-8)
  expect_close(moments(total)[["variance"]], 4 - pi^2 / 3, 1e-8)
})

test_that("risks that offset each other leave a constant", {
  for (risk in list(as_loss(punif, 0, 10), as_loss(c(0, 10), prob = c(0.5, 0.5)))) {
    total <- gross(book(portfolio(risk, risk), dependence = gaussian_copula(-1)))
    expect_close(c(VaR(total, levels, FALSE), TVaR(total, levels, FALSE)), rep(10, 10), 1e-8)
  }
})

test_that("a list of amounts against a uniform risk is a mixture of uniforms", {
  amounts <- qlnorm(ppoints(400))
  total <- gross(book(portfolio(as_loss(amounts), as_loss(punif, 0, 8)), dependence = gaussian_copula(-1)))
  starts <- amounts + 8 * (400 - 1:400) / 400
  x <- c(4.9, 5.5, 7, 12)
  expect_close(ploss(x, total), vapply(x, function(x) mean(punif(x, starts, starts + 0.02)), 0), 1e-8)
})

test_that("very heavy tails keep their mean, or their infinite one", {
  pareto <- function(alpha) as_loss("pareto", alpha = alpha, threshold = 1)
  total <- gross(book(portfolio(pareto(1.05), pareto(1.1)), dependence = gaussian_copula(1)))
  expect_close(TVaR(total, levels, FALSE), 21 * (1 - levels)^(-1 / 1.05) + 11 * (1 - levels)^(-1 / 1.1), 1e-7)
  b <- book(portfolio(pareto(0.7)), portfolio(pareto(2)), dependence = gaussian_copula(1))
  expect_close(VaR(gross(b), levels, FALSE), (1 - levels)^(-1 / 0.7) + (1 - levels)^-0.5, 1e-8)
  expect_warning(found <- allocate(b, 0.99, "gross"), "infinite")
  expect_equal(found$capital, c(Inf, 20), tolerance = 1e-8)
})

test_that("the covariance rule follows the closed form of lognormals", {
  sigmas <- c(0.5, -0.8, 0.3)
  lines <- lapply(abs(sigmas), function(s) portfolio(as_loss(plnorm, 0, s)))
  b <- book(lines, dependence = gaussian_copula(loadings = sign(sigmas)))
  means <- exp(sigmas^2 / 2)
  covariances <- rowSums(outer(means, means) * expm1(outer(sigmas, sigmas)))
  want <- means + covariances / sum(covariances) * (TVaR(gross(b), 0.99, FALSE) - sum(means))
  expect_close(allocate(b, 0.99, "gross", "covariance")$capital, want, 1e-7)
})

test_that("comonotonic portfolios of a full matrix are not sampled", {
  m <- twelve_correlations()[c(1, 1, 2, 4, 5), c(1, 1, 2, 4, 5)]
  total <- gross(book_of_sizes(c(2, 3), gaussian_copula(m)), 1)
  expect_identical(error_bound(total)$method, "lattice")
  expect_close(VaR(total, levels, FALSE), 2 * qexp(levels), 1e-8)
})

test_that("comonotonic layers keep their own prices and derivatives", {
  lines <- lapply(1:2, function(k) portfolio(as_loss(pexp), treaty = stop_loss(k, 2 * k)))
  b <- book(lines, dependence = gaussian_copula(1))
  k <- 1:2
  expect_close(price(b, distortion("ph", 0.5))$premium, 2 * (exp(-k / 2) - exp(-3 * k / 2)), 1e-7)
  found <- sensitivity(b, 0.9)
  expect_close(found$tvar[found$term == "limit"], exp(-3 * k) / 0.1, 1e-7)
})
