claim_lines <- c(
  paste0(
    "portfolio,risk,distribution,alpha,threshold,mean,cv,claims_per_year,per_claim,",
    "layer,deductible,limit,reinstatements,reinstatement_rate,aggregate_deductible,premium"
  ),
  "Fire,Large,pareto,1.8,1,,,8,yes,1,2,3,3,,2,", "Fire,,,,,,,,,2,5,5,2,1,,1.4",
  "Motor,All,lognormal,,,20,0.3,,no,,24,10,,,,99"
)

claim_book <- function(rate = 1) {
  book(
    Fire = portfolio(Large = claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8), treaty = list(
      excess_of_loss(2, 3, reinstatements = 3, aggregate_deductible = 2),
      excess_of_loss(5, 5, reinstatements = 2, reinstatement_rate = rate, premium = 1.4)
    )),
    Motor = portfolio(All = as_loss("lognormal", mean = 20, cv = 0.3), treaty = stop_loss(24, 10))
  )
}

changed <- function(...) reworded(..., lines = claim_lines)

test_that("`per_claim` gives a tower of excess-of-loss layers", {
  skip_on_cran()
  for (yes in c("yes", "TRUE", "1", "x", "Ja")) {
    expect_equal(expect_silent(read_lines(changed("yes", yes))), claim_book())
  }
  data <- read.csv(text = claim_lines)
  expect_equal(as_book(transform(data, per_claim = c(TRUE, TRUE, FALSE))), claim_book())
  expect_read(
    changed("aggregate_deductible", "AAD", "per_claim", "Per claim?"), "`AAD` is the aggregate_deductible", claim_book()
  )
})

test_that("reinstatements are read as the market writes them", {
  skip_on_cran()
  expect_equal(read_lines(changed(",2,1,,1.4", ",2 @ 100%,,,1.4", "3,3,", "3,3 free,")), claim_book())
  for (rates in c("100%; 50%", "1;0.5", "100%/50%", "\"100%, 50%\"")) {
    expect_equal(read_lines(changed(",1,,1.4", paste0(",", rates, ",,1.4"))), claim_book(c(1, 0.5)))
  }
  expect_refused(changed(",1,,1.4", ",100,,1.4"), "row 3, column `reinstatement_rate`.*write 1 or 100%")
  expect_refused(changed(",1,,1.4", ",1; half,,1.4"), "row 3, column `reinstatement_rate`.*not a list of rates")
  expect_refused(changed(",1,,1.4", ",1; 1; 1,,1.4"), "row 3.*per-claim layer.*reinstatement")
  expect_refused(changed(",2,1,,1.4", ",2 @ 50%,1,,1.4"), "row 3, column `reinstatements`.*once")
})

test_that("a per-claim term is never dropped quietly", {
  skip_on_cran()
  expect_doubted(changed(",,,,99", ",1,,,99"), "row 4, column `reinstatements`.*is not read")
  expect_doubted(changed("yes", "no"), "`reinstatements`.*are not read")
  expect_refused(changed("yes", "perhaps"), "row 2, column `per_claim`.*yes or no")
  expect_refused(changed(",,2,5,5", ",no,2,5,5"), "row 3, column `per_claim`.*disagrees")
  expect_refused(changed(",8,yes", ",,yes"), "row 2, column `claims_per_year`.*without claims")
  expect_refused(c(claim_lines, "Fire,Small,gamma,,,1,1,50,,,,,,,,"), "row 2, column `portfolio`")
})
