test_that("simulation agrees with the exact figures within its standard error", {
  dependences <- list(
    sarmanov(c("1:2" = 0.3, "1:2:3" = 0.7)), sarmanov(c("1:3" = 12), "laplace"),
    sarmanov_regimes(rbind(c(-1, -1, -0.8, 0), c(0.25, 0.25, 0.2, 0)), c(0.2, 0.8)), sarmanov_regimes(c(1.6, 0, 0.6, 0))
  )
  for (dependence in dependences) {
    b <- four_risks(stop_loss(25, 30, 0.8), stop_loss(15), dependence)
    losses <- simulated_losses(b, 40000)
    default <- default_risk(b, 0.8)
    in_default <- rowSums(losses) > default$total_capital[1]
    expect_mean_of(rowSums(losses), mean(ceded(b)))
    expect_mean_of(in_default, default$probability[1])
    expect_mean_of((losses[, 1] - default$capital[1]) * in_default, default$unpaid[1])
    expect_mean_of(losses[, 1] > 0 & losses[, 2] > 0, joint_tail(b, c(25, 15)))
  }
})

test_that("a term of three risks shows in the draws", {
  b <- one_each(rep(list(exponential(1)), 3), dependence = sarmanov(c("1:2:3" = 1)))
  phi <- 2 * exp(-simulate(b, 20000, seed = 1)) - 1
  expect_mean_of(phi$X1 * phi$X2 * phi$X3, 1 / 27)
  expect_mean_of(phi$X1 * phi$X3, 0)
})

test_that("seeds work as in stats::simulate()", {
  b <- four_risks()
  set.seed(5)
  state <- .Random.seed
  seeded <- simulate(b, 3, seed = 5)
  expect_identical(.Random.seed, state)
  unseeded <- simulate(b, 3)
  expect_identical(attr(unseeded, "seed"), state)
  expect_identical(as.matrix(unseeded), as.matrix(seeded))
  expect_identical(dimnames(seeded), list(c("1", "2", "3"), paste0("X", 1:4)))
  expect_identical(dim(simulate(b, 0)), c(0L, 4L))
})

test_that("a negative density, and too many draws, are refused", {
  expect_error(simulate(example_book("fgm")), "0.869565.*cannot be simulated", class = "cedant_inadmissible")
  passed_off <- four_risks(dependence = sarmanov(c("1:2" = 5), check = FALSE))
  passed_off$verified <- TRUE
  expect_error(simulate(passed_off, 100, seed = 1), "A draw met a point", class = "cedant_inadmissible")
  expect_error(simulate(four_risks(), 1e9), "`nsim`", class = "cedant_too_large")
  expect_input_error(simulate(four_risks(), years = 5), "Unknown argument: years")
})

test_that("what each portfolio cedes comes with the same draws", {
  layers <- list(
    list(deductible = 1, limit = 2, share = 0.6, reinstatements = 2, reinstatement_rate = c(1, 0.5), premium = 0.4),
    list(deductible = 3, limit = 4, aggregate_deductible = 1)
  )
  b <- book(
    A = portfolio(claims(as_loss(4), lambda = 2), treaty = as_tower(layers)),
    B = portfolio(mixerlang(1, 1), claims(mixerlang(1, 1), lambda = 2), treaty = stop_loss(2, 3, 0.5)),
    dependence = gumbel_copula(2)
  )
  years <- simulate(b, 500, seed = 1, ceded = TRUE)
  expect_named(years, c("X1", "X2", "X3", "A.ceded", "B.ceded"))
  expect_identical(as.matrix(years[1:3]), as.matrix(simulate(b, 500, seed = 1)))
  expect_equal(years$A.ceded, ceded_of(layers[[1]], years$X1 / 2) + ceded_of(layers[[2]], years$X1 / 4))
  expect_equal(years$B.ceded, 0.5 * pmin(pmax(years$X2 + years$X3 - 2, 0), 3))
  expect_input_error(simulate(b, ceded = NA), "`ceded`")
})
