expect_unbeaten <- function(b, vary, budget, premium, level, points = 25) {
  got <- optimise_treaties(b, vary, budget, premium, level)
  grid <- expand.grid(lapply(vary, function(ends) seq(ends[1], ends[2], length.out = points)))
  grid <- what_if(b, grid, level, "retained", premium)
  expect_true(all(got$converged & got$premium <= budget * (1 + 1e-9)))
  on_grid <- vapply(budget, function(most) min(grid$tvar[which(grid$premium <= most)]), 0)
  expect_true(all(got$tvar <= (1 + 1e-7) * on_grid))
  figures <- c("premium", "mean", "var", "tvar")
  expect_close(unlist(got[figures]), unlist(what_if(b, got[names(vary)], level, "retained", premium)[figures]), 1e-6)
}

test_that("a budget buys the lowest deductible, or says that it buys nothing", {
  skip_on_cran()
  b <- book(A = portfolio(mixerlang(1, scale = 1000), treaty = stop_loss(500)))
  got <- optimise_treaties(b, list(A.deductible = c(0, 5000)), budget = c(120, 600, Inf, 1, NA), premium = 1.2)
  expect_named(got, c("budget", "A.deductible", "premium", "mean", "var", "tvar", "converged", "error"))
  expect_close(got$A.deductible[1:3], c(1000 * log(c(10, 2)), 0), 1e-8)
  expect_identical(got$converged, c(TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_match(got$error[4], "buys nothing.*costs 8.0855")
  expect_identical(is.na(got$tvar), !got$converged)
  expect_identical(dim(optimise_treaties(b, list(A.deductible = 0:1), double())), c(0L, 8L))
})

test_that("when the worst years reach both deductibles, the best have equal chances of a hit", {
  skip_on_cran()
  b <- one_each(list(exponential(1), exponential(0.5)))
  got <- optimise_treaties(b, list(P1.deductible = c(0, 50), P2.deductible = c(0, 50)), 0.9)
  expect_close(c(got$P1.deductible, got$P2.deductible), -log(0.3) * 1:2, 1e-3)
  expect_close(got$tvar, -3 * log(0.3), 1e-7)
})

test_that("a fine grid never does better", {
  skip_on_cran()
  ranges <- list(A.deductible = c(10, 70), B.deductible = c(5, 60))
  expect_unbeaten(four_risks(stop_loss(40, 20), stop_loss(30, 15)), ranges, c(2, 12), 1.2, 0.95)
  expect_unbeaten(four_risks(), list(A.limit = c(0, 60), B.share = c(0.2, 0.9)), 4, distortion("wang", 0.3), 0.99, 15)
  tower <- four_risks(list(stop_loss(20, 15), stop_loss(45, 30)))
  expect_unbeaten(tower, list(A.1.deductible = c(10, 50), A.2.limit = c(0, 40)), 6, 1, 0.95, 15)
})

test_that("each number of reinstatements is tried", {
  b <- book(A = portfolio(claims(exponential(1), lambda = 3), treaty = excess_of_loss(1, 1)))
  grid <- what_if(b, data.frame(A.reinstatements = 0:3), of = "retained", premium = 1)
  got <- optimise_treaties(b, list(A.reinstatements = c(0, 3)), mean(grid$premium[2:3]))
  expect_identical(got$A.reinstatements, 1)
  expect_close(got$tvar, grid$tvar[2], 1e-6)
})

test_that("ranges that cannot be meant are errors", {
  b <- four_risks()
  expect_input_error(optimise_treaties(b, c(A.limit = 3), 1), "`vary` must be a named list")
  expect_input_error(optimise_treaties(b, list(A.limit = c(0, Inf)), 1), "`vary\\$A.limit` must be a range")
  expect_input_error(optimise_treaties(b, list(A.share = c(0, 60)), 1), "within 0 and 1")
  expect_input_error(optimise_treaties(b, list(C.limit = 0:1), 1), "`vary` has \"C.limit\"")
  expect_input_error(optimise_treaties(b, list(A.limit = 0:1), -1), "`budget` must be 0 or more")
  expect_input_error(optimise_treaties(b, list(A.limit = 0:1), 1, "wang"), "`premium` must be a distortion")
  expect_input_error(optimise_treaties(b, list(A.limit = 0:1), 1, conf.level = c(0.9, 0.99)), "one level")
})

test_that("a future plan gives the same rows", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  solve <- function() {
    optimise_treaties(four_risks(), list(A.deductible = c(20, 60)), c(0, 15, 20), distortion(sqrt), 0.9)
  }
  want <- solve()
  old <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(old))
  expect_identical(solve()[names(want)], want[names(want)])
})
