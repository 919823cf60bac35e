treaty_of <- function(...) {
  terms <- data.frame(...)
  data <- data.frame(portfolio = "A", risk = seq_len(nrow(terms)), shape = 1, weight = 1, rate = 0.1, terms)
  as_book(data)$portfolios$A$treaty
}

test_that("arguments are checked", {
  skip_on_cran()
  expect_input_error(as_book(), "`data` is missing")
  expect_input_error(as_book("book.csv"), "Use read_book")
  expect_input_error(as_book(data.frame()), "`portfolio` is missing")
  expect_input_error(as_book(read.csv(text = table_header)), "no rows")
  expect_input_error(as_book(read.csv(text = paste0(clean_lines, c(",limit", rep(",5", 6))))), "`limit.1`")
})

test_that("a treaty stands on any rows of its portfolio", {
  skip_on_cran()
  expect_equal(treaty_of(deductible = c(NA, 40), limit = c(15, NA), share = NA), stop_loss(40, 15))
  expect_equal(treaty_of(deductible = 40, share = c("33.3%", "0.333")), stop_loss(40, share = 0.333))
  expect_equal(treaty_of(deductible = 40, limit = c("Inf", "unlimited")), stop_loss(40))
  expect_equal(treaty_of(share = 0.3), quota_share(0.3))
  expect_equal(treaty_of(deductible = NA), portfolio(exponential(1))$treaty)
  expect_clean_book(read_lines(c(edited(2, "40,,1", ",,"), "Property,,,,,,,,40,,1,")))
})

test_that("treaties that disagree or lack a deductible are refused", {
  skip_on_cran()
  expect_refused(edited(5, ",,,,,,,", ",,,,45,,,"), "row 5, column `deductible`.*\"40\" in row 2.*\"Property\"")
  expect_input_error(treaty_of(deductible = 0:1), "row 2, column `deductible`.*disagrees")
  expect_input_error(treaty_of(deductible = 1, limit = c(Inf, 5)), "row 2, column `limit`.*disagrees")
  expect_input_error(treaty_of(deductible = 1, limit = c(5, Inf)), "row 2, column `limit`.*disagrees")
  expect_refused(edited(6, "22.5", ""), "row 6, column `deductible`.*Write 0")
  expect_refused(edited(2, "40", ""), "row 2, column `deductible`.*Write 0")
})

test_that("a column `layer` gives a tower", {
  tower <- portfolio(exponential(1), treaty = list(stop_loss(10, 5), stop_loss(15, share = 0.5)))$treaty
  layers <- data.frame(layer = c("a", "b"), deductible = c(10, 15), limit = c(5, NA), share = c(1, 0.5))
  expect_equal(treaty_of(layers[c(1, 2, 1), ]), tower)
  expect_input_error(treaty_of(layer = c(1, NA), deductible = c(10, 15)), "row 2, column `layer`")
  expect_input_error(treaty_of(layer = 1:2, deductible = c(10, 15), limit = 6), "rows 1, 2, column `layer`.*overlap")
})

test_that("loadings are for all risks or none", {
  skip_on_cran()
  expect_equal(read_lines(sub(",[^,]*$", "", clean_lines)), update(clean_book(), independence()), tolerance = 1e-14)
  expect_refused(edited(4, ",0.7", ","), "row 4, column `loading`.*Write 0")
  expect_refused(edited(3, ",,,,,,,", ",,,,,,,0.5"), "row 3, column `loading`.*disagrees")
  expect_error(read_lines(edited(4, ",0.7", ",70")), "row 4, column `loading`", class = "cedant_inadmissible")
})

test_that("`dependence` replaces the loadings, but not quietly", {
  pair <- sarmanov(c("Fire:Hull" = 0.5))
  expect_warning(b <- read_lines(clean_lines, dependence = pair), "replaces the column", class = "cedant_warning")
  expect_equal(correlation(b, "spearman")["Fire", c("Storm", "Hull")], c(Storm = 0, Hull = 0.5 / 3))

  interleaved <- sub(",[^,]*$", "", clean_lines)[c(1:3, 6, 4:5, 7)]
  expect_equal(expect_silent(read_lines(interleaved, dependence = pair)), b)
  expect_refused(interleaved, "by position", dependence = sarmanov(c("1:2" = 0.5)))
  expect_refused(interleaved, "by position", dependence = sarmanov_regimes(1:4 / 5))
})

test_that("a large table keeps every row in its place", {
  n <- 2000
  data <- data.frame(
    portfolio = (seq_len(n) - 1) %/% 4, risk = seq_len(n), shape = rep(1:2, each = n), weight = 0.5, scale = seq_len(n)
  )
  b <- as_book(transform(data, deductible = portfolio))
  expect_equal(unname(unlist(lapply(b$portfolios, function(p) lapply(p$risks, mean)))), 1.5 * seq_len(n))
  expect_equal(unname(vapply(b$portfolios, function(p) p$treaty$deductible, 0)), 0:499)
})
