# Ways in which a fitted risk can mislead. Each check returns a message, or NULL if all is well.

#' @param fit A fit.
#' @param rules List, from `search_rules()`.
#' @noRd
warn_about_fit <- function(fit, rules) {
  doubts <- c(
    if (!fit$converged) {
      paste(
        "The fit did not converge, so its weights and rate are not the most likely ones. Look at plot(fit), and try",
        "criterion = \"BIC\" or a lower `max_shape`."
      )
    },
    doubt_ties(fit$claims), doubt_limits(fit, rules), doubt_unseen_weight(fit), doubt_tail(fit)
  )
  for (doubt in doubts) warn_cedant(doubt)
}

#' Few distinct values, or a heap on one that stands out from its neighbours
#' @param claims Claims.
#' @noRd
doubt_ties <- function(claims) {
  n <- sum(claims$upper > 0)
  runs <- rle(sort(claims$lower[claims$lower == claims$upper & claims$lower > 0]))
  size <- runs$lengths
  if (length(size) < 10L && sum(size) >= max(2 * length(size), n / 2)) {
    return(paste0(
      "The ", format_exact(sum(size)), " exact positive values of `x` take only ", length(size), " distinct ",
      ngettext(length(size), "value", "values"), ", and the fit smooths over them. If they are rounded, give their ",
      "intervals: survival::Surv(lower, upper, type = \"interval2\")."
    ))
  }
  heaped <- which(size >= max(5, 0.05 * n) & size > 4 * pmax(c(size[-1L], 0L), c(0L, size[-length(size)])))
  if (!length(heaped)) return(NULL)
  at <- heaped[which.max(size[heaped])]
  paste0(
    format_exact(size[at]), " of the ", format_exact(n), " positive values of `x` equal ",
    format_exact(runs$values[at]), ". A mixed Erlang has no atom there, so the fit spreads them out. If that is a ",
    "policy limit, mark them `censored`."
  )
}

#' A fit that the limits on shapes or components keep far from the data
#' @param fit A fit.
#' @param rules List, from `search_rules()`.
#' @noRd
doubt_limits <- function(fit, rules) {
  shape_bound <- fit$rate * max(fit$claims$lower) > rules$max_shape / 2
  if (!shape_bound && sum(fit$shapes > 0L) < rules$max_erlangs) return(NULL)
  steps <- empirical_steps(fit$claims)
  fitted <- conditional_survival(fit, steps$x, steps$from, steps$to)
  # Anywhere on the step of a tie will do, as the tie may come from rounding.
  gap <- pmax(fitted - steps$survival - steps$exact_mass, steps$survival - fitted)
  at <- which.max(gap)
  if (gap[at] < max(0.05, 1.63 / sqrt(sum(is_settled(fit$claims))))) return(NULL) # Kolmogorov's 1% point
  paste0(
    "The fit is far from the data: it puts ", format_percent(1 - fitted[at]), " of the claims at or below ",
    format_exact(steps$x[at], 4L), ", and the data put ", format_percent(1 - steps$survival[at]), ". ",
    if (shape_bound) {
      paste0(
        "The claims' range, up to ", format_exact(max(fit$claims$lower), 4L), ", is too wide or too narrow for ",
        "shapes of at most ", format_exact(rules$max_shape), ". Raise `max_shape`, or cap the largest claims and ",
        "mark them `censored`."
      )
    } else {
      paste0("It has the most components allowed for these claims, ", rules$max_erlangs, ". Look at plot(fit).")
    }
  )
}

#' Weight where there are no data
#' @param fit A fit.
#' @noRd
doubt_unseen_weight <- function(fit) {
  claims <- fit$claims
  inside <- probability_between(fit, min(claims$trunc_lower), max(claims$trunc_upper))
  if (inside < 0.05) {
    return(paste0(
      "The fit puts only ", format(inside, digits = 2L), " of its weight between `trunc_lower` and `trunc_upper`; the ",
      "rest is extrapolation. Its mean and quantiles are not those of the claims: use it only through conditional(), ",
      "or fit the excess over the lower one, `x - trunc_lower`."
    ))
  }
  seen <- max(claims$lower, claims$upper[is_settled(claims)])
  last <- length(fit$shapes)
  beyond <- ploss(seen, fit, lower.tail = FALSE)
  unplaced <- stats::pgamma(seen, fit$shapes[last], fit$rate) < 0.2 && beyond > max(0.01, 3 / length(claims$lower))
  if (!unplaced) return(NULL)
  paste0(
    "The fit puts ", format_percent(beyond), " of its weight above ", format_exact(seen, 4L), ", where the claims are ",
    "censored or truncated, and the data cannot say how far above. Its mean and tail are extrapolation: use it only ",
    "for layers below that amount."
  )
}

