large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8)
refused <- function(expr, message) expect_error(expr, message, class = "cedant_input_error")

test_that("layers print in the market's words", {
  label <- function(...) treaty_label(excess_of_loss(...))
  expect_identical(label(8, 6, 0.75, 1, 1, premium = 1), "75% of 6 xs 8, 1 at 100%")
  expect_identical(label(2, 3, reinstatements = 3, aggregate_deductible = 2), "3 xs 2, 3 free, AAD 2")
  expect_identical(label(2, 3, 1, 4, c(0, 0.5, 1)), "3 xs 2, 1 free, 1 at 50%, 2 at 100%")
  expect_identical(label(2, 3, reinstatement_rate = c(0, 1)), "3 xs 2, 1 free, unlimited at 100%")
  expect_identical(label(2, 3, reinstatements = 0), "3 xs 2, no reinstatement")
  expect_identical(label(2), "unlimited xs 2 per claim")
  expect_identical(label(2, 3, aggregate_limit = 7), "3 xs 2 per claim, AAL 7")
  expect_identical(layer_labels(excess_of_loss(2e6, 3e6, 1, 1, 0, 1e6), 1e6), "3 xs 2, 1 free, AAD 1")
})

test_that("bad terms are refused with their remedy", {
  refused(excess_of_loss(), "`deductible` is missing")
  refused(excess_of_loss(1, 2, reinstatements = 1.5), "whole number.*aggregate_limit")
  refused(excess_of_loss(1, 2, reinstatements = 1, reinstatement_rate = c(1, 1)), "Write `reinstatements = 2`")
  refused(excess_of_loss(1, 2, reinstatement_rate = 100, premium = 0.5), "100% as 1")
  for (term in names(formals(excess_of_loss))) {
    for (bad in list(-1, NA, "1")) {
      refused(with_terms(excess_of_loss(1, 2), 1, term, list(bad)), paste0("`", term, "` must"))
    }
  }
})

test_that("a per-claim tower covers one claims() risk, alone, and its annual layers do not overlap in part", {
  layer <- excess_of_loss(2, 4, 0.5, reinstatements = 1)
  risk <- mixerlang(1, 1)
  refused(portfolio(risk, treaty = layer), "claims\\(severity")
  refused(portfolio(large, large, treaty = layer), "not 2 risks")
  refused(update(book(A = portfolio(risk)), treaties = list(A = layer)), "`treaties\\$A` acts on each claim")
  refused(portfolio(large, treaty = list(layer, stop_loss(5))), "retained\\(p\\)")
  refused(portfolio(large, treaty = list(layer, excess_of_loss(3, 4, 0.5))), "overlap in part")
  refused(portfolio(large, treaty = list(layer, excess_of_loss(2, 4, 0.6))), "110%")
  fitting <- list(layer, excess_of_loss(2, 4, 0.25, 0), excess_of_loss(0, share = 0.25), excess_of_loss(7, 2, 0.5))
  expect_identical(portfolio(large, treaty = fitting)$treaty$share, c(0.5, 0.25, 0.25, 0.5))
  meeting <- list(excess_of_loss(0.1, 0.2, reinstatements = 1), excess_of_loss(0.3, 1, reinstatements = 1))
  expect_identical(layer_count(portfolio(large, treaty = meeting)$treaty), 2L)
})

test_that("terms change by name, and an implied aggregate limit follows", {
  tower <- as_treaty(list(excess_of_loss(2, 3, 1, 2, c(0.5, 1)), excess_of_loss(5, 5, aggregate_limit = 12)), "tower")
  expect_identical(with_terms(tower, 1, "limit", 2)$aggregate_limit, c(6, 12))
  expect_identical(with_terms(tower, 2, "limit", 2)$aggregate_limit, c(9, 12))
  expect_identical(treaty_layer(with_terms(tower, 1, "reinstatements", 1), 1), excess_of_loss(2, 3, 1, 1, 0.5))
  expect_identical(layer_term(with_terms(tower, 1:2, c("limit", "deductible"), c(4, 6)), 2, "deductible"), 6)
  refused(with_terms(tower, 1, "limit", 4), "overlap")
  expect_identical(with_terms(new_treaty(), 1, c("limit", "share"), c(4, 0.5)), stop_loss(0, 4, 0.5))
})
