#' Density, probabilities, quantiles and draws of a loss
#'
#' These take any loss distribution: a risk, or a total from [ceded()], [gross()] or [retained()]. A loss may have
#' atoms, as at 0 and wherever limits are used up. `dloss()` is the density of the continuous part alone; the other
#' functions include the atoms.
#'
#' Each tail is computed directly, so `ploss(q, dist, lower.tail = FALSE)` keeps its digits far out. [error_bound()]
#' says how far, and when you are warned.
#'
#' @param x,q Numeric vector of amounts.
#' @param p Numeric vector of probabilities.
#' @param n One whole number: how many draws. If a longer vector, its length.
#' @param dist A loss distribution.
#' @param log,log.p `TRUE` or `FALSE`: is the density, or the probability, a logarithm?
#' @param lower.tail `TRUE` for \eqn{P(X \le x)}{P(X <= x)}, `FALSE` for \eqn{P(X > x)}.
#' @return A numeric vector, with the names and dimensions of the first argument. `qloss()` is the least amount whose
#'   cdf reaches `p`.
#' @seealso [moments()], [VaR()], [stop_loss_premium()], [plot.cedant_loss()].
#' @examples
#' total <- ceded(example_book("independent"))
#' ploss(0, total)
#' ploss(c(50, 250), total, lower.tail = FALSE)
#' qloss(0.995, total)
#' dloss(10, total)
#' rloss(5, total)
#' @name loss-distribution
NULL

#' @rdname loss-distribution
#' @export
dloss <- function(x, dist, log = FALSE) {
  amounts <- check_numeric(x, "x")
  density <- measured(check_loss(dist), "density", amounts, log = check_flag(log, "log"))
  if (log) {
    warn_if_unresolved(dist, evaluate(dist, "probability", amounts, lower_tail = FALSE), amounts)
    if (isTRUE(dist[["cut"]] > 0)) warn_if_cut_below(dist, evaluate(dist, "probability", amounts[which(amounts > 0)]))
  }
  shaped_like(density, x)
}

#' @rdname loss-distribution
#' @export
ploss <- function(q, dist, lower.tail = TRUE, log.p = FALSE) {
  amounts <- check_numeric(q, "q")
  p <- measured(
    check_loss(dist), "probability", amounts,
    lower_tail = check_flag(lower.tail, "lower.tail"), log = check_flag(log.p, "log.p")
  )
  # A log shows every digit of a tail, however small; a plain number near 0 is not taken for more than that.
  least <- if (log.p) 0 else least_resolved
  if (!lower.tail) {
    warn_if_unresolved(dist, if (log.p) exp(p) else p, amounts, least)
  } else if (log.p) {
    warn_if_cut_below(dist, exp(p[which(amounts > 0)]))
  }
  shaped_like(p, q)
}

#' @rdname loss-distribution
#' @export
qloss <- function(p, dist, lower.tail = TRUE, log.p = FALSE) {
  given <- if (check_flag(log.p, "log.p")) check_numeric(p, "p") else check_levels(p, "p")
  if (log.p && any(given > 0, na.rm = TRUE)) stop_argument("p", p, "the log of a probability, and so 0 or less")
  x <- measured(check_loss(dist), "quantile", given, lower_tail = check_flag(lower.tail, "lower.tail"), log = log.p)
  levels <- if (log.p) exp(given) else given
  warn_if_unresolved(dist, if (!lower.tail) levels else if (log.p) -expm1(given) else 1 - levels, x)
  if (lower.tail) warn_if_cut_below(dist, levels[which(x > 0)])
  shaped_like(x, p)
}

#' @rdname loss-distribution
#' @export
rloss <- function(n, dist) {
  n <- if (length(n) == 1L) check_count(n, "n") else as.double(length(n))
  check_draws(n, "n")
  .Call(C_draw, list(dist = as_readable(check_loss(dist)), n = n))
}

#' @param count Number: how many values are to be drawn.
#' @param name String: the argument that asks for them.
#' @noRd
check_draws <- function(count, name) {
  if (count > 5e8) {
    stop_too_large("`", name, "` asks for ", describe(count), " values, and the limit is 5e8. Draw them in batches.")
  }
}

#' @param dist Anything.
#' @param name String: the argument.
#' @noRd
check_loss <- function(dist, name = "dist") {
  if (!.Call(C_is_current, dist, "cedant_loss")) {
    check_object(
      dist, name, "cedant_loss", "a loss distribution",
      "Make one with as_loss(), or give a book's ceded(), gross() or retained() total."
    )
  }
  warn_if_signed(dist)
}

#' Give a result its argument's names and dimensions, as base R does
#' @param result Double vector.
#' @param argument Vector.
#' @noRd
shaped_like <- function(result, argument) {
  shape <- attributes(argument)
  if (!is.null(shape) && length(result) == length(argument)) {
    attributes(result) <- shape[names(shape) %in% c("names", "dim", "dimnames")]
  }
  result
}