#' A tail that falls much faster beyond the largest claim than the largest claims do
#' @param fit A fit.
#' @noRd
doubt_tail <- function(fit) {
  top <- max(fit$claims$lower)
  beyond <- ploss(top, fit, lower.tail = FALSE)
  fitted <- if (beyond > 0) stop_loss_premium(fit, top) / beyond else 1 / fit$rate
  sign <- large_excesses(fit$claims, 3 * fitted)
  if (is.null(sign)) sign <- power_tail(fit$claims, 3 * fitted)
  if (is.null(sign)) return(NULL)
  paste0(
    "The data's tail is heavier than the fit's: ", sign, ", but beyond the largest, ", format_exact(top, 4L),
    ", the fit's mean excess is only ", format_exact(fitted, 3L), ". It is likely to understate layers and quantiles ",
    "near or above that claim. See plot(fit), and use fit_spliced(), which has a heavy tail."
  )
}

#' The amount that some of the largest claims exceed, or half of them if there are few
#' @param claims Claims.
#' @param count Number: how many, not counting right-censored ones.
#' @noRd
high_threshold <- function(claims, count) {
  settled <- claims$lower[is_settled(claims)]
  rank <- length(settled) - min(round(count), length(settled) %/% 2L)
  sort(settled, partial = rank)[rank]
}

#' Words for the 10 largest claims' mean excess, if it is above a bound
#'
#' So must that of the 3 largest be, or a few claims from a light component far out would pass for a heavy tail.
#' @param claims Claims.
#' @param bound Number.
#' @noRd
large_excesses <- function(claims, bound) {
  thresholds <- vapply(c(10L, 3L), high_threshold, 0, claims = claims)
  above <- vapply(thresholds, function(at) sum(claims$lower[is_settled(claims)] > at), 0L)
  # The maximum likelihood estimate for an exponential tail, with censoring and truncation.
  observed <- vapply(thresholds, function(at) sum(pmax(claims$lower - pmax(claims$trunc_lower, at), 0)), 0) / above
  if (above[1L] < 2L || any(observed[above > 0L] <= bound)) return(NULL)
  paste("claims above", format_exact(thresholds[1L], 4L), "exceed it by", format_exact(observed[1L], 3L), "on average")
}

#' Words for a Pareto-like tail, if the claims have one whose mean excess at the largest claim is above a bound
#'
#' A power's mean excess grows with the amount, so that of the largest claims understates it, and a fit with a component
#' on the largest claim alone can match it.
#' @inheritParams large_excesses
#' @noRd
power_tail <- function(claims, bound) {
  for (count in c(3, 9) * sqrt(length(claims$lower))) {
    threshold <- high_threshold(claims, count)
    if (threshold == 0 || !is.null(splice_fault(claims, threshold))) next
    tail <- fit_tail(claims, threshold, "gpd")
    if (tail$shape < 0.2 || tail$scale + tail$shape * (max(claims$lower) - threshold) < bound * (1 - tail$shape)) next
    evidence <- 2 * (tail$log_likelihood - fit_tail(claims, threshold, "exponential")$log_likelihood)
    # A second, light component far out also beats the exponential, but no generalised Pareto fits it.
    fits <- any(claims$trunc_upper < Inf) || tail_p_value(tail, claims, 2L) > 0.01
    if (fits && evidence > stats::qnorm(0.001)^2) {
      index <- format_exact(1 / tail$shape, 2L)
      return(paste("claims above", format_exact(threshold, 4L), "fall like a Pareto's of index", index))
    }
  }
  NULL
}

#' Warn where a truncated fit is used as if it were the claims that were seen
#' @param x A loss distribution.
#' @param name String: what it is used as, at the start of a sentence.
#' @noRd
warn_if_unseen <- function(x, name) {
  if (!inherits(x, "cedant_fit_mixerlang")) return(invisible())
  from <- min(x$claims$trunc_lower)
  to <- max(x$claims$trunc_upper)
  unseen <- 1 - probability_between(x, from, to)
  if (unseen <= 0.01) return(invisible())
  bounds <- c(if (from > 0) paste("above =", deparse(from)), if (to < Inf) paste("below =", deparse(to)))
  warn_cedant(
    name, " is a truncated fit, and ", format_percent(unseen), " of its weight lies outside the bounds, where no ",
    "claim could be seen. For the claims that were seen, and their number, use conditional(fit, ", toString(bounds),
    "). If you do mean the unseen ones too, write 1 * fit."
  )
}
