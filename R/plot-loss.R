#' Plot a loss distribution
#'
#' A heavy tail gets a logarithmic axis of amounts in the `"cdf"` and `"survival"` plots, and is cut short in the
#' `"density"` plot, which would otherwise be one spike.
#'
#' @param x A loss distribution.
#' @param type String: the picture.
#'   * `"density"`: the density, with the atoms as pins on an axis of their own. Of more than 200 atoms, those with less
#'     than 1% each are drawn as a histogram.
#'   * `"cdf"`: the distribution function.
#'   * `"survival"`: the chance of a larger loss on a log scale, with VaR and TVaR marked.
#'   * `"exceedance"`, the default for [claims()]: the year's largest claim (the occurrence curve, OEP) and the year's
#'     total (the annual curve, AEP) that are exceeded once in so many years.
#' @param conf.level One level, for the marks. The amounts run to a level ten times as remote, or a hundred times for
#'   the survival, unless you give `xlim`.
#' @param ... Graphical parameters, such as `main`, `xlim`, `log` or `col`: see [cedant-plots].
#' @return Invisibly, a data frame of what was drawn: the amounts `x` and a column named as `type`. The density's also
#'   has `atom`, the probability of exactly `x`; the survival's has the attribute `marks`, with the VaR and TVaR. The
#'   exceedance curves' has the columns `return_period`, `of`, `occurrence` and `annual`.
#' @examples
#' layers <- list(A = stop_loss(30, 25), B = stop_loss(20, 15))
#' b <- update(example_book("independent"), treaties = layers)
#' plot(ceded(b))
#' plot(ceded(b), "cdf")
#' plot(gross(b), "survival", conf.level = 0.995)
#' plot(claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8))
#' @export
plot.cedant_loss <- function(x, type = c("density", "cdf", "survival"), conf.level = 0.99, ...) {
  type <- check_choice(type, "type", c("density", "cdf", "survival"))
  level <- check_plot_level(conf.level)
  given <- graphical_parameters(...)
  main <- loss_heading(check_loss(x, "x"))
  dist <- as_readable(x)
  axis <- amount_axis(dist, (1 - level) / if (type == "survival") 100 else 10, given, type == "density")
  axis$labels <- list(main = main, xlab = "Loss")
  invisible(once_each_warning(switch(type,
    density = plot_density(dist, axis, given),
    cdf = plot_cdf(dist, axis, given),
    survival = plot_survival(dist, axis, level, given)
  )))
}

#' @rdname plot.cedant_loss
#' @export
plot.cedant_claims <- function(x, type = c("exceedance", "density", "cdf", "survival"), conf.level = 0.99, ...) {
  type <- check_choice(type, "type", c("exceedance", "density", "cdf", "survival"))
  if (type != "exceedance") return(plot.cedant_loss(x, type, conf.level, ...))
  check_plot_level(conf.level)
  invisible(once_each_warning(plot_exceedance(book(portfolio(check_loss(x, "x"))), graphical_parameters(...))))
}

#' The amounts worth showing
#' @param dist A loss distribution, not claims.
#' @param tail Number: the chance of a larger loss, as a share of the chance of any.
#' @param given List from `graphical_parameters()`.
#' @param is_cut `TRUE` to cut a heavy tail short, and `FALSE` to give it a logarithmic axis.
#' @return A list: the `span`, `log` (`"x"` or `""`), the `atoms` in the span, and the `amounts` for a curve.
#' @noRd
amount_axis <- function(dist, tail, given, is_cut = FALSE) {
  hit <- evaluate(dist, "probability", 0, lower_tail = FALSE)
  tails <- c(least = 1 - 1e-4, low = 0.99 * hit, median = hit / 2, high = hit / 10, most = tail * min(1, 10 * hit))
  at <- stats::setNames(pmin(evaluate(dist, "quantile", tails, lower_tail = FALSE), 1e300), names(tails))
  is_heavy <- at[["median"]] > 0 && at[["most"]] > (if (is_cut) 20 else 50) * at[["median"]]
  is_log <- log_axes(given, if (is_heavy && !is_cut) "x" else "")[["x"]]
  atoms <- loss_atoms(dist)
  span <- unname(at[c("least", "most")])
  if (is_log) {
    span <- if (hit > 0) c(min(max(at[["low"]], at[["median"]] / 1e4, 1e-300), span[2L] / 2), span[2L]) else c(1e-3, 1)
  } else {
    if (is_heavy && is_cut) {
      span[2L] <- max(min(at[["high"]], 100 * at[["median"]]), 10 * at[["median"]], atoms$x[atoms$mass >= 0.005])
    }
    if (span[1L] < span[2L] / 4) span[1L] <- 0
    if (span[2L] <= span[1L]) span <- c(0, if (span[2L] > 0) span[2L] else 1)
  }
  span <- range(given_or(given, "xlim", span))
  atoms <- atoms[atoms$x >= span[1L] & atoms$x <= span[2L], ]
  jumps <- atoms$x[rank(-atoms$mass, ties.method = "first") <= 2000L]
  # A point just before each atom makes its jump vertical.
  amounts <- sort(unique(c(plot_grid(pmax(span, 0), is_log), jumps, jumps * (1 - 1e-9))))
  list(span = span, log = if (is_log) "x" else "", atoms = atoms, amounts = amounts)
}

