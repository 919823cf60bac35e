pareto <- as_loss("pareto", alpha = 1.8, threshold = 1)
tails <- c(0.5, 0.1, 0.01, 0.001)

test_that("claims are drawn as their occurrence and annual curves", {
  data <- on_null_device(expect_invisible(plot(claims(exponential(1), "geometric", prob = 0.2))))
  p <- 1 / data$return_period
  expect_equal(data$occurrence, -log(p / (1 - p) / 4), tolerance = 1e-8)
  expect_equal(data$annual, -5 * log(p / 0.8), tolerance = 1e-4)
  expect_input_error(plot(example_book(), "exceedance"), "needs a claims\\(\\) risk")
})

test_that("the net occurrence curve takes off the layers as if they had no annual terms", {
  layers <- list(excess_of_loss(5, 10, reinstatements = 1), excess_of_loss(15, 35, share = 0.8))
  gross <- (8 / -log1p(-tails))^(1 / 1.8)
  net <- gross - pmin(pmax(gross - 5, 0), 10) - 0.8 * pmin(pmax(gross - 15, 0), 35)
  expect_equal(
    occurrence_quantiles(book(portfolio(claims(pareto, lambda = 8), treaty = layers)), "retained", tails), net
  )
})

test_that("the largest claim is of all the book's claims", {
  b <- book(
    portfolio(claims(pareto, lambda = 8), treaty = quota_share(0.5)),
    portfolio(claims(pareto, lambda = 2), exponential(1), treaty = stop_loss(3))
  )
  expect_equal(occurrence_quantiles(b, "gross", tails), (10 / -log1p(-tails))^(1 / 1.8))
  expect_equal(occurrence_quantiles(b, "retained", tails), ((8 * 0.5^1.8 + 2) / -log1p(-tails))^(1 / 1.8))
})

test_that("it allows for the dependence of their numbers", {
  # Two comonotonic counts are equal, so the chance of no claim above x is the generating function at F(x)^2.
  peril <- claims(pareto, "negative binomial", size = 0.5, mu = 3)
  b <- book(portfolio(peril), portfolio(peril, exponential(0.01)), dependence = gaussian_copula(1))
  set.seed(5)
  state <- .Random.seed
  x <- occurrence_quantiles(b, "gross", tails)
  expect_identical(.Random.seed, state)
  expect_equal((1 - (1 + 6 * (1 - (1 - x^-1.8)^2))^-0.5) / tails, rep(1, 4), tolerance = 5e-3)
})
