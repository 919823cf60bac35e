# What all plots share. A plot method collects the user's `given <- graphical_parameters(...)`, describes what it shows
# as a list of `new_curve()`s in the `line_styles()`, and hands them to `draw_chart()`. The user's parameters travel as
# that one list, so that `log` or `lab` is never taken for an argument of ours.

# From Okabe and Ito's palette for colour-blind readers. Lines differ in type too, to be told apart in grey.
line_colours <- c("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00")
line_types <- c("solid", "42", "12", "4212", "82", "2262")

#' Graphical parameters in cedant's plots
#'
#' Every plot takes graphical parameters by name, as [plot.default()] does.
#'
#' * `col`, `lty`, `lwd`, `pch`, `cex` and `bg` style the curves, and are recycled over them. The thin lines for
#'   independence follow their views.
#' * `xlim` and `ylim` are in the loss's own unit, even where an axis counts in millions. The curves are computed over
#'   `xlim`. If you give `xlab` or `ylab`, that axis keeps the loss's own unit.
#' * `log` replaces the plot's own choice of logarithmic axes, so `log = ""` makes both linear.
#' * `main`, `sub`, `axes`, `ann`, `frame.plot`, `panel.first`, `panel.last` and the parameters of [par()], such as
#'   `las`, `lab` or `cex.axis`, act on the frame.
#'
#' The legend goes where it covers no curve. If there is no such place and you have not given `ylim`, the y axis is
#' lengthened to make one. You can add to a plot with [lines()] or [abline()], in the loss's own unit, unless it has
#' several panels or a scale in its right margin.
#'
#' @name cedant-plots
#' @seealso [plot.cedant_loss()], [plot.cedant_book()] and [plot.cedant_what_if()].
#' @examples
#' plot(example_book(), log = "xy", col = c("black", "red", "blue"), lwd = 3, main = "Our book")
NULL

#' The user's graphical parameters, checked, as a list
#' @param ... Anything.
#' @noRd
graphical_parameters <- function(...) {
  labels <- fill_names(as.list(substitute(list(...)))[-1L], "..")[seq_len(...length())]
  if (!length(labels)) return(list())
  known <- c(setdiff(names(formals(graphics::plot.default)), c("x", "y", "...")), names(graphics::par()))
  unknown <- setdiff(labels, known)
  if (length(unknown)) {
    stop_input("Unknown argument: ", enumerate(unknown), ". Check its spelling against the help page and ?par.")
  }
  given <- lapply(stats::setNames(seq_along(labels), labels), function(i) {
    # A panel is drawn when its turn comes, and a formula in a label must not be evaluated.
    if (labels[i] %in% c("panel.first", "panel.last")) return(function() ...elt(i))
    if (is.language(...elt(i))) as.expression(...elt(i)) else ...elt(i)
  })
  check_scales(given[lengths(given) > 0L])
}

#' @param given Named list.
#' @noRd
check_scales <- function(given) {
  log <- given[["log"]]
  if (!is.null(log) && !(is.character(log) && isTRUE(log %in% c("", "x", "y", "xy", "yx")))) {
    stop_argument("log", log, "one of \"\", \"x\", \"y\" and \"xy\"")
  }
  for (name in intersect(c("xlim", "ylim"), names(given))) {
    limits <- given[[name]]
    if (!is.numeric(limits) || length(limits) != 2L || !all(is.finite(limits))) {
      stop_argument(name, limits, "two finite numbers")
    }
  }
  given
}

#' The user's value, or else the plot's own
#' @param given List from `graphical_parameters()`.
#' @param name String.
#' @param otherwise Anything; evaluated only if it is needed.
#' @noRd
given_or <- function(given, name, otherwise) if (is.null(given[[name]])) otherwise else given[[name]]

#' The logarithmic axes: the user's, or the plot's own except where the user's limits take in 0
#' @param given List from `graphical_parameters()`.
#' @param log String: the plot's own.
#' @return A logical vector with the names `x` and `y`.
#' @noRd
log_axes <- function(given, log) {
  vapply(c(x = "x", y = "y"), function(axis) {
    name <- paste0(axis, "lim")
    is_positive <- all(given[[name]] > 0)
    if (is.null(given[["log"]])) return(is_positive && grepl(axis, log, fixed = TRUE))
    is_log <- grepl(axis, given[["log"]], fixed = TRUE)
    if (is_log && !is_positive) stop_argument(name, given[[name]], "above 0 on a logarithmic axis")
    is_log
  }, NA)
}

