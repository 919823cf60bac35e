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
#' @param ... Graphical parameters for each panel, such as `main` or `xlim`: see [cedant-plots]. Of two colours, the
#'   first is the fit's and the second the data's.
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
  panels <- panels[check_panels(type, names(panels))]
  given <- graphical_parameters(...)
  invisible(draw_panels(panels, x, empirical_steps(x$claims), given))
}

#' The styles of the fit and of the data
#' @param given List from `graphical_parameters()`.
#' @noRd
fit_styles <- function(given) {
  given$col <- c(given[["col"]], if (length(given[["col"]]) == 1L) "grey50")
  styles <- line_styles(2L, given, col = c("black", "grey50"), pch = 1L)
  list(fit = replace(styles[[1L]], "pch", NA), data = replace(styles[[2L]], c("lty", "lwd"), list("blank", 1)))
}

#' A panel's title, with the bounds that it is conditional on
#' @param panel String.
#' @param steps List, from `empirical_steps()`.
#' @noRd
panel_title <- function(panel, steps) {
  bounds <- c(
    if (steps$from > 0) paste("from", format_exact(steps$from, 4L)),
    if (steps$to < Inf) paste("up to", format_exact(steps$to, 4L))
  )
  paste(c(panel, if (length(bounds)) "of claims", bounds), collapse = " ")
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
#' @param given List from `graphical_parameters()`.
#' @noRd
draw_fit_density <- function(fit, steps, given) {
  positive <- steps$x > 0
  x <- c(steps$from, steps$x[positive])
  survival <- c(if (all(positive)) 1 else steps$survival[[1L]], steps$survival[positive])
  # A long tail would squeeze the bars into one.
  body <- x[[max(2L, which.max(survival <= survival[[length(x)]] + 0.05 * survival[[1L]]))]]
  end <- min(x[[length(x)]], steps$from + 1.5 * (body - steps$from))
  bars <- max(5, min(40, ceiling(sqrt(length(x)))))
  breaks <- seq(steps$from, end, length.out = bars + 1)
  # An interval's mass sits at its upper end, so it is spread back from there.
  claims <- if (inherits(fit, "cedant_fit_spliced")) fit$splice$claims else fit$claims
  spread <- any(is_settled(claims) & claims$lower < claims$upper)
  if (spread && length(x) <= 40L) breaks <- unique(x[x <= end])
  at_breaks <- stats::approx(x, survival, breaks, if (spread) "linear" else "constant", ties = "ordered", rule = 2L)$y
  at_breaks[[1L]] <- survival[[1L]]
  data <- data.frame(
    lower = breaks[-length(breaks)], upper = breaks[-1L], observed = -diff(at_breaks) / diff(breaks),
    fitted = -diff(conditional_survival(fit, breaks, steps$from, steps$to)) / diff(breaks)
  )
  span <- pmin(pmax(given_or(given, "xlim", range(breaks)), steps$from), steps$to)
  grid <- seq(min(span), max(span), length.out = 401L)[-1L]
  curve <- evaluate(fit, "density", grid) / probability_between(fit, steps$from, steps$to)
  heights <- c(0, data$observed, min(max(curve), 2 * max(data$fitted)))
  styles <- fit_styles(given)
  curves <- list(
    new_curve(
      rbind(data$lower, data$lower, data$upper, data$upper), rbind(0, data$observed, data$observed, 0), styles$data,
      lty = "solid", pch = NA, fill = tint(styles$data$col, 0.3)
    ),
    new_curve(grid, curve, styles$fit, "Fit"),
    new_curve(NULL, NULL, styles$data, "Data", pch = 22L, bg = tint(styles$data$col, 0.3))
  )
  labels <- list(main = panel_title("Density", steps), xlab = "Claim", ylab = "Density")
  draw_chart(curves, labels, given, "", "x", c(breaks, grid[1L]), heights, is_density = TRUE)
  data
}

#' @param fit A fit.
#' @param steps List, from `empirical_steps()`.
#' @param given List from `graphical_parameters()`.
#' @noRd
draw_fit_qq <- function(fit, steps, given) {
  points <- plotting_positions(steps)
  data <- data.frame(
    probability = 1 - points$survival, observed = points$x,
    fitted = conditional_quantile(fit, points$survival, steps$from, steps$to)
  )
  shown <- data[data$fitted > 0, ]
  limits <- range(points$x, shown$fitted, max(steps$x))
  log <- if (limits[[2L]] > 20 * stats::median(points$x)) "xy" else ""
  styles <- fit_styles(given)
  diagonal <- plot_grid(range(limits * c(0.5, 2), given[["xlim"]][given[["xlim"]] > 0]), TRUE, 100L)
  curves <- list(new_curve(shown$fitted, shown$observed, styles$data), new_curve(diagonal, diagonal, styles$fit))
  draw_chart(curves, list(main = "Quantiles", xlab = "Fitted", ylab = "Observed"), given, log, "xy", limits, limits)
  data
}

#' @param fit A fit.
#' @param steps List, from `empirical_steps()`.
#' @param given List from `graphical_parameters()`.
#' @param threshold Number to mark, or `NULL`.
#' @noRd
draw_fit_tail <- function(fit, steps, given, threshold = NULL) {
  points <- plotting_positions(steps)
  data <- data.frame(
    x = points$x, observed = points$survival, fitted = conditional_survival(fit, points$x, steps$from, steps$to)
  )
  # From the upper three quarters of the claims to past the largest, where the fit is on its own.
  start <- points$x[[which.max(points$survival <= 0.75)]]
  top <- max(steps$x)
  limits <- c(min(start, threshold), min(steps$to, top * min(2, (top / start)^0.2)))
  grid <- plot_grid(pmin(pmax(given_or(given, "xlim", limits), steps$from, points$x[[1L]] / 10), steps$to), TRUE)
  styles <- fit_styles(given)
  curves <- list(
    new_curve(data$x, data$observed, styles$data, "Data"),
    new_curve(grid, conditional_survival(fit, grid, steps$from, steps$to), styles$fit, "Fit")
  )
  if (length(threshold)) curves <- c(curves, list(threshold_mark(threshold)))
  labels <- list(main = panel_title("Tail", steps), xlab = "Claim", ylab = "Chance of a larger claim")
  draw_chart(curves, labels, given, "xy", "x", limits, c(min(data$observed) / 10, 1))
  data
}

#' @param threshold Number.
#' @noRd
threshold_mark <- function(threshold) {
  style <- line_styles(1L, list(), col = line_colours[3L], lty = line_types[2L], lwd = 1.5)[[1L]]
  new_strokes(threshold, -Inf, Inf, style, "Threshold")
}
