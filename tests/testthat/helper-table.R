# Book tables for the tests of read_book() and as_book().

table_header <- "portfolio,risk,shape,weight,rate,distribution,mean,cv,deductible,limit,share,loading"

# The template with a gamma of whole shape for its lognormal, so that every risk is exact.
clean_lines <- c(
  table_header, "Property,Fire,1,0.4,0.12,,,,40,,1,0.8", "Property,Fire,2,0.6,0.12,,,,,,,",
  "Property,Storm,1,0.3,0.14,,,,,,,0.7", "Property,Storm,2,0.7,0.14,,,,,,,",
  "Motor,Liability,,,,gamma,12.5,0.2,22.5,15,0.6,0.3", "Motor,Hull,,,,gamma,7.5,0.5,,,,0.6"
)

clean_book <- function(liability = mixerlang(1, 2, 25)) {
  book(
    Property = portfolio(
      Fire = mixerlang(c(0.4, 0.6), 0.12), Storm = mixerlang(c(0.3, 0.7), 0.14), treaty = stop_loss(40)
    ),
    Motor = portfolio(Liability = liability, Hull = mixerlang(1, 4 / 7.5, 4), treaty = stop_loss(22.5, 15, 0.6)),
    dependence = sarmanov_regimes(c(Fire = 0.8, Storm = 0.7, Liability = 0.3, Hull = 0.6))
  )
}

read_bytes <- function(bytes, ...) {
  path <- tempfile(fileext = ".csv")
  on.exit(unlink(path))
  writeBin(bytes, path)
  read_book(path, ...)
}

encode_lines <- function(lines, to = "UTF-8", eol = "\n") {
  iconv(paste0(lines, eol, collapse = ""), "UTF-8", to, toRaw = TRUE)[[1]]
}

read_lines <- function(lines, ...) read_bytes(encode_lines(lines), ...)

# The clean table with one piece of one line replaced.
edited <- function(line, from, to) replace(clean_lines, line, sub(from, to, clean_lines[line], fixed = TRUE))

expect_clean_book <- function(b) testthat::expect_equal(testthat::expect_silent(b), clean_book(), tolerance = 1e-14)

expect_refused <- function(lines, pattern, ...) {
  testthat::expect_error(read_lines(lines, ...), pattern, class = "cedant_input_error")
}

# The limit that a cell gives, in a table whose only other decimal mark is that of `rate`.
limit_of <- function(cell, rate = "2", sep = ";", deductible = 5, ...) {
  rows <- list(
    c("portfolio", "risk", "shape", "weight", "rate", "deductible", "limit"),
    c("A", "X", 1, 1, paste0("\"", rate, "\""), deductible, paste0("\"", cell, "\""))
  )
  read_lines(vapply(rows, paste, "", collapse = sep), ...)$portfolios$A$treaty$limit
}

# A treaty sheet in whole amounts, and the book that it and its rewritings mean.
sheet_lines <- c(
  "portfolio,risk,distribution,mean,cv,deductible,limit,share", "Property,Fire,gamma,8000000,0.5,15000000,10000000,0.6",
  "Property,Storm,gamma,4000000,1,,,", "Motor,Liability,gamma,6000000,0.5,8000000,10000000,0.6"
)

sheet_book <- function() {
  book(
    Property = portfolio(
      Fire = mixerlang(1, 4 / 8e6, 4), Storm = mixerlang(1, 1 / 4e6), treaty = stop_loss(15e6, 10e6, 0.6)
    ),
    Motor = portfolio(Liability = mixerlang(1, 4 / 6e6, 4), treaty = stop_loss(8e6, 10e6, 0.6))
  )
}

# The sheet with pieces replaced wherever they stand, each by the one that follows it.
reworded <- function(..., lines = sheet_lines) {
  pairs <- matrix(c(...), 2)
  for (k in seq_len(ncol(pairs))) lines <- gsub(pairs[1, k], pairs[2, k], lines, fixed = TRUE)
  lines
}

beside <- function(header, ..., lines = sheet_lines) paste0(lines, ",", c(header, rep_len(c(...), length(lines) - 1)))

# `x` is lines, or a call that reads a book. It must give `want` with no warning, and one message that matches.
expect_read <- function(x, message, want = sheet_book()) {
  seen <- testthat::evaluate_promise(if (is.character(x)) read_lines(x) else x)
  testthat::expect_equal(seen$result, want, tolerance = 1e-14)
  testthat::expect_identical(seen$warnings, character())
  testthat::expect_length(seen$messages, 1)
  testthat::expect_match(gsub("\\s+", " ", seen$messages), message)
}

expect_doubted <- function(lines, pattern) {
  testthat::expect_warning(suppressMessages(read_lines(lines)), pattern, class = "cedant_warning")
}

one_risk <- function(...) as_book(data.frame(portfolio = "A", risk = "X", ...))$portfolios$A$risks$X
