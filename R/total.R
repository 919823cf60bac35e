#' The distribution of a book's total
#'
#' `ceded()` is what the reinsurer pays, `gross()` the loss before reinsurance, and `retained()` the cedant's net, the
#' difference of the two. Each is computed with the book's full dependence.
#'
#' Mixed Erlang risks under Sarmanov's dependence are added on an exact series, where its budgets allow. A full
#' correlation matrix is sampled, and all other books are added on a lattice; [error_bound()] says which. A total is a
#' loss distribution like any other, and so can be a risk of another portfolio.
#'
#' @param book A book, or one portfolio.
#' @param portfolios Character or numeric vector: the portfolios to add up, by name or position. `NULL` means all.
#' @param object A total.
#' @param ... Not used.
#' @return A loss distribution, of class `cedant_total`, for the functions in [loss-distribution], [VaR()],
#'   [moments()] and [stop_loss_premium()]. Where no limit is involved, a total on the series is one mixed Erlang,
#'   whose `weights()` may be negative. For the weights, a lognormal or a gamma is first passed to [as_mixerlang()].
#' @references Ratovomirija, G. (2015). Multivariate stop loss mixed Erlang reinsurance risk. arXiv:1501.07297.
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
  book <- check_book(book)
  known <- names(.subset2(book, "portfolios"))
  at <- if (is.null(portfolios)) seq_along(known) else locate_portfolios(book, portfolios, "portfolios")
  total <- totals_of(book, new_request(of, whole = "quick"), list(at))[[1L]]
  class <- oldClass(total)
  oldClass(total) <- NULL
  total[c("of", "portfolios")] <- list(of, known[at])
  if (is_estimate(total)) total$source <- list(book = book, of = of, portfolios = at, whole = "quick")
  oldClass(total) <- class
  warn_if_signed(total)
}

#' Totals over several sets of portfolios, which share their sums
#' @param book A book.
#' @param request List from `new_request()`.
#' @param subsets List of integer vectors.
#' @noRd
totals_of <- function(book, request, subsets) {
  totals <- .Call(C_totals, list(book = book, request = request, subsets = subsets))
  approximate <- integer()
  for (k in seq_along(totals)) {
    total <- totals[[k]]
    if (is.character(total)) stop_book_too_large(book, request$of, total, subsets[[k]])
    if (any(.subset2(total, "mean") == Inf, na.rm = TRUE)) {
      totals[[k]]$heavy <- heavy_risks(book, request$of, subsets[[k]])
    }
    if (is_approximation(total)) approximate <- c(approximate, k)
  }
  exact <- if (length(approximate)) exact_book(book)
  if (!is.null(exact)) {
    origins <- totals_of(exact, for_origin(request), subsets[approximate])
    for (k in seq_along(origins)) totals[[approximate[k]]]$origin <- origins[[k]]
  }
  totals
}

#' Each portfolio's own total, for its figures at some levels
#' @param book A book.
#' @param of String: one of `views`.
#' @param tails Double vector: 1 minus the levels.
#' @noRd
standalone_totals <- function(book, of, tails) {
  lapply(totals_of(book, new_request(of, tails), as.list(seq_along(book$portfolios))), warn_if_signed)
}

#' The names of the risks whose infinite mean goes into a total
#' @param book A book.
#' @param of String: one of `views`.
#' @param portfolios Integer vector: those in the total.
#' @noRd
heavy_risks <- function(book, of, portfolios = seq_along(book$portfolios)) {
  unlist(lapply(unname(book$portfolios[portfolios]), function(p) {
    if (far_share(p$treaty, of) > 0) names(p$risks)[vapply(p$risks, loss_mean, 0) == Inf]
  }))
}

#' Say that a total is beyond the budgets
#' @param book A book.
#' @param of String: one of `views`.
#' @param status String: why the C code gave up.
#' @param portfolios Integer vector: those in the total.
#' @noRd
stop_book_too_large <- function(book, of, status, portfolios = seq_along(book$portfolios)) {
  remedy <- if (status == "not_for_sampling") {
    "One `correlation`, with `within` if need be, or `loadings` have no such limit."
  } else if (wanted_method() == "series") {
    "Leave `options(cedant.method)` at \"auto\", so that the lattice can take it."
  } else {
    paste0(
      "It has ", count_of(length(book_risks(list(portfolios = book$portfolios[portfolios]))), "risk"),
      ". Use fewer risks, terms or regimes, or split the book; ?cedant lists the limits."
    )
  }
  stop_too_large("The ", of, " total is too large to compute: ", status_reason(status), ". ", remedy)
}

#' @rdname ceded
#' @export
weights.cedant_total <- function(object, ...) {
  check_no_dots(...)
  if (is_estimate(check_loss(object, "object"))) object <- on_series(object)
  if (object$rate == 0 || length(object$breaks) > 1L) {
    stop_input(
      "This total is not one mixed Erlang, as it ", if (object$rate == 0) "is on a lattice" else "has limits",
      ", so it has no weights. Use dloss() or ploss(), or approximate it with as_mixerlang()."
    )
  }
  values <- stats::setNames(c(object$atoms, object$weights), c(0L, object$first + seq_along(object$weights) - 1L))
  structure(values[values != 0], rate = object$rate)
}

#' A total again, with mixed Erlangs in the place of its book's named distributions
#' @param total A total on the lattice.
#' @noRd
on_series <- function(total) {
  book <- total$source$book
  if (is.null(book) || !any(vapply(book_risks(book), inherits, NA, "cedant_parametric"))) return(total)
  book <- with_risks(book, function(x) if (inherits(x, "cedant_parametric")) as_mixerlang(x) else x)
  total_of(book, total$source$of, total$source$portfolios)
}

#' A book with a function applied to each risk
#' @param book A book.
#' @param f Function.
#' @noRd
with_risks <- function(book, f) {
  for (j in seq_along(book$portfolios)) book$portfolios[[j]]$risks <- map_risks(book$portfolios[[j]]$risks, f)
  book
}
