#' Default probability and unpaid losses
#'
#' A reinsurer with the capital \eqn{K = \sum_j K_j}{K = sum_j K_j} defaults when its total \eqn{R} exceeds that. The
#' option to default is worth \eqn{E(R - K)_+}{E(R - K)+}, and portfolio \eqn{j} bears \eqn{E[T_j - K_j; R > K]} of it.
#' That is negative for a portfolio whose capital is more than its mean loss in a default.
#'
#' @inheritParams allocate
#' @param capital `NULL` for the TVaR allocation at each `conf.level`. Or a numeric vector with an amount for each
#'   portfolio, matched by name if it has names. Or one total, which is split as the TVaR allocation at the level whose
#'   TVaR it is, and so must lie between the mean and the largest possible loss.
#' @return A data frame with a row for each level and portfolio, and the columns
#'   * `conf.level`: with one total as `capital`, the level whose TVaR it is; with an amount for each portfolio, `NA`;
#'   * `portfolio`, and its `capital` and `unpaid` loss;
#'   * `total_capital`, the `probability` of default and the `option_value`, which the unpaid losses add up to.
#' @references Myers, S. C. and Read, J. A. (2001). Capital allocation for insurance companies. *Journal of Risk and
#'   Insurance* 68, 545-580.
#'
#'   Ratovomirija, G. (2015). Multivariate stop loss mixed Erlang reinsurance risk. arXiv:1501.07297.
#' @examples
#' b <- example_book()
#' default_risk(b, c(0.95, 0.99))
#' default_risk(b, capital = 60)
#' default_risk(b, capital = c(A = 30, B = 20))
#' @export
default_risk <- function(book, conf.level = 0.99, capital = NULL, of = "ceded") {
  book <- check_book(book)
  units <- unit_names(book, "portfolio")
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  if (is.null(capital)) return(default_table(capital_of(book, of, 1 - levels, TRUE), levels, units))

  ok <- is.numeric(capital) && length(capital) %in% c(1L, length(units)) && all(is.finite(capital) & capital >= 0)
  if (!ok) {
    must <- paste0("one total or an amount for each portfolio (", enumerate(units), "), finite and 0 or more")
    stop_argument("capital", capital, must)
  }
  amounts <- as.double(capital)
  if (length(amounts) < length(units)) {
    if (any(names(capital) %in% units)) {
      stop_input(
        "`capital` is named for the portfolio ", names(capital), " alone. Give an amount for each portfolio (",
        enumerate(units), "), or one total without that name."
      )
    }
    total <- totals_of(book, new_request(of, whole = "quick"), list(seq_along(units)))[[1L]]
    tail <- tail_of_capital(total, amounts)
    found <- capital_of(book, of, tail, amounts)
    if (amounts > 0) found$capital <- found$capital * amounts / found$tvar
    return(default_table(found, 1 - tail, units))
  }
  if (length(units) > 1L && !is.null(names(capital))) {
    amounts <- amounts[order_by_names(names(capital), units, "capital")]
  }
  found <- capital_of(book, of, double(), sum(amounts))
  found$capital <- amounts
  default_table(found, NA_real_, units)
}

#' 1 minus the level at which a total's TVaR is `capital`
#' @param total A total.
#' @param capital Double.
#' @noRd
tail_of_capital <- function(total, capital) {
  mean <- evaluate(total, "moment", 1)
  if (capital < mean * (1 - 1e-9) || capital > total$top * (1 + 1e-9)) {
    stop_input(
      "`capital` is ", describe(capital), ", which is the TVaR at no level: those run from the mean, ",
      format(mean, digits = 6L), ", to the largest possible loss, ", format(total$top, digits = 6L), ". ",
      "Give an amount for each portfolio instead."
    )
  }
  evaluate(total, "tail_of_tvar", capital)
}

#' @param found List from `capital_of()`.
#' @param levels Double vector.
#' @param units Character vector: the portfolios.
#' @noRd
default_table <- function(found, levels, units) {
  for_each <- function(x) rep(x, each = length(units))
  new_table(list(
    conf.level = for_each(levels), portfolio = rep.int(units, length(levels)), capital = found$capital,
    unpaid = found$losses - found$capital * for_each(found$probability), total_capital = for_each(found$amount),
    probability = for_each(found$probability), option_value = for_each(found$option_value)
  ))
}
