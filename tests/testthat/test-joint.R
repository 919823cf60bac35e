rates <- c(0.5, 2)
pair <- function(...) one_each(lapply(rates, exponential), dependence = sarmanov(...))

test_that("two exponentials have the closed forms under each kernel", {
  u <- rbind(c(0, 0), c(1, 0.2), c(60, 20))
  tails <- exp(-sweep(u, 2, rates, "*"))
  both <- function(x) x[, 1] * x[, 2]
  fgm <- pair(c("1:2" = 0.7))
  expect_close(joint_tail(fgm, u), both(tails) * (1 + 0.7 * both(1 - tails)))
  expect_close(joint_density(fgm, u), both(tails) * (1 + 0.7 * both(2 * tails - 1)))
  laplace <- pair(c("1:2" = 1.2), "laplace", 0.5)
  expect_close(joint_density(laplace, u), both(tails) * (1 + 1.2 * both(sweep(exp(-u / 2), 2, c(0.5, 0.8)))))
  power <- pair(c("1:2" = 0.01), "power", 2, check = FALSE)
  expect_close(joint_density(power, u), both(tails) * (1 + 0.01 * both(sweep(u^2, 2, 2 / rates^2))))
})

test_that("the risks' own density is the definition", {
  x <- c(3, 25, 8, 0.5)
  phi <- unlist(Map(function(m, at) 2 * exp(-m$rate * at) * (1 + m$weights[2] * m$rate * at) - 1, paper_margins, x))
  density <- unlist(Map(function(m, at) sum(m$weights * dgamma(at, 1:2, m$rate)), paper_margins, x))
  bracket <- 1 + sum(mild_alpha * vapply(strsplit(names(mild_alpha), ":"), function(at) prod(phi[as.integer(at)]), 0))
  expect_close(joint_density(four_risks(), x, "risk"), prod(density) * bracket)
})

test_that("infinite, missing and no amounts are handled, and names are matched", {
  b <- pair(c("1:2" = 0.7))
  expect_equal(joint_tail(b, rbind(c(-Inf, 1), c(-1, -1), c(Inf, 1), c(NA, 1))), c(exp(-2), 1, 0, NA))
  expect_identical(joint_density(b, c(-1, 1)), 0)
  expect_identical(joint_tail(b, matrix(0, 0, 2)), double())
  expect_identical(joint_tail(b, c(P2 = 1, P1 = 3)), joint_tail(b, expand.grid(3, 1)))
  expect_input_error(joint_tail(b, 1:3), "an amount for each portfolio \\(P1, P2\\)")
  expect_input_error(joint_tail(b, c(P2 = 1, Q = 3)), "Name it by P1, P2")
})
