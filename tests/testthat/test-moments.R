test_that("raw moments of any order are the gamma's", {
  order <- c(-1.5, 0, 0.5, 1, 2, 7)
  expect_close(mloss(order, mixerlang(1, 0.2, 3)), gamma(3 + order) / 2 / 0.2^order, 1e-13)
  expect_identical(mloss(c(-1, NA), exponential(1)), c(Inf, NA))
  expect_identical(mloss(-1, mixerlang(c(0.5, 0.5), 1, c(0, 5))), Inf)
  expect_input_error(mloss(Inf, exponential(1)), "`order` must be between")
})

test_that("central moments do not cancel at a large shape", {
  expect_equal(
    moments(mixerlang(1, 2, 100000)),
    c(mean = 5e4, variance = 2.5e4, skewness = 2 / sqrt(1e5), kurtosis = 3 + 6e-5), tolerance = 1e-10
  )
})

test_that("a limited total's moments are those of quadrature, on the series and on the lattice", {
  b <- book(portfolio(mixerlang(1, 0.3, 2), treaty = stop_loss(4, 9, 0.5)))
  order <- c(0.5, 1, 2, 3.5)
  for (of in c("ceded", "retained")) {
    loss <- function(x) if (of == "ceded") 0.5 * pmin(pmax(x - 4, 0), 9) else x - 0.5 * pmin(pmax(x - 4, 0), 9)
    piece <- function(r, from, to) integrate(function(x) loss(x)^r * dgamma(x, 2, 0.3), from, to, rel.tol = 1e-12)$value
    want <- vapply(order, function(r) piece(r, 0, 4) + piece(r, 4, 13) + piece(r, 13, Inf), 0)
    expect_close(mloss(order, match.fun(of)(b)), want)
    expect_close(mloss(order, with_method("lattice", match.fun(of)(b))), want, 1e-6)
  }
})

test_that("a very thin layer keeps its digits", {
  total <- ceded(book(portfolio(exponential(1), treaty = stop_loss(1, 1e-7))))
  expect_close(unname(moments(total)[1:2]), exp(-1) * c(-expm1(-1e-7), 1e-14 * (1 - exp(-1))), 1e-6)
})

test_that("an order that rests on the cut tail warns", {
  total <- gross(example_book("independent"))
  expect_silent(mloss(6, total))
  expect_warning(mloss(60, total), "order 60", class = "cedant_warning")
})

test_that("a total that is all but constant has no skewness", {
  b <- one_each(list(mixerlang(1, 1, 60), mixerlang(1, 1, 50)), list(stop_loss(1, 2), stop_loss(1, 3)))
  expect_warning(values <- moments(ceded(b)), "all but constant, at 5", class = "cedant_warning")
  expect_equal(unname(values), c(5, 0, NaN, NaN))
})
