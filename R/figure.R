# A figure of one distribution: computed, checked against its error, and computed again more finely if need be.

#' One of the C code's pointwise quantities, unchecked
#' @param dist A loss distribution.
#' @param what String: the quantity.
#' @param x,limit Double vectors; `limit` is for a layer.
#' @param lower_tail,log `TRUE` or `FALSE`.
#' @param with_error `TRUE` for the relative errors, as the attribute `error`.
#' @noRd
evaluate <- function(dist, what, x, limit = NULL, lower_tail = TRUE, log = FALSE, with_error = FALSE) {
  if (inherits(dist, "cedant_claims")) dist <- as_readable(dist)
  .Call(C_evaluate, list(
    dist = dist, what = what, x = x, limit = limit, lower_tail = lower_tail, log = log, with_error = with_error
  ))
}

#' Whether a loss is a table whose figures have errors of their own
#' @param dist A loss distribution.
#' @noRd
is_estimate <- function(dist) !is.null(.subset2(dist, "steps"))

#' The same with every warning that is due
#' @inheritParams evaluate
#' @noRd
measured <- function(dist, what, x, limit = NULL, lower_tail = TRUE, log = FALSE) {
  figure <- list(what = what, x = x, limit = limit, lower_tail = lower_tail, log = log)
  if (inherits(dist, "cedant_claims")) {
    if (what == "moment" && identical(x, 1)) return(checked_mean(dist))
    dist <- claims_table(dist, if (length(x) <= 50L) request_for(figure, seq_along(x), "gross"))
  }
  values <- if (is_estimate(dist)) refined(dist, figure) else evaluate(dist, what, x, limit, lower_tail, log)
  if (what == "moment" && !is_estimate(dist) && !is.null(.subset2(dist, "mean"))) values[x %in% 1] <- dist$mean
  if (any(values == Inf, na.rm = TRUE) && what %in% c("tvar", "layer", "moment") && loss_mean(dist) == Inf) {
    warn_infinite(dist, c(tvar = "TVaR", layer = "premium", moment = "mean")[[what]])
  }
  if (is_approximation(dist)) warn_if_figure_moved(dist, figure, values)
  values
}

#' @param dist Claims.
#' @noRd
checked_mean <- function(dist) {
  if (dist$count$mean == 0) 0 else dist$count$mean * measured(dist$severity, "moment", 1)
}

#' The mean of a total that was computed for other figures: computed again, or with a warning, if it is rough
#' @param total A loss distribution.
#' @param source List with the `book`, the view `of` and the positions of the `portfolios`.
#' @noRd
total_mean <- function(total, source = .subset2(total, "source")) {
  error <- .subset2(total, "mean_error")
  if (is.null(error) || is_sample(total) || error <= allowed_error(total, "moment")) return(loss_mean(total))
  if (length(source)) total$source <- replace(source, "whole", "quick")
  measured(total, "moment", 1)
}

#' Some points of a figure, from a table, with their errors
#' @param dist A loss distribution.
#' @param figure List of `measured()`'s arguments.
#' @param at Integer vector: the points.
#' @noRd
figure_at <- function(dist, figure, at = seq_along(figure$x)) {
  values <- evaluate(dist, figure$what, figure$x[at], figure$limit[at], figure$lower_tail, figure$log, TRUE)
  if (figure$what != "moment") return(values)
  # The engine's own mean is better than its table's.
  is_mean <- figure$x[at] %in% 1
  values[is_mean] <- dist[["mean"]]
  if (!is.null(dist[["mean_error"]])) attr(values, "error")[is_mean] <- dist$mean_error
  values
}

#' What a table does not resolve is computed again from its source, for those points alone
#' @param dist A table.
#' @param figure List of `measured()`'s arguments.
#' @noRd
refined <- function(dist, figure) {
  values <- figure_at(dist, figure)
  error <- attr(values, "error")
  slack <- if (is_level(figure)) level_slack(figure_levels(figure), dist) else 1
  allowed <- allowed_error(dist, figure$what) * slack
  missed <- which(error > allowed)
  source <- if (!is_sample(dist)) source_of(dist)
  if (length(missed) && !is.null(source) && (figure$what != "moment" || is_quick(dist))) {
    request <- request_for(figure, missed[unique(round(seq(1, length(missed), length.out = 500L)))], source$of)
    finer <- figure_at(source_total(source, request), figure, missed)
    better <- which(attr(finer, "error") < error[missed])
    values[missed[better]] <- finer[better]
    error[missed[better]] <- attr(finer, "error")[better]
  }
  warn_if_missed(dist, figure, error, allowed)
  as.vector(values)
}

#' The errors of a figure, with a warning if they are too large
#' @inheritParams evaluate
#' @noRd
figure_errors <- function(dist, what, x, limit = NULL, lower_tail = TRUE) {
  figure <- list(what = what, x = x, limit = limit, lower_tail = lower_tail, log = FALSE)
  error <- attr(figure_at(dist, figure), "error")
  warn_if_missed(dist, figure, error, allowed_error(dist, what) * if (is_level(figure)) level_slack(x, dist) else 1)
  error
}

