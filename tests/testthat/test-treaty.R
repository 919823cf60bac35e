test_that("treaties print in the market's words", {
  expect_output(print(stop_loss(2.5e6, 1e6, 0.6)), "60% of 1,000,000 xs 2,500,000")
  expect_output(print(stop_loss(40)), "unlimited xs 40")
  expect_output(print(quota_share(0.3)), "30% quota share")
})

test_that("terms are checked", {
  expect_input_error(stop_loss(), "`deductible` is missing")
  expect_input_error(quota_share(), "`share` is missing")
  expect_input_error(stop_loss(-1), "`deductible` must be one number, 0 or more, not -1")
  expect_input_error(stop_loss(c(1, 2)), "not c\\(1, 2\\)")
  expect_input_error(stop_loss(1, NA), "`limit`")
  expect_input_error(quota_share(60), "0.6 for 60%\\), not 60")
})

test_that("layers may meet or share a stretch, but never cede more than the loss", {
  x <- exponential(1)
  expect_silent(portfolio(x, treaty = list(stop_loss(0.1, 0.2), stop_loss(0.3))))
  expect_silent(portfolio(x, treaty = list(quota_share(0.7), stop_loss(3, 1, 0.1), stop_loss(2, share = 0.2))))
  expect_input_error(portfolio(x, treaty = list(stop_loss(10, 20), stop_loss(25, 5, 0.5))), "cede 150% .* above 25")
  expect_input_error(portfolio(x, treaty = 40), "`treaty` must be a treaty such as stop_loss")
  expect_input_error(portfolio(x, treaty = list(stop_loss(1), 40)), "not 40")
})

test_that("two adjacent layers equal one, and so do two shares of one", {
  whole <- four_risks(stop_loss(30, 25))
  towers <- list(
    list(stop_loss(40, 15), stop_loss(30, 10)), list(stop_loss(30, 25, 0.3), stop_loss(30, 25, 0.7))
  )
  for (tower in towers) {
    for (of in c("ceded", "retained")) {
      expect_equal(default_risk(four_risks(tower), of = of), default_risk(whole, of = of), tolerance = 1e-12)
    }
  }
})

test_that("a tower with a gap and shares maps an exponential as it should", {
  b <- book(portfolio(exponential(1), treaty = list(stop_loss(1, 1, 0.5), stop_loss(3, 2, 0.25))))
  expect_close(ploss(c(0, 0.25, 0.5, 0.75, 1), ceded(b), lower.tail = FALSE), c(exp(-c(1, 1.5, 3, 4)), 0))
  expect_close(ploss(c(0.5, 1.25, 2, 3.25, 5), retained(b), lower.tail = FALSE), exp(-c(0.5, 1.5, 2.5, 4, 6)))
})
