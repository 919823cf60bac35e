# The claims' own distribution, and the fit's, both given that a claim lies between two bounds.

#' P(lower <= X <= upper), from the tail in which the difference is accurate
#' @param fit A risk.
#' @param lower Double vector; 0 takes in the atom.
#' @param upper One double.
#' @noRd
probability_between <- function(fit, lower, upper) {
  lower[lower == 0] <- -1
  below <- evaluate(fit, "probability", upper)
  if (below < 0.5) return(below - evaluate(fit, "probability", lower))
  evaluate(fit, "probability", lower, lower_tail = FALSE) - evaluate(fit, "probability", upper, lower_tail = FALSE)
}

#' P(X > x given from <= X <= to)
#' @param fit A risk.
#' @param x Double vector, between the bounds.
#' @param from,to Doubles: the bounds.
#' @noRd
conditional_survival <- function(fit, x, from, to) {
  probability_between(fit, pmax(x, .Machine$double.xmin), to) / probability_between(fit, from, to)
}

#' Its inverse
#' @param fit A risk.
#' @param survival Double vector of probabilities.
#' @param from,to Doubles: the bounds.
#' @noRd
conditional_quantile <- function(fit, survival, from, to) {
  excess <- survival * probability_between(fit, from, to)
  below <- ploss(to, fit)
  if (below < 0.5) return(qloss(pmax(below - excess, 0), fit))
  qloss(pmin(ploss(to, fit, lower.tail = FALSE) + excess, 1), fit, lower.tail = FALSE)
}

#' Turnbull's estimate of the claims' distribution, which is Kaplan and Meier's where that applies
#'
#' It is unstable where few claims could have been seen, so it is conditional on bounds, `from` and `to`, that the
#' windows of up to 20 claims reach.
#' @param claims Claims.
#' @return A list: `from`, `to`, the points `x`, the `survival` there, and the `exact_mass` of exact claims at each.
#' @noRd
empirical_steps <- function(claims) {
  n <- length(claims$lower)
  rank <- min(20, ceiling(sum(is_settled(claims)) / 10))
  from <- sort(rep_len(claims$trunc_lower, n), partial = rank)[rank]
  to <- -sort(-rep_len(claims$trunc_upper, n), partial = rank)[rank]
  exact <- claims$lower == claims$upper
  inside <- ifelse(exact, claims$lower >= from & claims$lower <= to, claims$upper > from & claims$lower < to)
  kept <- lapply(claims, function(part) pmin(pmax(rep_len(part, n)[inside], from), to))
  rows <- likelihood_rows(kept)
  observed <- rows$count > 0
  x <- sort(unique(rows$upper[observed]))
  closed <- !observed | rows$lower == rows$upper | rows$lower == 0
  before <- ifelse(closed, findInterval(rows$lower, x, left.open = TRUE), findInterval(rows$lower, x))
  mass <- self_consistent_mass(before, findInterval(rows$upper, x), rows$count, length(x))
  survival <- c(rev(cumsum(rev(mass)))[-1L], 0)
  exact_mass <- mass * (x %in% claims$lower[exact])
  finite <- x < Inf
  list(from = from, to = to, x = x[finite], survival = survival[finite], exact_mass = exact_mass[finite])
}

#' The masses on points that make rows of counts most likely, by EM
#' @param before,last Integer vectors: a row covers the points after `before` and up to `last`.
#' @param count Double vector: positive for claims and negative for their windows.
#' @param size Whole number: how many points there are.
#' @noRd
self_consistent_mass <- function(before, last, count, size) {
  # Gives a function that adds up, at each point, a value of the chosen rows that cover it.
  coverage <- function(rows) {
    edge <- c(before[rows], last[rows])
    by_edge <- order(edge)
    row <- c(rows, rows)[by_edge]
    sign <- rep(c(1, -1), each = length(rows))[by_edge]
    passed <- findInterval(seq_len(size) - 1L, edge[by_edge]) + 1L
    function(value) pmax(c(0, cumsum(sign * value[row]))[passed], .Machine$double.eps)
  }
  by_claims <- coverage(which(count > 0))
  by_windows <- coverage(which(count < 0))
  mass <- rep(1 / size, size)
  for (step in seq_len(1000L)) {
    cdf <- c(0, cumsum(mass))
    pull <- abs(count) / pmax(cdf[last + 1L] - cdf[before + 1L], 1e-12)
    previous <- mass
    mass <- mass * by_claims(pull) / by_windows(pull)
    mass <- mass / sum(mass)
    if (sum(abs(mass - previous)) < 1e-6) break
  }
  mass
}
