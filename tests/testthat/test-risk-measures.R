test_that("an exponential's VaR and TVaR are the closed forms at every level", {
  p <- c(0, 1e-9, 0.5, 0.995, 1 - 1e-12)
  expect_close(unname(VaR(exponential(2), p)), -log1p(-p) / 2, 1e-13)
  expect_close(unname(TVaR(exponential(2), p)), (1 - log1p(-p)) / 2, 1e-13)
  expect_identical(TVaR(exponential(2), c(1, NA)), stats::setNames(c(Inf, NA), c("100%", "")))
})

test_that("both are right on the atoms of a layer and at their edges", {
  layer <- ceded(book(portfolio(exponential(1), treaty = stop_loss(1, 2))))
  expect_identical(unname(VaR(layer, c(0.1, pexp(1), pexp(3), 0.99, 1))), c(0, 0, 2, 2, 2))
  expect_close(unname(TVaR(layer, c(0.1, pexp(1), 0.99, 1))), c((exp(-1) - exp(-3)) / c(0.9, exp(-1)), 2, 2))
})

test_that("levels name the results, and a book stands for its ceded total", {
  b <- four_risks()
  expect_named(VaR(b), c("90%", "95%", "99%"))
  expect_named(TVaR(b, c(0.995, 0.999, 0.07)), c("99.5%", "99.9%", "7%"))
  expect_identical(TVaR(b, 0.9, names = FALSE), unname(TVaR(ceded(b), 0.9)))
  expect_identical(quantile(ceded(b), 0.9), VaR(b, 0.9))
  expect_identical(VaR(b, double()), double())
})

test_that("a level in percent, a misspelt argument and a wrong object are errors", {
  b <- four_risks()
  expect_input_error(VaR(b, 99.5), "`conf.level` must be between 0 and 1, not 99.5. For 99.5%, write 0.995.")
  expect_input_error(TVaR(b, level = 0.9), "Unknown argument: level = 0.9")
  expect_input_error(mean(ceded(b), 0.1), "Unknown argument: 0.1")
  expect_input_error(VaR(1:10), "`x` must be a loss distribution or a book.*as_loss")
  expect_input_error(TVaR(data.frame()), "class \"data.frame\"")
})

test_that("both packages' generics take both packages' objects", {
  skip_if_not_installed("actuar")
  theirs <- actuar::aggregateDist("normal", moments = c(100, 25))
  ours <- ceded(four_risks())
  expect_identical(VaR(theirs, 0.9), actuar::VaR(theirs, 0.9))
  expect_identical(TVaR(theirs, conf.level = 0.9, names = FALSE), actuar::CTE(theirs, 0.9, FALSE))
  expect_identical(actuar::VaR(ours, 0.9), VaR(ours, 0.9))
  expect_identical(actuar::TVaR(four_risks(), 0.5), TVaR(ours, 0.5))
  expect_input_error(VaR(Sys.Date()), "class \"Date\"")
})

test_that("that holds with actuar attached first or last", {
  skip_on_cran()
  skip_if_not_installed("actuar")
  for (packages in list(c("actuar", "cedant"), c("cedant", "actuar"))) {
    printed <- run_in_fresh_r(c(
      sprintf("suppressMessages(library(%s))", packages),
      "theirs <- aggregateDist('normal', moments = c(100, 25))",
      "ours <- book(portfolio(mixerlang(1, 1), treaty = stop_loss(0)))",
      "cat(VaR(theirs, 0.9), TVaR(theirs, 0.9), VaR(ours, 0.9), TVaR(ceded(ours), 0.9))"
    ))
    want <- c(qnorm(0.9, 100, 5), 100 + 50 * dnorm(qnorm(0.9)), log(10), 1 + log(10))
    expect_close(scan(text = printed, quiet = TRUE), want, 1e-6)
  }
})
