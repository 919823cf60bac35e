#' The best shares for a capital
#'
#' The reinsurer's question: which share of each treaty gives the most expected profit, while the TVaR of the ceded
#' total less the premiums stays within a capital?
#'
#' A share of 1 is the whole of a treaty, whatever share the book has now. The layers of a tower keep the proportions of
#' their shares, and a portfolio without a treaty is offered as a quota share, both as in [what_if()].
#'
#' The problem is convex, so a row that has converged is the best there is. It is solved with [stats::optim()]; the
#' derivative of TVaR by a share is that treaty's part in [allocate()], over the share. Progress and a `future::plan()`
#' are as in `what_if()`.
#'
#' @inheritParams optimise_treaties
#' @param premium Numeric vector: what is offered for the whole of each portfolio's treaty, in the book's order or named
#'   by portfolio.
#' @param capital Numeric vector: the most that TVaR less premiums may be.
#' @param upper The largest share that may be taken: one number up to 1, or one for each portfolio.
#' @return A data frame with a row for each capital, and the columns `capital`; the shares, named like `A.share`; the
#'   expected `profit`; the `tvar` of the ceded total; the `premium` that those shares earn; `converged`; and `error`,
#'   which is `NA` unless the row has no answer. The extra class `cedant_frontier` is for
#'   [plot()][plot.cedant_frontier].
#' @references Rockafellar, R. T. and Uryasev, S. (2000). Optimization of conditional value-at-risk. *Journal of Risk*
#'   2(3), 21-41.
#' @seealso [book_at()] for a row's book; [optimise_treaties()] for the cedant's question.
#' @examples
#' best <- optimise_shares(example_book(), premium = c(A = 3, B = 2), capital = c(10, 20, 30))
#' best
#' plot(best)
#' @export
optimise_shares <- function(book, premium, capital, upper = 1, conf.level = 0.99) {
  book <- check_book(book)
  if (missing(premium)) stop_input("`premium` is missing. Give what is offered for the whole of each treaty.")
  if (missing(capital)) stop_input("`capital` is missing. Give the most that TVaR less premiums may be.")
  premium <- by_portfolio(book, premium, "premium", "finite numbers, 0 or more", .Machine$double.xmax)
  if (length(upper) == 1L && is.null(names(upper))) upper <- rep(upper, length(premium))
  upper <- by_portfolio(book, upper, "upper", "shares from 0 to 1 (0.25 for 25%)", 1)
  capital <- check_limits(capital, "capital")
  level <- check_one_level(conf.level)

  whole <- book
  for (j in seq_along(premium)) whole$portfolios[[j]]$treaty <- with_line(book$portfolios[[j]]$treaty, 1)
  alone <- vapply(standalone_totals(whole, "ceded", 1 - level), mean_and_tvar, double(2L), level)
  if (any(alone[1L, ] == Inf)) warn_infinite(list(heavy = heavy_risks(whole, "ceded")), "mean of a treaty")
  offer <- list(
    premium = premium, profit = premium - alone[1L, ], spread = alone[2L, ] - alone[1L, ],
    upper = upper * (alone[1L, ] < Inf)
  )
  columns <- c(paste0(names(book$portfolios), ".share"), "profit", "tvar", "premium", "converged")
  table <- frontier_table(list(capital = capital), best_shares, columns, book = whole, offer = offer, level = level)
  held <- vapply(unname(book$portfolios), function(p) treaty_line(p$treaty), 0)
  current <- c(
    x = quick_tvar(book, "ceded", level) - sum(held * premium), y = profit_of(offer, held)
  )
  structure(table, current = current, conf.level = level, class = c("cedant_frontier", "data.frame"))
}

#' One number for each portfolio, in the book's order
#' @param book A book.
#' @param x Anything.
#' @param name String: the argument.
#' @param must String: the numbers in words.
#' @param most Number: the largest that is allowed.
#' @noRd
by_portfolio <- function(book, x, name, must, most) {
  if (!is.numeric(x) || anyNA(x) || any(x < 0 | x > most)) stop_argument(name, x, must)
  units <- names(book$portfolios)
  if (length(x) != length(units)) {
    stop_input(
      "`", name, "` has ", count_of(length(x), "number"), ", and the book ", count_of(length(units), "portfolio"), " (",
      enumerate(units), "). Give one for each."
    )
  }
  as.double(if (is.null(names(x))) x else x[order(locate_portfolios(book, names(x), name))])
}

