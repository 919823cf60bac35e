twins <- one_each(list(exponential(1), exponential(1)), list(quota_share(1)))

test_that("given amounts, two independent exponentials have the closed forms", {
  probability <- 6 * exp(-5)
  expect_equal(
    default_risk(twins, capital = c(P2 = 4, P1 = 1)),
    data.frame(
      conf.level = NA_real_, portfolio = c("P1", "P2"), capital = c(1, 4),
      unpaid = pgamma(5, 3, lower.tail = FALSE) - c(1, 4) * probability,
      total_capital = 5, probability = probability, option_value = 7 * exp(-5)
    ),
    tolerance = 1e-12
  )
  expect_equal(default_risk(twins, capital = c(0, 0))$unpaid, c(1, 1))
})

test_that("one total is split as at the level whose TVaR it is", {
  for (b in list(four_risks(), four_risks(stop_loss(30, 25), stop_loss(20, 25)))) {
    for (p in c(0, 0.3, 0.9, 0.995)) {
      expect_equal(default_risk(b, capital = TVaR(b, p)), default_risk(b, p), tolerance = 1e-9)
    }
  }
})

test_that("capital that covers the largest loss cannot default", {
  b <- four_risks(stop_loss(20, 0.1), stop_loss(15, 0.2))
  for (got in list(default_risk(b), default_risk(b, capital = 0.3), default_risk(b, capital = c(0.15, 0.15)))) {
    expect_identical(c(got$probability, got$option_value, got$unpaid), rep(0, 6))
  }
  expect_input_error(default_risk(b, capital = 1), "TVaR at no level.*largest possible loss, 0.3")
})

test_that("bad capital is named", {
  expect_input_error(default_risk(twins, capital = 1), "`capital` is 1, .* from the mean, 2")
  for (bad in list(1:3, c(1, NA), c(-1, 5), "5", Inf)) {
    expect_input_error(default_risk(twins, capital = bad), "`capital` must be")
  }
  expect_input_error(default_risk(twins, capital = c(A = 1, P2 = 2)), "Name it by P1, P2")
})

test_that("capital that is named for one portfolio is not taken for the total", {
  expect_input_error(default_risk(four_risks(), capital = c(A = 30)), "portfolio A alone")
  expect_identical(default_risk(four_risks(), capital = c("99%" = 30))$total_capital, c(30, 30))
})
