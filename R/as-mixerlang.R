#' Approximate a distribution by a mixed Erlang
#'
#' [as_loss()] takes a distribution as it is, and is what most books want. An approximation is for work with weights.
#'
#' It is a mixed Erlang with the same mean as the cdf `x`, whose VaR and TVaR at all levels from 0.1 to 0.999 are within
#' the relative tolerance `tol`. A book's cost grows with the rate, so this takes about the lowest rate that will do,
#' and then few shapes, by non-negative least squares on the survival and the stop-loss premiums.
#'
#' Below 0.1 it aims at an absolute error of `tol` in the cdf, unless the density has a pole at 0.
#' Beyond 0.999 the fit is looser: it aims at 20 times `tol` up to the level 0.99999, and then falls off exponentially.
#' An atom at 0 is kept exactly, and the levels are then those of the positive losses. [error_bound()] gives the
#' largest distance between the two cdfs that was measured, and passes it on to any book.
#'
#' The result remembers the distribution that it stands for. Sums, compounds and books are computed from that too, and a
#' figure that the approximation moved by more than 1% comes with a warning.
#'
#' A tail that falls as a power, like a Pareto's, cannot be followed for ever, so it needs `upper`. Any atom above 0,
#' such as the one that `upper` makes, and any sharp edge are smeared by a few percent, and quantiles under 1% of the
#' mean are not followed. Where the result is outside `tol`, you get a warning that says where and by how much.
#'
#' @param x A function: the cdf, such as [plnorm()]. Or a loss distribution; a mixed Erlang is returned as it is.
#' @param ... The cdf's parameters.
#' @param upper One positive number: losses above it count as `upper`.
#' @param tol One number from 1e-5 to 0.1.
#' @return A mixed Erlang risk.
#' @references Willmot, G. E. and Lin, X. S. (2011). Risk modelling with the mixed Erlang distribution. *Applied
#'   Stochastic Models in Business and Industry* 27, 2-16.
#' @examples
#' risk <- as_mixerlang(plnorm, meanlog = 2, sdlog = 0.5)
#' risk
#' c(VaR(risk, 0.995), exact = qlnorm(0.995, 2, 0.5))
#'
#' pareto <- function(q, alpha) 1 - (1 + q)^-alpha
#' as_mixerlang(pareto, alpha = 2.5, upper = 100)
#' @export
as_mixerlang <- function(x, ..., upper = Inf, tol = 1e-3) {
  upper <- check_number(upper, "upper", "one number above 0 (Inf for none)", .Machine$double.xmin, Inf)
  tol <- check_number(tol, "tol", "one number from 1e-5 to 0.1", 1e-5, 0.1)
  if (inherits(x, "cedant_mixerlang") && upper == Inf) {
    check_no_dots(...)
    return(check_risk(x, "x"))
  }
  if (!is.function(x) && !inherits(x, "cedant_loss")) {
    stop_argument("x", x, "a cdf, such as plnorm, or a loss distribution", "For claims, use fit_mixerlang().")
  }
  if (is.function(x)) {
    survival <- survival_of(x, list(...))
  } else {
    check_no_dots(...)
    table <- as_readable(check_loss(x, "x"), "fine")
    survival <- function(q) evaluate(table, "probability", q, lower_tail = FALSE)
  }
  target <- target_of(survival, upper)
  if (target$positive == 0) return(new_mixerlang(0L, 1, 1))

  best <- lowest_rate_fit(target, tol)
  if (best$miss > tol) warn_of_miss(best, target, tol)
  risk <- best$risk
  result <- new_mixerlang(
    c(0L, risk$shapes), c(1 - target$positive, target$positive * risk$weights), risk$rate / target$mean,
    "approximation", min(1, target$positive * cdf_distance(risk, target))
  )
  origin <- if (is.function(x)) tabulate_cdf(x, list(...), upper) else cap_loss(exact_loss(table), upper)
  result$origin <- without_source(origin)
  result
}

# The largest shape that is tried, and the least that the atom at `upper` gets, which smears it by 2%.
most_approximation_shape <- 40000
least_atom_shape <- 2500

# Quantiles below this share of the mean would need too high a rate; a gamma with a CV of 1.5 has none from 0.1 on.
least_quantile <- 0.008

#' @param fit List from `judged()`.
#' @param target List from `target_of()`.
#' @param tol Number.
#' @noRd
warn_of_miss <- function(fit, target, tol) {
  levels <- unique(signif(range(fit$levels[fit$misses > tol]), 3L))
  cause <- if (target$covered > 1e-3) {
    "smears the atom at `upper`. Raise `upper`, or"
  } else if (fit$covered_miss <= tol) {
    "cannot follow quantiles under 1% of the mean, which rarely matter to capital. Ignore this, or"
  } else {
    "smears atoms and sharp edges, and has a limited range. Smooth or cap the distribution, or"
  }
  warn_cedant(
    "The approximation misses `tol` = ", describe(tol), ": at levels from ", paste(levels, collapse = " to "),
    " its VaR or TVaR is off by ", if (fit$miss > 1) "more than 100%" else paste("up to", format_percent(fit$miss)),
    ". A mixed Erlang ", cause, " raise `tol` if that is close enough."
  )
}

