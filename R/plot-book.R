#' Plot a book
#'
#' @param x A book or a portfolio.
#' @param type String: the picture.
#'   * `"return_period"`: the gross, ceded and retained loss that is exceeded once in so many years, each beside a thin
#'     line of its colour for the same book with independent risks.
#'   * `"allocation"`: the TVaR allocation across levels. Of more than six portfolios, the five largest are shown, and
#'     the mean of the rest.
#'   * `"default"`: the default probability against the capital held, with the TVaR marked, or the VaR if the TVaR is
#'     infinite.
#'   * `"exceedance"`: for a book with a [claims()] risk, the occurrence (OEP) and annual (AEP) curves by return period,
#'     gross and net.
#'   * `"tower"`: each portfolio's layers, on each claim or on the year's sum, as blocks that are as wide as their
#'     shares. Each has its pure rate on line, or its pure premium if it is unlimited. At most six portfolios are drawn.
#' @param conf.level One level, for the mark in the default plot.
#' @param of String: the total for the allocation and default plots.
#' @param ... Graphical parameters, such as `main`, `xlim`, `log` or `col`: see [cedant-plots].
#' @section Exceedance curves:
#' The annual curves are those of [gross()] and [retained()], with all the book's risks and every term of its treaties.
#'
#' The occurrence curves are of the year's largest claim among all the book's [claims()] risks, allowing for the
#' dependence of their numbers by a factor that is sampled, from a fixed seed and to about 1%. The net one takes off
#' each claim what the per-claim layers and quota shares would pay
#' **if they had no annual terms**: aggregate deductibles and limits, the end of the reinstatements and their premiums
#' all depend on the year's other claims, so they count only in the annual curve, as do stop losses. Where a layer is
#' often used up, the cedant's largest net claim is therefore larger than the curve shows.
#'
#' A loss has the return period `T` if it is exceeded with the probability `1 / T` in a year.
#' @return Invisibly, a data frame of what was drawn:
#'   * `"return_period"`: the columns `return_period`, `of`, `loss` and `independent`;
#'   * `"allocation"`: as from [allocate()], with every portfolio;
#'   * `"default"`: the columns `capital` and `probability`;
#'   * `"exceedance"`: the columns `return_period`, `of` (`"gross"` or `"retained"`), `occurrence` and `annual`;
#'   * `"tower"`: as from [layer_summary()], for the portfolios that are drawn.
#'
#'   Unless `options(cedant.tolerance)` is set, an allocation or a tower that needs the lattice has about three digits.
#' @examples
#' b <- example_book()
#' plot(b)
#' plot(b, "allocation")
#' plot(b, "default")
#'
#' large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8)
#' fire <- portfolio(large, treaty = list(excess_of_loss(5, 10), excess_of_loss(15, 35, share = 0.8)))
#' plot(fire, "exceedance")
#' plot(fire, "tower")
#' @export
plot.cedant_book <- function(x, type = c("return_period", "allocation", "default", "exceedance", "tower"),
                             conf.level = 0.99, of = "ceded", ...) {
  x <- check_book(x, "x")
  types <- c("return_period", "allocation", "default", "exceedance", "tower")
  type <- check_choice(if (identical(type, types[1:3])) types else type, "type", types)
  level <- check_plot_level(conf.level)
  of <- check_choice(of, "of", views)
  given <- graphical_parameters(...)
  invisible(once_each_warning(switch(type,
    return_period = plot_return_period(x, given),
    allocation = plot_allocation(x, of, given),
    default = plot_default(x, level, of, given),
    exceedance = plot_exceedance(x, given),
    tower = plot_tower(x, given)
  )))
}

#' The return periods to draw, the round ones among them
#' @param given List from `graphical_parameters()`.
#' @noRd
return_periods <- function(given) {
  span <- pmax(range(given_or(given, "xlim", c(2, 1000))), 1.01)
  round <- outer(c(1, 2, 5), 10^(0:12))
  sort(unique(c(round[round >= span[1L] & round <= span[2L]], signif(plot_grid(span, TRUE, 120L), 6L))))
}

#' Losses by return period. Where a heavy tail would flatten all but the last years, their axis is logarithmic too.
#' @param curves List of `new_curve()`s; the first is the highest.
#' @param main String.
#' @param given List from `graphical_parameters()`.
#' @noRd
draw_return_periods <- function(curves, main, given) {
  highest <- curves[[1L]]$y[curves[[1L]]$y > 0]
  is_heavy <- length(highest) > 0L && max(highest) > 30 * stats::median(highest)
  losses <- unlist(lapply(curves, `[[`, "y"))
  draw_chart(
    curves, list(main = main, xlab = "Return period (years)", ylab = "Loss"), given, if (is_heavy) "xy" else "x", "y",
    y = c(0, pmax(losses[losses > 0], min(highest, Inf) / 100))
  )
}

