test_that("the plot sets the data's joint exceedances beside each family's", {
  skip_if_not_installed("evd")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  data <- evd::lossalae + seq(0, 0.1, length.out = 1500) # without ties
  fit <- fit_copula(data, c("gumbel", "gaussian"), rep(list(mixerlang(1, rate = 1)), 2))
  drawn <- split(plot(fit, main = "Loss and ALAE"), ~source)
  u <- drawn$gumbel$level
  expect_equal(drawn$gumbel$probability, (1 - 2 * u + u^(2^(1 / coef(fit)))) / (1 - u), tolerance = 1e-7)
  expect_equal(drawn$gaussian$probability[1], 0.5 + asin(fit$table$parameter[2]) / pi, tolerance = 1e-7)
  least_rank <- pmin(rank(data$Loss), rank(data$ALAE))
  expect_equal(drawn$data$probability, vapply(u, function(level) mean(least_rank > 1500 * level + 0.5), 0) / (1 - u))
})
