#' How a distribution was computed, and how accurately
#'
#' Every figure is checked against its numerical error, and one that misses the accuracy described here comes with a
#' warning. That error is about the arithmetic only. It says nothing of how well the model describes your losses.
#'
#' @section Methods:
#' * `"series"`: mixed Erlang risks, and their totals under Sarmanov's dependence. The series is exact but for rounding
#'   and for far tails that were cut off. Both are in the bound, which is typically 1e-13 for a small book. If it would
#'   pass about 1e-8, the lattice takes over.
#' * `"closed form"`: a distribution that [as_loss()] knows by name.
#' * `"table"`: a loss that is kept as its atoms and as polynomial pieces, such as one from a cdf or from amounts.
#' Beyond
#'   the last piece, the tail is extrapolated as a generalised Pareto.
#' * `"lattice"`: any other sum, compound or total, computed on a grid of amounts. A copula with one factor, or with one
#'   more for each portfolio, is integrated over its factors, and the error of that is included.
#' * `"sampling"`: a total under a Gaussian or t copula whose matrix has no single factor, and any loss that is built on
#'   such a total. The years are evenly spread points, the same on every call, and R's random numbers are not used.
#' * `"approximation"`: a mixed Erlang from [as_mixerlang()], and anything that is built on one. Its `error` is against
#'   the distribution that it stands for, and adds up over risks and claims, so it can be far above the true error. Each
#'   figure is therefore computed from that distribution too, and warns if the two differ by more than 1%.
#'
#' @section Accuracy on the series:
#' A function warns when it rests on a tail probability that may be wrong by more than 1e-6 of itself. [ploss()] and
#' [stop_loss_premium()] promise that down to probabilities of 1e-12. Below, they keep the absolute error that goes with
#' 1e-12, unless you ask for the log.
#'
#' @section Accuracy of tables and the lattice:
#' | Figure | Relative error |
#' |---|---|
#' | VaR and TVaR at levels from 0.1 to 0.9999 | 1e-6 |
#' | VaR and TVaR at other levels | 1e-4 |
#' | Allocations, premiums, and tail probabilities down to 1e-6 | 1e-5 |
#' | Densities | 1e-2 |
#'
#' These move in proportion to `options(cedant.tolerance)`, which is the first of them. A premium below about 1e-9 of
#' the book's scale has an absolute accuracy only.
#'
#' The errors are measured, not proved: each figure is compared with the same figure from a coarser run. A total stores
#' a table of its distribution. If that table does not resolve the figure that you ask for, the figure is computed again
#' from the book, on a finer lattice. So a figure can be more accurate than the `error` of the table suggests.
#'
#' @section Accuracy of sampling:
#' Errors are standard errors, from 16 independent replicates, and so are not bounds. Points are added until TVaR at 99%
#' has a relative standard error of 2e-4, which is 200 times `options(cedant.tolerance)`, or for a few seconds at most.
#' VaR and the parts of an allocation are typically two to ten times as rough. A TVaR at the usual levels warns at 5
#' times that target, a VaR at 50 times, a part or a stop-loss premium at 100 times, and a tail probability at 250
#' times.
#'
#' @section Inadmissible dependence:
#' With `check = FALSE` in [sarmanov()], any use of a total whose own density is negative somewhere warns too, as does a
#' result that no distribution could give. Silence does not show that the dependence is admissible: ask
#' [admissibility()].
#'
#' @param dist A loss distribution.
#' @return A list.
#'   * `method`: one of those above.
#'   * `error` and `amount`: the cdf is within `error` of the truth, after a shift of at most `amount` along the axis of
#'     amounts. A lattice needs that shift beside a spike, where it moves probability by up to a step.
#'   * `terms`: the number of weights or lattice points.
#' @references Gerber, H. U. (1982). On the numerical evaluation of the distribution of aggregate claims and its
#'   stop-loss premiums. *Insurance: Mathematics and Economics* 1, 13-18.
#' @examples
#' error_bound(ceded(example_book()))
#' error_bound(compound(as_loss("lognormal", mean = 2, cv = 1.5), lambda = 10))
#' @export
error_bound <- function(dist) {
  dist <- as_readable(check_loss(dist))
  # A mixed Erlang's weights are exact, but reading them at a point rounds.
  rounding <- if (inherits(dist, "cedant_mixerlang")) .Machine$double.eps * (16 + 4 * sqrt(max(dist$shapes))) else 0
  terms <- if (is.null(dist[["terms"]])) max(1L, length(dist[["weights"]])) else dist$terms
  list(method = dist$method, error = min(1, dist$error + rounding), terms = terms, amount = sum(0, dist[["amount"]]))
}

