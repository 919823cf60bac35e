# Text for the console. Everything printed fits 80 columns and 24 lines.

# The most rows of a printed table.
most_rows <- 12L

#' Write a paragraph, or nothing if there is no text
#' @param ... Strings and numbers, pasted together.
#' @noRd
write_wrapped <- function(...) {
  text <- paste0(...)
  if (length(text)) writeLines(strwrap(text, width = 80L, exdent = 2L))
}

#' Write columns of text under their names: labels to the left, then numbers to the right
#' @param columns Named list of character vectors.
#' @param hidden Whole number of rows that were left out.
#' @param n_labels Whole number of columns that are labels.
#' @param label_width Whole number: the widest that the first column may be.
#' @noRd
write_table <- function(columns, hidden = 0L, n_labels = 1L, label_width = 14L) {
  columns[[1L]] <- abbreviate_to(columns[[1L]], label_width)
  justify <- ifelse(seq_along(columns) <= n_labels, "left", "right")
  padded <- Map(function(name, cells, side) format(c(name, cells), justify = side), names(columns), columns, justify)
  writeLines(sub(" +$", "", paste0(" ", do.call(paste, c(unname(padded), sep = "  ")))))
  if (hidden > 0L) writeLines(paste(" ... and", format_exact(hidden), "more"))
}

#' @param text Character vector.
#' @param width Whole number of columns.
#' @noRd
abbreviate_to <- function(text, width) {
  ifelse(nchar(text, "width") > width, paste0(strtrim(text, width - 2L), ".."), text)
}

#' "1 risk", "1,000 risks"
#' @param n Whole number.
#' @param noun String.
#' @noRd
count_of <- function(n, noun) paste0(format_exact(n), " ", noun, if (n != 1) "s")

#' Numbers that a user gave, each with the digits that it needs
#' @param x Numeric vector.
#' @param digits Whole number: the most digits.
#' @noRd
format_exact <- function(x, digits = 7L) {
  if (digits < 7L) x <- signif(x, digits)
  vapply(x, function(value) format(value, digits = digits, big.mark = big_mark(), scientific = 10L), "")
}

#' A column of amounts with the same decimals, enough to give the largest `digits` digits
#' @param x Numeric vector.
#' @param digits Whole number.
#' @noRd
format_amounts <- function(x, digits = 4L) {
  largest <- max(abs(x[is.finite(x)]), 0)
  if (largest > 0 && (largest < 1e-4 || largest >= 1e15)) return(formatC(x, digits = digits - 2L, format = "e"))
  decimals <- if (largest == 0) 0L else max(0L, digits - 1L - floor(log10(largest)))
  trimws(formatC(x, digits = decimals, format = "f", big.mark = big_mark()))
}

#' @param p Numeric vector of fractions.
#' @noRd
format_percent <- function(p) {
  paste0(vapply(100 * p, function(value) format(value, digits = 3L, scientific = 2L), ""), "%")
}

#' The mark between thousands, which must not be the user's decimal mark
#' @noRd
big_mark <- function() if (identical(getOption("OutDec"), ",")) "'" else ","

#' The unit in which amounts of a size read best, named by its word
#' @param size Number.
#' @noRd
unit_for <- function(size) {
  units <- c(1, thousands = 1e3, millions = 1e6, billions = 1e9)
  units[1L + sum(isTRUE(size >= 1e5), isTRUE(size >= 1e6), isTRUE(size >= 1e10))]
}

#' How a distribution was computed, in a line
#' @param bound List from `error_bound()`.
#' @param figures Number or `NULL`: the largest relative error of the figures that are shown.
#' @noRd
accuracy_label <- function(bound, figures = NULL) {
  size <- count_of(bound$terms, if (bound$method %in% c("lattice", "sampling")) "point" else "term")
  method <- paste0("Method: ", bound$method, ", ", size)
  rounded_up <- function(x) format(signif(1.05 * max(x, 1e-16), 2L))
  if (length(figures)) {
    kind <- if (bound$method == "sampling") "standard errors are at most" else "error is at most"
    return(paste0(method, "; the figures' relative ", kind, " ", rounded_up(figures), "."))
  }
  if (bound$method == "sampling") {
    return(paste0(method, "; the cdf's standard error is at most ", rounded_up(bound$error), "."))
  }
  if (bound$error > 0.9) return(paste0(method, "; the cdf's error has no useful bound (see ?error_bound)."))
  shift <- if (isTRUE(bound$amount > 0)) paste(", after a shift of", rounded_up(bound$amount))
  paste0(method, "; the cdf's error is at most ", rounded_up(bound$error), shift, ".")
}
