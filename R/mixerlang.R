#' A mixed Erlang risk
#'
#' A year's loss that is Erlang with shape `shapes[k]` and a common rate with probability `weights[k]`. Such mixtures
#' come as close as you like to any distribution of losses. Under [Sarmanov's dependence][sarmanov()], a book of them is
#' computed exactly. To fit one to claims, see [fit_mixerlang()].
#'
#' @param weights Numeric vector: the probabilities of the shapes. Weights within 1e-6 of summing to 1 are normalised.
#' @param rate,scale One positive number: give the rate, or the scale `1 / rate`.
#' @param shapes Numeric vector of whole numbers, in any order and possibly repeated. Shape 0 is a year without loss.
#' @param object A mixed Erlang risk.
#' @param ... Not used.
#' @return A risk, of class `cedant_mixerlang`, which takes the functions in [loss-distribution] and [VaR()].
#'   `weights()` gives its weights, named by shape, with the attribute `rate`.
#' @references Willmot, G. E. and Lin, X. S. (2011). Risk modelling with the mixed Erlang distribution. *Applied
#'   Stochastic Models in Business and Industry* 27, 2-16.
#' @seealso [Ops.cedant_loss] for sums and changes of unit; [as_loss()] for any other distribution.
#' @examples
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' storm <- mixerlang(c(0.8, 0.2), scale = 20, shapes = c(0, 3))
#' fire + storm
#' weights(1000 * storm)
#' @export
mixerlang <- function(weights, rate, shapes = seq_along(weights), scale) {
  if (missing(rate) == missing(scale)) {
    stop_input("Give one of `rate` and `scale` (which is 1 / rate), not ", if (missing(rate)) "neither." else "both.")
  }
  rate <- if (missing(scale)) check_positive(rate, "rate") else 1 / check_positive(scale, "scale")
  if (missing(weights)) stop_input("`weights` is missing. Give the probability of each shape, such as c(0.4, 0.6).")
  probabilities <- check_probabilities(weights, "weights")
  if (!missing(shapes)) {
    shapes <- check_shapes(shapes, length(weights))
    if (is.unsorted(shapes, strictly = TRUE)) {
      probabilities <- as.vector(rowsum(probabilities, shapes))
      shapes <- sort(unique(shapes))
    }
  }
  new_mixerlang(shapes, probabilities, rate)
}

# The most shapes between a risk's least and greatest; MAX_LENGTH in the C code.
max_series_length <- 2^22

#' A risk from parts that are known to be sound
#' @param shapes Integer vector, increasing.
#' @param weights Double vector that sums to 1; zeros are dropped.
#' @param rate Positive double.
#' @param method String: `"series"`, or `"approximation"` if the risk stands for another distribution.
#' @param error Double: a bound on the cdf's absolute error.
#' @param cut Double: the part of `error` that is mass dropped from the ends of an infinite series.
#' @noRd
new_mixerlang <- function(shapes, weights, rate, method = "series", error = 0, cut = 0) {
  if (min(weights) <= 0) {
    shapes <- shapes[weights > 0]
    weights <- weights[weights > 0]
  }
  if (shapes[[length(shapes)]] - shapes[[1L]] >= max_series_length) {
    stop_too_large(
      "`shapes` run from ", shapes[[1L]], " to ", shapes[[length(shapes)]], ", and a series holds at most ",
      max_series_length, " terms. Use a lower rate with smaller shapes."
    )
  }
  risk <- list(
    version = format_version, shapes = shapes, weights = weights, rate = rate, method = method, error = error, cut = cut
  )
  class(risk) <- c("cedant_mixerlang", "cedant_loss")
  risk
}

#' Probabilities that sum to 1, normalised
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_probabilities <- function(x, name) {
  if (!is.numeric(x) || !length(x) || anyNA(x) || min(x) < 0) {
    stop_argument(name, x, "probabilities: numbers that are not negative or missing")
  }
  x <- as.double(x)
  total <- sum(x)
  if (abs(total - 1) > 1.000001e-6) {
    stop_input("`", name, "` must sum to 1, not ", describe(total), ". Correct them, or divide them by their sum.")
  }
  x / total
}

#' @param shapes Anything.
#' @param n Whole number: how many weights there are.
#' @noRd
check_shapes <- function(shapes, n) {
  if (!is.numeric(shapes) || !all(is.finite(shapes)) || any(shapes < 0 | shapes != trunc(shapes))) {
    stop_argument("shapes", shapes, "whole numbers, 0 or more", "For another gamma, use as_mixerlang(pgamma, ...).")
  }
  if (length(shapes) != n) stop_argument("shapes", shapes, paste("as many as the", n, "`weights`"))
  if (max(shapes) > 1e9) {
    stop_too_large("`shapes` reach ", describe(max(shapes)), ", and the limit is 1e9. Use a lower rate and shape.")
  }
  as.integer(shapes)
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_risk <- function(x, name) {
  check_object(x, name, "cedant_mixerlang", "a mixed Erlang risk", "See mixerlang() and as_mixerlang().")
}

#' @rdname mixerlang
#' @importFrom stats weights
#' @export
weights.cedant_mixerlang <- function(object, ...) {
  check_no_dots(...)
  structure(object$weights, names = object$shapes, rate = object$rate)
}

#' @rdname mixerlang
#' @export
weights.cedant_parametric <- function(object, ...) weights(as_mixerlang(object), ...)
