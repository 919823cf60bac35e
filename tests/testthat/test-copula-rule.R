plain_copula <- function(family, parameter, n = 1, between = 1, df = 4) {
  list(family = family, df = df, theta = parameter, between = between, loadings = rep_len(parameter, n), root = NULL)
}

# P(some risk exceeds its amount), where each does with the probability `survival`.
any_exceeds <- function(copula, sizes, survival, ...) {
  Reduce(`+`, lapply(copula_rule(copula, sizes, ...), function(block) {
    in_portfolio <- -expm1(sizes[1] * log1p(-survival_given_factor(copula, 1, survival, block)))
    if (!is.null(block$mixing)) in_portfolio <- pmin(in_portfolio %*% block$mixing, 1)
    drop(-expm1(length(sizes) * log1p(-in_portfolio)) %*% block$weights)
  }))
}

worst_ratio <- function(got, want) max(abs(got / want - 1))
tails <- c(10^-seq(6, 1, by = -0.13), seq(0.15, 0.99, by = 0.04))

test_that("conditional survivals are accurate in the far tail, and exact at the ends, on every SIMD path", {
  old <- Sys.getenv("CEDANT_SIMD")
  on.exit(Sys.setenv(CEDANT_SIMD = old))
  s <- c(10^-seq(15, 1, by = -0.37), 0.3, 0.5, 0.9)
  node <- list(location = 0.7, log_scale = 0)
  given <- function(..., at = s) drop(survival_given_factor(plain_copula(...), 1, at, node))
  for (path in c("portable", "avx2", "")) {
    Sys.setenv(CEDANT_SIMD = path)
    expect_lt(worst_ratio(given("gaussian", -0.6), pnorm((qnorm(s) - 0.42) / 0.8)), 2e-13)
    expect_lt(worst_ratio(given("gumbel", 1.5), -expm1(-exp(0.7) * (-log1p(-s))^1.5)), 3e-14)
    expect_lt(worst_ratio(given("clayton", 2), -expm1(-exp(0.7) * expm1(-2 * log1p(-s)) / 2)), 3e-14)
    expect_lt(worst_ratio(given("survival clayton", 0.05), exp(-exp(0.7) * expm1(-0.05 * log(s)) / 0.05)), 1e-12)
    for (family in c("gaussian", "t", "gumbel", "clayton", "survival clayton")) {
      expect_identical(given(family, if (family == "gumbel") 50 else 0.5, at = c(0, 1)), c(0, 1))
    }
  }
})

test_that("the t copula's scores invert pt() for any degrees of freedom", {
  for (df in c(0.02, 0.3, 1, 4, 200, 1e8)) {
    for (q in c(0.01, 0.8, 5, if (df < 5) c(1e3, 1e40))) {
      node <- list(location = 0, log_scale = -log(q))
      given <- survival_given_factor(plain_copula("t", 0, df = df), 1, pt(-q, df), node)
      expect_equal(drop(given), pnorm(-1), tolerance = 1e-10)
    }
  }
})

test_that("every rule gives back the margin, and converges to rounding", {
  skip_on_cran()
  copulas <- c(
    lapply(c(1, 1 + 1e-9, 1.0001, 1.01, 1.1, 1.5, 5, 50), plain_copula, family = "gumbel"),
    lapply(c(0, 1e-4, 1, 50), plain_copula, family = "clayton"),
    lapply(c(0, 1e-4, 1, 50), plain_copula, family = "survival clayton"),
    lapply(c(0, 0.7, -0.9, 0.9999), plain_copula, family = "gaussian"),
    lapply(c(0.2, 1, 4, 1e6), plain_copula, family = "t", parameter = 0.6, n = 1, between = 1),
    lapply(c(0, 0.01, 0.5, 0.95, 0.9999), plain_copula, family = "gaussian", parameter = 0.8, n = 1),
    lapply(c(0.5, 0.5001, 0.9, 0.9999), plain_copula, family = "gumbel", parameter = 2, n = 1),
    list(plain_copula("t", 0.8, between = 0.5))
  )
  for (copula in copulas) {
    expect_lt(worst_ratio(any_exceeds(copula, 1, tails), tails), 5e-7)
    expect_lt(worst_ratio(any_exceeds(copula, 1, tails, fineness = 2.2, cut = 1e-17), tails), 1e-11)
  }
})

test_that("the largest of many risks has its closed form, with interpolation and with nesting", {
  hazard <- -log1p(-tails)
  for (sizes in list(4, c(2, 2), rep(10, 100))) {
    n <- sum(sizes)
    for (theta in c(1.001, 1.3, 4)) {
      got <- any_exceeds(plain_copula("gumbel", theta), sizes, tails, may_mix = TRUE)
      expect_lt(worst_ratio(got, -expm1(-hazard * n^(1 / theta))), 1e-7)
    }
    got <- any_exceeds(plain_copula("gumbel", 2, between = 0.625), sizes, tails, may_mix = TRUE)
    expect_lt(worst_ratio(got, -expm1(-hazard * sizes[1]^(1 / 2) * length(sizes)^(1 / 1.25))), 1e-7)
    got <- any_exceeds(plain_copula("clayton", 0.8), sizes, tails, may_mix = TRUE)
    expect_lt(worst_ratio(got, -expm1(-log1p(n * expm1(0.8 * hazard)) / 0.8)), 1e-7)
  }
})

test_that("normal and t orthants have their closed forms", {
  for (family in c("gaussian", "t")) {
    expect_equal(any_exceeds(plain_copula(family, sqrt(0.5), 200), rep(10, 20), 0.5, may_mix = TRUE), 200 / 201)
    for (between in c(0, 0.4, 0.999)) {
      got <- any_exceeds(plain_copula(family, 0.9, 2, between), c(1, 1), 0.5, may_mix = TRUE)
      expect_equal(got, 3 / 4 - asin(0.81 * between) / (2 * pi), tolerance = 1e-7)
    }
  }
})

test_that("an edited copula is refused", {
  good <- plain_copula("t", 0.5, 2)
  for (edit in list(list(family = "frank"), list(df = 0), list(loadings = c(0.5, 1.1)), list(between = NA_real_))) {
    expect_error(copula_rule(utils::modifyList(good, edit), 2), names(edit), class = "cedant_input_error")
  }
})
