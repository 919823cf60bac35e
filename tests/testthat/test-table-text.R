test_that("separators, quotes and line ends do not change the book", {
  skip_on_cran()
  for (sep in c(",", ";", "\t", "|", ", ")) expect_clean_book(read_lines(gsub(",", sep, clean_lines)))
  for (eol in c("\r\n", "\r")) expect_clean_book(read_bytes(encode_lines(clean_lines, eol = eol)))
  expect_clean_book(read_bytes(head(encode_lines(clean_lines), -1)))
  expect_clean_book(read_bytes(c(encode_lines(clean_lines), as.raw(26))))
  expect_clean_book(read_lines(c("sep=;", chartr(",.", ";,", clean_lines))))
  expect_clean_book(read_lines(paste0("\"", gsub(",", "\", \"", clean_lines), "\"")))
  expect_clean_book(read_lines(c("A title; with, marks", "", clean_lines[1:2], " ", ",,,", clean_lines[3:7], "", ",")))
})

test_that("encodings keep the names", {
  skip_on_cran()
  name <- "Z\u00fcrich \u20ac"
  lines <- gsub("Motor", name, clean_lines)
  for (to in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    expect_named(expect_silent(read_bytes(encode_lines(lines, to)))$portfolios, c("Property", name))
  }
  marked <- c(paste0("\ufeff", lines[1]), lines[-1])
  for (to in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
    expect_named(read_bytes(encode_lines(marked, to, "\r\n"))$portfolios, c("Property", name))
  }
  mixed <- c(encode_lines(lines[1:6]), encode_lines(lines[7], "CP1252"))
  for (bytes in list(mixed, encode_lines(lines, "CP1252"))) {
    expect_message(b <- read_bytes(bytes), "taken for Windows-1252", class = "cedant_message")
    expect_named(b$portfolios, c("Property", name))
  }
  expect_silent(read_bytes(bytes, encoding = "CP1252"))
  expect_silent(read_bytes(encode_lines(beside("notes", name), "CP1252")))

  cyrillic <- "\u0410\u0432\u0442\u043e"
  bytes <- encode_lines(gsub("Motor", cyrillic, clean_lines), "CP1251")
  expect_warning(suppressMessages(read_bytes(bytes)), "Line 6.*`encoding`", class = "cedant_warning")
  expect_named(read_bytes(bytes, encoding = "CP1251")$portfolios, c("Property", cyrillic))
  expect_input_error(read_bytes(bytes, encoding = "UTF-8"), "Line 6.*not text in UTF-8")
  expect_input_error(read_bytes(c(encode_lines(clean_lines), as.raw(0))), "Line 8.*not text")
})

test_that("quoted cells may hold separators, quotes and line breaks", {
  notes <- c("notes", '"one, 1,000,000,000, two\nthree"', '12" pipe', '6" pipe', '"a ""big"" one"', "C:\\", "it's #1")
  expect_clean_book(read_lines(paste0(clean_lines, ",", notes)))
  expect_refused(paste0(edited(4, "0.3", "x"), ",", notes), "row 4 \\(line 5\\), column `weight`")
  b <- read_lines(gsub("Motor", "\"Motor, \"\"new\"\"\"", clean_lines))
  expect_named(b$portfolios, c("Property", "Motor, \"new\""))
})

test_that("stray quotes never swallow rows", {
  expect_refused(edited(7, "Hull", "\"Hull"), "row 7, column `risk`.*stray quote")
  expect_refused(edited(7, "Hull", "Hull\""), "row 7, column `risk`.*stray quote")
  ditto <- c("notes", "", "", "", "", "\"", "\"")
  expect_clean_book(read_lines(paste0(clean_lines, ",", ditto)))
  inches <- c("notes", "", "", "", "", "\"open", "6\"")
  expect_refused(paste0(clean_lines, ",", inches), "row 6 .*runs on into the rows below")
  expect_refused(c(paste0("id,", clean_lines[1:6]), chartr(",", ";", clean_lines[7])), "row 7 .*whole row is one cell")
})

test_that("ragged rows are read only where no cell can have slipped", {
  skip_on_cran()
  expect_clean_book(read_lines(sub(",+$", "", clean_lines)))
  expect_clean_book(read_lines(edited(3, ",,,,,,,", "")))
  expect_clean_book(read_lines(c(table_header, paste0(clean_lines[-1], ","))))
  expect_clean_book(read_lines(chartr(",", ";", c(table_header, paste0(clean_lines[-1], ",")))))
  expect_refused(edited(2, "40", "1,000"), "row 2 .*13 cells, but the header has 12")
  expect_refused(edited(3, "0.6", "0,6"), "row 3 .*13 cells")
  expect_refused(edited(6, "15,", ""), "row 6 .*11 cells")
  expect_refused(c("portfolio,risk,shape,weight,rate,deductible,limit", "A,X,1,1,0.1,1,500,"), "row 2 .*8 cells")
})

test_that("numbers far down a long file are read as those at the top", {
  skip_on_cran()
  limits <- function(cells, ...) {
    n <- 1000 + length(cells)
    lines <- c(
      "portfolio;risk;shape;weight;rate;deductible;limit",
      paste0("00", 1:n, ";", 1:n, ";1;1;1;1;", c(rep(1, 1000), cells))
    )
    b <- read_lines(lines, ...)
    expect_identical(names(b$portfolios)[n], paste0("00", n))
    unname(vapply(b$portfolios[-(1:1000)], function(p) p$treaty$limit, 0))
  }
  expect_identical(
    limits(c("1.25", "\"2\"", " 3e2 ", "1.500", "1,500", "0.125", "Inf")), c(1.25, 2, 300, 1.5, 1500, 0.125, Inf)
  )
  expect_identical(limits(c("1,25", "1.500")), c(1.25, 1500))
  expect_input_error(limits(c("1,25", "1.25", "1.500")), "row 1004.*ambiguous")
  expect_input_error(limits("1,25", dec = "."), "row 1002.*not a number")
  for (cell in c("1e", "1x", "0x10", "1.2.3")) expect_input_error(limits(cell), "row 1002.*not a number")
})