#' The first fit within `tol` on a ladder of rates, or else the closest
#' @param target List from `target_of()`.
#' @param tol Number.
#' @noRd
lowest_rate_fit <- function(target, tol) {
  # A mixed Erlang with the mean 1 has a variance of at least 1 / rate, which one Erlang attains.
  shape <- as.integer(min(1e9, max(1, round(1 / target$variance))))
  best <- judged(new_mixerlang(shape, 1, as.double(shape)), target)
  if (best$miss <= 0.9 * tol) return(best)

  highest <- max(most_approximation_shape / target$reach, 4 * shape)
  rate <- max(1 / target$variance, if (target$covered > 1e-3) least_atom_shape / target$reach)
  rate <- min(rate, highest)
  is_enough <- function(fit) fit$covered_miss <= 0.9 * tol
  for (rung in 1:60) {
    fit <- judged(fit_at_rate(target, rate, tol), target)
    if (is_enough(fit) || fit$covered_miss < best$covered_miss) best <- fit
    if (is_enough(fit) || rate >= highest) break
    rate <- min(2 * rate, highest)
  }
  if (!is_enough(best) || rung == 1L) return(best)
  for (step in c(2^(1 / 2), 2^(1 / 4))) {
    fit <- judged(fit_at_rate(target, best$risk$rate / step, tol), target)
    if (is_enough(fit)) best <- fit
  }
  best
}

#' The mixed Erlang with the mean 1 that follows the target best at about this rate
#' @param target List from `target_of()`.
#' @param rate,tol Numbers.
#' @noRd
fit_at_rate <- function(target, rate, tol) {
  # Shapes half a standard deviation apart can make any mixture that all shapes can.
  shapes <- unique(pmax(1, round(rate * even_amounts(target, rate, 0.5))))
  x <- sort(c(even_amounts(target, rate, 0.4), target$x[target$x < target$reach][c(TRUE, FALSE, FALSE, FALSE)]))
  # No mixed Erlang can follow a density that has a pole at 0, and trying would pull the rest off.
  low <- target$x[findInterval(-c(0.999, 0.99, 0.9), -target$tail)]
  has_pole <- low[1L] < 0.099 * low[2L]
  if (has_pole) x <- x[x >= min(0.5 / rate, 0.9 * max(least_quantile, low[3L]))]
  tail <- target$survival(x)

  # Each row is scaled so that its residual is a relative error of VaR, of TVaR or of the mean.
  width <- 0.01 * min(1, sqrt(target$variance))
  slope <- (target$survival(x * (1 - width)) - target$survival(x * (1 + width))) / (2 * width)
  scale <- pmax(1, 1 / pmax(slope, 0.02 * pmin(tail, 1 - tail), 1e-7))
  is_low <- tail > 0.905 | x < 0.95 * least_quantile
  is_far <- tail < 0.9 * target$covered
  scale[is_low] <- if (has_pole) 0.01 else 1 # here it is the cdf's error
  scale[is_far] <- scale[is_far] * ifelse(tail[is_far] > 1e-5, 0.05, 0.005)
  is_strict <- !(is_low & has_pole) & !(is_far & (tail <= 1e-5 | target$covered > 1e-3))
  survivals <- scale * outer(rate * x, shapes, stats::pgamma, lower.tail = FALSE)

  knots <- which(target$tail <= 0.9 & target$tail >= 0.99 * target$covered)
  knots <- knots[unique(round(seq(1, length(knots), length.out = min(length(knots), 12L))))]
  tail_means <- target$premium[knots] + target$x[knots] * target$tail[knots]
  premiums <- outer(rate * target$x[knots], shapes, function(t, k) {
    (k * stats::pgamma(t, k + 1, lower.tail = FALSE) - t * stats::pgamma(t, k, lower.tail = FALSE)) / rate
  }) / tail_means

  rows <- order(!is_strict)
  weights <- .Call(C_least_squares, list(
    a = rbind(100, 30 * shapes / rate, premiums, survivals[rows, , drop = FALSE]),
    b = c(100, 30, target$premium[knots] / tail_means, (scale * tail)[rows]),
    n_strict = 2L + length(knots) + sum(is_strict), goal = 0.8 * tol
  ))
  weights <- weights / sum(weights)
  new_mixerlang(as.integer(shapes), weights, sum(weights * shapes))
}

#' Amounts across the target that lie `spacing` standard deviations of an Erlang apart
#' @param target List from `target_of()`.
#' @param rate,spacing Numbers.
#' @noRd
even_amounts <- function(target, rate, spacing) {
  ends <- sqrt(rate * c(target$x[1L], target$reach))
  seq(max(0.25, ends[1L] - 1), ends[2L] + 1, by = spacing / 2)^2 / rate
}

#' A fit with its relative errors of VaR or TVaR, and the largest over all levels and over those that can be met
#' @param risk A mixed Erlang risk.
#' @param target List from `target_of()`.
#' @noRd
judged <- function(risk, target) {
  knots <- which(target$tail <= 0.901 & target$tail >= 0.999e-3)
  tail <- target$tail[knots]
  var <- evaluate(risk, "quantile", tail, lower_tail = FALSE)
  tvar <- var + evaluate(risk, "layer", var, rep(Inf, length(var))) / tail
  miss <- pmax(abs(var / target$x[knots] - 1), abs(tvar / (target$x[knots] + target$premium[knots] / tail) - 1))
  is_covered <- tail >= 0.99 * target$covered & target$x[knots] >= least_quantile
  list(risk = risk, levels = 1 - tail, misses = miss, miss = max(miss), covered_miss = max(miss[is_covered], 0))
}

#' The largest distance between the two cdfs, with a margin for what lies between the points
#' @param risk A mixed Erlang risk.
#' @param target List from `target_of()`.
#' @noRd
cdf_distance <- function(risk, target) {
  x <- c(target$x, target$x * (1 - 1e-9), even_amounts(target, risk$rate, 0.1))
  1.05 * max(abs(evaluate(risk, "probability", x, lower_tail = FALSE) - target$survival(x))) + 1e-12
}
