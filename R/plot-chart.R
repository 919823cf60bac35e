# The frame, the axes and the curves of every plot.

#' Draw curves in a frame with light grid lines, readable axes and a legend that covers none of them
#' @param curves List of `new_curve()`s.
#' @param labels Named list: `main`, `xlab`, `ylab`, and the `legend`'s title.
#' @param given List from `graphical_parameters()`; it overrides the rest.
#' @param log String: the axes that are logarithmic.
#' @param money String: the axes that show amounts, which get a unit such as millions.
#' @param x,y Numeric vectors whose ranges the axes cover; by default the curves'.
#' @param ticks List with `x` or `y`: numeric vectors named by their labels.
#' @param is_density `TRUE` if y is per unit of x, and so follows that axis's unit.
#' @return Invisibly, the axes' units.
#' @noRd
draw_chart <- function(curves, labels, given, log = "", money = "", x = unlist(lapply(curves, `[[`, "x")),
                       y = unlist(lapply(curves, `[[`, "y")), ticks = list(), is_density = FALSE) {
  is_log <- log_axes(given, log)
  window <- c(
    list(
      xlim = given_or(given, "xlim", plot_range(x, is_log[["x"]])),
      ylim = given_or(given, "ylim", plot_range(y, is_log[["y"]]))
    ),
    log = paste(names(which(is_log)), collapse = ""),
    given[intersect(names(given), c("asp", "xaxs", "yaxs", "lab", "xaxp", "yaxp"))]
  )
  units <- list(x = 1, y = 1)
  for (axis in strsplit(money, "")[[1L]]) {
    label <- paste0(axis, "lab")
    if (!is.null(given[[label]]) || isFALSE(given[["ann"]])) next
    limits <- abs(window[[paste0(axis, "lim")]])
    units[[axis]] <- unit_for(if (is_log[[axis]]) min(limits * c(100, 100), max(limits)) else max(limits))
    labels[[label]] <- with_unit(labels[[label]], units[[axis]])
  }
  if (is_density && units$x > 1) {
    units$y <- 1 / unname(units$x)
    labels$ylab <- paste0(labels$ylab, " (per ", sub("s$", "", names(units$x)), ")")
  }

  grDevices::dev.hold()
  on.exit(grDevices::dev.flush())
  graphics::plot.new()
  legend <- place_legend(curves, labels[["legend"]], window, is.null(given[["ylim"]]))
  draw_frame(labels, given, units, ticks)
  for (curve in curves) draw_curve(curve)
  if (!is.null(given[["panel.last"]])) given[["panel.last"]]()
  if (!is.null(legend)) do.call(graphics::legend, legend)
  invisible(units)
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
  if (!length(values) || all(values == 0)) return(c(if (is_log) 1e-3 else 0, 1))
  limits <- range(values)
  if (diff(limits) > 1e-9 * max(abs(limits))) limits else sort(limits[1L] * c(0.6, 1.4))
}

#' The parameters that base R passes on to axes and titles
#' @param given List from `graphical_parameters()`.
#' @noRd
frame_parameters <- function(given) {
  for_others <- c("col", "lty", "lwd", "pch", "cex", "bg", "xlog", "ylog", "xaxp", "yaxp", "lab")
  given[setdiff(intersect(names(given), names(graphics::par())), for_others)]
}

#' @inheritParams draw_chart
#' @param units List: the numbers by which the labels of `x` and `y` are divided.
#' @noRd
draw_frame <- function(labels, given, units, ticks) {
  if (!is.null(given[["panel.first"]])) given[["panel.first"]]()
  parameters <- frame_parameters(given)
  has_axes <- !isFALSE(given[["axes"]])
  widest <- 0
  if (has_axes) {
    draw_axis(1L, units$x, ticks[["x"]], parameters)
    widest <- draw_axis(2L, units$y, ticks[["y"]], parameters)
  }
  if (given_or(given, "frame.plot", has_axes && !is.null(given[["bty"]]))) {
    graphics::box(bty = given_or(given, "bty", "o"), col = "grey50")
  }
  if (!given_or(given, "ann", graphics::par("ann"))) return(invisible())
  write <- function(...) do.call(graphics::title, utils::modifyList(list(...), parameters))
  if (is.null(given[["main"]])) {
    title <- fitted_title(labels[["main"]])
    write(main = title$text, cex.main = title$size, font.main = 1L)
  }
  write(main = given[["main"]], sub = given[["sub"]], xlab = given_or(given, "xlab", labels[["xlab"]]), font.main = 1L)
  line <- if (is.null(given[["mgp"]])) min(max(2.5, widest + 1), graphics::par("mar")[2L] - 1) else NA
  write(ylab = given_or(given, "ylab", labels[["ylab"]]), line = line)
}

