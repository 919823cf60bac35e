test_that("pure premiums are Sundt's", {
  x <- claims(as_loss("gpd", shape = 1 / 1.2, scale = 100 / 1.2), lambda = 0.5)
  premium <- function(...) layer_summary(portfolio(x, treaty = excess_of_loss(0, 100, 1, ...)))$pure_premium
  expect_equal(premium(2, 1, 100), 4.31935038, tolerance = 1e-6)
  expect_equal(premium(2, c(0, 1)), 31.062386, tolerance = 1e-6)
})

test_that("a per-claim layer's figures are those of its recovery, before the share", {
  layers <- list(
    list(deductible = 1, limit = 2, share = 0.6, reinstatements = 2, reinstatement_rate = c(1, 0.5), premium = 0.4),
    list(deductible = 3, limit = 4, reinstatements = 0, aggregate_deductible = 1)
  )
  years <- enumerated_years(layers, c(0.5, 2, 8), c(0.5, 0.3, 0.2), dpois(0:25, 2))
  x <- claims(as_loss(c(0.5, 2, 8), prob = c(0.5, 0.3, 0.2)), lambda = 2)
  b <- book(A = portfolio(x, treaty = as_tower(layers)), B = portfolio(x), dependence = gumbel_copula(2))
  table <- layer_summary(b)
  expect_named(table, c("portfolio", "layer", "treaty", layer_columns))
  expect_identical(table$treaty, c("60% of 2 xs 1, 1 at 100%, 1 at 50%", "4 xs 3, no reinstatement, AAD 1"))
  expected <- function(x) sum(years$prob * x)
  for (k in 1:2) {
    r <- recovery_of(layers[[k]], years$sums[, k])
    pure <- expected(r) / (1 + (k == 1) * expected(pmin(r, 2) + 0.5 * pmin(pmax(r - 2, 0), 2)) / 2)
    expect_equal(unlist(table[k, layer_columns], use.names = FALSE), c(
      expected(r), sqrt(expected(r^2) - expected(r)^2), expected(r > 0), expected(r == c(6, 4)[k]), pure,
      pure / layers[[k]]$limit, expected(years$ceded[, k])
    ))
  }
})

test_that("the chances of a hit and of exhaustion are right where the claims are continuous", {
  # The limit of 3 is used up when exponential parts first add up to it, so that the count of them is Poisson.
  x <- claims(as_loss("gamma", mean = 1, cv = 1), lambda = 4)
  table <- layer_summary(portfolio(x, treaty = excess_of_loss(1, 3, reinstatements = 0)))
  expect_equal(table$hit_probability, -expm1(-4 / exp(1)), tolerance = 1e-7)
  expect_equal(table$exhaustion_probability, sum(dpois(1:40, 4 / exp(1)) * ppois(0:39, 3)), tolerance = 1e-5)
})

test_that("stop-loss layers of an exponential loss have their closed forms", {
  p <- portfolio(mixerlang(1, 1), treaty = list(stop_loss(1, 1, 0.5), stop_loss(2)))
  table <- layer_summary(p)
  expected <- c(exp(-1) - exp(-2), exp(-2))
  expect_equal(table$mean, expected)
  expect_equal(table$sd, sqrt(2 * c(exp(-1) - 2 * exp(-2), exp(-2)) - expected^2))
  expect_equal(table$hit_probability, exp(-(1:2)))
  expect_equal(table$exhaustion_probability, c(exp(-2), 0))
  expect_equal(table$rate_on_line, c(expected[1], 0))
  expect_equal(table$ceded, c(0.5, 1) * expected)

  # The worst years start at 1.5, inside the first layer, and the loss has no memory.
  parts <- allocate(book(A = p), 1 - exp(-1.5), by = "layer")
  expect_identical(parts$unit, c("A.1", "A.2"))
  expect_equal(parts$capital, c(0.5 * (1.5 - exp(-0.5)), exp(-0.5)), tolerance = 1e-6)
})

test_that("a stop-loss layer's figures take the dependence within its portfolio", {
  b <- update(example_book(), dependence = gumbel_copula(1.5))
  expect_equal(layer_summary(b)$mean, c(mean(ceded(b, "A")), mean(ceded(b, "B"))), tolerance = 1e-6)
  expect_equal(allocate(b, by = "layer")$capital, allocate(b)$capital, tolerance = 1e-5)
})

test_that("layers' parts are those of the series when the VaR is on an atom", {
  b <- book(
    A = portfolio(mixerlang(1, 1), treaty = stop_loss(0.5, 1.1)),
    B = portfolio(mixerlang(c(0.5, 0.5), 0.7), treaty = stop_loss(1, 1.7))
  )
  levels <- ploss(c(1.1, 1.7), ceded(b)) - 0.01
  expect_identical(unname(VaR(ceded(b), levels)), c(1.1, 1.7))
  expect_equal(allocate(b, levels, by = "layer")$capital, allocate(b, levels)$capital, tolerance = 1e-6)
})

test_that("a book without treaties has no layers, and only what is ceded lies in them", {
  bare <- portfolio(mixerlang(1, 1))
  expect_identical(dim(layer_summary(bare)), c(0L, 10L))
  expect_identical(nrow(allocate(bare, by = "layer")), 0L)
  expect_input_error(allocate(example_book(), of = "gross", by = "layer"), "needs `of = \"ceded\"`")
})
