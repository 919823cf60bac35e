with_column <- function(header, values = 5, lines = clean_lines) paste0(lines, ",", c(header, rep_len(values, 6)))

test_that("headers may be in any case, spacing and order, below a title", {
  expect_clean_book(read_lines(c(toupper(gsub(",", " ,\u00a0", table_header)), clean_lines[-1])))
  expect_clean_book(read_lines(edited(1, "deductible", "De ductible:")))
  expect_clean_book(read_lines(c("Portfolio,Risk", "Exported,2024", clean_lines)))
  reversed <- vapply(strsplit(paste0(clean_lines, ","), ","), function(x) paste(rev(x), collapse = ","), "")
  expect_clean_book(read_lines(reversed))
})

test_that("the user's own columns are passed over", {
  for (header in c("Premium", "Date", "id", "Year", "Risk owner", "Payer", "Rate on line", "Mean premium")) {
    expect_clean_book(read_lines(with_column(header)))
  }
  expect_clean_book(read_lines(with_column("Share class", "A")))
  expect_clean_book(read_lines(paste0(c("", 1:6), ",", clean_lines)))
  expect_clean_book(read_lines(c(with_column("notes", "x"), ",,,,,,,,,,,,a note below")))
})

test_that("a slip in a header is never passed over quietly", {
  slips <- list(
    deductible = c("deductable", "Deductibles", "deductible (CHF m)", "Retention", "deductable_chf", "xs"),
    limit = c("limits", "limti", "LimitCHF", "Treaty limit", "cover"),
    share = c("shares", "share %", "shrae", "shae"),
    loading = c("loadings", "laoding", "load")
  )
  for (column in names(slips)) {
    for (slip in slips[[column]]) {
      expect_refused(edited(1, column, slip), paste0("row 1 .*which is not read but looks like `", column, "`"))
    }
  }
  expect_refused(edited(1, "weight", "wieght"), "row 2, column `weight`.*rename `wieght`")
  expect_refused(edited(1, "shape", "shapes"), "row 2, column `shape`.*rename `shapes`")
  expect_refused(edited(1, "risk", "Risk name"), "`risk` is missing.*rename `Risk name`")
  expect_refused(with_column("Limit 2"), "column 13 is `Limit 2`")
  expect_refused(with_column("LIMIT"), "columns 10, 13 are each `limit`")
  expect_warning(read_lines(with_column("limits")), "`limits` are not read", class = "cedant_warning")
  expect_warning(read_lines(edited(1, "limit", "")), "column 10 \\(no header\\)", class = "cedant_warning")
  german <- c("portfolio,risk,shape,weight,rate,Selbstbehalt", "A,X,1,1,0.1,40")
  expect_warning(read_lines(german), "`Selbstbehalt` are not read", class = "cedant_warning")
})

test_that("a table needs its header on top and rows below it", {
  expect_refused(clean_lines[-1], "no header")
  expect_refused(c("", ""), "no header")
  expect_refused(table_header, "no rows below the header in row 1")
  expect_refused(clean_lines[c(7, 1:6)], "row 1 .*above the header")
  expect_refused(clean_lines[c(1:5, 1, 6:7)], "row 6, column `shape`")
})