#' @param figure List of `measured()`'s arguments.
#' @noRd
is_level <- function(figure) figure$what %in% c("quantile", "tvar")

#' @param figure List of `measured()`'s arguments, for a quantile or a TVaR.
#' @param lower_tail `FALSE` for 1 minus the levels.
#' @noRd
figure_levels <- function(figure, lower_tail = TRUE) {
  if (figure$lower_tail == lower_tail) return(if (figure$log) exp(figure$x) else figure$x)
  if (figure$log) -expm1(figure$x) else 1 - figure$x
}

#' @param figure List of `measured()`'s arguments.
#' @param at Integer vector: the points that are wanted.
#' @param of String: one of `views`.
#' @noRd
request_for <- function(figure, at, of) {
  if (figure$what == "moment") return(new_request(of, whole = "fine"))
  if (is_level(figure)) return(new_request(of, tails = figure_levels(figure, FALSE)[at]))
  amounts <- c(figure$x[at], if (figure$what == "layer") figure$x[at] + figure$limit[at])
  new_request(of, amounts = amounts[is.finite(amounts)])
}

#' The relative error above which a figure warns
#' @param dist A table.
#' @param what String: the quantity.
#' @noRd
allowed_error <- function(dist, what) {
  if (is_sampled(dist)) return(allowed_standard_error(what))
  wanted_tolerance() * switch(what, quantile = , tvar = 1, density = 1e4, 10)
}

#' The factor on that outside the levels that are promised; as `level_slack()` in src/law/figure.h
#' @param levels Double vector.
#' @param dist A table, or `NULL`.
#' @noRd
level_slack <- function(levels, dist = NULL) {
  if (is_sampled(dist)) return(ifelse(levels > 1 - 0.99e-3 | levels < 0.899, 4, 1))
  ifelse(levels > 1 - 0.99e-4 | levels < 0.099, 100, 1)
}

#' The points of a figure in words
#' @param figure List of `measured()`'s arguments.
#' @param at Integer vector.
#' @noRd
figure_names <- function(figure, at) {
  point <- if (is_level(figure)) level_names(figure_levels(figure)[at]) else format_exact(figure$x[at], 6L)
  paste(switch(figure$what,
    quantile = "VaR at", tvar = "TVaR at", density = "density at", layer = "stop-loss premium above",
    probability = if (figure$lower_tail) "chance of a loss up to" else "chance of a loss above",
    mean_excess = "mean excess over", moment = "moment of order"
  ), point)
}

far_tail_cause <- "It rests on the far tail, which is extrapolated. Ask about a less remote figure, or cap the loss."

#' @param dist A table.
#' @param figure List of `measured()`'s arguments.
#' @param error,allowed Double vectors: relative errors.
#' @noRd
warn_if_missed <- function(dist, figure, error, allowed) {
  worst <- which.max(error / allowed)
  if (!length(worst) || (error / allowed)[worst] <= 1) return(NULL)
  if (is_sampled(dist)) return(warn_rough_sample(paste("The", figure_names(figure, worst)), error[worst]))
  tail <- if (is_level(figure)) {
    figure_levels(figure, FALSE)[worst]
  } else if (figure$what != "moment") {
    evaluate(dist, "probability", figure$x[worst], lower_tail = FALSE)
  }
  cause <- if (!length(tail) || tail < 1e-8) {
    far_tail_cause
  } else if (!length(dist$steps)) {
    "The table that it is read from is no more accurate there, because of noise or smoothing in what it was made of."
  } else {
    "The lattice does not resolve it, as happens beside a spike or among many separate amounts."
  }
  warn_inaccurate(paste("The", figure_names(figure, worst)), error[worst], cause)
}

#' @param subject String: the figure, as the start of a sentence.
#' @param error Number: its relative error.
#' @param cause String: a sentence or two.
#' @noRd
warn_inaccurate <- function(subject, error, cause) {
  verdict <- "may be far off"
  if (isTRUE(error < 0.5)) verdict <- paste("is accurate only to", format(signif(error, 1L)), "of itself")
  warn_cedant(subject, " ", verdict, ". ", cause, " See ?error_bound.")
}

#' @param dist A loss distribution, or a list with the names of the `heavy` risks.
#' @param what String: the figure.
#' @noRd
warn_infinite <- function(dist, what) {
  heavy <- .subset2(dist, "heavy")
  subject <- if (length(heavy) > 1L) {
    paste("the risks", enumerate(heavy), "have")
  } else if (length(heavy)) {
    paste("the risk", enumerate(heavy), "has")
  } else {
    paste0("this loss (", loss_heading(dist), ") has")
  }
  warn_cedant(
    "The ", what, " is infinite, as ", subject, " a tail index of 1 or less. VaR is finite. For a finite ", what,
    ", give the treaty a limit, or cap the loss with `upper` in as_loss()."
  )
}