#' A style for each of some curves: the user's where given, recycled
#' @param n Whole number.
#' @param given List from `graphical_parameters()`.
#' @param ... Vectors that replace the usual `col`, `lty`, `lwd` or `pch`.
#' @noRd
line_styles <- function(n, given, ...) {
  styles <- utils::modifyList(
    list(col = line_colours, lty = line_types, lwd = 2, pch = NA, cex = 1, bg = NA), list(...)
  )
  own <- intersect(names(styles), names(given))
  styles[own] <- given[own]
  # A legend takes its line types as one vector, so numbers become names.
  if (is.numeric(styles$lty)) {
    types <- c("solid", "dashed", "dotted", "dotdash", "longdash", "twodash")
    styles$lty <- ifelse(styles$lty == 0, "blank", types[(styles$lty - 1) %% 6 + 1])
  }
  if (is.character(styles$pch)) styles$pch <- vapply(substr(styles$pch, 1L, 1L), utf8ToInt, 0L)
  lapply(seq_len(n), function(k) lapply(styles, function(values) values[[(k - 1L) %% length(values) + 1L]]))
}

#' Something to draw: a line, points, or both; `NA` breaks the line
#' @param x,y Numeric vectors; empty for an entry of the legend alone.
#' @param style List from `line_styles()`.
#' @param label String for the legend, or `NA`.
#' @param ... Changes to the style. A colour `fill` shades what lies under the line.
#' @noRd
new_curve <- function(x, y, style, label = NA_character_, ...) {
  c(list(x = as.double(x), y = as.double(y), label = label), utils::modifyList(style, list(...)))
}

#' Upright strokes, as one curve; they may start or end at infinity
#' @param x,from,to Numeric vectors.
#' @inheritParams new_curve
#' @noRd
new_strokes <- function(x, from, to, style, label = NA_character_, ...) {
  if (!length(x)) return(new_curve(NULL, NULL, style, label, ...))
  new_curve(rbind(x, x, NA), rbind(from + 0 * x, to + 0 * x, NA), style, label, ...)
}

#' A curve for each group, in the order of `x`
#' @param x,y Numeric vectors.
#' @param group Character vector: the label of the curve that each point is on.
#' @param given List from `graphical_parameters()`.
#' @param points `TRUE` or `FALSE`: mark the points too?
#' @noRd
grouped_curves <- function(x, y, group, given, points = FALSE) {
  labels <- unique(group)
  styles <- line_styles(length(labels), given, pch = if (points) c(16L, 17L, 15L, 1L, 2L, 0L, 4L) else NA)
  lapply(seq_along(labels), function(k) {
    on <- which(group == labels[k])
    on <- on[order(x[on])]
    new_curve(x[on], y[on], styles[[k]], if (length(labels) > 1L) labels[k] else NA_character_)
  })
}

#' A colour mixed with white, as not every device has transparency
#' @param colour Vector of colours.
#' @param strength Number from 0 to 1.
#' @noRd
tint <- function(colour, strength = 0.2) grDevices::rgb(t(1 - strength * (1 - grDevices::col2rgb(colour) / 255)))

#' Amounts at which to compute a curve
#' @param span Two numbers.
#' @param is_log `TRUE` or `FALSE`.
#' @param n Whole number.
#' @noRd
plot_grid <- function(span, is_log, n = 400L) {
  if (is_log) c(min(span), exp(seq(log(min(span)), log(max(span)), length.out = n))[-c(1L, n)], max(span))
  else seq(min(span), max(span), length.out = n)
}

#' A figure for a plot. The last digits cannot be seen, so only an approximation's warnings are due.
#' @inheritParams evaluate
#' @noRd
plotted_figure <- function(dist, what, x, lower_tail = TRUE) {
  (if (is_approximation(dist)) measured else evaluate)(dist, what, x, lower_tail = lower_tail)
}

#' Evaluate with no more digits than a plot shows, unless the user has set the tolerance
#' @param expr Expression.
#' @noRd
to_plot_accuracy <- function(expr) {
  old <- options(cedant.tolerance = getOption("cedant.tolerance", 1e-4))
  on.exit(options(old))
  expr
}

#' One level, strictly between 0 and 1
#' @param level Anything.
#' @noRd
check_plot_level <- function(level) {
  check_number(check_levels(level), "conf.level", "one level above 0 and below 1", 1e-12, 1 - 1e-12)
}

#' The panels that are asked for
#' @param type Anything.
#' @param choices Character vector.
#' @noRd
check_panels <- function(type, choices) {
  if (!length(type)) stop_argument("type", type, paste("one or more of", toString(dQuote(choices, FALSE))))
  unique(vapply(type, check_choice, "", "type", choices, USE.NAMES = FALSE))
}

#' Draw panels side by side, and return their data
#' @param panels Named list of functions.
#' @param ... Their arguments.
#' @param columns Whole number.
#' @noRd
draw_panels <- function(panels, ..., columns = if (length(panels) == 4L) 2L else length(panels)) {
  if (length(panels) > 1L) {
    # Setting mfrow resets cex and mex, so they are restored after it.
    saved <- graphics::par(c("mfrow", "cex", "mex", "mar"))
    on.exit(graphics::par(saved))
    graphics::par(mfrow = c(ceiling(length(panels) / columns), columns), mar = c(4.5, 4.5, 3, 1))
  }
  lapply(panels, function(draw) draw(...))
}