#' A title that fits the figure: smaller, and then on two lines
#' @param text String.
#' @noRd
fitted_title <- function(text) {
  size <- graphics::par("cex.main")
  room <- 0.95 * (graphics::par("pin")[1L] + 2 * min(graphics::par("mai")[c(2L, 4L)]))
  excess <- graphics::strwidth(text, "inches", cex = size) / room
  if (excess <= 1.3) return(list(text = text, size = size / max(1, excess)))
  width <- max(10, floor(1.25 * nchar(text) / excess))
  lines <- strwrap(text, width)
  list(
    text = paste(c(lines[1L], abbreviate_to(paste(lines[-1L], collapse = " "), width)), collapse = "\n"),
    size = size / 1.3
  )
}

#' @param side Whole number: 1 for x, 2 for y, 4 for a second y without grid lines.
#' @param unit Number by which the labels are divided.
#' @param ticks Numeric vector named by its labels, or `NULL`.
#' @param parameters List from `frame_parameters()`.
#' @return The width of the widest label, in lines.
#' @noRd
draw_axis <- function(side, unit, ticks, parameters) {
  if (is.null(ticks)) {
    ticks <- graphics::axTicks(side)
    names(ticks) <- tick_labels(ticks / unit, graphics::par(if (side == 1L) "xlog" else "ylog"))
  }
  graphics::abline(v = if (side == 1L) ticks, h = if (side == 2L) ticks, col = "grey92", xpd = FALSE)
  settings <- utils::modifyList(
    list(las = 1L, col = "grey50", cex.axis = 0.85, mgp = c(3, 0.6, 0), tcl = -0.3), parameters
  )
  do.call(graphics::axis, c(list(side, ticks, names(ticks)), settings))
  if (settings$las %in% c(0L, 3L)) return(1)
  max(graphics::strwidth(names(ticks), "inches", cex = settings$cex.axis), 0) / graphics::par("csi")
}

#' @param ticks Numeric vector.
#' @param is_log `TRUE` or `FALSE`.
#' @noRd
tick_labels <- function(ticks, is_log = FALSE) {
  sizes <- if (is_log) ticks else rep(max(abs(ticks)), length(ticks))
  is_extreme <- ticks != 0 & (sizes < 0.99e-3 | sizes >= 1e7)
  text <- Map(function(tick, scientific) {
    format(tick, big.mark = big_mark(), scientific = scientific, digits = 10L)
  }, ticks, is_extreme)
  sub("e\\+?(-?)0?", "e\\1", unlist(text))
}

#' A curve in the plot's own coordinates, from 0 to 1. What is infinite, or 0 on a log axis, lies far outside.
#' @param curve List from `new_curve()`.
#' @noRd
relative_position <- function(curve) {
  limits <- graphics::par("usr")
  along <- function(values, is_log, ends) {
    if (is_log) values <- log10(pmax(values, 0))
    pmin(pmax((values - ends[1L]) / (ends[2L] - ends[1L]), -50), 50)
  }
  list(x = along(curve$x, graphics::par("xlog"), limits[1:2]), y = along(curve$y, graphics::par("ylog"), limits[3:4]))
}

#' The same in the axes' units, all finite
#' @param curve List from `new_curve()`.
#' @noRd
user_position <- function(curve) {
  at <- relative_position(curve)
  near <- function(values, is_log) if (is_log) pmin(pmax(values, -1), 2) else values # lest a power overflow
  list(
    x = graphics::grconvertX(near(at$x, graphics::par("xlog")), "npc"),
    y = graphics::grconvertY(near(at$y, graphics::par("ylog")), "npc")
  )
}

#' @param curve List from `new_curve()`.
#' @noRd
draw_curve <- function(curve) {
  if (!length(curve$x)) return(invisible())
  if (!is.null(curve[["fill"]])) {
    under <- list(x = c(curve$x[1L], curve$x, curve$x[length(curve$x)]), y = c(0, curve$y, 0))
    graphics::polygon(user_position(under), col = curve[["fill"]], border = NA)
  }
  at <- user_position(curve)
  graphics::lines(at, col = curve$col, lty = curve$lty, lwd = curve$lwd)
  if (!is.na(curve$pch)) {
    graphics::points(at, col = curve$col, pch = curve$pch, cex = curve$cex, bg = curve$bg, lwd = min(curve$lwd, 2))
  }
}
