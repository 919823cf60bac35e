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

test_that("every kind of loss can be drawn in every way, without a warning", {
  skip_on_cran()
  set.seed(1)
  pareto <- as_loss("pareto", alpha = 0.8, threshold = 1)
  losses <- list(
    pareto, as_loss("pareto", alpha = 0.05, threshold = 1), as_loss("gamma", mean = 5, cv = 3, upper = 40), as_loss(5),
    as_loss(0),
    as_loss(c(0, 100), prob = c(0.97, 0.03)), as_loss(rlnorm(3000)), claims(pareto, lambda = 0.01),
    mixture(0, pareto, prob = c(0.5, 0.5))
  )
  on_null_device(for (loss in losses) for (type in c("density", "cdf", "survival")) {
    expect_silent(plot(loss, type))
    expect_silent(plot(loss, type, log = "xy"))
  })
})

test_that("atoms are found in any loss, and many small ones make a histogram", {
  on_null_device({
    capped <- plot(as_loss("pareto", alpha = 1, threshold = 1, upper = 50))
    expect_equal(unlist(capped[capped$atom > 0, c("x", "atom")]), c(x = 50, atom = 0.02))
    even <- plot(as_loss(1:1000))
    expect_equal(even$density[even$x > 1], rep(1e-3, sum(even$x > 1)), tolerance = 0.01)
    expect_identical(attr(plot(as_loss("pareto", alpha = 1, threshold = 1), "survival"), "marks")[["TVaR"]], Inf)
  })
})
