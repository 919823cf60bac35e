ways_back <- function(table, ...) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  through <- function(write, ...) {
    write(table, path, ...)
    path
  }
  list(
    as_book(table, ...), read_book(through(write.csv), ...), read_book(through(write.csv2, row.names = FALSE), ...),
    read_book(through(write.csv, row.names = FALSE, na = ""), ...)
  )
}

expect_round_trip <- function(b) {
  parts <- c("portfolios", "bracket")
  for (back in testthat::expect_silent(ways_back(as.data.frame(b)))) {
    testthat::expect_equal(back[parts], b[parts], tolerance = 1e-13)
  }
}

test_that("the table has the template's columns", {
  table <- as.data.frame(clean_book())
  expect_named(table, strsplit(table_header, ",")[[1]])
  expect_identical(table$risk, c("Fire", "Fire", "Storm", "Storm", "Liability", "Hull"))
  expect_equal(table$shape, c(1, 2, 1, 2, 25, 4))
  expect_equal(table$deductible, c(40, NA, NA, NA, 22.5, NA))
  expect_equal(table$loading, c(0.8, NA, 0.7, NA, 0.3, 0.6))
  expect_identical(row.names(table), as.character(1:6))
  expect_identical(row.names(as.data.frame(clean_book(), row.names = letters[1:6])), letters[1:6])
  expect_identical(data.frame(clean_book()), table)
  expect_input_error(as.data.frame(clean_book(), layers = TRUE), "Unknown argument")
})

test_that("treaties, towers and odd names come back", {
  skip_on_cran()
  expect_round_trip(clean_book())
  thirds <- list(stop_loss(2 / 3, 2 / 3), stop_loss(4 / 3, 5, 0.5), stop_loss(4 / 3, share = 0.25))
  expect_round_trip(book(
    None = portfolio(`007` = exponential(1e-7), `7` = mixerlang(1, 1, 0)),
    `NA` = portfolio(`NA` = mixerlang(c(1e-200, 1), 3e4, c(0, 1e5)), treaty = thirds),
    `a;b, "c"` = portfolio(`it's` = exponential(2), treaty = quota_share(1)),
    Total = portfolio(exponential(2), treaty = list(stop_loss(Inf), stop_loss(1, 0, 0))),
    dependence = sarmanov_regimes(c(`NA` = -0.5, `007` = 1))
  ))
  # Every decimal here could be a mark between thousands.
  expect_round_trip(book(portfolio(exponential(1.125), treaty = stop_loss(12.375))))
})

test_that("random books come back with the same capital", {
  skip_on_cran()
  set.seed(6)
  for (unit in 10^c(-6, 0, 3, 9)) {
    b <- one_each(
      replicate(3, mixerlang(prop.table(runif(3)), runif(1, 0.5, 1) / unit, sample(0:6, 3)), simplify = FALSE),
      replicate(3, stop_loss(unit * runif(1, 0, 5), unit * runif(1, 1, 9), runif(1)), simplify = FALSE),
      sarmanov_regimes(runif(3, -1, 1))
    )
    for (back in ways_back(as.data.frame(b))) expect_close(allocate(back)$capital, allocate(b)$capital)
  }
})

test_that("error bounds come back", {
  skip_on_cran()
  b <- read_book(system.file("extdata", "book.csv", package = "cedant"), tol = 1e-3)
  for (back in ways_back(as.data.frame(b))) {
    expect_equal(error_bound(back$portfolios$Motor$risks$Liability), error_bound(b$portfolios$Motor$risks$Liability))
  }
  expect_equal(error_bound(ceded(as_book(as.data.frame(b)))), error_bound(ceded(b)))
  expect_round_trip(book(portfolio(exponential(1) + exponential(0.3), exponential(2))))
})

test_that("named distributions, claims and per-claim towers come back", {
  skip_on_cran()
  pareto <- as_loss("pareto", alpha = 1.8, threshold = 1, upper = 90)
  tower <- list(
    excess_of_loss(2, 3, reinstatements = 3, aggregate_deductible = 2, aggregate_limit = 10),
    excess_of_loss(5, 5, 0.75, reinstatements = 2, reinstatement_rate = c(1, 0.5), premium = 1.4), excess_of_loss(10)
  )
  b <- book(
    A = portfolio(claims(pareto, lambda = 8), treaty = tower),
    B = portfolio(
      as_loss("lognormal", mean = 20, sd = 6, upper = 100), as_loss("gpd", shape = -0.1, scale = 2, threshold = 1),
      as_loss("weibull", mean = 3, cv = 0.7), claims(mixerlang(c(0.4, 0.6), 2), "negative binomial", size = 3, mu = 7),
      treaty = stop_loss(24, 10)
    ),
    C = portfolio(
      claims(pareto, lambda = 0.1), treaty = excess_of_loss(2, 3, 1, 1, reinstatement_rate = 1, premium = 2)
    )
  )
  expect_round_trip(b)
  expect_round_trip(book(b$portfolios["C"]))
  expect_named(
    as.data.frame(book(b$portfolios["B"]))[-(1:12)],
    c("scale", "threshold", "capped_at", "claims_per_year", "claims_cv")
  )
})

test_that("a risk that a table cannot hold is refused by name", {
  amounts <- as_loss(c(1, 5))
  risks <- list(
    amounts, mixture(amounts, exponential(1), prob = c(0.5, 0.5)), claims(amounts, lambda = 2), ceded(clean_book()),
    claims(exponential(1), "binomial", size = 3, prob = 0.5)
  )
  for (risk in risks) expect_input_error(as.data.frame(book(portfolio(Odd = risk))), "cannot hold the risk \"Odd\"")
})

test_that("what a table cannot hold comes with a warning", {
  skip_on_cran()
  dependences <- list(
    gumbel_copula(1.5), sarmanov(mild_alpha), sarmanov_regimes(1:4 / 5, kernel = "laplace", t = 0.1),
    sarmanov_regimes(rbind(rep(-0.8, 4), rep(0.2, 4)), prob = c(0.2, 0.8)), sarmanov_regimes(1:4, check = FALSE)
  )
  for (dependence in dependences) {
    b <- four_risks(dependence = dependence)
    expect_warning(table <- as.data.frame(b), "dependence = b\\$dependence", class = "cedant_warning")
    expect_equal(expect_silent(as_book(table, dependence = b$dependence)), b)
  }
  expect_silent(as.data.frame(four_risks(dependence = sarmanov(c("1:2" = 0)))))
  twins <- book(portfolio(x = exponential(1), X = exponential(2)))
  expect_warning(as.data.frame(twins), "\"X\".*will not read back", class = "cedant_warning")
})
