set.seed(1)
claims <- rgamma(300, 3)

test_that("the panels return the data's own steps and the fit's values", {
  fit <- fit_mixerlang(claims)
  drawn <- on_null_device(expect_invisible(plot(fit)))
  expect_named(drawn, c("density", "qq", "tail"))
  expect_equal(drawn$tail$observed, vapply(drawn$tail$x, function(at) mean(claims > at) + 0.5 / 300, 0))
  expect_equal(drawn$tail$fitted, ploss(drawn$tail$x, fit, lower.tail = FALSE))
  expect_equal(drawn$qq$fitted, qloss(drawn$qq$probability, fit))
  expect_input_error(plot(fit, mian = "x"), "Unknown argument")
})

test_that("censored and truncated claims are drawn as Kaplan and Meier estimate them", {
  skip_if_not_installed("survival")
  limit <- runif(300, 2, 12)
  seen <- claims > 1
  data <- survival::Surv(pmin(claims, limit), claims <= limit)[seen]
  tail <- on_null_device(plot(fit_mixerlang(data, trunc_lower = 1), "tail"))$tail
  estimate <- survival::survfit(data ~ 1)
  steps <- stepfun(estimate$time, c(1, estimate$surv))
  exact <- tail$x %in% claims
  expect_equal(tail$observed[exact], ((steps(tail$x) + steps(tail$x - 1e-9)) / 2)[exact], tolerance = 1e-3)

  grouped <- fit_mixerlang(survival::Surv(floor(claims), ceiling(claims), type = "interval2"))
  tail <- on_null_device(plot(grouped))$tail
  expect_equal(tail$observed, vapply(tail$x, function(at) mean(claims > at), 0), tolerance = 1e-3)
})
