premium <- function(...) price(...)$premium
pareto <- function(alpha) as_loss("pareto", alpha = alpha, threshold = 1)
area <- function(f, from, to) integrate(f, from, to, rel.tol = 1e-11)$value

test_that("losses have their closed forms, however strong the distortion", {
  expect_close(premium(as_loss(plnorm, 1, 1.5), distortion("wang", 0.5)), exp(1 + 0.75 + 1.125))
  expect_close(premium(exponential(2), distortion("ph", 0.25)), 2)
  expect_close(premium(exponential(2), distortion("ph", 0.001)), 500)
  expect_close(premium(exponential(1), distortion("dual", 3)), 11 / 6)
  expect_close(premium(pareto(2.5), distortion("ph", 0.5)), 5)
  expect_close(premium(pareto(2.002), distortion(sqrt)), 1001, 1e-7)
  expect_close(premium(as_loss("lognormal", mean = 1, cv = sqrt(expm1(4))), distortion("wang", 10)), exp(20))
  expect_close(premium(as_loss("pareto", alpha = 2, threshold = 1, upper = 50), distortion("ph", 0.5)), 1 + log(50))
  expect_close(premium(as_loss(c(0, 100), prob = c(0.96, 0.04)), distortion("ph", 0.5)), 20)
  got <- price(exponential(1), distortion("ccoc", 0.1), assets = 3)
  expect_named(got, c("unit", "mean", "premium", "standalone", "margin", "loss_ratio"))
  paid <- 1 - exp(-3)
  cost <- (paid + 0.3) / 1.1
  expect_close(unlist(got[-1]), c(paid, cost, cost, cost - paid, paid / cost))
})

test_that("the paper's book has the premiums of three lattices and Richardson's rule", {
  wang <- distortion("wang", 0.4)
  b <- example_book("independent")
  got <- price(update(b, dependence = independence()), wang)
  expect_close(got$premium, c(3.589497787, 2.24995406), 1e-6)
  expect_close(got$standalone[1], area(function(x) pnorm(qnorm(ploss(x, gross(b, 1), FALSE)) + 0.4), 40, 400), 1e-7)
  expect_close(premium(update(b, dependence = gumbel_copula(1.5)), wang), c(6.145788602, 4.329740308), 1e-6)
})

test_that("Mildenhall and Major's examples come out", {
  line <- function(x) portfolio(as_loss(x, prob = c(0.5, 0.25, 0.25)))
  b <- book(line(c(0, 8, 10)), line(c(0, 1, 90)))
  first <- function(family) premium(b, calibrate_distortion(gross(b), family, 76.15 / 1.489, 100), "gross", 100)[1]
  got <- vapply(c("ccoc", "ph", "wang", "dual", "tvar"), first, 0)
  expect_close(got, c(6.30625, 5.97491, 6.03389, 6.22492, 7.02505), 1e-5)
  expect_close(sum(premium(b, distortion("ph", 0.5), "gross", 80)), 42.827573, 1e-7)

  b <- book(portfolio(as_loss("gamma", mean = 80, cv = 0.15)), portfolio(as_loss("lognormal", mean = 20, cv = 1)))
  total <- as_readable(gross(b), "fine")
  assets <- VaR(total, 0.999, FALSE)
  wang <- calibrate_distortion(total, "wang", (stop_loss_premium(total, 0, assets) + 0.1 * assets) / 1.1, assets)
  expect_close(premium(b, wang, "gross", assets)[2], 31.2521, 5e-5)
})

test_that("atoms take the difference quotient, and a default is shared in proportion", {
  amounts <- list(c(0, 2, 7), c(0, 5, 7))
  years <- expand.grid(amounts)
  total <- rowSums(years)
  for (g in list(sqrt, function(s) (s > 0) * (0.2 + s) / 1.2)) {
    for (assets in c(6, 7, 14, Inf)) {
      capped <- pmin(total, assets)
      rank <- pmin(total, assets + 0.5)
      weight <- vapply(rank, function(x) (g(mean(rank >= x)) - g(mean(rank > x))) / sum(rank == x), 0)
      paid <- years * ifelse(total > 0, capped / total, 0)
      got <- price(one_each(lapply(amounts, as_loss)), distortion(g), "gross", assets)
      expect_close(c(got$premium, got$mean), c(colSums(paid * weight), colMeans(paid)), 1e-8)
    }
  }
})

