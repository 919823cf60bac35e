b <- book(A = portfolio(exponential(1e-6), treaty = stop_loss(1e6)))
scenarios <- what_if(b, expand.grid(A.deductible = c(-1, 0:7) * 1e6, A.limit = c(1:9 * 1e6, Inf)))

test_that("lines and heat maps return what they drew", {
  on_null_device({
    for (type in c("auto", "lines", "heatmap")) {
      data <- expect_invisible(plot(scenarios, "mean", type))
      expect_named(data, c("A.limit", "A.deductible", "mean"))
      want <- ifelse(data$A.deductible < 0, NA, 1e6 * exp(-data$A.deductible / 1e6) * pexp(data$A.limit, 1e-6))
      expect_equal(data$mean, want)
    }
    expect_named(plot(scenarios[scenarios$A.limit == Inf, ], "default"), c("A.deductible", "default_probability"))
    expect_identical(nrow(plot(scenarios[2, ])), 1L)
  })
})

test_that("what cannot be drawn is named", {
  three <- what_if(b, expand.grid(A.deductible = 1:3, A.limit = 1:2), c(0.9, 0.99))
  expect_input_error(plot(three), "all vary.*x\\[x\\$conf.level == 0.9, \\]")
  expect_input_error(plot(three[1:3, ], type = "heatmap"), "needs two columns")
  expect_input_error(plot(scenarios[1, ]), "No scenario")
})

test_that("a heat map has a titled key, and axes in words", {
  expect_true(
    all(c("Limit of A (millions)", "Deductible of A (millions)") %in% drawn_titles(plot(scenarios, "mean", "heatmap")))
  )
  expect_true("TVaR\n(millions)" %in% drawn_text(plot(scenarios, "tvar", "heatmap")))
  expect_identical(setting_words("Motor.hull.2.aggregate_limit"), "Aggregate limit of Motor.hull, layer 2")
})
