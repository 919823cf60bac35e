# Where the legend goes.

legend_places <- c("topright", "topleft", "bottomleft", "bottomright", "top", "right", "left", "bottom")

#' Set the plot's window, and find a place in it where the legend covers no curve
#' @param curves List of `new_curve()`s.
#' @param title String or `NULL`.
#' @param window List of arguments of `plot.window()`.
#' @param may_grow `TRUE` or `FALSE`: may the y axis be lengthened to make room?
#' @return The arguments of `legend()`, or `NULL` if no curve has a label.
#' @noRd
place_legend <- function(curves, title, window, may_grow) {
  do.call(graphics::plot.window, window)
  entries <- Filter(function(curve) !is.na(curve$label), curves)
  if (!length(entries)) return(NULL)
  part <- function(name) unlist(lapply(entries, `[[`, name), use.names = FALSE)
  colours <- function(name) vapply(entries, function(curve) colour_code(curve[[name]]), "")
  legend <- list(
    legend = part("label"), title = title, col = colours("col"), lty = part("lty"), lwd = part("lwd"),
    pch = part("pch"), pt.bg = colours("bg"), pt.lwd = 1.5,
    bg = "white", box.col = "grey85", cex = 0.85, seg.len = 2.5, inset = 0.015
  )
  boxes <- legend_boxes(legend)
  if (boxes$right[1L] - boxes$left[1L] > 0.97) {
    legend$cex <- legend$cex * 0.95 / (boxes$right[1L] - boxes$left[1L])
    boxes <- legend_boxes(legend)
  }
  covered <- covered_points(boxes, curves)
  if (min(covered) > 0 && may_grow) {
    is_log <- grepl("y", window$log, fixed = TRUE)
    limits <- if (is_log) log(window$ylim) else window$ylim
    for (growth in seq(1.1, 2.2, by = 0.1)) {
      top <- limits[1L] + growth * diff(limits)
      do.call(graphics::plot.window, replace(window, "ylim", list(c(window$ylim[1L], if (is_log) exp(top) else top))))
      with_room <- covered_points(boxes, curves)
      if (min(with_room) == 0) break
    }
    if (min(with_room) == 0) covered <- with_room else do.call(graphics::plot.window, window)
  }
  best <- which.min(covered)
  c(list(x = boxes$place[best]), in_columns(legend, boxes$ncol[best]))
}

#' @param legend List of arguments of `legend()`.
#' @param ncol Whole number.
#' @noRd
in_columns <- function(legend, ncol) {
  if (ncol > 1L) legend$legend <- paste0(legend$legend, "   ") # or a label touches the next column's line
  c(legend, ncol = ncol)
}

#' Colours of several kinds cannot share a vector, as a number would become a name
#' @param colour One colour.
#' @noRd
colour_code <- function(colour) {
  grDevices::rgb(t(grDevices::col2rgb(colour)), alpha = grDevices::col2rgb(colour, TRUE)[4L], maxColorValue = 255)
}

#' The places that a legend could take, with their edges from 0 to 1, the best first
#' @param legend List of arguments of `legend()`.
#' @noRd
legend_boxes <- function(legend) {
  boxes <- expand.grid(place = legend_places, ncol = seq_len(min(4L, length(legend$legend))), stringsAsFactors = FALSE)
  limits <- graphics::par("usr")
  sizes <- vapply(unique(boxes$ncol), function(ncol) {
    box <- do.call(graphics::legend, c(list(x = "top", plot = FALSE), in_columns(legend, ncol)))$rect
    abs(c(box$w / diff(limits[1:2]), box$h / diff(limits[3:4])))
  }, c(0, 0))
  start <- function(size, low, high) {
    ifelse(
      grepl(low, boxes$place), legend$inset, ifelse(grepl(high, boxes$place), 1 - legend$inset - size, (1 - size) / 2)
    )
  }
  boxes$left <- start(sizes[1L, boxes$ncol], "left", "right")
  boxes$bottom <- start(sizes[2L, boxes$ncol], "bottom", "top")
  boxes$right <- boxes$left + sizes[1L, boxes$ncol]
  boxes$top <- boxes$bottom + sizes[2L, boxes$ncol]
  boxes[boxes$ncol == 1L | sizes[1L, boxes$ncol] < 0.97, ]
}

#' How much of the curves each box would cover
#' @param boxes Data frame from `legend_boxes()`.
#' @param curves List of `new_curve()`s.
#' @noRd
covered_points <- function(boxes, curves) {
  traces <- lapply(curves, curve_trace)
  x <- unlist(lapply(traces, `[[`, "x"))
  y <- unlist(lapply(traces, `[[`, "y"))
  is_filled <- unlist(lapply(traces, `[[`, "is_filled"))
  gap <- 0.012
  vapply(seq_len(nrow(boxes)), function(k) {
    beside <- x > boxes$left[k] - gap & x < boxes$right[k] + gap
    sum(beside & y > boxes$bottom[k] - gap & (is_filled | y < boxes$top[k] + gap), na.rm = TRUE)
  }, 0)
}

#' Points along a curve, a hundredth of the plot apart at most
#' @param curve List from `new_curve()`.
#' @noRd
curve_trace <- function(curve) {
  at <- relative_position(curve)
  if (length(at$x) > 1L && curve$lty != "blank") {
    steps <- pmin(ceiling(100 * pmax(abs(diff(at$x)), abs(diff(at$y)))), 10000)
    steps[is.na(steps)] <- 0
    from <- rep(seq_along(steps), steps)
    share <- sequence(steps) / steps[from]
    at <- lapply(at, function(values) c(values, values[from] + share * diff(values)[from]))
  }
  seen <- which(abs(at$x - 0.5) < 0.52 & (abs(at$y - 0.5) < 0.52 | !is.null(curve[["fill"]])))
  list(x = at$x[seen], y = at$y[seen], is_filled = rep(!is.null(curve[["fill"]]), length(seen)))
}
