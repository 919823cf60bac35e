test_that("the plot has the tail against the data, and Hill's estimate by threshold", {
  skip_on_cran()
  set.seed(1)
  x <- c(rgamma(450, 3), 8 * runif(50)^-0.5)
  fit <- fit_spliced(x, 8, "pareto")
  drawn <- on_null_device(expect_invisible(plot(fit)))
  expect_named(drawn, c("tail", "index"))
  expect_equal(drawn$tail$observed, vapply(drawn$tail$x, function(at) mean(x > at) + 0.5 / 500, 0))
  expect_equal(drawn$index$index, vapply(drawn$index$threshold, function(at) {
    1 / mean(log(x[x > at] / at))
  }, 0), tolerance = 1e-5)
  expect_silent(on_null_device(plot(fit, c("density", "qq", "tail", "index"), col = "red", log = "xy", main = "Fire")))
  expect_input_error(coef(replace(fit, "splice", list(NULL))), "`splice` is missing")
})
