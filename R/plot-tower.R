# A picture of each portfolio's layers.

most_towers <- 6L

#' @param book A book.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_tower <- function(book, given) {
  covered <- names(which(vapply(book$portfolios, function(p) layer_count(p$treaty) > 0L, NA)))
  if (!length(covered)) {
    stop_input("`type = \"tower\"` needs a treaty, and `x` has none. Give one to portfolio() or update().")
  }
  if (length(covered) > most_towers) {
    inform_cedant(
      "The first ", most_towers, " of ", length(covered), " towers are drawn. For another, write plot(x$portfolios[[",
      describe(covered[most_towers + 1L]), "]], \"tower\"); its own risks are then independent."
    )
    for (name in covered[-seq_len(most_towers)]) book$portfolios[[name]]$treaty <- new_treaty()
    covered <- covered[seq_len(most_towers)]
  }
  data <- to_plot_accuracy(layer_summary(book))
  draw_panels(lapply(covered, function(name) {
    main <- if (length(book$portfolios) > 1L) paste("Layers of", name) else "Layers"
    function() draw_tower(book$portfolios[[name]]$treaty, data[data$portfolio == name, ], main, given)
  }), columns = ceiling(sqrt(length(covered))))
  data
}

#' Each layer as blocks that are as wide as its share, beside those of the earlier layers that it overlaps
#' @param from,to,share Double vectors, with an element for each layer.
#' @return A data frame: `layer`, `left`, `right`, `bottom` and `top`.
#' @noRd
tower_blocks <- function(from, to, share) {
  do.call(rbind, lapply(which(to > from), function(k) {
    earlier <- seq_len(k - 1L)
    edges <- sort(unique(pmin(pmax(c(from[seq_len(k)], to[seq_len(k)]), from[k]), to[k])))
    middles <- (edges[-1L] + edges[-length(edges)]) / 2
    left <- vapply(middles, function(at) sum(share[earlier][from[earlier] < at & at < to[earlier]]), 0)
    starts <- c(TRUE, diff(left) != 0)
    data.frame(
      layer = k, left = left[starts], right = left[starts] + share[k], bottom = edges[c(starts, FALSE)],
      top = edges[c(FALSE, starts[-1L], TRUE)]
    )
  }))
}

#' Heights from 0 to 1 near those wanted, in the same order and at least a gap apart
#' @param wanted Double vector.
#' @param gap Number.
#' @noRd
spaced_heights <- function(wanted, gap) {
  order <- order(wanted)
  offsets <- gap * (seq_along(wanted) - 0.5)
  level <- stats::isoreg(wanted[order] - offsets)$yf
  replace(wanted, order, pmax(0, pmin(level, 1 - gap * length(wanted))) + offsets)
}

#' @param treaty A treaty.
#' @param figures Data frame: its rows of `layer_summary()`.
#' @param main String.
#' @param given List from `graphical_parameters()`.
#' @noRd
draw_tower <- function(treaty, figures, main, given) {
  from <- treaty$deductible
  to <- from + treaty$limit
  edges <- c(from, to)[is.finite(c(from, to)) & c(from, to) > 0]
  if (!length(edges)) edges <- if (isTRUE(figures$mean[1L] > 0 && figures$mean[1L] < Inf)) 2 * figures$mean[1L] else 1
  is_log <- log_axes(given, if (min(from) > 0 && max(edges) > 100 * min(edges)) "y" else "")[["y"]]
  top <- max(edges) * if (any(to == Inf)) 1.5 + 2 * is_log else 1
  blocks <- tower_blocks(from, pmin(to, 1e6 * max(top, given[["ylim"]])), treaty$share)
  styles <- line_styles(length(from), given, col = line_colours[-1L], lty = "solid", lwd = 1)

  # The shares take the left third of the frame, and the labels the rest.
  labels <- list(main = main, ylab = if (is_per_claim(treaty)) "Each claim" else "Annual loss")
  frame <- utils::modifyList(given, list(log = if (is_log) "y" else "", xlim = c(0, 3)))
  shares <- c(`0` = 0, `100% placed` = 1)
  units <- draw_chart(list(), labels, frame, money = "y", y = c(0, min(edges) / 2, top), ticks = list(x = shares))
  for (i in seq_len(NROW(blocks))) {
    style <- styles[[blocks$layer[i]]]
    at <- user_position(list(x = c(blocks$left[i], blocks$right[i]), y = c(blocks$bottom[i], blocks$top[i])))
    graphics::rect(
      at$x[1L], at$y[1L], at$x[2L], at$y[2L], col = tint(style$col, 0.35), border = style$col, lty = style$lty,
      lwd = style$lwd
    )
  }

  price <- ifelse(
    treaty$limit < Inf, paste("Rate on line", format_percent(figures$rate_on_line)),
    paste(
      "Pure premium", ifelse(figures$pure_premium < Inf, format_exact(figures$pure_premium / units$y, 3L), "infinite")
    )
  )
  text <- paste0(vapply(layer_labels(treaty, units$y), function(label) {
    paste(strwrap(label, 30L), collapse = "\n")
  }, ""), "\n", price)
  heights <- lapply(list(from, to), function(y) pmin(pmax(relative_position(list(x = 1, y = y))$y, 0), 1))
  shown <- which(heights[[2L]] > heights[[1L]])
  if (length(shown)) draw_layer_labels(text[shown], ((heights[[1L]] + heights[[2L]]) / 2)[shown], styles[shown])
}

#' Labels to the right of a tower, each with a line to its layer
#' @param text Character vector.
#' @param middles Double vector: the layers' heights, from 0 to 1.
#' @param styles List from `line_styles()`.
#' @noRd
draw_layer_labels <- function(text, middles, styles) {
  room <- graphics::par("pin")
  width <- max(graphics::strwidth(text, "inches")) / room[1L]
  height <- (max(graphics::strheight(text, "inches")) + 0.7 * graphics::par("csi")) / room[2L]
  size <- min(0.85, 0.58 / width, 1 / (length(text) * height))
  y <- graphics::grconvertY(spaced_heights(middles, size * height), "npc")
  colours <- vapply(styles, function(style) colour_code(style$col), "")
  graphics::segments(1.03, graphics::grconvertY(middles, "npc"), 1.25, y, col = colours)
  graphics::text(1.3, y, text, adj = c(0, 0.5), cex = size, xpd = NA)
}
