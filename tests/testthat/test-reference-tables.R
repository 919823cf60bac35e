# Every file in fixtures/tables is clean.csv as someone else might write it.
table_figures <- function(file) unlist(as.data.frame(summary(read_book(file)))[c("mean", "capital")], use.names = FALSE)
table_files <- function(pattern) dir(test_path("fixtures", "tables"), pattern, full.names = TRUE)

test_that("tables with one reading give the book", {
  skip_on_cran()
  want <- table_figures(table_files("^clean"))
  expect_length(table_files("^same-"), 12)
  for (file in table_files("^same-")) expect_close(expect_silent(suppressMessages(table_figures(file))), want)
})

test_that("unclear tables give the book, or a warning or an error", {
  want <- table_figures(table_files("^clean"))
  expect_length(table_files("^unclear-"), 6)
  for (file in table_files("^unclear-")) {
    got <- tryCatch(suppressMessages(table_figures(file)), cedant_warning = identity, cedant_error = identity)
    if (!inherits(got, "condition")) expect_close(got, want)
  }
})

test_that("a table of 5,000 lognormal risks is read and totalled", {
  skip_on_cran()
  set.seed(1)
  treaty <- rep(1:500, each = 10)
  means <- round(runif(5000, 2, 20) * 1e6)
  whole <- ave(means, treaty, FUN = sum)
  b <- as_book(data.frame(
    portfolio = paste("T", treaty), risk = paste("R", 1:5000), distribution = "lognormal", mean = means,
    cv = round(runif(5000, 0.2, 1), 1), deductible = signif(1.1 * whole, 2), limit = signif(0.4 * whole, 2),
    share = 0.5, loading = round(runif(5000, 0, 0.8), 2)
  ))
  expect_lt(error_bound(expect_silent(ceded(b)))$error, 1e-4)
})
