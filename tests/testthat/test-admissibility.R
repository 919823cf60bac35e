unchecked <- function(risks, alpha, ...) one_each(risks, dependence = sarmanov(alpha, ..., check = FALSE))
units <- function(n) rep(list(exponential(1)), n)

bracket_at <- function(alpha, phi) {
  1 + sum(alpha * vapply(strsplit(names(alpha), ":"), function(at) prod(phi[as.integer(at)]), 0))
}

test_that("the paper's two sets fall short by the known amounts", {
  skip_on_cran()
  fgm <- admissibility(example_book("fgm"))
  expect_named(fgm, c("admissible", "minimum", "corner", "max_scale"))
  expect_false(fgm$admissible)
  expect_equal(c(fgm$minimum, fgm$max_scale), c(-0.15, 0.869565), tolerance = 1e-6)
  expect_equal(unlist(admissibility(example_book("laplace"))[c(2, 4)]), c(minimum = -0.111319, max_scale = 0.899832),
               tolerance = 1e-6)
  expect_identical(
    admissibility(example_book("independent"))[-3], list(admissible = TRUE, minimum = 1, max_scale = Inf)
  )
})

test_that("the minimum is that of trying every corner, with atoms and either kernel", {
  set.seed(1)
  n <- 14
  zero <- runif(n, 0, 0.5)
  risks <- lapply(zero, function(p) mixerlang(c(p, 1 - p), 1, 0:1))
  sets <- unique(replicate(30, sort(sample(n, sample(2:4, 1))), simplify = FALSE))
  alpha <- stats::setNames(rnorm(length(sets)), vapply(sets, paste, "", collapse = ":"))
  gamma <- zero + (1 - zero) / 1.5
  for (kernel in c("fgm", "laplace")) {
    corners <- expand.grid(if (kernel == "fgm") Map(c, -1, 1 - zero) else Map(c, -gamma, 1 - gamma))
    bracket <- 1 + Reduce(`+`, Map(function(a, set) Reduce(`*`, corners[set], a), alpha, sets))
    got <- admissibility(unchecked(risks, alpha, kernel, 0.5))
    expect_equal(c(got$minimum, bracket_at(alpha, got$corner)), rep(min(bracket), 2))
    expect_true(admissibility(unchecked(risks, alpha * got$max_scale, kernel, 0.5))$admissible)
  }
})

test_that("a refusal gives the corner, the factor and the way round", {
  expect_error(
    four_risks(dependence = sarmanov(c("X1:X3" = 1.5))),
    "falls to -0.5 at the corner \\(X1 (small, X3 large|large, X3 small)\\).* is 0.666666\\..*check = FALSE",
    class = "cedant_inadmissible"
  )
  expect_silent(four_risks(dependence = sarmanov(c("X1:X3" = -1))))
  expect_error(four_risks(dependence = sarmanov(c("1:2" = 0.6, "3:4" = 0.6))), "-0.2", class = "cedant_inadmissible")
})

test_that("no power term is admissible, unless one of its risks is always 0", {
  for (alpha in list(c("1:2" = 1e-9), c("1:2:3" = -1e-9))) {
    expect_error(four_risks(dependence = sarmanov(alpha, "power")), "is 0, as the power", class = "cedant_inadmissible")
    got <- admissibility(unchecked(units(3), alpha, "power"))
    expect_identical(c(got$minimum, bracket_at(alpha, got$corner)), c(-Inf, -Inf))
  }
  expect_true(admissibility(unchecked(list(exponential(1), mixerlang(1, 1, 0)), c("1:2" = 5), "power"))$admissible)
})

test_that("large groups are settled where a bound meets the search", {
  skip_on_cran()
  # With all alphas a, the bracket is least where half the risks are large: 1 - a n / 2.
  expect_equal(admissibility(unchecked(units(200), matrix(0.009, 200, 200)))[-3],
               list(admissible = TRUE, minimum = 0.1, max_scale = 1 / 0.9))
  expect_error(one_each(units(200), dependence = sarmanov(matrix(0.011, 200, 200))), class = "cedant_inadmissible")
  chain <- stats::setNames(sin(1:499) / 400, paste0(1:499, ":", 2:500))
  expect_equal(admissibility(unchecked(units(500), chain))$minimum, 1 - sum(abs(chain)))
  expect_equal(admissibility(unchecked(units(24), matrix(0.05, 24, 24)))$minimum, 0.4)
})

test_that("the bounds hold with an uneven kernel and higher terms", {
  risks <- rep(list(mixerlang(c(0.4, 0.6), 1, 0:1)), 40)
  pairs <- combn(40, 2)
  alpha <- c(stats::setNames(rep(0.01, ncol(pairs)), paste0(pairs[1, ], ":", pairs[2, ])), "1:2:3" = 0.05)
  # With k risks at 0.6 and the rest at -1, the pairs sum to half of (the sum squared less the sum of squares).
  k <- 0:40
  truth <- 1 + 0.005 * min((0.6 * k - (40 - k))^2 - (0.36 * k + 40 - k)) - 0.05
  got <- admissibility(unchecked(risks, alpha))
  expect_gte(got$minimum, truth - 1e-12)
  expect_true(got$max_scale <= 1 / (1 - truth) && got$max_scale > 0.7 / (1 - truth))
})

test_that("what cannot be decided is said to be so", {
  skip_on_cran()
  set.seed(1)
  alpha <- matrix(rnorm(3600), 60)
  alpha <- alpha + t(alpha)
  first <- admissibility(unchecked(units(60), alpha))
  between <- sqrt(first$max_scale / (1 - first$minimum))
  expect_warning(b <- one_each(units(60), dependence = sarmanov(alpha * between)), "Could not decide",
                 class = "cedant_warning")
  expect_identical(admissibility(b)$admissible, NA)
  expect_match(expect_fits_screen(b), "Not known to be admissible")
})

test_that("regimes are judged by their density, not regime by regime", {
  skip_on_cran()
  regimes <- function(l, ...) one_each(units(length(l)), dependence = sarmanov_regimes(l, ...))
  expect_equal(
    admissibility(regimes(c(1.5, 0.4)))[-3], list(admissible = TRUE, minimum = 0.4, max_scale = 1 / sqrt(0.6))
  )
  expect_error(regimes(c(1.5, 0.8)), "-0.2 .*`loadings` is 0.91287", class = "cedant_inadmissible")
  expect_identical(admissibility(regimes(c(7, 0)))$max_scale, Inf)

  large <- admissibility(regimes(rep(0.5, 1000)))
  expect_equal(large[-3], list(admissible = TRUE, minimum = 0.75^500, max_scale = 2))
  expect_error(regimes(c(1.01, rep(0.5, 999))), "is 0.990099", class = "cedant_inadmissible")
  expect_true(admissibility(regimes(rep(1, 100)))$admissible)
})

test_that("rounding does not push a large book off the boundary", {
  skip_on_cran()
  expect_true(admissibility(one_each(units(30), dependence = sarmanov_regimes(rep(1 + 2e-16, 30))))$admissible)
  expect_silent(book(portfolio(units(1200)), dependence = sarmanov(matrix(-2 / 1200 / 1199, 1200, 1200))))
})
