#' Allocate capital
#'
#' Splits the TVaR of a book's total \eqn{R} among its portfolios' losses \eqn{T_j}, so that the parts add up to it.
#'
#' The TVaR rule gives each portfolio its mean loss in the worst \eqn{1 - p} of years. With \eqn{x} the VaR, that is
#' \deqn{(E[T_j; R > x] + b E[T_j; R = x]) / (1 - p),}
#' where \eqn{b = (P(R \le x) - p) / P(R = x)}{b = (P(R <= x) - p) / P(R = x)} is the part of an atom at \eqn{x} that
#' lies in those years. The covariance rule gives
#' \deqn{E T_j + (TVaR - E R) Cov(T_j, R) / Var(R).}
#'
#' @param book A book.
#' @param conf.level Numeric vector of levels between 0 and 1.
#' @param of String: the total, `"ceded"`, `"gross"` or `"retained"`.
#' @param method String: the rule.
#' @param by String: `"risk"` allocates to the single risks, and needs `of = "gross"`. `"layer"` allocates to each
#'   treaty's layers, named like `A.2` for the second layer of `A`, and needs `of = "ceded"`.
#' @return A data frame with a row for each level and unit, and the columns `conf.level`, `unit`, `capital` and
#'   `fraction` (of the TVaR, and `NaN` if that is 0); then the total's `var` and `tvar`, repeated on each row.
#' @references Dhaene, J., Tsanakas, A., Valdez, E. A. and Vanduffel, S. (2012). Optimal capital allocation
#'   principles. *Journal of Risk and Insurance* 79, 1-28.
#'
#'   Ratovomirija, G. (2015). Multivariate stop loss mixed Erlang reinsurance risk. arXiv:1501.07297.
#' @seealso [diversification()], [default_risk()].
#' @examples
#' b <- example_book()
#' allocate(b, c(0.95, 0.99))
#' allocate(b, of = "gross", method = "covariance", by = "risk")
#' @export
allocate <- function(book, conf.level = 0.99, of = "ceded", method = c("tvar", "covariance"),
                     by = c("portfolio", "risk", "layer")) {
  levels <- check_levels(conf.level)
  if (!missing(of)) of <- check_choice(of, "of", views)
  method <- if (missing(method)) "tvar" else check_choice(method, "method", c("tvar", "covariance"))
  by <- if (missing(by)) "portfolio" else check_choice(by, "by", c("portfolio", "risk", "layer"))
  if (by == "risk" && of != "gross") {
    stop_input(
      "`by = \"risk\"` needs `of = \"gross\"`, not ", describe(of), ": a treaty acts on a portfolio's sum, so single ",
      "risks have no ", of, " loss."
    )
  }
  if (by == "layer" && of != "ceded") {
    stop_input("`by = \"layer\"` needs `of = \"ceded\"`, not ", describe(of), ": only what is ceded lies in layers.")
  }
  book <- check_book(book)
  units <- unit_names(book, by)
  found <- capital_of(book, of, 1 - levels, rule = method, by = by)
  new_table(list(
    conf.level = rep(levels, each = length(units)), unit = rep.int(units, length(levels)),
    capital = found$capital, fraction = found$capital / rep(found$tvar, each = length(units)),
    var = rep(found$var, each = length(units)), tvar = rep(found$tvar, each = length(units))
  ))
}

#' Diversification benefit
#'
#' How much less capital the book needs than its portfolios would each on their own.
#'
#' @inheritParams allocate
#' @return A data frame with a row for each level, and the columns `conf.level`, `tvar` (of the total), `standalone`
#'   (the sum of the portfolios' own TVaRs) and `benefit`, which is `1 - tvar / standalone`, or 0 if no capital is
#'   needed.
#' @examples
#' diversification(example_book(), c(0.95, 0.99))
#' @export
diversification <- function(book, conf.level = 0.99, of = "ceded") {
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  book <- check_book(book)
  once_each_warning({
    tvar <- book_measure(book, of, "tvar", levels, FALSE)
    own <- own_tvars(standalone_totals(book, of, 1 - levels), levels)
  })
  new_table(list(conf.level = levels, tvar = tvar, standalone = colSums(own), benefit = benefit(book, tvar, own)))
}

#' A matrix of TVaRs, with a row for each total and a column for each level
#' @param totals List of totals.
#' @param levels Double vector.
#' @noRd
own_tvars <- function(totals, levels) do.call(rbind, lapply(totals, risk_measure, "tvar", levels, FALSE))

#' @param book A book.
#' @param tvar Double vector.
#' @param own Matrix from `own_tvars()`.
#' @noRd
benefit <- function(book, tvar, own) {
  fraction <- 1 - tvar / colSums(own)
  fraction[which(colSums(own) == 0)] <- 0
  if (!isTRUE(book$verified) && any(fraction < -1e-4, t(own) > 1.0001 * tvar, na.rm = TRUE)) {
    warn_signed("the total's TVaR is not between the largest and the sum of its portfolios' own")
  }
  fraction
}