test_that("the parts agree with quadrature, also where they rest on the far tail", {
  b <- one_each(list(exponential(1), exponential(2)))
  log_survival <- function(x) log(2) - x + log1p(-exp(-x) / 2)
  for (a in c(0.7, 0.25)) {
    whole <- area(function(x) exp(a * log_survival(x)), 0, Inf)
    second <- area(function(x) 2 * a * exp((a - 1) * log_survival(x) - x) * pgamma(x, 2), 0, Inf)
    expect_close(expect_silent(premium(b, distortion("ph", a), "gross")), c(whole - second, second), 1e-6)
  }
  # Under this copula the two are a bivariate Pareto, whose sum is a beta of the second kind.
  lomax <- as_loss("gpd", shape = 0.4, scale = 0.4)
  b <- one_each(list(lomax, lomax), dependence = clayton_copula(0.4, survival = TRUE))
  whole <- area(function(z) exp(z + pbeta(1 / (1 + exp(z)), 2.5, 2, log.p = TRUE) / 2), -30, 150)
  expect_close(expect_silent(premium(b, distortion("ph", 0.5), "gross")), c(whole, whole) / 2, 1e-6)
})

test_that("under limits, a function with kinks gives the mixture of TVaRs that it is", {
  b <- four_risks(stop_loss(30, 17, 0.8), stop_loss(20, 11, 0.9))
  g <- distortion(function(s) (min(1, s / 0.3) + min(1, s / 0.08)) / 2)
  expect_close(premium(b, g), rowMeans(matrix(allocate(b, c(0.7, 0.92))$capital, 2)), 1e-5)
})

test_that("an infinite premium is Inf, and assets make it finite", {
  expect_infinite <- function(expr, pattern) {
    expect_warning(expect_identical(expr, Inf), pattern, class = "cedant_warning")
  }
  expect_infinite(premium(pareto(2), distortion("ph", 0.5)), "too heavy")
  expect_infinite(premium(pareto(2), distortion(sqrt)), "too heavy")
  expect_infinite(premium(exponential(1), distortion("ccoc", 0.1)), "unlimited")
  b <- book(A = portfolio(Quake = pareto(2)), B = portfolio(exponential(1)))
  got <- noting_warnings(premium(b, distortion("ph", 0.5), "gross"))$value
  expect_true(got[1] == Inf && got[2] > 1 && got[2] < 2)

  b <- one_each(list(pareto(0.5), as_loss(1)))
  got <- expect_silent(price(b, distortion("ph", 0.5), "gross", 17))
  expect_close(sum(got$premium), 2 + (16^0.75 - 1) / 0.75, 1e-7)
  expect_close(got$mean[2], 0.75 + area(function(x) 17 / (1 + x) * 0.5 * x^-1.5, 16, Inf), 1e-6)
})

test_that("a cut or approximated tail warns once the distortion reaches it", {
  total <- gross(one_each(list(exponential(1), exponential(2))))
  expect_warning(premium(total, distortion("ph", 0.05)), "accurate only to", class = "cedant_warning")
  expect_warning(premium(as_loss(plnorm), distortion("ph", 0.01)), "far off", class = "cedant_warning")
  approximation <- as_mixerlang(as_loss("lognormal", mean = 1, cv = 1))
  expect_warning(premium(approximation, distortion("ph", 0.2)), "approximation", class = "cedant_warning")
})

test_that("per-claim towers and sampled matrices are priced too", {
  large <- claims(pareto(1.8), lambda = 2)
  b <- one_each(list(large, exponential(0.5)), list(excess_of_loss(2, 3, reinstatements = 1), stop_loss(1)))
  expect_close(premium(b, distortion("tvar", 0.95)), allocate(b, 0.95)$capital, 1e-5)

  # Normal risks have a normal total, whose mean Wang's distortion moves by its parameter in deviations.
  r <- matrix(c(1, 0.5, -0.2, 0.1, 0.5, 1, 0.3, 0, -0.2, 0.3, 1, 0.6, 0.1, 0, 0.6, 1), 4)
  b <- one_each(rep(list(as_loss(pnorm, 10, 1)), 4), dependence = gaussian_copula(r))
  expect_close(premium(b, distortion("wang", 0.5), "gross"), 10 + 0.5 * rowSums(r) / sqrt(sum(r)), 3e-4)
})

test_that("bad arguments are named", {
  expect_input_error(price(1:3, distortion("ph", 1)), "`x` must be a book or a loss")
  expect_input_error(price(exponential(1), sqrt), "`distortion` must be a distortion, not a function")
  expect_input_error(price(exponential(1), distortion("ph", 1), assets = 0), "`assets` must be one number above 0")
})
