test_that("risks print on a screen, however many terms they have", {
  text <- expect_fits_screen(mixerlang(c(0.25, 0.75), 1e-6, c(0, 2)))
  expect_match(text, "scale 1,000,000.*Mean 1,500,000.*no loss in 25% of years.* 2 +0.75")
  expect_match(expect_fits_screen(mixerlang(rep(0.001, 1000), 1)), "Shapes from 1 to 1,000")
})

test_that("a summary holds and prints the main figures", {
  result <- summary(exponential(1), c(0.9, 0.99))
  expect_equal(
    result$measures, data.frame(conf.level = c(0.9, 0.99), var = log(c(10, 100)), tvar = 1 + log(c(10, 100)))
  )
  expect_match(expect_fits_screen(result), "Skewness 2, kurtosis 9.*99% +4.605 +5.605.*Method: series")
})

test_that("a total says what it is, and how large it can be", {
  expect_match(expect_fits_screen(ceded(four_risks(stop_loss(30, 25)), "A")), "Ceded loss of A .*at most 25")
  expect_match(expect_fits_screen(ceded(four_risks(NULL, NULL))), "no loss in 100% of years")
})
