headed <- function(header, lines = sheet_lines) c(header, lines[-1])

test_that("headers may be in any case, spacing and order, below a title", {
  skip_on_cran()
  expect_clean_book(read_lines(c(toupper(gsub(",", " ,\u00a0", table_header)), clean_lines[-1])))
  expect_clean_book(read_lines(edited(1, "deductible", "De ductible:")))
  expect_clean_book(
    read_lines(c("Portfolio,Risk", "Treaty,Cedant,Class,Retention,Cover", "Exported,2024", clean_lines))
  )
  reversed <- vapply(strsplit(paste0(clean_lines, ","), ","), function(x) paste(rev(x), collapse = ","), "")
  expect_clean_book(read_lines(reversed))
})

test_that("the markets' headers are read", {
  skip_on_cran()
  headers <- c(
    "Line of business,Peril,Dist.,Expected loss,CoV,Attachment point,Cover,Signed line",
    "Treaty name,LoB,Model,Mean loss,C.V.,Priority,Limit (100%),Order",
    "Class,Line,Distribution type,Expected annual loss,Coeff. of variation,Excess,Layer limit,Placed",
    "PortfolioName,RiskName,distribution,ExpectedLoss,cv,annual_aggregate_deductible,Limit EUR,Our share",
    "Portfolio / Treaty,Risk (peril),Loi,Mean 2025,CV (sd/mean),Retention / Priority,Limit (cover),Share 2025",
    "Sparte,Gefahr,Verteilung,Erwartungswert,Variationskoeffizient,Priorit\u00e4t,Haftung,Anteil",
    "Branche,Risque,Loi,Esp\u00e9rance,Coefficient de variation,Franchise,Port\u00e9e,Quote-part",
    "Ramo,Riesgo,Distribuci\u00f3n,Media,Coeficiente de variaci\u00f3n,Prioridad,L\u00edmite,Participaci\u00f3n"
  )
  for (header in headers) expect_read(headed(header), "is the portfolio.*is the deductible.*is the share")
  expect_read(as_book(read.csv(text = headed(headers[1]))), "`Signed.line` is the share")
  top <- reworded("limit", "Exhaustion point", "15000000,10", "15000000,25", "8000000,10", "8000000,18")
  expect_read(top, "is the exhaustion")
  expect_refused(reworded("limit", "Exhaustion point"), "row 2, column `Exhaustion point`.*below the deductible")
})

test_that("a word is read as the column that its cells fit", {
  skip_on_cran()
  expect_read(beside("Treaty", "Stop loss", lines = reworded("portfolio", "Line")), "`Line` is the portfolio")
  expect_read(beside("Cover", "Aggregate", lines = reworded("limit", "Haftung")), "`Haftung` is the limit")
  no_share <- sub(",[^,]*$", "", sheet_lines)
  expect_doubted(beside("Order", 1:3, lines = no_share), "`Order` are not read")
  expect_doubted(reworded("deductible", "Franchise", ",limit", ",Premium"), "`Franchise` are not read")
  expect_refused(
    beside("Priority", 1e7, lines = reworded("deductible", "Retention")),
    "`Retention` and `Priority`|`Priority` and `Retention`"
  )
})

test_that("a column's own name comes before any other word for it", {
  skip_on_cran()
  for (header in c("Expected loss", "Std dev", "Rate %", "Layer no", "Line of business", "Scale (m)")) {
    expect_clean_book(read_lines(beside(header, 1:6, lines = clean_lines)))
  }
  erlang <- c("portfolio,risk,shape,weight,rate,deductible,limit,share", "A,X,2,1,0.1,30,10,1")
  want <- book(A = portfolio(X = mixerlang(1, 0.1, 2), treaty = stop_loss(30, 10)))
  expect_equal(expect_silent(read_lines(paste0(erlang, c(",Model,Expected loss", ",gamma,20")))), want)
})

test_that("units stand in the header or in a row below it", {
  skip_on_cran()
  millions <- reworded("000000", "")
  for (unit in c("(m)", "in Mio. EUR", "[M\u20ac]")) {
    header <- sprintf("portfolio,risk,distribution,Mean %1$s,cv,Deductible %1$s,Limit %1$s,share", unit)
    expect_read(headed(header, millions), "is the limit in millions")
  }
  expect_read(append(reworded("000000", "000", "0.6", "60"), ",,,TEUR,-,EUR '000,'000,%", 1), "header: row 2")
  expect_read(
    reworded("limit", "Limit (EUR '000)", "15000000,10000000", "15000000,10000", ",10000000", ",10m"), "in thousands"
  )
  expect_read(append(millions, "(name),(name),,(EUR m),(ratio),(EUR m),(EUR m),", 1), "header: row 2")
  expect_read(reworded("share", "Share %", "0.6", "60"), "share in percent")
  expect_read(reworded("share", "Signed line", "0.6", "60"), "share in percent")
  expect_refused(reworded("000000", "", "share", "Our line", "0.6", "6"), "column `Our line`.*from 0 to 1")
  expect_warning(b <- suppressMessages(read_lines(reworded("share", "Share %"))), "read as 60%.*If it is 0.6%")
  expect_equal(b, sheet_book())
  expect_refused(reworded("deductible", "Retention %"), "row 2, column `Retention %`.*unit that the header gives")
  expect_refused(reworded("mean", "Mean (EUR)", "limit", "Limit (USD)"), "column `Limit \\(USD\\)`.*not in EUR")

  want <- book(A = portfolio(X = mixerlang(1, 1e-7, 2), treaty = stop_loss(3e7)))
  expect_read(c("portfolio,risk,shape,weight,rate,Deductible (m)", "A,X,2,1,0.1,30"), "rates are per 1,000,000", want)
})

test_that("a table needs its header on top and rows below it", {
  expect_refused(clean_lines[-1], "no header")
  expect_refused(c("", ""), "no header")
  expect_refused(table_header, "no rows below the header in row 1")
  expect_refused(clean_lines[c(7, 1:6)], "row 1 .*above the header")
  expect_refused(beside("LIMIT", 5), "columns 7, 9 are each `limit`")
  expect_read(sheet_lines[c(1:3, 1, 4)], "the header again: row 4")
})
