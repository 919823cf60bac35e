test_that("an unknown kind of dependence is an error, not independence", {
  for (kind in list("cedant_other", c("cedant_frank", "cedant_copula"))) {
    unknown <- structure(unclass(independence()), class = c(kind, "cedant_dependence"))
    expect_input_error(book_of_sizes(2, unknown), kind[1])
    expect_input_error(print(unknown), kind[1])
  }
})

test_that("a table whose rows are regrouped takes a copula unless that goes by position", {
  table <- data.frame(portfolio = c("A", "B", "A"), risk = c("a", "b", "c"), rate = 1, shape = 1, weight = 1)
  expect_identical(as_book(table, gumbel_copula(2))$copula$theta, 2)
  named <- gaussian_copula(loadings = c(a = 0.1, b = 0.2, c = 0.3))
  expect_identical(as_book(table, named)$copula$loadings, c(0.1, 0.3, 0.2))
  expect_input_error(as_book(table, gaussian_copula(loadings = c(0.1, 0.2, 0.3))), "by position")
})

test_that("a table says that it cannot hold a copula", {
  expect_warning(as.data.frame(book_of_sizes(2, gumbel_copula(2))), "Gumbel", class = "cedant_warning")
})