#' @param book A book.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_return_period <- function(book, given) {
  periods <- return_periods(given)
  shown <- c("gross", "retained", "ceded")
  losses <- function(b) {
    unlist(lapply(shown, function(of) plotted_figure(total_of(b, of), "quantile", 1 / periods, FALSE)))
  }
  is_dependent <- length(dependent_risks(book)) > 0L
  data <- data.frame(return_period = periods, of = rep(shown, each = length(periods)), loss = losses(book))
  data$independent <- if (is_dependent) losses(update(book, dependence = independence())) else data$loss

  styles <- line_styles(3L, given, lwd = 2.5)
  curves <- lapply(1:3, function(k) {
    new_curve(periods, data$loss[data$of == shown[k]], styles[[k]], tools::toTitleCase(shown[k]))
  })
  thin <- lapply(seq_len(3L * is_dependent), function(k) {
    label <- paste0(curves[[k]]$label, ", if independent")
    new_curve(periods, data$independent[data$of == shown[k]], styles[[k]], label, lwd = styles[[k]]$lwd / 3, pch = NA)
  })
  draw_return_periods(c(curves, thin), "Annual loss by return period", given)
  data
}

#' @param book A book.
#' @param of String: one of `views`.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_allocation <- function(book, of, given) {
  levels <- c(0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
  data <- to_plot_accuracy(allocate(book, levels, of))
  capital <- matrix(data$capital, ncol = length(levels), dimnames = list(names(book$portfolios), NULL))
  capital <- capital[order(-capital[, levels == 0.99]), , drop = FALSE]
  if (nrow(capital) > 6L) {
    # Beside the sum of many, single portfolios would vanish, so that one is drawn as their mean.
    rest <- matrix(colMeans(capital[-(1:5), ]), 1L, dimnames = list(paste("Mean of", nrow(capital) - 5L, "others")))
    capital <- rbind(capital[1:5, ], rest)
  }
  is_infinite <- capital[, 1L] %in% Inf
  units <- paste0(make.unique(abbreviate_to(rownames(capital), 30L)), ifelse(is_infinite, " (infinite)", ""))
  capital[is_infinite, ] <- NA
  remoteness <- stats::setNames(1 / (1 - levels), level_names(levels))
  curves <- grouped_curves(remoteness[col(capital)], capital, units[row(capital)], given, points = TRUE)
  if (is_infinite[1L]) curves[[1L]]$label <- units[1L]
  # The axis is in return periods, but its labels are levels, and so may its limits be.
  if (all(given[["xlim"]] < 1) && length(given[["xlim"]])) given$xlim <- 1 / (1 - given$xlim)
  labels <- list(main = paste("Capital for the", of, "loss"), xlab = "Level", ylab = "Allocated TVaR")
  draw_chart(curves, labels, given, "x", "y", y = c(0, capital), ticks = list(x = remoteness))
  data
}

#' @param book A book.
#' @param level Number.
#' @param of String: one of `views`.
#' @param given List from `graphical_parameters()`.
#' @noRd
plot_default <- function(book, level, of, given) {
  total <- total_of(book, of)
  mark <- c(TVaR = plotted_figure(total, "tvar", level))
  if (mark == Inf) mark <- c(VaR = plotted_figure(total, "quantile", level))
  axis <- amount_axis(total, (1 - level) / 100, given)
  capital <- sort(unique(c(axis$amounts, unname(mark))))
  data <- data.frame(capital = capital, probability = evaluate(total, "probability", capital, lower_tail = FALSE))
  at_mark <- data$probability[capital == mark]
  label <- paste0(
    "Capital of ", format_amounts(mark), " (", names(mark), " at ", level_names(level), "): default probability ",
    format_percent(at_mark)
  )
  styles <- line_styles(2L, given, col = line_colours[2:3], bg = "white", pch = c(NA, 21L), cex = 1.2)
  # A probability of 0 is marked at the foot of the logarithmic axis.
  least <- min(data$probability[data$probability > 0], 1 - level)
  is_log <- log_axes(given, "y")[["y"]]
  point <- new_curve(mark, if (at_mark == 0 && is_log) least else at_mark, styles[[2L]], label, lty = "blank")
  labels <- list(main = paste("Default on the", of, "loss"), xlab = "Capital", ylab = "Default probability")
  draw_chart(
    list(new_curve(capital, data$probability, styles[[1L]]), point), labels, given, paste0(axis$log, "y"), "x",
    y = c(0, data$probability, least)
  )
  data
}
