expect_best_shares <- function(b, premium, capital, upper = c(1, 1), level = 0.99) {
  got <- optimise_shares(b, premium, capital, upper, level)
  grid <- what_if(b, expand.grid(A.share = upper[1] * 0:16 / 16, B.share = upper[2] * 0:16 / 16), level)
  earned <- drop(as.matrix(grid[1:2]) %*% premium)
  expect_true(all(got$converged & got$tvar - got$premium <= capital * (1 + 1e-6)))
  on_grid <- vapply(capital, function(most) max((earned - grid$mean)[grid$tvar - earned <= most]), 0)
  expect_true(all(got$profit >= on_grid * (1 - 1e-7)))
  again <- what_if(b, got[c("A.share", "B.share")], level)
  expect_close(c(got$tvar, got$profit), c(again$tvar, got$premium - again$mean), 1e-6)
}

test_that("normal risks have the shares of mean and variance", {
  sd <- c(1, 2, 3)
  b <- one_each(lapply(sd, function(s) as_loss(pnorm, 30, s)))
  margin <- c(0.3, 0.5, -0.2)
  got <- optimise_shares(b, c(P3 = 29.8, P1 = 30.3, P2 = 30.5), c(1, 0, 100, NA))
  expect_named(got, c("capital", "P1.share", "P2.share", "P3.share", "profit", "tvar", "premium", "converged", "error"))
  way <- pmax(margin, 0) / sd^2
  want <- way / (dnorm(qnorm(0.99)) / 0.01 * sqrt(sum((way * sd)^2)) - sum(way * margin))
  expect_close(unlist(got[1, 2:4]), want, 1e-3)
  expect_close(got$profit[1:3], c(sum(want * margin), 0, 0.8), 1e-6)
  expect_identical(got$converged, c(TRUE, TRUE, TRUE, FALSE))
})

test_that("a fine grid never does better, also where TVaR has corners", {
  expect_best_shares(four_risks(), c(3, 2), c(10, 30), c(0.5, 1))
  expect_best_shares(four_risks(stop_loss(55, 10, 0.4), stop_loss(45, 8)), c(0.9, 0.4), c(4, 9), level = 0.98)
})

test_that("bad arguments are named", {
  b <- four_risks()
  expect_input_error(optimise_shares(b, 3, 10), "`premium` has 1 number, and the book 2 portfolios")
  expect_input_error(optimise_shares(b, c(A = 3, C = 2), 10), "`premium` must be among")
  expect_input_error(optimise_shares(b, c(3, 2), 10, upper = 25), "`upper` must be shares from 0 to 1")
  expect_input_error(optimise_shares(b, c(3, 2), -1), "`capital` must be 0 or more")
})
