in_words <- function(first, header = "Treaty", second = "60% of 10m xs 8m") {
  beside(header, paste0("\"", first, "\""), "", second, lines = sub("(,[^,]*){3}$", "", sheet_lines))
}

test_that("a layer may be one cell", {
  skip_on_cran()
  layers <- c(
    "60% of 10m xs 15m", "10m xs 15m @ 60%", "EUR 10,000,000 in excess of EUR 15,000,000 (60%)", "60% of 10mxs15m",
    "60 % von 10 xs 15 Mio.", "Stop loss 10M XS 15M, 60% placed", "Layer 1: 60% of 10000k x/s 15000k"
  )
  for (layer in layers) expect_read(in_words(layer), "read as limit xs deductible")
  for (header in c("Terms", "Cover", "layer", "limit", "Structure")) {
    expect_read(in_words(layers[1], header), "limit xs")
  }
  expect_read(in_words("60% of 10 xs 15", "Layer (EUR m)", "60% of 10 xs 8"), "limit xs")
  expect_read(
    reworded(
      "deductible,limit", "Cover", "15000000,10000000", "10m xs 15m", "8000000,10000000", "10m xs 8m", "1,,,", "1,,"
    ),
    "limit xs"
  )

  treaty <- function(text) suppressMessages(read_lines(in_words(text)))$portfolios$Property$treaty
  expect_equal(treaty("unlimited xs 15m"), stop_loss(15e6))
  expect_equal(treaty("xs 15m"), stop_loss(15e6))
  expect_equal(treaty("30% quota share"), quota_share(0.3))
  expect_length(treaty("none")$share, 0)
})

test_that("text that is more than a layer is refused", {
  layers <- c("10m xs 15m xs 5m", "10m xs 15m + 5m xs 25m", "10m xs 15m, 2 reinstatements", "1m xs 1m per risk", "10m")
  for (layer in layers) {
    expect_refused(in_words(layer), "row 2, column `Treaty`.*not clear as a treaty")
  }
  expect_refused(in_words("30% xs 80%"), "row 2, column `Treaty`.*is a percentage")
})

test_that("the treaty's own columns have the last word", {
  expect_read(beside("layer", "10 xs 15", "10 xs 15", "10m xs 8m"), "limit xs")
  expect_doubted(beside("Terms", "10m xs 12m", "", ""), "row 2, column `deductible`.*`Terms` has \"12m\"")
})

test_that("layers in words make a tower", {
  lines <- c("portfolio,risk,distribution,mean,cv,layer", "A,X,gamma,8,0.5,5 xs 10", ",,,,,50% of 5 xs 15")
  want <- book(A = portfolio(X = mixerlang(1, 0.5, 4), treaty = list(stop_loss(10, 5), stop_loss(15, 5, 0.5))))
  expect_read(lines, "limit xs", want)
  expect_read(reworded("layer", "Treaty", lines = lines), "limit xs", want)
  expect_refused(reworded("layer", "Treaty", ",,,,,", ",Y,gamma,8,0.5,", lines = lines), "row 3.*disagrees")
})
