#' How a distribution was computed, and how accurately
#'
#' @section Methods:
#' * `"series"`: a mixed Erlang series, exact but for rounding and for far tails that were cut off. Both are in the
#'   bound, which is typically 1e-13 for a small book. Past about 1e-8 the lattice takes over.
#' * `"lattice"`: taken when the limits are too many or the rates too far apart for a series. The bound is under 1e-4.
#'   It is five times the largest change of the cdf from a lattice with twice the step: measured, not proved.
#' * `"sampling"`: taken for a Gaussian or t copula whose matrix has no single factor, with up to 200 risks. The years
#'   are evenly spread points, the same on every call, and R's random numbers are not used. Errors are standard errors,
#'   from 16 independent replicates, and so are no bounds. Points are added until TVaR at 99% has a relative standard
#'   error of 2e-4, which is 200 times `options(cedant.tolerance)`, or for a few seconds at most. VaR and the parts of
#'   an allocation are typically two to ten times as rough. A TVaR at the usual levels warns at 5 times that target, a
#'   VaR at 50 times, a part or a premium at 100 times, and a tail probability at 250 times. Any loss that is built on
#'   such a total has this method too.
#' * `"approximation"`: a risk stands for another distribution, through [as_mixerlang()]. The bound is against that
#'   distribution, and includes the error of the series or lattice. It adds up over risks and over the expected claims
#'   of a [compound()], so with many it is far above the true error, and can reach 1. To judge such a result, repeat it
#'   with a smaller `tol`.
#'
#' The bound is about the arithmetic only. It says nothing of how well the model describes your losses.
#'
#' @section Warnings:
#' Each total also carries an estimate of its error along the tail. A function warns when it rests on a tail probability
#' that may be wrong by more than 1e-6 of itself, or 1e-2 on a lattice. `ploss()` and `stop_loss_premium()` promise that
#' down to probabilities of 1e-12; below, they keep the absolute error that goes with 1e-12, unless you ask for
#' the log.
#'
#' With `check = FALSE`, any use of a total whose own density is negative somewhere warns too, as does a result that no
#' distribution could give. Silence does not show that the dependence is admissible: ask [admissibility()].
#'
#' @param dist A loss distribution.
#' @return A list: `method`, as above; `error`, a bound on the absolute error of the cdf; and `terms`, the number of
#'   weights or lattice points.
#' @examples
#' error_bound(ceded(example_book()))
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
  if (is.numeric(negative) && isTRUE(negative > 0)) {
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
