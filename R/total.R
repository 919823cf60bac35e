#' The distribution of a book's total
#'
#' `ceded()` is what the reinsurer pays, `gross()` the loss before reinsurance, and `retained()` the cedant's net, the
#' difference of the two. Each is computed with the book's full dependence.
#'
#' The method is a series where its budgets allow, and otherwise a lattice; [error_bound()] says which.
#'
#' @param book A book.
#' @param portfolios Character or numeric vector: the portfolios to add up, by name or position. `NULL` means all.
#' @param object A total.
#' @param ... Not used.
#' @return A loss distribution, of class `cedant_total`, for the functions in [loss-distribution], [VaR()],
#'   [moments()] and [stop_loss_premium()]. Where no limit is involved it is one mixed Erlang, whose `weights()` may be
#'   negative.
#' @examples
#' b <- example_book()
#' ceded(b)
#' TVaR(ceded(b, "A"), 0.99)
#' c(mean(ceded(b)), mean(retained(b)), mean(gross(b)))
#' @export
ceded <- function(book, portfolios = NULL) total_of(book, "ceded", portfolios)

#' @rdname ceded
#' @export
gross <- function(book, portfolios = NULL) total_of(book, "gross", portfolios)

#' @rdname ceded
#' @export
retained <- function(book, portfolios = NULL) total_of(book, "retained", portfolios)

views <- c("ceded", "gross", "retained")

#' @param book Anything; it is checked here.
#' @param of String: one of `views`.
#' @param portfolios Anything; it is checked here.
#' @noRd
total_of <- function(book, of, portfolios = NULL) {
  known <- names(.subset2(check_book(book), "portfolios"))
  at <- if (is.null(portfolios)) seq_along(known) else locate_portfolios(book, portfolios, "portfolios")
  total <- totals_of(book, of, list(at))[[1L]]
  total[c("of", "portfolios")] <- list(of, known[at])
  warn_if_signed(total)
}

#' Totals over several sets of portfolios, which share their sums
#' @param book A book.
#' @param of String: one of `views`.
#' @param subsets List of integer vectors.
#' @noRd
totals_of <- function(book, of, subsets) {
  totals <- .Call(C_totals, book, of, wanted_method(), subsets)
  for (k in seq_along(totals)) if (is.integer(totals[[k]])) stop_book_too_large(book, of, totals[[k]], subsets[[k]])
  totals
}

#' Each portfolio's own total
#' @param book A book.
#' @param of String: one of `views`.
#' @noRd
standalone_totals <- function(book, of) lapply(totals_of(book, of, as.list(seq_along(book$portfolios))), warn_if_signed)

#' The option `cedant.method`
#' @noRd
wanted_method <- function() {
  method <- getOption("cedant.method")
  if (is.null(method)) "auto" else check_choice(method, "options(cedant.method)", c("auto", "series", "lattice"))
}

#' Say that a total is beyond the budgets, and name the risks that set the series' length
#' @param book A book.
#' @param of String: one of `views`.
#' @param status Integer: why the C code gave up.
#' @param portfolios Integer vector: those in the total.
#' @noRd
stop_book_too_large <- function(book, of, status, portfolios = seq_along(book$portfolios)) {
  risks <- book_risks(book)
  owner <- rep.int(seq_along(book$portfolios), vapply(book$portfolios, function(p) length(p$risks), 0L))
  slope <- vapply(book$portfolios, function(p) least_slope(p$treaty, of), 0)[owner]
  rate <- vapply(risks, `[[`, 0, "rate")
  counts <- owner %in% portfolios & is.finite(slope) & vapply(risks, function(x) max(x$shapes) > 0L, NA)
  fastest <- which.max(ifelse(counts, rate / slope, -Inf))
  slowest <- which.min(ifelse(counts, rate, Inf))
  longest <- which.max(ifelse(counts, vapply(risks, function(x) diff(range(x$shapes)), 0L), -Inf))
  label <- function(i) paste0(names(risks)[i], " (rate ", format(rate[[i]], digits = 3L), ")")
  cause <- if (laplace_parameter(book) > 1000 * rate[slowest]) {
    paste0(
      "The Laplace kernel's `t` of ", describe(laplace_parameter(book)), " is far above the rate of ", label(slowest),
      ". Use a `t` near 1 / mean."
    )
  } else if (rate[fastest] / slope[fastest] > 100 * rate[slowest]) {
    paste0(
      "The scales of ", label(fastest), if (slope[fastest] < 1) paste(" at a share of", describe(slope[[fastest]])),
      " and ", label(slowest), " are too far apart. Check their units, or leave the smaller one out and add its mean."
    )
  } else if (status == 5L) {
    "Part of it is too narrow or too rare for a lattice. Leave out the smallest portfolio, or round the limits."
  } else {
    paste0(
      "The longest risk is ", label(longest), ", with shapes up to ", max(risks[[longest]]$shapes),
      ". Use fewer terms, limits or regimes, or split the book."
    )
  }
  stop_too_large("The ", of, " total is too large to compute: ", status_reason(status), ". ", cause)
}

#' About the least share of a loss that goes into a total, or `Inf` if none does
#' @param treaty A treaty.
#' @param of String: one of `views`.
#' @noRd
least_slope <- function(treaty, of) {
  slopes <- switch(of, ceded = treaty$share, gross = 1, retained = c(1, 1 - treaty$share))
  min(slopes[slopes > 0], Inf)
}

#' @rdname ceded
#' @export
weights.cedant_total <- function(object, ...) {
  check_no_dots(...)
  if (check_loss(object, "object")$rate == 0 || length(object$breaks) > 1L) {
    stop_input(
      "This total is not one mixed Erlang, as it ", if (object$rate == 0) "is on a lattice" else "has limits",
      ", so it has no weights. Use dloss() or ploss()."
    )
  }
  values <- stats::setNames(c(object$atoms, object$weights), c(0L, object$first + seq_along(object$weights) - 1L))
  structure(values[values != 0], rate = object$rate)
}
