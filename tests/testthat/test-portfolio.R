x <- exponential(1)

test_that("risks come one by one or as one list", {
  expect_identical(portfolio(a = x, x), portfolio(list(a = x, x)))
})

test_that("anything else in the dots is an error", {
  expect_input_error(portfolio(), "at least a mixed Erlang risk")
  expect_input_error(portfolio(x, stop_loss(1)), "`..2` must be a mixed Erlang risk.*`treaty = `")
  expect_input_error(portfolio(x, treatie = stop_loss(1)), "`treatie` must be")
  expect_input_error(portfolio(ceded(example_book())), "cedant_total")
})

test_that("a portfolio prints on a screen", {
  expect_match(expect_fits_screen(portfolio(Fire = x, x)), "2 risks, with the treaty: none .*Fire +1.000 +1.000")
  expect_match(expect_fits_screen(portfolio(rep(list(x), 500), treaty = stop_loss(5))), "and 488 more")
})
