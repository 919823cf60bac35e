#' Plot a fitted risk against its claims
#'
#' Draws the density over a histogram, the fitted against the observed quantiles, and the tail on log scales, where a
#' Pareto tail is a straight line. The fit is the black line, and the data are grey.
#'
#' Both are conditional on the truncation bounds. Where each claim has its own, these are the widest bounds that 20
#' claims (or a tenth, if fewer) reach. The data's distribution is Turnbull's estimate, which allows for censoring and
#' truncation. The histogram leaves out zeros and a long tail, and the other panels show at most about 500 claims, among
#' them the 100 largest.
#'
#' @param x A fit from [fit_mixerlang()].
#' @param type Character vector: the panels to draw, of `"density"`, `"qq"` and `"tail"`.
#' @param ... Graphical parameters for each panel's frame, such as `main` or `xlim`.
#' @return Invisibly, a list with a data frame for each panel drawn: `density` (the bars' `lower` and `upper` ends, and
#'   their `observed` and `fitted` heights), `qq` (`probability`, and the `observed` and `fitted` quantiles) and `tail`
#'   (`x`, and the `observed` and `fitted` probabilities of exceeding it). At an exact claim, the observed probability
#'   is the middle of its step.
#' @examples
#' set.seed(1)
#' fit <- fit_mixerlang(rweibull(500, shape = 1.5, scale = 1000))
#' plot(fit)
#' tail(plot(fit, type = "tail")$tail)
#' @export
plot.cedant_fit_mixerlang <- function(x, type = c("density", "qq", "tail"), ...) {
  check_fit(x, "x")
  panels <- list(density = draw_fit_density, qq = draw_fit_qq, tail = draw_fit_tail)
  if (!length(type)) stop_argument("type", type, "one or more of \"density\", \"qq\" and \"tail\"")
  type <- unique(vapply(type, check_choice, "", "type", names(panels), USE.NAMES = FALSE))
  steps <- empirical_steps(x$claims)
  if (length(type) > 1L) {
    # Setting mfrow resets cex and mex, so they are restored after it.
    saved <- graphics::par(c("mfrow", "cex", "mex", "mar"))
    on.exit(graphics::par(saved))
    graphics::par(mfrow = c(1L, length(type)), mar = c(4.5, 4.5, 3, 1))
  }
  invisible(lapply(panels[type], function(draw) draw(x, steps, ...)))
}

#' The label of the claims' axis
#' @param steps List, from `empirical_steps()`.
#' @noRd
claim_label <- function(steps) {
  bounds <- c(
    if (steps$from > 0) paste("from", format_exact(steps$from, 4L)),
    if (steps$to < Inf) paste("up to", format_exact(steps$to, 4L))
  )
  paste(c(if (length(bounds)) "Claims" else "Claim", bounds), collapse = " ")
}

#' The points to draw: `x`, and the `survival` in the middle of its step
#' @param steps List, from `empirical_steps()`.
#' @noRd
plotting_positions <- function(steps) {
  survival <- steps$survival + steps$exact_mass / 2
  at <- which(steps$x > 0 & survival > 1e-9)
  n <- length(at)
  if (n > 500L) at <- at[unique(c(round(seq(1, n - 100, length.out = 400L)), (n - 99L):n))]
  list(x = steps$x[at], survival = pmin(survival[at], 1))
}