#' @param offer List of double vectors, for the whole of each treaty: `premium`, `profit`, the `spread` of its own TVaR
#'   over its mean, and the `upper` share.
#' @param shares Double vector.
#' @noRd
profit_of <- function(offer, shares) sum((shares * offer$profit)[shares > 0])

#' @param book A book with the whole of each treaty.
#' @param shares Double vector.
#' @noRd
with_shares <- function(book, shares) {
  for (j in seq_along(shares)) book$portfolios[[j]]$treaty$share <- shares[j] * book$portfolios[[j]]$treaty$share
  book
}

#' One row of the result
#' @param capital Number.
#' @inheritParams with_shares
#' @inheritParams profit_of
#' @param level Number.
#' @noRd
best_shares <- function(capital, book, offer, level) {
  used_by <- function(shares) quick_tvar(with_shares(book, shares), "ceded", level) - sum(shares * offer$premium)
  found <- list(at = offer$upper * (offer$profit > 0), converged = TRUE)
  if (used_by(found$at) > capital) found <- search_shares(capital, book, offer, level, used_by)
  book <- with_shares(book, found$at)
  total <- warn_if_signed(on_quick_engine(book, "ceded", whole_total(book, level, "ceded")))
  c(found$at, profit_of(offer, found$at), TVaR(total, level, FALSE), sum(found$at * offer$premium), found$converged)
}

#' @inheritParams best_shares
#' @param used_by Function that gives TVaR less premiums from the shares.
#' @noRd
search_shares <- function(capital, book, offer, level, used_by) {
  open <- offer$upper > 0
  all_shares <- function(x) replace(double(length(open)), open, x)
  upper <- offer$upper[open]
  profit <- offer$profit[open]
  spread <- pmax(offer$spread[open], 1e-3 * abs(profit), 1e-9 * max(offer$spread[open]), .Machine$double.xmin)
  # TVaR less premiums is in proportion to all the shares together, so any of them can be scaled to fit.
  fitted <- function(x) {
    if (!any(x > 0)) return(x)
    used <- used_by(all_shares(x))
    pmin(upper, x * min(upper / x, if (used > 0) capital / used))
  }
  # As TVaR is about the mean plus a multiple of the deviation, independent treaties are taken in these proportions.
  guess <- pmax(profit, 0) / spread / spread
  start <- fitted(pmin(upper, guess / stats::median((guess / upper)[guess > 0])))
  size <- sqrt(mean((if (any(start > 0)) start * spread else upper * spread)^2))
  scale <- pmin(2 * upper, size / spread)
  box <- list(lower = 1e-6 * scale, upper = upper, scale = scale)
  look <- function(x) {
    taken <- with_shares(book, all_shares(x))
    request <- on_quick_engine(taken, "ceded", new_request("ceded", 1 - level))
    found <- .Call(C_capital, list(book = taken, request = request, by = "portfolio", rule = "tvar"))
    if (is.character(found)) stop_book_too_large(book, "ceded", found)
    list(
      value = -sum(x * profit), gradient = -profit,
      excess = (found$tvar - sum(x * offer$premium[open]) - capital) / size,
      normal = (found$capital[open] / x - offer$premium[open]) / size
    )
  }
  found <- local_minimum(look, pmax(start, box$lower), box, search_tolerance(start, book))
  at <- fitted(onto_constraint(look, found$at, box))
  if (!found$converged) {
    found <- corner_minimum(function(x) -sum(fitted(x) * profit), at, replace(box, "lower", list(0)))
    at <- fitted(found$at)
  }
  list(at = all_shares(if (sum(at * profit) >= sum(start * profit)) at else start), converged = found$converged)
}

#' Newton's steps in the shares that are at neither bound, to just within the constraint; the lower bound becomes 0
#' @inheritParams local_minimum
#' @param at Double vector.
#' @noRd
onto_constraint <- function(look, at, box) {
  free <- at > box$lower * (1 + 1e-9) & at < box$upper
  for (step in seq_len(2L * any(free))) {
    here <- look(at)
    way <- here$normal * box$scale^2 * free
    if (any(way != 0)) at <- pmin(pmax(at - way * (here$excess + 1e-8) / sum(way * here$normal), box$lower), box$upper)
  }
  at * (at > box$lower * (1 + 1e-9))
}
