# From the user's description of a book to its figures, against second methods in plain R. `make properties` takes
# CEDANT_BOOKS books from the seed CEDANT_FIRST_SEED on, and prints the rates.

expect_honest <- function(rows) {
  wrong <- rows[is_quietly_wrong(rows), ]
  testthat::expect(!nrow(wrong), paste(utils::capture.output(print(wrong, digits = 10L)), collapse = "\n"))
}

test_that("the quadrature gives closed forms", {
  exponential <- chain_risk(NULL, law_in_stats("exp"), 1)
  pair <- function(dependence) truth_of_pair(dependence, list(exponential, exponential), list(plain_map(), plain_map()))
  apart <- pair(list(family = "gumbel", inner = 1))
  expect_close(c(apart(15)), pgamma(15, c(2, 3, 3), lower.tail = FALSE), 1e-10)
  # Both are above their medians with the chance 1/4 + asin(rho) / (2 pi).
  coin <- chain_risk(NULL, law_of_atoms(0:1, c(0.5, 0.5)), 1)
  for (df in c(3, Inf)) {
    dependence <- list(family = "elliptical", df = df, sigma = matrix(0.64, 2L, 2L), factors = matrix(0.8, 2L))
    both <- 1 / 4 + asin(0.64) / (2 * pi)
    expect_close(
      c(truth_of_pair(dependence, list(coin, coin), list(plain_map(), plain_map()))(1.5)), rep(both, 3L), 1e-10
    )
    expect_close(elliptical_box(dependence, rbind(c(0.5, 0.5)), rbind(c(1, 1))), both, 1e-10)
  }
})

test_that("a figure that is a little wrong is caught", {
  case <- chain_case(1L)
  case[c("tier", "of", "owner", "layers")] <- list("quadrature", "gross", 1L, list(no_layers))
  case$risks <- list(chain_risk(NULL, law_in_stats("exp", 1 + 3e-5), 1))
  case$call <- quote(portfolio(mixerlang(1, 1)))
  rows <- chain_rows(1L, case)
  expect_setequal(rows$what[is_quietly_wrong(rows)], c("VaR", "TVaR", "allocation", "probability", "bound", "mean"))
})

test_that("jumps of the density beside an atom, a gap, a top or the end of a window are within the error", {
  skip_on_cran()
  expect_honest(do.call(rbind, lapply(c(58L, 118L, 135L, 461L, 538L, 1055L, 2055L), chain_rows)))
})

test_that("a sampled allocation among few separate amounts is within its standard errors", {
  skip_on_cran()
  expect_honest(chain_rows(649L))
})

test_that("every figure of a random book is right to its stated error, or warns", {
  n <- as.integer(Sys.getenv("CEDANT_BOOKS", if (identical(Sys.getenv("NOT_CRAN"), "true")) "50" else "10"))
  rows <- do.call(rbind, lapply(as.integer(Sys.getenv("CEDANT_FIRST_SEED", "1")) + seq_len(n) - 1L, chain_rows))
  if (nzchar(Sys.getenv("CEDANT_BOOKS"))) writeLines(c("", chain_rates(rows)))
  expect_honest(rows)
  expect_lt(mean(rows$warned[rows$off <= 1]), 0.02)
  expect_lt(sum(rows$what == "refusal") / n, 0.02)
})
