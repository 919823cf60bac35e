#' Plot scenarios
#'
#' One figure from [what_if()] against the one or two columns of the grid that vary; several levels count as such a
#' column. If more vary, plot a subset of the rows.
#'
#' @param x The result of [what_if()], or some of its rows.
#' @param y String: the figure.
#' @param type String. `"lines"` has the column with the most values on the x axis, and a line for each value of the
#'   other. `"heatmap"` has one column on each axis. `"auto"` takes lines if there would be at most six.
#' @param ... Graphical parameters for the frame, such as `main`.
#' @return Invisibly, a data frame of what was drawn: the columns that vary, and the figure.
#' @examples
#' b <- example_book()
#' plot(what_if(b, expand.grid(A.deductible = seq(20, 60, 5), B.limit = c(10, 30, Inf))))
#' plot(what_if(b, expand.grid(A.deductible = 20:60, B.deductible = 10:50)), "mean")
#' @export
plot.cedant_what_if <- function(x, y = c("tvar", "var", "mean", "default_probability"),
                                type = c("auto", "lines", "heatmap"), ...) {
  titles <- c(tvar = "TVaR", var = "VaR", mean = "Mean", default_probability = "Default probability")
  y <- check_choice(y, "y", names(titles))
  type <- check_choice(type, "type", c("auto", "lines", "heatmap"))
  x <- as.data.frame(x)
  if (!any(is.finite(x[[y]]))) stop_input("No scenario in `x` has a finite `", y, "`. See its column `error`.")
  inputs <- x[grepl("^(dependence|conf\\.level)$|\\.(deductible|limit|share)$", names(x))]
  counts <- sort(vapply(inputs, function(column) length(unique(column)), 0L), decreasing = TRUE)
  varying <- names(counts)[counts > 1L]
  if (length(varying) > 2L) {
    stop_input(
      "The columns ", enumerate(varying), " of `x` all vary, and a plot shows two. Take the rows with one value of ",
      "the others, as in x[x$", varying[3L], " == ", describe(x[[varying[3L]]][1L]), ", ]."
    )
  }
  if (!length(varying)) varying <- names(inputs)[1L]
  if (type == "heatmap" && length(varying) < 2L) {
    stop_input("`type = \"heatmap\"` needs two columns that vary, and `x` has only ", varying, ". Use \"lines\".")
  }
  data <- x[c(varying, y)]
  main <- titles[[y]]
  if (y != "mean" && length(unique(x$conf.level)) == 1L) main <- paste(main, "at", level_names(x$conf.level[1L]))
  is_money <- y != "default_probability"
  if (type == "heatmap" || (type == "auto" && length(varying) == 2L && counts[[2L]] > 6L)) {
    plot_heatmap(data, main, ...)
  } else {
    plot_scenario_lines(data, list(main = main, xlab = varying[1L], ylab = titles[[y]]), is_money, ...)
  }
  invisible(data)
}

#' Values as labels
#' @param values Numeric vector.
#' @noRd
setting_labels <- function(values) ifelse(values %in% Inf, "unlimited", format_exact(values, 6L))

#' @param data Data frame: one or two inputs, then the figure.
#' @param labels Named list.
#' @param is_money `TRUE` or `FALSE`: is the figure an amount?
#' @param ... For the frame.
#' @noRd
plot_scenario_lines <- function(data, labels, is_money, ...) {
  along <- data[[1L]]
  figure <- data[[ncol(data)]]
  ticks <- NULL
  if (any(along == Inf, na.rm = TRUE)) {
    # No limit stands one tick beyond the largest limit.
    ticks <- pretty(plot_range(along, FALSE))
    along[along == Inf] <- 2 * max(ticks) - ticks[length(ticks) - 1L]
    unit <- unit_for(max(ticks))
    labels$xlab <- with_unit(labels$xlab, unit)
    ticks <- stats::setNames(c(ticks, max(along, na.rm = TRUE)), setting_labels(c(ticks, Inf) / unit))
  }
  has_groups <- ncol(data) == 3L
  span <- range(figure, finite = TRUE)
  money <- paste0(if (is.null(ticks)) "x", if (is_money) "y", "")
  start_plot(along, c(span, span[2L] + has_groups * diff(span) / 5), labels, "", money, ticks, ...)
  group <- if (has_groups) setting_labels(data[[2L]]) else rep("", nrow(data))
  ends <- figure[is.finite(figure)][c(which.min(along[is.finite(figure)]), which.max(along[is.finite(figure)]))]
  corner <- if (isTRUE(ends[1L] < ends[2L])) "topleft" else "topright"
  draw_lines(along, figure, group, corner, names(data)[2L], points = length(unique(along)) <= 25L)
}

#' Cells are evenly spaced whatever their values, so that no limit, or a grid in powers of ten, fits too
#' @param data Data frame: two inputs, then the figure.
#' @param main String.
#' @param ... For the frame.
#' @noRd
plot_heatmap <- function(data, main, ...) {
  data <- data[!is.na(data[[1L]]) & !is.na(data[[2L]]), ]
  values <- lapply(data[1:2], function(column) sort(unique(column)))
  z <- matrix(NA_real_, length(values[[1L]]), length(values[[2L]]))
  z[cbind(match(data[[1L]], values[[1L]]), match(data[[2L]], values[[2L]]))] <- data[[3L]]
  z[!is.finite(z)] <- NA
  unit <- unit_for(max(z, na.rm = TRUE))
  z <- z / unit
  breaks <- pretty(range(z, na.rm = TRUE) * c(1 - 1e-9, 1 + 1e-9) + c(0, .Machine$double.xmin), 8L)
  colours <- grDevices::hcl.colors(length(breaks) - 1L, "viridis", rev = TRUE)

  old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 5.1, 0, 8.1)))
  on.exit(graphics::par(old))
  units <- lapply(values, function(v) unit_for(max(v[is.finite(v)], 0)))
  labels <- Map(with_unit, c(main = main, xlab = names(values)[1L], ylab = names(values)[2L]), c(list(unit), units))
  ticks <- Map(function(v, u) {
    at <- unique(c(seq(1L, length(v), by = ceiling(length(v) / 10)), which(v == Inf)))
    stats::setNames(at, setting_labels(v[at] / u))
  }, values, units)
  start_plot(c(0.5, nrow(z) + 0.5), c(0.5, ncol(z) + 0.5), labels, x_ticks = ticks[[1L]], y_ticks = ticks[[2L]], ...)
  graphics::image(0:nrow(z) + 0.5, 0:ncol(z) + 0.5, z, col = colours, breaks = breaks, add = TRUE)
  edges <- format(breaks, trim = TRUE, big.mark = big_mark())
  graphics::legend(
    graphics::par("usr")[2L], graphics::par("usr")[4L], rev(paste(edges[-length(edges)], "to", edges[-1L])),
    fill = rev(colours), border = NA, bty = "n", cex = 0.85, xpd = NA
  )
}
