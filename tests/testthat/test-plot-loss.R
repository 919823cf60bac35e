layer <- ceded(book(portfolio(exponential(1e-6), treaty = stop_loss(1e6, 2e6))))

test_that("each picture returns, invisibly, the values that it drew", {
  on_null_device({
    margins <- par("mar")
    density <- expect_invisible(plot(layer))
    expect_identical(par("mar"), margins)
    expect_equal(density$atom[density$atom > 0], c(pexp(1), exp(-3)))
    expect_equal(density$density, ifelse(density$x < 2e6, dexp(density$x + 1e6, 1e-6), 0))
    cdf <- plot(exponential(2), "cdf", xlim = c(1, 3), main = "A title", xlab = "CHF")
    expect_equal(cdf$cdf, pexp(seq(1, 3, length.out = 400), 2))
    survival <- plot(exponential(2), "survival", 0.9)
    expect_equal(survival$survival, exp(-2 * survival$x))
    expect_equal(attr(survival, "marks"), c(VaR = log(10), TVaR = 1 + log(10)) / 2)
  })
})

test_that("a loss that is always 0 can be drawn, and bad arguments are named", {
  on_null_device({
    for (type in c("density", "cdf", "survival")) expect_silent(plot(mixerlang(1, 1, 0), type))
    expect_input_error(plot(layer, "pie"), "`type` must be one of")
    expect_input_error(plot(layer, conf.level = 1), "`conf.level` must be one level")
    expect_input_error(plot(layer, mian = "x"), "Unknown argument: mian")
  })
})