#' The amounts `x` that have a `mass` of their own
#' @param dist A loss distribution, not claims.
#' @noRd
loss_atoms <- function(dist) {
  if (is.null(dist[["atoms"]])) {
    top <- evaluate(dist, "quantile", 1)
    x <- c(0, if (top > 0 && top < Inf) top)
    mass <- c(evaluate(dist, "probability", 0), evaluate(dist, "probability", x[-1L] * (1 - 1e-12), lower_tail = FALSE))
  } else {
    x <- dist$breaks
    mass <- dist$atoms
  }
  data.frame(x = x, mass = mass)[mass > 1e-9, ]
}

#' Many small atoms as a histogram, whose bars end at atoms so that evenly spaced ones give no ripple
#' @param atoms Data frame from `loss_atoms()`.
#' @param axis List from `amount_axis()`.
#' @return The heights at the axis's amounts.
#' @noRd
atom_histogram <- function(atoms, axis) {
  ends <- unique(findInterval(plot_grid(range(atoms$x), nzchar(axis$log), 51L), atoms$x))
  heights <- diff(c(0, cumsum(atoms$mass)[ends[-1L]])) / diff(atoms$x[ends])
  c(0, heights, 0)[findInterval(axis$amounts, atoms$x[ends], left.open = TRUE) + 1L]
}

#' @param dist A loss distribution.
#' @param axis List from `amount_axis()`, with `labels`.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_density <- function(dist, axis, given) {
  amounts <- axis$amounts
  data <- data.frame(x = amounts, density = evaluate(dist, "density", amounts), atom = 0)
  is_pin <- axis$atoms$mass > 1e-5
  if (sum(is_pin) > 200L || sum(axis$atoms$mass[!is_pin]) > 0.01) {
    is_pin <- axis$atoms$mass >= 0.01
    data$density <- data$density + atom_histogram(axis$atoms[!is_pin, ], axis)
  }
  pins <- axis$atoms[is_pin, ]
  data$atom[match(pins$x, amounts)] <- pins$mass
  styles <- line_styles(2L, given, col = line_colours[2:1], lty = "solid", pch = 16L)
  pin_curves <- function(heights) {
    list(
      new_strokes(pins$x, 0, heights, styles[[2L]], pch = NA), new_curve(pins$x, heights, styles[[2L]], lty = "blank")
    )
  }
  if (nrow(pins) && !any(data$density > 0)) {
    draw_chart(pin_curves(pins$mass), c(axis$labels, ylab = "Probability"), given, axis$log, "x", axis$span)
    return(data)
  }

  # Beside a pole the density is as high as the grid happens to come near it.
  heights <- sort(data$density[is.finite(data$density) & amounts > 0], decreasing = TRUE)
  highest <- if (isTRUE(heights[8L] > 0)) min(heights[1L], 10 * heights[8L]) else heights[1L]
  curves <- list(new_curve(amounts, data$density, styles[[1L]], pch = NA, fill = tint(styles[[1L]]$col)))
  ticks <- NULL
  if (nrow(pins)) {
    old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 0, 0, 4.1)))
    on.exit(graphics::par(old))
    ticks <- pretty(c(0, pins$mass))
    height <- max(given_or(given, "ylim", highest)) / max(ticks)
    curves <- c(curves, pin_curves(height * pins$mass))
  }
  y <- c(0, highest, pmin(pmax(heights[heights > 0], 1e-12 * highest), highest))
  draw_chart(curves, c(axis$labels, ylab = "Density"), given, axis$log, "x", axis$span, y, is_density = TRUE)
  if (length(ticks) && !isFALSE(given[["axes"]])) {
    draw_axis(4L, 1, stats::setNames(height * ticks, tick_labels(ticks)), frame_parameters(given))
    if (!isFALSE(given[["ann"]])) {
      graphics::mtext("Probability of an atom (pins)", 4L, line = 3, cex = graphics::par("cex"), las = 0L)
    }
  }
  data
}

#' @inheritParams plot_density
#' @noRd
plot_cdf <- function(dist, axis, given) {
  data <- data.frame(x = axis$amounts, cdf = evaluate(dist, "probability", axis$amounts))
  style <- line_styles(1L, given, col = line_colours[2L])[[1L]]
  curve <- new_curve(c(data$x[1L], data$x), c(if (data$x[1L] == 0) 0 else NA, data$cdf), style)
  labels <- c(axis$labels, ylab = "Chance of this loss or less")
  draw_chart(list(curve), labels, given, axis$log, "x", axis$span, c(0, 1, data$cdf))
  data
}

#' @inheritParams plot_density
#' @param level Number.
#' @noRd
plot_survival <- function(dist, axis, level, given) {
  data <- data.frame(x = axis$amounts, survival = evaluate(dist, "probability", axis$amounts, lower_tail = FALSE))
  marks <- c(VaR = plotted_figure(dist, "quantile", level), TVaR = plotted_figure(dist, "tvar", level))
  labels <- paste0(
    names(marks), " at ", level_names(level), ": ", ifelse(marks < Inf, format_amounts(marks), "infinite")
  )
  styles <- line_styles(3L, given, col = line_colours[c(2L, 1L, 3L)], lwd = c(2, 1.5, 1.5))
  lines <- lapply(1:2, function(k) {
    is_finite <- marks[[k]] < Inf
    new_strokes(
      marks[k][is_finite], -Inf, Inf, styles[[k + 1L]], labels[k],
      lty = if (is_finite) styles[[k + 1L]]$lty else "blank"
    )
  })
  draw_chart(
    c(list(new_curve(data$x, data$survival, styles[[1L]])), lines), c(axis$labels, ylab = "Chance of a larger loss"),
    given, paste0(axis$log, "y"), "x", c(axis$span, marks), c(0, data$survival, 1 - level)
  )
  structure(data, marks = marks)
}
