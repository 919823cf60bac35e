test_that("a tower's cost and its derivatives have their closed forms", {
  b <- book(portfolio(exponential(1), treaty = list(stop_loss(1, 2, 0.5), stop_loss(4))))
  pricer <- treaty_pricer(b, check_principle(distortion("ph", 0.5)))
  layer <- exp(-0.5) - exp(-1.5)
  expect_close(book_cost(b, pricer), layer + 2 * exp(-2))
  slope <- function(name) pricer$slope(b, locate_terms(b, name, ""))
  got <- vapply(paste0("P1.", c("1.deductible", "1.limit", "1.share", "share")), slope, 0)
  expect_close(got, c(-layer / 2, exp(-1.5) / 2, 2 * layer, layer + 2 * exp(-2)))
})

test_that("a per-claim layer costs the factor on its mean", {
  b <- book(portfolio(claims(exponential(1), lambda = 3), treaty = excess_of_loss(1, 2)))
  expect_close(book_cost(b, treaty_pricer(b, check_principle(1.2))), 3.6 * (exp(-1) - exp(-3)), 1e-7)
})