# Tail probabilities are promised in relative terms down to this.
least_resolved <- 1e-12

#' The relative error above which a result comes with a warning
#' @param dist A loss distribution.
#' @noRd
precision_of <- function(dist) if (.subset2(dist, "rate") == 0) 1e-2 else 1e-6

#' Warn where a result rests on a tail probability that is not accurate
#' @param dist A loss distribution.
#' @param tail Double vector: the probabilities of exceeding `x`. Not evaluated if `dist` is exact.
#' @param x Double vector of amounts. Not evaluated unless the bound over the whole law is too large.
#' @param least Double: smaller tails need only the absolute accuracy of this one.
#' @noRd
warn_if_unresolved <- function(dist, tail, x, least = 0) {
  cut <- .subset2(dist, "cut")
  if (!is.null(cut) && !(is.numeric(cut) && isTRUE(cut >= 0))) stop_damaged("cut")
  cut <- sum(cut)
  noise <- sum(.subset2(dist, "noise"))
  if (cut + noise == 0 || cut + noise <= precision_of(dist) * max(least, min(tail, 1, na.rm = TRUE))) return(NULL)
  allowed <- precision_of(dist) * pmax(tail, least)
  suspect <- which(cut + noise > allowed & x < min(dist[["top"]], Inf))
  error <- cut + if (noise > 0) envelope_tail(dist, x[suspect]) else 0 * suspect
  worst <- which(error > allowed[suspect])[1L]
  if (is.na(worst)) return(NULL)
  cause <- if (dist[["rate"]] == 0) {
    "the lattice does not resolve it"
  } else if (error[worst] > 2 * cut) {
    "terms of the series cancel there"
  } else {
    "the series is cut off near there"
  }
  warn_cedant(
    "The chance of a loss above ", format(x[suspect[worst]], digits = 6L), " is ",
    format(tail[suspect[worst]], digits = 3L), " give or take ", format(error[worst], digits = 1L), ", as ", cause,
    ". Results from there on may be inaccurate; ask about a less remote amount or level. See ?error_bound."
  )
}

#' How much rounding or lattice error lies beyond each amount
#' @param dist A total.
#' @param x Double vector of amounts.
#' @noRd
envelope_tail <- function(dist, x) {
  dist$weights <- dist$envelope
  dist$atoms[] <- 0
  x <- pmax(x, 0)
  # A lattice's error need not fall within a cell.
  if (dist$rate == 0) x <- dist$breaks[findInterval(x, dist$breaks)]
  evaluate(dist, "probability", x, lower_tail = FALSE)
}

#' Warn where a lower tail is as small as what was cut off, or as a lattice's error
#' @param dist A loss distribution.
#' @param p Double vector: probabilities in the lower tail.
#' @noRd
warn_if_cut_below <- function(dist, p) {
  error <- sum(.subset2(dist, "cut"), if (identical(.subset2(dist, "rate"), 0)) .subset2(dist, "noise"))
  if (error > 0 && error > precision_of(dist) * min(p, 1, na.rm = TRUE)) {
    warn_cedant(
      "A probability of ", format(min(p, na.rm = TRUE), digits = 3L), " is further into the lower tail than this ",
      "distribution reaches, as its error there may be ", format(error, digits = 1L), ". The result may be ",
      "inaccurate; ask about a less remote amount or level."
    )
  }
}

#' @param dist A loss distribution; it is returned.
#' @noRd
warn_if_signed <- function(dist) {
  negative <- .subset2(dist, "negative")
  if (is.numeric(negative) && any(negative > 0, na.rm = TRUE)) {
    warn_signed(paste("this total has a negative mass of", format(negative, digits = 2L)))
  }
  dist
}

#' @param symptom String: what shows that the density is negative.
#' @noRd
warn_signed <- function(symptom) {
  warn_cedant(
    "The dependence is not admissible, and ", symptom, ". Results are not those of a probability distribution. ",
    "Multiply the dependence by admissibility(book)$max_scale."
  )
}
