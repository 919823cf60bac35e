test_that("return periods are drawn beside independence", {
  b <- one_each(list(exponential(1), exponential(1)), list(quota_share(0.25)), sarmanov(c("1:2" = 1)))
  data <- on_null_device(expect_invisible(plot(b)))
  share <- c(gross = 1, ceded = 0.25, retained = 0.75)[data$of]
  expect_close(data$independent, unname(share) * qgamma(1 / data$return_period, 2, lower.tail = FALSE))
  expect_true(all((data$loss > data$independent)[data$return_period >= 10]))
})

test_that("the allocation has every portfolio, however many are drawn", {
  b <- one_each(lapply(1:100, mixerlang, weights = 1, rate = 1))
  data <- on_null_device(plot(b, "allocation", of = "gross"))
  expect_close(data$fraction, rep(1:100 / 5050, 8))
})

test_that("the default probability is the survival", {
  data <- on_null_device(plot(book(portfolio(exponential(1), treaty = stop_loss(1))), "default"))
  expect_close(data$probability, exp(-1 - data$capital))
})

test_that("a book that cedes nothing can be drawn", {
  for (type in c("return_period", "allocation", "default")) {
    expect_silent(on_null_device(plot(four_risks(NULL, NULL, independence()), type)))
  }
})

test_that("the mark in the default plot tells the capital from the probability", {
  b <- portfolio(exponential(1), treaty = quota_share(1))
  expect_identical(drawn_text(plot(b, "default")), "Capital of 5.605 (TVaR at 99%): default probability 0.368%")
  heavy <- portfolio(as_loss("pareto", alpha = 1, threshold = 2), treaty = quota_share(1))
  expect_identical(
    expect_silent(drawn_text(plot(heavy, "default"))), "Capital of 200.0 (VaR at 99%): default probability 1%"
  )
})
