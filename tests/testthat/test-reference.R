# fixtures/books.json holds results computed by partial fractions in 120-digit arithmetic.

reference_book <- function(case) {
  risks <- lapply(case$risks, function(r) mixerlang(r$weights, r$rate, r$shapes))
  portfolios <- Map(function(members, terms) {
    portfolio(risks[members], treaty = stop_loss(terms$d, min(terms$limit, Inf), min(terms$share, 1)))
  }, case$portfolios, case$treaties)
  dependence <- if (length(case$regimes)) {
    sarmanov_regimes(do.call(rbind, case$regimes$loadings), case$regimes$prob, case$kernel, case$t)
  } else {
    sarmanov(c(unlist(case$alpha), double()), case$kernel, case$t, check = case$admissible)
  }
  book(portfolios, dependence = dependence)
}

reference_results <- function(b, of, at) {
  view <- match.fun(of)
  total <- view(b)
  default <- default_risk(b, capital = at$capital, of = of)
  list(
    mean = mean(total), variance = moments(total)[["variance"]], zero = ploss(0, total),
    survival = ploss(at$x, total, FALSE), far_survival = ploss(at$far_x, total, FALSE),
    joint_tail = joint_tail(b, at$u), joint_density = joint_density(b, at$u),
    var = VaR(total, at$p), tvar = TVaR(total, at$p), allocation = allocate(b, at$p, of)$capital,
    standalone_tvar_99 = vapply(seq_along(b$portfolios), function(j) TVaR(view(b, j), 0.99), 0),
    default_probability = default$probability[1], option_value = default$option_value[1], unpaid = default$unpaid
  )
}

reference_cases <- function() {
  testthat::skip_if_not_installed("jsonlite")
  file <- testthat::test_path("fixtures", "books.json")
  jsonlite::fromJSON(file, simplifyDataFrame = FALSE, simplifyMatrix = FALSE)
}

test_that("the reference books are met on every path, without a warning", {
  skip_on_cran()
  cases <- reference_cases()
  expect_length(cases, 19)
  for (case in cases) {
    b <- reference_book(case)
    expect_identical(admissibility(b)$admissible, case$admissible)
    for (path in simd_paths) {
      expect_silent(got <- with_simd(path, reference_results(b, case$of, case$expect)))
      for (name in names(got)) {
        want <- unlist(case$expect[[name]])
        size <- if (name == "unpaid") max(abs(want)) else abs(want)
        expect_lte(max(abs(got[[name]] - want) - 1e-9 * size), 0, label = paste(case$name, name, "on", path))
      }
    }
  }
})

test_that("the lattice meets the reference books within the bound that it reports", {
  for (case in Filter(function(case) case$stage == "book", reference_cases())) {
    b <- reference_book(case)
    want <- case$expect
    total <- with_method("lattice", match.fun(case$of)(b))
    bound <- error_bound(total)
    expect_identical(bound$method, "lattice")
    expect_lt(bound$error, 1e-4)
    expect_lte(max(abs(ploss(c(0, want$x), total) - c(want$zero, 1 - want$survival))), bound$error)
    expect_close(unname(moments(total)[1:2]), c(want$mean, want$variance), 1e-6)
    expect_close(unname(TVaR(total, want$p)), want$tvar, 1e-6)
    expect_close(with_method("lattice", allocate(b, want$p, case$of))$capital, unlist(want$allocation), 1e-4)
  }
})

test_that("Table 4 of Cossette, Cote, Marceau and Moutanabbir (2013) is reproduced", {
  printed <- rbind(
    c(53.08, 63.81, 41.08, 22.72, 37.98, 25.83),
    c(57.96, 70.33, 42.80, 27.54, 40.50, 29.83),
    c(62.29, 75.17, 44.37, 30.80, 42.35, 32.82)
  )
  risks <- portfolio(mixerlang(c(0.6, 0.4), 0.1), mixerlang(c(0.3, 0.5, 0.2), 0.15))
  for (alpha in -1:1) {
    b <- book(risks, dependence = sarmanov(c("1:2" = alpha)))
    parts <- lapply(c("tvar", "covariance"), function(rule) allocate(b, 0.95, "gross", rule, "risk")$capital)
    got <- c(VaR(gross(b), 0.95), TVaR(gross(b), 0.95), unlist(parts))
    expect_lte(max(abs(got - printed[alpha + 2, ])), 0.005)
  }
})
