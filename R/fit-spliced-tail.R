# The tail of a spliced fit: a generalised Pareto above a threshold, and the choice of that threshold. A tail is a list
# of its `threshold`, `shape` and `scale`; a Pareto is the one whose scale is shape * threshold.

# The fewest claims above a threshold, not counting right-censored ones.
claims_per_tail <- 10L

# Below this shape the estimate is not regular (Smith 1985, Biometrika 72), and below -1 the likelihood has no maximum.
least_tail_shape <- -0.5

#' -log P(X > x given X > threshold)
#' @param tail A tail.
#' @param x Double vector.
#' @noRd
tail_hazard <- function(tail, x) {
  excess <- pmax(x - tail$threshold, 0) / tail$scale
  if (abs(tail$shape) < 1e-12) excess else log1p(pmax(tail$shape * excess, -1)) / tail$shape
}

#' @param tail A tail.
#' @param rows List of `lower`, `upper` and `count`, for claims above its threshold; a window has a negative count.
#' @noRd
tail_log_likelihood <- function(tail, rows) {
  hazard <- tail_hazard(tail, rows$lower)
  exact <- rows$lower == rows$upper
  terms <- -(1 + tail$shape) * hazard - log(tail$scale)
  terms[!exact] <- log(-expm1(hazard[!exact] - tail_hazard(tail, rows$upper[!exact]))) - hazard[!exact]
  total <- sum(rows$count * terms)
  if (is.finite(total)) total else -Inf
}

#' Which claims are known to exceed a threshold
#' @param claims Claims.
#' @param threshold Number.
#' @noRd
is_above <- function(claims, threshold) claims$lower >= threshold & claims$upper > threshold

#' @param claims Claims.
#' @param keep Logical vector.
#' @noRd
some_claims <- function(claims, keep) {
  lapply(claims, function(part) if (length(part) == length(keep)) part[keep] else part)
}

#' The most likely tail, with its `log_likelihood`
#' @param claims Claims.
#' @param threshold Number.
#' @param family String: `"gpd"`, `"pareto"`, or `"exponential"`.
#' @param extra Function of a tail: a further term of the log-likelihood.
#' @return A tail, with the standard `error` of its shape.
#' @noRd
fit_tail <- function(claims, threshold, family, extra = function(tail) 0) {
  above <- some_claims(claims, is_above(claims, threshold))
  rows <- likelihood_rows(above)
  # The search is in the unit of a typical excess, so that it is the same in any currency.
  unit <- stats::median((pmin(above$upper, 2 * above$lower) - threshold)[is_settled(above)])
  shift <- sum(rows$count[rows$lower == rows$upper]) * log(unit)
  tail_at <- function(p) {
    shape <- switch(family, gpd = p[[2L]], pareto = unit * exp(p[[1L]]) / threshold, exponential = 0)
    list(threshold = threshold, shape = shape, scale = unit * exp(p[[1L]]))
  }
  misfit <- function(p) if (anyNA(p)) Inf else -(tail_log_likelihood(tail_at(p), rows) + shift + extra(tail_at(p)))
  is_gpd <- family == "gpd"
  start <- if (family == "pareto") log(threshold * log1p(unit / threshold) / log(2) / unit) else c(0, if (is_gpd) 0.5)
  best <- stats::nlminb(start, misfit, lower = c(-50, if (is_gpd) least_tail_shape), upper = c(50, if (is_gpd) 20))
  # The observed information gives the error, and Newton's step the last digits. At an edge there is none.
  covariance <- tryCatch(solve(stats::optimHess(best$par, misfit)), error = function(e) diag(NA_real_, length(start)))
  slope <- apply(diag(1e-5, length(start)), 1L, function(step) misfit(best$par + step) - misfit(best$par - step)) / 2e-5
  step <- drop(covariance %*% slope)
  p <- if (isTRUE(max(abs(step)) < 1e-3) && misfit(best$par - step) < Inf) best$par - step else best$par
  tail <- tail_at(p)
  variance <- covariance[length(p), length(p)]
  error <- if (isTRUE(variance > 0)) sqrt(variance) * if (is_gpd) 1 else tail$shape else NA_real_
  c(tail, error = error, log_likelihood = -misfit(p) - shift)
}

