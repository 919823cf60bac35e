#' Plot a loss distribution
#'
#' @param x A loss distribution.
#' @param type String: the picture.
#'   * `"density"`: the density, with the atoms as pins on an axis of their own.
#'   * `"cdf"`: the distribution function.
#'   * `"survival"`: the chance of a larger loss on a log scale, with VaR and TVaR marked.
#' @param conf.level One level, for the marks. The amounts run to a level ten times as remote, or a hundred times for
#'   the survival, unless you give `xlim`.
#' @param ... Graphical parameters for the frame, such as `main` or `xlim`.
#' @return Invisibly, a data frame of what was drawn: the amounts `x` and a column named as `type`. The density's also
#'   has `atom`, the probability of exactly `x`; the survival's has the attribute `marks`, with the VaR and TVaR.
#' @examples
#' layers <- list(A = stop_loss(30, 25), B = stop_loss(20, 15))
#' b <- update(example_book("independent"), treaties = layers)
#' plot(ceded(b))
#' plot(ceded(b), "cdf")
#' plot(gross(b), "survival", conf.level = 0.995)
#' @export
plot.cedant_loss <- function(x, type = c("density", "cdf", "survival"), conf.level = 0.99, ...) {
  type <- check_choice(type, "type", c("density", "cdf", "survival"))
  level <- check_plot_level(conf.level)
  atoms <- visible_atoms(check_loss(x, "x"))
  span <- list(...)[["xlim"]]
  if (is.null(span)) span <- loss_span(x, (1 - level) / if (type == "survival") 100 else 10)
  atoms <- atoms[atoms$x >= min(span) & atoms$x <= max(span), ]
  # A point just before each atom makes its jump vertical.
  amounts <- sort(unique(c(seq(max(0, min(span)), max(span), length.out = 400L), atoms$x, atoms$x * (1 - 1e-9))))
  labels <- list(main = if (inherits(x, "cedant_total")) loss_heading(x) else "Mixed Erlang risk", xlab = "Loss")
  invisible(switch(type,
    density = plot_density(x, amounts, atoms, labels, ...),
    cdf = plot_cdf(x, amounts, labels, ...),
    survival = plot_survival(x, amounts, level, labels, ...)
  ))
}

#' The atoms that are large enough to see
#' @param dist A loss distribution.
#' @noRd
visible_atoms <- function(dist) {
  is_total <- inherits(dist, "cedant_total")
  atoms <- data.frame(x = if (is_total) dist$breaks else 0, mass = if (is_total) dist$atoms else ploss(0, dist))
  atoms[atoms$mass > 1e-5 & rank(-atoms$mass, ties.method = "first") <= 200L, ]
}

#' The amounts worth showing
#' @param dist A loss distribution.
#' @param tail Number: the chance of a larger loss, as a share of the chance of any.
#' @noRd
loss_span <- function(dist, tail) {
  hit <- evaluate(dist, "probability", 0, lower_tail = FALSE)
  span <- evaluate(dist, "quantile", c(1 - 1e-4, tail * min(1, 10 * hit)), lower_tail = FALSE)
  if (span[1L] < span[2L] / 4) span[1L] <- 0
  if (span[2L] > span[1L]) span else c(0, if (span[2L] > 0) span[2L] else 1)
}

#' @param dist A loss distribution.
#' @param amounts Double vector.
#' @param atoms Data frame from `visible_atoms()`.
#' @param labels Named list.
#' @param ... For the frame.
#' @noRd
plot_density <- function(dist, amounts, atoms, labels, ...) {
  data <- data.frame(x = amounts, density = evaluate(dist, "density", amounts), atom = 0)
  data$atom[match(atoms$x, amounts)] <- atoms$mass
  if (nrow(atoms)) {
    old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 0, 0, 4.1)))
    on.exit(graphics::par(old))
  }
  start_plot(amounts, c(0, data$density), c(labels, ylab = "Density"), money = "x", ...)
  graphics::polygon(c(amounts[1L], amounts, max(amounts)), c(0, data$density, 0), col = "#CFE3F0", border = NA)
  graphics::lines(amounts, data$density, col = line_colours[2L], lwd = 2)
  if (nrow(atoms)) {
    ticks <- pretty(c(0, atoms$mass))
    height <- graphics::par("usr")[4L] / 1.04 / max(ticks)
    graphics::segments(atoms$x, 0, atoms$x, height * atoms$mass, lwd = 2)
    graphics::points(atoms$x, height * atoms$mass, pch = 16L)
    graphics::axis(4L, height * ticks, format(ticks), las = 1L, col = "grey50", cex.axis = 0.85, tcl = -0.3)
    graphics::mtext("Probability of an atom (pins)", 4L, line = 3, cex = graphics::par("cex"))
  }
  data
}

#' @inheritParams plot_density
#' @noRd
plot_cdf <- function(dist, amounts, labels, ...) {
  data <- data.frame(x = amounts, cdf = evaluate(dist, "probability", amounts))
  start_plot(amounts, 0:1, c(labels, ylab = "Chance of this loss or less"), money = "x", ...)
  graphics::lines(
    c(amounts[1L], amounts), c(if (amounts[1L] == 0) 0 else NA, data$cdf), col = line_colours[2L], lwd = 2
  )
  data
}

#' @inheritParams plot_density
#' @param level Number.
#' @noRd
plot_survival <- function(dist, amounts, level, labels, ...) {
  data <- data.frame(x = amounts, survival = evaluate(dist, "probability", amounts, lower_tail = FALSE))
  marks <- c(VaR = risk_measure(dist, "quantile", level, FALSE), TVaR = evaluate(dist, "tvar", level))
  start_plot(amounts, c(data$survival, 1 - level), c(labels, ylab = "Chance of a larger loss"), "y", "x", ...)
  bottom <- 10^graphics::par("usr")[3L]
  graphics::lines(amounts, pmax(data$survival, bottom), col = line_colours[2L], lwd = 2)
  graphics::abline(v = marks, lty = line_types[2:3], col = line_colours[c(1L, 3L)], lwd = 1.5)
  draw_legend(
    "bottomleft", paste0(names(marks), " at ", level_names(level), ": ", format_amounts(marks)),
    lty = line_types[2:3], col = line_colours[c(1L, 3L)], lwd = 1.5
  )
  structure(data, marks = marks)
}
