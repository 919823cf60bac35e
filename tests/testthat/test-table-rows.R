test_that("ditto marks repeat the cell above", {
  skip_on_cran()
  for (mark in c("-", "\"", "\u3003", "''", "do.", "Ditto", "idem")) {
    expect_read(reworded("Property,Storm,gamma", paste0(mark, ",Storm,gamma")), "Ditto marks.*`portfolio`")
  }
  expect_read(
    c(
      sheet_lines[1:2], "\u201d,Storm,dto.,4000000,1,dto.,dto.,dto.", "Motor,Liability,\",6000000,0.5,8000000,dto.,dto."
    ),
    "`limit`"
  )
  expect_read(sub("^Property,(Storm)", "\",\\1", clean_lines), "Ditto", clean_book())
  expect_named(read_lines(reworded("Motor", "DO"))$portfolios, c("Property", "DO"))
})

test_that("dashes are empty, except where they may be a limit or share of 0", {
  expect_read(reworded("1,,,", "1,-,\u2013,n/a"), "Dashes")
  want <- update(sheet_book(), treaties = list(Motor = quota_share(0.6)))
  expect_read(reworded("8000000,10000000", "-,-"), "Dashes", want)
  expect_refused(reworded("8000000,10000000", "8000000,-"), "row 4, column `limit`.*not a number")
  expect_refused(reworded("0.6", "n/a"), "row 2, column `share`.*not a number")
})

test_that("totals are skipped", {
  skip_on_cran()
  totals <- c(
    "Total,,,18000000,,,,", "Grand total:,,,18000000,0.4,23000000,20000000,1.2", ",Summe,,18000000,,,,",
    ",,,18000000,,23000000,20000000,", "TOTAL,,gamma,18000000,0.4,,,", "Total,All risks,,18000000,,,,"
  )
  for (total in totals) expect_read(c(sheet_lines, total), "Skipped as totals: row 5")
  subtotals <- c("Total Property,,,12000000,,15000000,10000000,", "Motor,Subtotal,,6000000,,,,", totals[1])
  expect_read(c(sheet_lines[1:3], subtotals[1], sheet_lines[4], subtotals[2:3]), "totals: rows 4, 6, 7")
  expect_read(c(clean_lines, "Total,,6,2,0.52,,20,,62.5,15,1.6,2.4"), "totals: row 8", clean_book())
  expect_refused(c(sheet_lines, "Total Energy,Rig,burr,5000000,0.5,,,"), "row 5, column `distribution`")
  expect_refused(c(sheet_lines, "Motor,Total loss,,5000000,0.5,,,"), "row 5, column `distribution`")
  expect_named(read_lines(gsub("Motor", "Total", clean_lines))$portfolios, c("Property", "Total"))
})

test_that("a treaty on a row of totals is never skipped", {
  bare <- reworded("15000000,10000000,0.6", ",,")
  expect_read(append(bare, ",Total,,12000000,,15000000,10000000,0.6", 3), "Only the treaty is read of row 4")
  expect_refused(c(sheet_lines, "Total,,,18000000,,20000000,5000000,"), "row 5, column `portfolio`.*not the sums")
  expect_refused(c(sheet_lines, ",,,5000000,,,,"), "row 5")
  expect_refused(c(clean_lines[c(1, 6:7, 2:5)], ",,,,,,,,,15,,"), "row 8, column `portfolio`.*without a risk")
})

test_that("notes below the table are skipped, but no unfinished risk", {
  skip_on_cran()
  notes <- c(
    "Source: underwriting", "Checked", "* gross, before tax, unaudited", "Prepared by,AB,,2025", ",,,see the slip"
  )
  for (note in notes) expect_read(c(sheet_lines, note), "Skipped as notes: row 5")
  expect_read(c(sheet_lines, "Total,,,18000000,,,,", "", notes), "totals: row 5.*notes: rows 7, 8, 9, 10, 11")
  expect_refused(c(sheet_lines, "Marine: Hull,Hull,burr,5000000,0.5,,,"), "row 5, column `distribution`")
  tower <- c("portfolio,distribution,mean,cv,layer,deductible,limit", "A,gamma,8,1,#1,10,5", ",,,,#2,15,5")
  expect_identical(expect_silent(read_lines(tower))$portfolios$A$treaty$deductible, c(10, 15))
  expect_refused(c(sheet_lines, "Motor,Hull"), "row 5, column `risk`.*neither")
  expect_refused(c(sheet_lines, ",Hull"), "row 5, column `risk`.*neither")
  expect_refused(c(sheet_lines, "Marine,Hull,,5000000,0.5,,,"), "row 5, column `distribution`")
})
