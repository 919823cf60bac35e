test_that("a row gives the book that was built with its terms", {
  b <- four_risks(list(stop_loss(10, 10, 0.4), stop_loss(30, 5, 0.8)))
  row <- what_if(b, data.frame(A.2.limit = 7, A.share = 0.5, B.deductible = 12, dependence = 0.5), premium = 1)
  want <- four_risks(list(stop_loss(10, 10, 0.25), stop_loss(30, 7, 0.5)), stop_loss(12), sarmanov(mild_alpha / 2))
  expect_equal(book_at(b, row)$portfolios, want$portfolios)
  expect_close(TVaR(book_at(b, row)), TVaR(want))
  expect_identical(book_at(b, c(B.1.share = 0.3))$portfolios$B$treaty, stop_loss(30, share = 0.3))
})

test_that("a portfolio's own name comes before a layer's number", {
  tower <- list(stop_loss(0, 1), stop_loss(2))
  b <- book(A = portfolio(exponential(1), treaty = tower), A.2 = portfolio(exponential(1)))
  expect_identical(book_at(b, c(A.2.limit = 3))$portfolios$A.2$treaty, stop_loss(0, 3))
})

test_that("terms that the book lacks are errors", {
  b <- four_risks(list(stop_loss(10, 10), stop_loss(30)))
  expect_input_error(book_at(b, c(A.3.limit = 1)), "A has 2 layers")
  expect_input_error(book_at(b, c(B.reinstatements = 1)), "one of deductible, limit, share")
  expect_input_error(book_at(b, c(B.limit = 1, B.1.limit = 2)), "Two terms")
  expect_input_error(book_at(b, c(A.1.limit = 25)), "Portfolio A: .*overlap")
  expect_input_error(book_at(b, data.frame(B.limit = 1:2)), "has 2 rows")
  expect_input_error(book_at(b, 3), "`terms` must be")
})