#' Each panel draws itself and returns its data
#' @param fit A fit.
#' @param steps List, from `empirical_steps()`.
#' @param ... For the frame.
#' @noRd
draw_fit_density <- function(fit, steps, ...) {
  positive <- steps$x > 0
  x <- c(steps$from, steps$x[positive])
  survival <- c(if (all(positive)) 1 else steps$survival[[1L]], steps$survival[positive])
  # A long tail would squeeze the bars into one.
  body <- x[[max(2L, which.max(survival <= survival[[length(x)]] + 0.05 * survival[[1L]]))]]
  end <- min(x[[length(x)]], steps$from + 1.5 * (body - steps$from))
  bars <- max(5, min(40, ceiling(sqrt(length(x)))))
  breaks <- seq(steps$from, end, length.out = bars + 1)
  # An interval's mass sits at its upper end, so it is spread back from there.
  spread <- any(is_settled(fit$claims) & fit$claims$lower < fit$claims$upper)
  if (spread && length(x) <= 40L) breaks <- unique(x[x <= end])
  at_breaks <- stats::approx(x, survival, breaks, if (spread) "linear" else "constant", ties = "ordered", rule = 2L)$y
  at_breaks[[1L]] <- survival[[1L]]
  data <- data.frame(
    lower = breaks[-length(breaks)], upper = breaks[-1L], observed = -diff(at_breaks) / diff(breaks),
    fitted = -diff(conditional_survival(fit, breaks, steps$from, steps$to)) / diff(breaks)
  )
  grid <- seq(steps$from, max(breaks), length.out = 401L)[-1L]
  curve <- dloss(grid, fit) / probability_between(fit, steps$from, steps$to)
  highest <- 1.15 * max(data$observed, min(max(curve), 2 * max(data$fitted)))
  start_plot(breaks, c(0, highest), list(main = "Density", xlab = claim_label(steps), ylab = "Density"), "", "x", ...)
  graphics::rect(data$lower, 0, data$upper, data$observed, col = "grey85", border = "grey55")
  graphics::lines(grid, curve, lwd = 2)
  graphics::legend(
    "topright", c("Data", "Fit"),
    pch = c(15, NA), pt.cex = 1.5, lwd = c(NA, 2), col = c("grey70", "black"), bty = "n"
  )
  data
}

#' @param fit A fit.
#' @param steps List, from `empirical_steps()`.
#' @param ... For the frame.
#' @noRd
draw_fit_qq <- function(fit, steps, ...) {
  points <- plotting_positions(steps)
  data <- data.frame(
    probability = 1 - points$survival, observed = points$x,
    fitted = conditional_quantile(fit, points$survival, steps$from, steps$to)
  )
  shown <- data[data$fitted > 0, ]
  limits <- range(points$x, shown$fitted, max(steps$x))
  log <- if (limits[[2L]] > 20 * stats::median(points$x)) "xy" else ""
  start_plot(limits, limits, list(main = "Quantiles", xlab = "Fitted", ylab = "Observed"), log, "xy", ...)
  graphics::points(shown$fitted, shown$observed, col = "grey50")
  graphics::abline(0, 1, lwd = 2)
  data
}

#' @param fit A fit.
#' @param steps List, from `empirical_steps()`.
#' @param ... For the frame.
#' @noRd
draw_fit_tail <- function(fit, steps, ...) {
  points <- plotting_positions(steps)
  data <- data.frame(
    x = points$x, observed = points$survival, fitted = conditional_survival(fit, points$x, steps$from, steps$to)
  )
  # From the upper three quarters of the claims to past the largest, where the fit is on its own.
  start <- points$x[[which.max(points$survival <= 0.75)]]
  top <- max(steps$x)
  limits <- c(start, min(steps$to, top * min(2, (top / start)^0.2)))
  grid <- exp(seq(log(limits[[1L]]), log(limits[[2L]]), length.out = 400L))
  curve <- conditional_survival(fit, grid, steps$from, steps$to)
  labels <- list(main = "Tail", xlab = claim_label(steps), ylab = "Chance of a larger claim")
  start_plot(limits, c(min(data$observed) / 10, 1), labels, "xy", "x", ...)
  graphics::points(data$x, data$observed, col = "grey50")
  graphics::lines(grid[curve > 0], curve[curve > 0], lwd = 2)
  graphics::legend(
    "bottomleft", c("Data", "Fit"), pch = c(1, NA), lwd = c(NA, 2), col = c("grey50", "black"), bty = "n"
  )
  data
}