#' The p-value of a tail's fit to the claims above its threshold
#'
#' If the tail is right, the claims' hazards are standard exponential, censored where the claims are. The test is the
#' likelihood ratio against a rate of their own in each of a few bands, of which the last expects at least 2 claims.
#' @param tail A tail.
#' @param claims Claims.
#' @param parameters Whole number: how many were fitted.
#' @noRd
tail_p_value <- function(tail, claims, parameters) {
  # Where many intervals straddle the threshold, the claims are complete only from their ends on.
  ends <- claims$upper[claims$lower < tail$threshold & claims$upper > tail$threshold & claims$upper < Inf]
  from <- if (length(ends) > 0.02 * sum(is_above(claims, tail$threshold))) stats::median(ends) else tail$threshold
  above <- some_claims(claims, is_above(claims, from))
  if (!any(is_settled(above))) return(1)
  settled <- is_settled(above)
  hazard <- tail_hazard(tail, above$lower)
  # Claims in an interval are spread over it as the tail has it, by the golden ratio's sequence.
  width <- tail_hazard(tail, above$upper[settled]) - hazard[settled]
  hazard[settled] <- hazard[settled] - log1p((seq_along(width) * (sqrt(5) - 1) / 2) %% 1 * expm1(-width))
  starts <- c(0, 0.15, 0.4, 0.8, 1.4, 2:12 + 0.2)
  starts <- starts[seq_len(max(parameters + 2L, sum(starts < tail_hazard(tail, from) + log(sum(settled) / 2))))]
  observed <- tabulate(findInterval(hazard[settled], starts), length(starts))
  entry <- tail_hazard(tail, pmax(above$trunc_lower, from))
  expected <- -diff(c(vapply(starts, function(start) sum(pmax(hazard - pmax(entry, start), 0)), 0), 0))
  deviance <- 2 * sum(ifelse(observed > 0, observed * log(observed / expected), 0) - observed + expected)
  stats::pchisq(deviance, max(1, sum(expected > 0) - parameters), lower.tail = FALSE)
}

#' The tail at each of about 25 thresholds, from the median claim up
#' @param claims Claims.
#' @param family String.
#' @return A data frame: `threshold`, the number of `claims` above it, `shape`, its standard `error`, and `p_value`.
#' @noRd
tails_by_threshold <- function(claims, family) {
  settled <- is_settled(claims)
  amounts <- sort(claims$lower[settled & claims$lower > claims$trunc_lower], decreasing = TRUE)
  ranks <- round(plot_grid(c(claims_per_tail, max(claims_per_tail, length(amounts) / 2)), TRUE, 25L))
  thresholds <- sort(unique(amounts[ranks + 1L]))
  thresholds <- thresholds[vapply(thresholds, function(at) is.null(splice_fault(claims, at)), NA)]
  figures <- vapply(thresholds, function(at) {
    tail <- fit_tail(claims, at, family)
    c(sum(is_above(claims, at)), tail$shape, tail$error, tail_p_value(tail, claims, 1L + (family == "gpd")))
  }, double(4L))
  new_table(list(
    threshold = thresholds, claims = figures[1L, ], shape = figures[2L, ], error = figures[3L, ],
    p_value = figures[4L, ]
  ))
}

#' Why the claims cannot be spliced at a threshold, or `NULL` if they can
#' @param claims Claims.
#' @param threshold Number.
#' @noRd
splice_fault <- function(claims, threshold) {
  above <- is_settled(claims) & is_above(claims, threshold)
  below <- claims$upper > 0 & claims$upper <= threshold
  is_constant <- function(these) max(claims$lower[these]) <= min(claims$upper[these]) * (1 + 1e-12)
  if (sum(above) < claims_per_tail) {
    paste("the tail needs", claims_per_tail, "claims above it that are not right-censored, and has", sum(above))
  } else if (sum(below) < claims_per_erlang) {
    paste("the mixed Erlang needs", claims_per_erlang, "positive claims up to it, and has", sum(below))
  } else if (is_constant(above) || is_constant(below)) {
    paste("the claims", if (is_constant(above)) "above it" else "up to it", "could all be equal")
  }
}

#' The lowest threshold at which the tail fits, as it does at the next two; or else alone; or else fits best
#'
#' One test that passes may be luck, and a threshold that is too low biases the tail index. Any tail passes a test on a
#' handful of claims, so those thresholds are left out.
#' @param tails Data frame from `tails_by_threshold()`.
#' @noRd
chosen_threshold <- function(tails) {
  p <- c(tails$p_value, 1, 1)
  at <- which(tails$claims >= min(30, max(tails$claims)))
  passes <- which(p[at] > 0.25 & pmin(p[at + 1L], p[at + 2L]) > 0.1)
  tails$threshold[at[c(passes, which(p[at] > 0.25), which.max(p[at]))[1L]]]
}
