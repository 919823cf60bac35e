# Totals by both methods against partial fractions in 1200 bits.

skip_on_cran()
skip_if_not_installed("Rmpfr")

# A portfolio for each matrix of layers, with the risks dealt out in order.
small_recipe <- function(risks, layers, alpha = NULL, kernel = "fgm", t = 1, ...) {
  names(risks) <- paste0("X", seq_along(risks))
  names(layers) <- LETTERS[seq_along(layers)]
  list(
    risks = risks, owner = sort(rep_len(names(layers), length(risks))), layers = layers, kernel = kernel, t = t,
    terms = lapply(strsplit(as.character(names(alpha)), ":"), function(at) paste0("X", at)), alpha = unname(alpha), ...
  )
}

fire <- risk_recipe(c(0.4, 0.6), 0.12)
motor <- risk_recipe(1, 0.31)
storm <- risk_recipe(c(0.7, 0.1, 0.2), 0.05, 0:2)

# Also that the series needs no warning for a survival probability of `quiet_to` or more.
expect_true_results <- function(recipe, of, methods = c("series", "lattice"), quiet_to = 0.99e-12) {
  rows <- against_truth(recipe, of, methods)
  needless <- rows$method == "series" & rows$what == "survival" & rows$truth >= quiet_to & rows$warned
  faulty <- rbind(broken_promises(rows), rows[needless, ])
  testthat::expect(!nrow(faulty), paste(utils::capture.output(print(faulty, digits = 12L)), collapse = "\n"))
}

test_that("the partial fractions give closed forms", {
  recipe <- small_recipe(list(risk_recipe(1, 1), risk_recipe(1, 2)), list(layer(1, 2, 0.5), layer(3)), c("1:2" = -1))
  survival <- function(recipe, of, x) mp_double(mp_read(mp_law(mp_products(recipe, of)), x)$above)
  hit <- exp(-c(1, 6))
  expect_close(survival(recipe, "ceded", 0), 1 - prod(1 - hit) * (1 - prod(hit)), 1e-14)
  recipe$alpha <- 0
  expect_close(survival(recipe, "gross", 30), 2 * exp(-30) - exp(-60), 1e-14)
  one <- small_recipe(list(risk_recipe(1, 2, 7L)), list(layer(1, 2, 0.5)))
  expect_close(survival(one, "retained", 1.5), pgamma(2, 7, 2, lower.tail = FALSE), 1e-14)
})

test_that("every view of a book with limits, shares and a term of three risks is right", {
  alpha <- c("1:2" = 0.4, "1:3" = -0.3, "1:2:3" = 0.3)
  recipe <- small_recipe(list(fire, motor, storm), list(layer(20, 35, 0.6), layer(10)), alpha)
  for (of in c("ceded", "gross", "retained")) expect_true_results(recipe, of)
})

test_that("towers and quota shares are right under Laplace regimes", {
  recipe <- small_recipe(
    list(fire, storm), list(layer(c(5, 15), c(10, Inf), c(1, 0.35)), layer(0, Inf, 0.3)),
    kernel = "laplace", t = 0.1, prob = c(0.2, 0.8), loadings = cbind(X1 = c(2, -0.5), X2 = c(-3.2, 0.8))
  )
  for (of in c("ceded", "retained")) expect_true_results(recipe, of)
})

test_that("thin, wide and remote layers are right, or warn", {
  two <- function(a, b) small_recipe(list(fire, storm), list(a, b), c("1:2" = 0.8))
  expect_true_results(two(layer(12, 0.01), layer(30, 0.003, 0.5)), "ceded")
  expect_true_results(two(layer(12, 1e-6), layer(30)), "retained")
  expect_true_results(two(layer(12, 150), layer(30, 900)), "ceded", quiet_to = 1e-7)
  expect_true_results(two(layer(150, 40), layer(400)), "ceded")
  expect_true_results(two(layer(900, 40), layer(2000)), "ceded", "series")
})

test_that("the lattice resolves layers that are all thin", {
  recipe <- small_recipe(list(fire, motor), list(layer(12, 1e-5), layer(4, 3e-5)), c("1:2" = 0.8))
  expect_true_results(recipe, "ceded")
})

test_that("the lattice is right, or warns, just under a small atom at the top", {
  recipe <- small_recipe(list(fire, fire), list(layer(60, 20), layer(8, 47)), c("1:2" = -0.5))
  expect_true_results(recipe, "ceded")
})

test_that("negative dependence on the boundary is right", {
  layers <- list(layer(25, 30), layer(10, 15))
  expect_true_results(small_recipe(list(fire, motor), layers, c("1:2" = -1)), "ceded")
  expect_true_results(small_recipe(list(fire, motor), list(layer(25)), c("1:2" = -1)), "ceded")
  for (t in c(1e-7, 5)) {
    recipe <- with_strength(small_recipe(list(fire, motor), layers, c("1:2" = -1), "laplace", t), 1)
    expect_true_results(recipe, "retained")
  }
})

test_that("rates that are far apart, or differ in the last digit, are right", {
  beside <- function(rate, layers) small_recipe(list(fire, risk_recipe(c(0.5, 0.5), rate)), layers, c("1:2" = 0.7))
  expect_true_results(beside(120, list(layer(20, 30))), "ceded")
  expect_true_results(beside(120, list(layer(0), layer(0.01))), "ceded")
  expect_true_results(beside(1.2e6, list(layer(20, 30))), "retained", "auto")
  expect_true_results(beside(1.2e6, list(no_layers, no_layers)), "gross", "auto")
  expect_true_results(beside(0.12 * (1 + 2^-50), list(layer(20), layer(10))), "ceded", "series")
})

test_that("the bound covers the error of a signed density too", {
  layers <- list(layer(20), layer(5, 5))
  expect_true_results(small_recipe(list(fire, motor), layers, c("1:2" = 1e-4), "power", check = FALSE), "ceded")
  signed <- small_recipe(list(fire, fire), layers, c("1:2" = -30), check = FALSE)
  expect_true_results(signed, "ceded", quiet_to = Inf)
})

test_that("a far log density, a far lower quantile and a tiny variance are right, or warn", {
  expect_right_or_warns <- function(result, truth, tolerance) {
    got <- noting_warnings(result)
    expect(got$warned || abs(got$value / truth - 1) < tolerance, paste(got$value, "without a warning, not", truth))
  }
  recipe <- small_recipe(list(fire, motor), list(no_layers), c("1:2" = -1))
  law <- mp_law(mp_products(recipe, "gross"))
  log_density <- mp_double(log(mp_read(law, 1500)$density))
  expect_right_or_warns(dloss(1500, gross(book_of(recipe)), log = TRUE), log_density, 1e-6)
  lattice <- with_method("lattice", gross(book_of(recipe)))
  expect_right_or_warns(qloss(mp_double(1 - mp_read(law, 0.01)$above), lattice), 0.01, 1e-4)

  spent <- small_recipe(list(risk_recipe(1, 1, 40L), risk_recipe(1, 1, 35L)), list(layer(1, 2), layer(1, 3)))
  law <- mp_law(mp_products(spent, "ceded"))
  variance <- mp_read(mp_times_x(law), 0)$premium - mp_read(law, 0)$premium^2
  expect_right_or_warns(moments(ceded(book_of(spent)))[["variance"]], mp_double(variance), 1e-6)
})

test_that("random small books are right", {
  for (seed in 1:4) {
    recipe <- random_recipe(seed, most_portfolios = 2L, most_risks = 2L, most_shape = 2L)
    expect_true_results(recipe, c("ceded", "retained")[1L + seed %% 2L], quiet_to = 1e-6)
  }
})
