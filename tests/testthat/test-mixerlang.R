test_that("shapes may be unsorted, repeated or 0, and a scale stands for its rate", {
  x <- mixerlang(c(0.2, 0.1, 0.3, 0.4, 0), scale = 4, shapes = c(3, 0, 3, 1, 7))
  expect_equal(weights(x), structure(c("0" = 0.1, "1" = 0.4, "3" = 0.5), rate = 0.25))
  expect_identical(mixerlang(1L, 2L, 3L), mixerlang(1, 2, 3))
  expect_identical(mixerlang(c(a = 0.5, b = 0.5), c(rate = 2)), mixerlang(c(0.5, 0.5), 2))
})

test_that("weights within 1e-6 of 1 are normalised, and others refused", {
  expect_equal(sum(weights(mixerlang(c(0.4, 0.6000009), 1))), 1, tolerance = 1e-15)
  expect_input_error(mixerlang(c(0.4, 0.5), 1), "`weights` must sum to 1, not 0.9. .*divide")
  for (bad in list(c(1.5, -0.5), c(NA, 1), NaN, double(), "1", factor(1), NULL, list(1))) {
    expect_input_error(mixerlang(bad, 1), "`weights` must be probabilities")
  }
  expect_input_error(mixerlang(Inf, 1), "not Inf")
  expect_input_error(mixerlang(rate = 1), "`weights` is missing")
})

test_that("rates and shapes are checked", {
  expect_input_error(mixerlang(1), "not neither")
  expect_input_error(mixerlang(1, 1, scale = 1), "not both")
  for (bad in list(0, -1, Inf, NA, 1:2, "1")) expect_input_error(mixerlang(1, bad), "`rate` must be one finite number")
  for (bad in list(1.5, -1, NA, Inf, "1")) expect_input_error(mixerlang(1, 1, bad), "`shapes` must be whole numbers")
  expect_input_error(mixerlang(1, 1, 1:2), "as many as the 1 `weights`")
  expect_error(mixerlang(1, 1, 1e10), "limit is 1e9", class = "cedant_too_large")
  expect_error(mixerlang(c(0.5, 0.5), 1, c(1, 1e7)), "at most 4194304 terms", class = "cedant_too_large")
})
