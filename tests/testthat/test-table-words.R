test_that("units are read in the ways that the markets write them", {
  thousands <- c(
    "'000", "(000s)", "in EUR '000", "TEUR", "T\u20ac", "k\u20ac", "kEUR", "Tsd. CHF", "x 1,000", "\u00a3000",
    "en milliers d'euros"
  )
  millions <- c(
    "(m)", "[EUR m]", "$MM", "in Mio. \u20ac", "MEUR", "M\u20ac", "USDm", "US$ mn", "millones de euros", "'000'000"
  )
  scale <- function(text) read_units(header_words(text))$scale
  expect_identical(scale(thousands), rep(1e3, length(thousands)))
  expect_identical(scale(millions), rep(1e6, length(millions)))
  expect_identical(scale(c("Mrd.", "bn", "in %", "2000", "at 100%", "mil", "EUR")), c(1e9, 1e9, 0.01, rep(NA, 4)))
  expect_true(all(is_unit(c(thousands, millions))))
  expect_false(any(is_unit(c("Motor", "Europe", "", "1000 risks"))))
})

test_that("a currency's sign agrees with its code", {
  currencies <- function(...) distinct_currencies(read_units(c(...))$currency)
  expect_identical(currencies("\u20ac", "EUR", "Euro", "TEUR"), "EUR")
  expect_identical(currencies("$", "USD", "US$"), "USD")
  expect_identical(currencies("$", "CAD", "USD", "\u00a3"), c("CAD", "USD", "GBP"))
})

test_that("every word for a column finds it", {
  layout <- book_layout()
  for (column in names(layout$columns)) {
    headers <- c(sub("?", "", layout$columns[[column]]$words, fixed = TRUE), "risque")
    words <- match_words(headers, layout)
    expect_identical(
      headers[!seq_along(headers) %in% words$at[words$column == column]], "risque"[column != "risk"], label = column
    )
  }
})
