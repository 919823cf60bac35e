no_share <- sub(",[^,]*$", "", sheet_lines)

test_that("the user's own columns are passed over", {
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

test_that("mixed currencies and units warn", {
  expect_doubted(beside("currency", "EUR", "EUR", "JPY"), "in EUR and JPY, going by column `currency`")
  expect_doubted(beside("W\u00e4hrung", "EUR", "", "THB"), "in EUR and THB")
  expect_doubted(beside("", "\u20ac", "", "\u00a3"), "in EUR and GBP")
  expect_doubted(beside("Unit", "EUR m", "EUR m", "EUR k"), "column `Unit`")
  expect_doubted(beside("Ccy", "USD", lines = reworded("15000000", "EUR 15000000")), "in EUR and USD")
  expect_silent(read_lines(beside("currency", "EUR", "\u20ac", "eur")))
})

test_that("a total that poses as a risk warns", {
  totals <- c(",Total,gamma,18000000", "Total,All,gamma,18000000", ",Motor total,gamma,6000000", ",Summe,gamma,1")
  for (total in totals) {
    expect_doubted(c(sheet_lines, paste0(total, ",0.5,,,")), "row 5 .*looks like a total")
  }
  expect_silent(read_lines(reworded("Storm", "Total loss", "Liability", "All")))
})

test_that("a layer in another unit than its portfolio warns", {
  expect_doubted(
    reworded("15000000,10000000", "0.75,0.25"), "row 2 .*deductible is 0.75.*about 12,000,000.*loss ratios"
  )
  expect_doubted(reworded("15000000,10000000", "15000,"), "deductible is 15,000")
  expect_doubted(reworded(",10000000", ",10000"), "limit is 10,000.*1 more layer")
  expect_doubted(reworded("gamma,6000000", "gamma,6000"), "row 4 .*deductible is 8,000,000.*about 6,000")
  expect_doubted(reworded("000000", "", "15,10", "15,10m"), "limit is 10,000,000")
  expect_doubted(reworded("gamma,8000000", "gamma,8m", "4000000", "4"), "row 3 .*mean is 4, while others have a unit")
  expect_doubted(c("portfolio,distribution,mean,cv,Retention,Cession", "A,gamma,8,1,0.7,0.3"), "1 less the share")
  for (terms in c("0,", "0,999999999999", "120000000,500000", "500000,")) {
    expect_silent(read_lines(reworded("15000000,10000000", terms)))
  }
})

test_that("a risk does not fall out of its treaty by a slip of the pen", {
  for (name in c("Moter", "Motro", "Motors")) expect_doubted(edited(7, "Motor", name), "row 7.*same as \"Motor\"")
  for (name in c("Motor 2", "MotorB", "Motor US", "Marine")) expect_silent(read_lines(edited(7, "Motor", name)))
})
