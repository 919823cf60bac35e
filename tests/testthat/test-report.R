test_that("the report holds the paper's figures", {
  table <- as.data.frame(summary(example_book(), c(0.95, 0.99)))
  expect_identical(table[1:3], data.frame(
    conf.level = c(0.95, 0.95, 0.99, 0.99), portfolio = c("A", "B"), treaty = c("unlimited xs 40", "unlimited xs 30")
  ))
  figures <- c("standalone", "capital", "unpaid", "var", "tvar", "benefit", "default_probability", "option_value")
  want <- c(
    34.1097208762, 14.0057550342, 0.00518951457039, 39.93133731, 50.3975384259, 0.364051076957, 0.00371929238802,
    0.0380488860525
  )
  expect_close(unlist(table[4, figures], use.names = FALSE), want)
  layer <- as.data.frame(summary(book(portfolio(exponential(1), treaty = stop_loss(1, 2)))))
  expect_close(c(layer$hit_probability, layer$mean), c(exp(-1), exp(-1) - exp(-3)))
})

test_that("it prints every figure on one screen", {
  text <- expect_fits_screen(summary(example_book()))
  expect_match(text, "B +unlimited xs 30 +14.7% +1.456 +34.11 +14.01 +0.0052")
  expect_match(
    text, "VaR 39.93 +TVaR 50.40 +Diversification benefit 36.4%.*0.372%, option value 0.0380.*Not admissible"
  )
})

test_that("a hundred portfolios, long names, towers and billions still fit", {
  risks <- stats::setNames(lapply(1:100, function(i) exponential(1e-8 / i)), paste(1:100, strrep("long name ", 5)))
  text <- expect_fits_screen(summary(one_each(risks, list(stop_loss(123456789.123)))))
  expect_match(text, "in billions.*91 others")
  tower <- lapply(1:4, function(i) stop_loss(i * 1e7, 5e6, 0.55))
  text <- expect_fits_screen(summary(book(portfolio(exponential(1e-7), treaty = tower)), of = "retained"))
  expect_match(text, "retained loss at 99%, in millions.*55% of 5 xs 10")
  expect_match(expect_fits_screen(summary(four_risks(NULL, NULL))), "none +0% +0 ")
})

test_that("a warning comes once, and a misspelt argument is an error", {
  b <- one_each(list(exponential(1), exponential(1)), list(quota_share(1)), sarmanov(c("1:2" = -8), check = FALSE))
  expect_identical(anyDuplicated(capture_warnings(summary(b))), 0L)
  expect_input_error(summary(four_risks(), level = 0.9), "Unknown argument")
})

test_that("a treaty that is too long for its column is given in full below the table", {
  tower <- list(stop_loss(20, 10, 0.75), stop_loss(30, 20, 0.5), stop_loss(50, 100, 0.25))
  text <- expect_fits_screen(summary(book(A = portfolio(mixerlang(1, 0.1), treaty = tower))))
  expect_match(text, "A +see below.*A: 75% of 10 xs 20 \\+ 50% of 20 xs 30 \\+ 25% of 100 xs 50")
})

test_that("a mean that the run for the tail left rough is computed again", {
  b <- book(portfolio(as_loss(pgamma, 2), as_loss(pgamma, 3), treaty = stop_loss(6)))
  rough <- standalone_totals(b, "ceded", 0.01)[[1L]]
  rough[c("mean", "mean_error")] <- list(1.01 * rough$mean, 0.01)
  exact <- 5 * pgamma(6, 6, lower.tail = FALSE) - 6 * pgamma(6, 5, lower.tail = FALSE)
  expect_equal(total_mean(rough, list(book = b, of = "ceded", portfolios = 1L)), exact, tolerance = 1e-6)
  expect_warning(total_mean(rough), "accurate only", class = "cedant_warning")
})
