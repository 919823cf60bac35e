no_share <- sub(",[^,]*$", "", sheet_lines)

test_that("the user's own columns are passed over", {
  skip_on_cran()
  for (header in c("Premium", "Date", "id", "Year", "Risk owner", "Payer", "Rate on line", "Mean premium")) {
    expect_clean_book(read_lines(beside(header, 5, lines = clean_lines)))
  }
  for (header in c("premium", "alpha", "UW year", "Contract no")) {
    expect_silent(read_lines(beside(header, 5, lines = no_share)))
  }
  expect_silent(read_lines(beside("Valid from", "01.01.2025", lines = no_share)))
  expect_clean_book(read_lines(beside("Share class", "A", lines = clean_lines)))
  expect_clean_book(read_lines(paste0(c("", 1:6), ",", clean_lines)))
  expect_clean_book(read_lines(c(beside("notes", "x", lines = clean_lines), ",,,,,,,,,,,,a note below")))
})

test_that("a slip in a header is refused", {
  skip_on_cran()
  slips <- list(
    deductible = c("deductable", "deductable_chf", "Deductible per risk"),
    limit = c("limti", "Our limit", "Limit (XYZ)"),
    share = c("shrae", "shae"), loading = c("loadings", "laoding", "load", "Loading %")
  )
  for (column in names(slips)) {
    for (slip in slips[[column]]) {
      expect_refused(edited(1, column, slip), paste0("row 1 .*which is not read but looks like `", column, "`"))
    }
  }
  expect_refused(edited(1, "weight", "wieght"), "row 2, column `weight`.*rename `wieght`")
  expect_refused(edited(1, "shape", "shapes"), "row 2, column `shape`.*rename `shapes`")
  expect_refused(edited(1, "portfolio", "Portfolo"), "`portfolio` is missing.*rename `Portfolo`")
  expect_refused(beside("Limit 2", 5), "column 9 is `Limit 2`")
})

test_that("while a term is missing, unread numbers and layers warn by name", {
  skip_on_cran()
  expect_doubted(reworded("limit", "Max liability"), "`Max liability` are not read.*no `limit`")
  expect_doubted(reworded("limit", "Max per year"), "`Max per year` are not read")
  expect_doubted(reworded("limit", "Cover", "10000000", "ten million"), "`Cover` are not read")
  expect_doubted(reworded("limit", "Omfang"), "`Omfang` are not read")
  expect_doubted(reworded("limit", ""), "column 7 \\(no header\\)")
  expect_doubted(beside("Osuus", "60%", "", "60%", lines = no_share), "`Osuus` are not read.*no `share`")
  expect_doubted(
    beside("Egenandel", "EUR 15m", lines = reworded("15000000,10000000", ",", "8000000,10000000", ",")), "`Egenandel`"
  )
  expect_doubted(beside("Comment", "expiring: 10m xs 15m", lines = no_share), "`Comment`")
  expect_doubted(c("Our share is 60%", no_share), "row 1 .*\"Our share is 60%\" is not read")
  expect_doubted(c(no_share, "Note: all treaties are 60% placed"), "row 5 .*is not read")
})

test_that("terms that a stop loss does not have warn though none is missing", {
  skip_on_cran()
  for (header in c("limits", "Reinstatements", "AAD", "Order", "Franchise")) {
    expect_doubted(beside(header, 0.5), paste0("`", header, "` are not read"))
  }
  expect_doubted(beside("Treaty type", "Stop loss", "", "XL per risk"), "row 4 .*\"XL per risk\".*year's total")
  expect_silent(read_lines(beside("Treaty type", "Aggregate XL")))
  expect_doubted(beside("Type", "Stop loss", lines = reworded("8000000,10000000", ",")), "row 4 .*neither a deductible")
  expect_doubted(beside("Layer 2", "5m xs 25m"), "`Layer 2` are not read")
})

test_that("a treaty does not quietly cover two lines that may each have their own", {
  lines <- c(
    "Cedant,Line of business,Peril,distribution,mean,cv,deductible", "C,Property,Fire,gamma,8,1,9",
    "C,Motor,Hull,gamma,6,1,9"
  )
  expect_doubted(lines, "`Cedant` is read as the portfolio.*`Line of business`")
})
