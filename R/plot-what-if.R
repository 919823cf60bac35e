#' Plot scenarios
#'
#' One figure from [what_if()] against the one or two columns of the grid that vary; several levels count as such a
#' column. If more vary, plot a subset of the rows.
#'
#' @param x The result of [what_if()], or some of its rows.
#' @param y String: the figure.
#' @param type String. `"lines"` has the column with the most values on the x axis, and a line for each value of the
#'   other. `"heatmap"` has one column on each axis. `"auto"` takes lines if there would be at most six.
#' @param ... Graphical parameters, such as `main` or `col`: see [cedant-plots]. In a heat map, `col` gives the colours
#'   from low to high, and `log` has no effect, as the cells are evenly spaced whatever their values.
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
  given <- graphical_parameters(...)
  x <- as.data.frame(x)
  if (!any(is.finite(x[[y]]))) stop_input("No scenario in `x` has a finite `", y, "`. See its column `error`.")
  terms <- paste(names(formals(excess_of_loss)), collapse = "|")
  inputs <- x[grepl(paste0("^(dependence|conf\\.level)$|\\.(", terms, ")$"), names(x))]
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
  labels <- list(main = main, xlab = setting_words(varying[1L]), ylab = titles[[y]])
  if (type == "heatmap" || (type == "auto" && length(varying) == 2L && counts[[2L]] > 6L)) {
    plot_heatmap(data, labels, given)
  } else {
    plot_scenario_lines(data, labels, y != "default_probability", given)
  }
  invisible(data)
}

#' A column of the grid in words: "Limit of A, layer 2" for `A.2.limit`
#' @param name String.
#' @noRd
setting_words <- function(name) {
  if (name == "dependence") return("Strength of the dependence")
  if (name == "conf.level") return("Level")
  term <- chartr("_", " ", sub(".*\\.", "", name))
  owner <- sub("(.)\\.([0-9]+)$", "\\1, layer \\2", sub("\\.[^.]*$", "", name))
  paste0(toupper(substr(term, 1L, 1L)), substring(term, 2L), " of ", owner)
}

#' Values as labels
#' @param values Numeric vector.
#' @noRd
setting_labels <- function(values) ifelse(values %in% Inf, "unlimited", format_exact(values, 6L))

#' @param data Data frame: one or two inputs, then the figure.
#' @param labels Named list.
#' @param is_money `TRUE` or `FALSE`: is the figure an amount?
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_scenario_lines <- function(data, labels, is_money, given) {
  along <- data[[1L]]
  figure <- replace(data[[ncol(data)]], !is.finite(data[[ncol(data)]]), NA)
  ticks <- NULL
  if (any(along == Inf, na.rm = TRUE)) {
    # No limit stands one tick beyond the largest limit.
    ticks <- pretty(plot_range(along, FALSE))
    along[along == Inf] <- 2 * max(ticks) - ticks[length(ticks) - 1L]
    unit <- if (is.null(given[["xlab"]])) unit_for(max(ticks)) else 1
    labels$xlab <- with_unit(labels$xlab, unit)
    ticks <- stats::setNames(c(ticks, max(along, na.rm = TRUE)), setting_labels(c(ticks, Inf) / unit))
  }
  has_groups <- ncol(data) == 3L
  if (has_groups) labels$legend <- setting_words(names(data)[2L])
  group <- if (has_groups) setting_labels(data[[2L]]) else rep("", nrow(data))
  curves <- grouped_curves(along, figure, group, given, points = length(unique(along)) <= 25L)
  draw_chart(curves, labels, given, "", paste0(if (is.null(ticks)) "x", if (is_money) "y", ""), ticks = list(x = ticks))
}

#' Cells are evenly spaced whatever their values, so that no limit, or a grid in powers of ten, fits too
#' @param data Data frame: two inputs, then the figure.
#' @inheritParams plot_scenario_lines
#' @noRd
plot_heatmap <- function(data, labels, given) {
  data <- data[!is.na(data[[1L]]) & !is.na(data[[2L]]), ]
  values <- stats::setNames(lapply(data[1:2], function(column) sort(unique(column))), c("x", "y"))
  z <- matrix(NA_real_, length(values$x), length(values$y))
  z[cbind(match(data[[1L]], values$x), match(data[[2L]], values$y))] <- data[[3L]]
  z[!is.finite(z)] <- NA
  unit <- unit_for(max(z, na.rm = TRUE))
  z <- z / unit
  breaks <- pretty(plot_range(z, FALSE), 8L)
  colours <- if (is.null(given[["col"]])) {
    grDevices::hcl.colors(length(breaks) - 1L, "viridis", rev = TRUE)
  } else {
    grDevices::colorRampPalette(c(if (length(given$col) == 1L) tint(given$col, 0.1), given$col))(length(breaks) - 1L)
  }
  key <- strwrap(with_unit(labels$ylab, unit), 12L)

  labels$ylab <- setting_words(names(data)[2L])
  given$log <- NULL
  ticks <- list()
  for (axis in c("x", "y")) {
    v <- values[[axis]]
    name <- paste0(axis, c("lab", "lim"))
    own_unit <- if (is.null(given[[name[1L]]])) unit_for(max(v[is.finite(v)], 0)) else 1
    labels[[name[1L]]] <- with_unit(labels[[name[1L]]], own_unit)
    at <- unique(c(seq(1L, length(v), by = ceiling(length(v) / 10)), which(v == Inf)))
    ticks[[axis]] <- stats::setNames(at, setting_labels(v[at] / own_unit))
    limits <- range(given_or(given, name[2L], v))
    given[[name[2L]]] <- c(sum(v < limits[1L]), max(sum(v <= limits[2L]), sum(v < limits[1L]) + 1)) + 0.5
  }
  old <- graphics::par(mar = pmax(graphics::par("mar"), c(0, 5.1, 0, 6.1)))
  on.exit(graphics::par(old))
  last <- given_or(given, "panel.last", function() NULL)
  given$panel.last <- function() {
    graphics::image(0:nrow(z) + 0.5, 0:ncol(z) + 0.5, z, col = colours, breaks = breaks, add = TRUE)
    last()
  }
  draw_chart(list(), labels, utils::modifyList(list(xaxs = "i", yaxs = "i"), given), ticks = ticks)
  draw_colour_key(breaks, colours, key)
}

#' A bar of colours in the right margin
#' @param breaks Numeric vector.
#' @param colours Character vector, one shorter.
#' @param title Character vector: its lines.
#' @noRd
draw_colour_key <- function(breaks, colours, title) {
  line <- graphics::par("csi")
  x <- graphics::grconvertX(graphics::grconvertX(1, "npc", "inches") + line * c(0.7, 1.6), "inches")
  top <- 1 - (0.3 + 0.9 * length(title)) * line / graphics::par("pin")[2L]
  y <- graphics::grconvertY(seq(0, top, length.out = length(breaks)), "npc")
  graphics::rect(x[1L], y[-length(y)], x[2L], y[-1L], col = colours, border = NA, xpd = NA)
  graphics::text(x[2L], y, tick_labels(breaks), pos = 4L, offset = 0.3, cex = 0.85, xpd = NA)
  graphics::text(
    x[1L], graphics::grconvertY(1, "npc"), paste(title, collapse = "\n"), adj = c(0, 1), cex = 0.85, xpd = NA
  )
}
