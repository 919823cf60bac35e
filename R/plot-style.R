# What all plots share. Lines differ in type as well as in colour, so that they can be told apart in grey.

# From Okabe and Ito's palette for colour-blind readers.
line_colours <- c("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
line_types <- c("solid", "42", "12", "4212", "82", "2262")

#' Open a plot with light grid lines and readable axes
#' @param x,y Numeric vectors whose ranges the axes cover.
#' @param labels Named list: `main`, `xlab` and `ylab`.
#' @param log String: the axes that are logarithmic.
#' @param money String: the axes that show amounts, which get a unit such as millions.
#' @param x_ticks,y_ticks Numeric vectors named by their labels, or `NULL` for the usual ticks.
#' @param ... From the user, for `plot.default()`; they override the above.
#' @noRd
start_plot <- function(x, y, labels, log = "", money = "", x_ticks = NULL, y_ticks = NULL, ...) {
  given <- list(...)
  unknown <- setdiff(fill_names(given, ".."), c(names(formals(graphics::plot.default)), names(graphics::par())))
  if (length(given) && length(unknown)) {
    stop_input("Unknown argument: ", enumerate(unknown), ". Check its spelling against the help page and ?par.")
  }
  ranges <- list(x = plot_range(x, grepl("x", log)), y = plot_range(y, grepl("y", log)))
  units <- list(x = 1, y = 1)
  for (axis in strsplit(money, "")[[1L]]) {
    label <- paste0(axis, "lab")
    if (!is.null(given[[label]])) next
    units[[axis]] <- unit_for(max(abs(ranges[[axis]])))
    labels[[label]] <- with_unit(labels[[label]], units[[axis]])
  }
  defaults <- c(ranges, list(type = "n", log = log, axes = FALSE, font.main = 1L), labels)
  settings <- utils::modifyList(defaults, given)
  do.call(graphics::plot.default, replace(settings, "ylab", ""))
  draw_axis(1L, units$x, x_ticks)
  widest <- draw_axis(2L, units$y, y_ticks)
  graphics::title(ylab = settings$ylab, line = min(max(2.5, widest + 1), graphics::par("mar")[2L] - 1))
}

#' @param label String.
#' @param unit Number from `unit_for()`.
#' @noRd
with_unit <- function(label, unit) if (unit > 1) paste0(label, " (", names(unit), ")") else label

#' @param values Numeric vector.
#' @param is_log `TRUE` or `FALSE`.
#' @noRd
plot_range <- function(values, is_log) {
  values <- values[is.finite(values) & (!is_log | values > 0)]
  if (length(values) && any(values != 0)) range(values) else c(if (is_log) 1e-3 else 0, 1)
}

#' @param side Whole number: 1 for x, 2 for y.
#' @param unit Number by which the labels are divided.
#' @param ticks Numeric vector named by its labels, or `NULL`.
#' @return The width of the widest label, in lines.
#' @noRd
draw_axis <- function(side, unit, ticks = NULL) {
  if (is.null(ticks)) {
    ticks <- graphics::axTicks(side)
    names(ticks) <- vapply(ticks / unit, function(tick) {
      is_tiny <- tick != 0 && abs(tick) < 1e-3
      sub("e-0", "e-", format(tick, big.mark = big_mark(), scientific = is_tiny || abs(tick) > 1e9), fixed = TRUE)
    }, "")
  }
  graphics::abline(v = if (side == 1L) ticks, h = if (side == 2L) ticks, col = "grey92")
  graphics::axis(side, ticks, names(ticks), las = 1L, col = "grey50", cex.axis = 0.85, mgp = c(3, 0.6, 0), tcl = -0.3)
  max(graphics::strwidth(names(ticks), "inches", cex = 0.85)) / graphics::par("csi")
}

#' Draw a line for each group, and their legend
#' @param x,y Numeric vectors.
#' @param group Vector: the line that each point is on.
#' @param corner String: where the legend goes.
#' @param title String or `NULL`.
#' @param points `TRUE` or `FALSE`: mark the points too?
#' @noRd
draw_lines <- function(x, y, group, corner, title = NULL, points = FALSE) {
  labels <- unique(group)
  style <- rep_len(seq_along(line_colours), length(labels))
  symbols <- if (points) rep_len(c(16L, 17L, 15L, 1L, 2L, 0L, 4L), length(labels)) else rep(NA, length(labels))
  for (k in seq_along(labels)) {
    on <- which(group == labels[k])
    on <- on[order(x[on])]
    graphics::lines(
      x[on], y[on], "o", col = line_colours[style[k]], lty = line_types[style[k]], lwd = 2, pch = symbols[k]
    )
  }
  if (length(labels) > 1L) {
    draw_legend(
      corner, labels, title = title, col = line_colours[style], lty = line_types[style], lwd = 2, pch = symbols,
      ncol = 1L + (length(labels) > 3L)
    )
  }
}

#' @param corner String.
#' @param labels Character vector.
#' @param ... For `legend()`.
#' @noRd
draw_legend <- function(corner, labels, ...) {
  graphics::legend(
    corner, legend = labels, ..., bg = "white", box.col = "grey85", cex = 0.85, seg.len = 3, inset = 0.02
  )
}

#' Mark points, and write their labels beside them
#' @param x,y Numeric vectors.
#' @param labels Character vector.
#' @param side Integer vector: `pos` of `text()`.
#' @noRd
mark_points <- function(x, y, labels, side = 4L) {
  graphics::points(x, y, pch = 21L, bg = "white", col = line_colours[3L], lwd = 2, cex = 1.2)
  graphics::text(x, y, labels, pos = side, cex = 0.85, xpd = NA)
}

#' One level, strictly between 0 and 1
#' @param level Anything.
#' @noRd
check_plot_level <- function(level) {
  check_number(check_levels(level), "conf.level", "one level above 0 and below 1", 1e-12, 1 - 1e-12)
}