#' The allocation at each level, and the losses beyond amounts, from one total
#' @param book A book.
#' @param of String: one of `views`.
#' @param tails Double vector: 1 minus the levels. `NA` gives `NA`.
#' @param amounts Double vector; or `TRUE` for the TVaR at each level.
#' @param rule,by Strings, as `allocate()` takes them.
#' @return The list from `C_capital`; what is by unit has the units of one level together. Its `error` is the largest
#'   relative one.
#' @noRd
capital_of <- function(book, of, tails, amounts = double(), rule = "tvar", by = "portfolio") {
  if (anyNA(tails)) {
    found <- capital_of(book, of, tails[!is.na(tails)], amounts, rule, by)
    at <- match(seq_along(tails), which(!is.na(tails)))
    for (part in c("var", "tvar", "amount", "probability", "option_value")) found[[part]] <- found[[part]][at]
    n <- length(unit_names(book, by))
    for (part in c("capital", "losses")) found[[part]] <- found[[part]][rep((at - 1L) * n, each = n) + seq_len(n)]
    return(found)
  }
  if (is.logical(amounts)) amounts <- rep(NA_real_, length(tails))
  asked <- list(
    book = book, request = new_request(of, tails, amounts, if (rule == "tvar") "named" else "fine"),
    by = by, rule = rule
  )
  found <- .Call(C_capital, asked)
  if (is.character(found)) stop_book_too_large(book, of, found)
  if (any(found$tvar == Inf)) check_infinite_capital(book, of, tails)
  if (anyNA(found$capital)) {
    stop_input("The covariance rule needs a finite variance, and this total has none. Use `method = \"tvar\"`.")
  }
  found$error <- capital_error(book, found, tails, rule, by)
  if (is_approximation(found$dist)) found$error <- max(found$error, capital_moved(asked, found))
  found
}

#' @param book A book with an infinite TVaR.
#' @param of String: one of `views`.
#' @param tails Double vector.
#' @noRd
check_infinite_capital <- function(book, of, tails) {
  if (any(tails == 0)) {
    stop_input("`conf.level` is 1, where the TVaR of this unlimited total is infinite. Use a level below 1.")
  }
  warn_infinite(list(heavy = heavy_risks(book, of)), "TVaR")
}

#' The largest relative error of the figures, with a warning if that is too large
#' @param book A book.
#' @param found List from `C_capital`.
#' @param tails Double vector.
#' @param rule,by Strings.
#' @noRd
capital_error <- function(book, found, tails, rule, by = "portfolio") {
  dist <- warn_if_signed(found$dist)
  if (!.subset2(book, "verified") && rule == "tvar" && any(found$capital < -1e-9 * max(found$tvar, 0))) {
    warn_signed("a portfolio's capital is negative")
  }
  if (!is_estimate(dist)) {
    # The layers' parts come from a lattice even then.
    allowed <- if (by == "layer") allowed_error(dist, "layer") * max(level_slack(1 - tails)) else 0
    in_parts <- parts_error(found, least_resolved, max(allowed, precision_of(dist)))
    return(max(in_parts, series_capital_error(found, tails)))
  }
  slack <- max(level_slack(1 - tails, dist), if (rule == "tvar" || is_sampled(dist)) 1 else 10)
  allowed <- allowed_error(dist, "layer") * slack
  finite <- found$amount[is.finite(found$amount)]
  max(
    figure_errors(dist, "quantile", 1 - tails), figure_errors(dist, "tvar", 1 - tails),
    parts_error(found, 1e-6, allowed), figure_errors(dist, "probability", finite, lower_tail = FALSE),
    figure_errors(dist, "layer", finite, finite + Inf)
  )
}

#' @param found List from `C_capital`.
#' @param least Number: a rarer default needs no digits.
#' @param allowed Number: the relative error above which this warns.
#' @noRd
parts_error <- function(found, least, allowed) {
  error <- max(found$capital_error, if (!any(found$probability < least)) found$loss_error)
  if ((is.na(error) || error > allowed) && found$dist$negative == 0) {
    subject <- "A unit's part of the capital"
    cause <- "Very thin layers or a very remote level cause this."
    if (is_sampled(found$dist)) warn_rough_sample(subject, error) else warn_inaccurate(subject, error, cause)
  }
  error
}

#' @param found List from `C_capital`, on the series.
#' @param tails Double vector.
#' @noRd
series_capital_error <- function(found, tails) {
  dist <- found$dist
  error <- .subset2(dist, "noise") + .subset2(dist, "cut")
  warn_if_unresolved(dist, tails, found$var)
  # A default that is surely rarer than anyone counts needs no digits.
  counts <- found$probability + error >= least_resolved
  if (any(counts)) warn_if_unresolved(dist, found$probability[counts], found$amount[counts], least_resolved)
  min(error / min(1, tails[tails > 0], found$probability[counts & found$probability > 0]), precision_of(dist))
}

#' A data frame without `data.frame()`'s checks, which take longer than a small book does
#' @param columns Named list of vectors of one length.
#' @noRd
new_table <- function(columns) {
  attributes(columns) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(length(columns[[1L]]))
  )
  columns
}
