formulas <- list(
  ph = list(0.6, function(s) s^0.6), wang = list(0.5, function(s) pnorm(qnorm(s) + 0.5)),
  dual = list(3, function(s) 1 - (1 - s)^3), tvar = list(0.9, function(s) min(1, s / 0.1)),
  ccoc = list(0.1, function(s) (s > 0) * (0.1 + s) / 1.1)
)

test_that("each family, and its formula as a function, has the formula's values", {
  s <- c(0, 1e-6, 0.01, 0.0999, 0.1001, 0.5, 0.999, 1)
  for (family in names(formulas)) {
    g <- formulas[[family]][[2]]
    expect_close(distort(distortion(family, formulas[[family]][[1]]), s), vapply(s, g, 0))
    expect_close(distort(distortion(g), s), vapply(s, g, 0))
  }
})

test_that("a function is followed into the far tail, also where its formula cancels", {
  expect_close(distort(distortion(sqrt), 1e-305), sqrt(1e-305))
  expect_close(distort(distortion(function(s) 1 - (1 - s)^3), 1e-40), 3e-40, 1e-6)
})

test_that("what is no concave distortion is refused", {
  expect_input_error(distortion("ph", 2), "`parameter` must be one number above 0 and up to 1.*write 0.5")
  expect_input_error(distortion("dual", 0.5), "from 1 on")
  expect_input_error(distortion("tvar", 1), "below 1")
  expect_input_error(distortion("wang"), "`parameter` is missing")
  expect_input_error(distortion("esscher", 1), "`family` must be one of")
  expect_input_error(distortion(sqrt, 2), "not used with a function")
  expect_input_error(distortion(function(s) s^2), "grows steeper")
  expect_input_error(distortion(function(s) as.double(s > 0.01)), "grows steeper")
  expect_input_error(distortion(function(s) s / 2), "at 1 it is 0.5")
  expect_input_error(distortion(function(s) (1 + s) / 2), "at 0 it is 0.5")
  expect_input_error(distortion(function(s) s * (3 - 2 * s)), "falls after 0.75")
  expect_input_error(distortion(function(s) NA), "it gives NA")
  expect_input_error(distortion(function(s, a) s^a), "it fails")
})

test_that("a distortion prints, and survives being stored", {
  expect_match(expect_fits_screen(distortion("ph", 0.5)), "s\\^a, with a = 0.5.* 3.16%, 10%")
  stored <- unserialize(serialize(distortion(function(s) s^0.5), NULL))
  expect_match(expect_fits_screen(stored), "from a function")
  expect_close(price(exponential(1), stored)$premium, 2)
})

test_that("calibration inverts the closed forms", {
  x <- exponential(1)
  expect_close(calibrate_distortion(x, "ph", 4)$parameter, 0.25)
  expect_close(calibrate_distortion(x, "dual", 11 / 6)$parameter, 3)
  expect_close(calibrate_distortion(x, "tvar", 1 + log(100))$parameter, 0.99)
  expect_close(calibrate_distortion(x, "ccoc", (1 - exp(-5) + 0.5) / 1.1, assets = 5)$parameter, 0.1)
  expect_close(calibrate_distortion(as_loss(plnorm), "wang", exp(1.2))$parameter, 0.7)
  expect_close(calibrate_distortion(as_loss("pareto", alpha = 2, threshold = 1), "ph", 101)$parameter, 0.505)
  expect_identical(calibrate_distortion(x, "ph", 1)$parameter, 1)
  expect_close(price(as_loss(0:1), calibrate_distortion(as_loss(0:1), "tvar", 1))$premium, 1)
})

test_that("a premium that no parameter reaches is refused with the range", {
  expect_input_error(calibrate_distortion(exponential(1), "ph", 0.5), "from its mean, 1, upwards")
  expect_input_error(calibrate_distortion(as_loss(c(0, 10)), "wang", 11), "from its mean, 5, up to 10")
  expect_input_error(calibrate_distortion(exponential(1), "wang", 3, assets = 2), "up to 2")
  expect_input_error(calibrate_distortion(exponential(1), "ccoc", 2), "Give finite `assets`")
  expect_input_error(calibrate_distortion(as_loss("pareto", alpha = 1, threshold = 1), "ph", 9), "infinite mean")
  expect_input_error(calibrate_distortion(four_risks(), "ph", 9), "take ceded()")
})
