#' Plot a book
#'
#' @param x A book.
#' @param type String: the picture.
#'   * `"return_period"`: the gross, ceded and retained loss that is exceeded once in so many years, each beside a thin
#'     line for the same book with independent risks.
#'   * `"allocation"`: the TVaR allocation across levels. Of more than six portfolios, the five largest are shown, and
#'     the mean of the rest.
#'   * `"default"`: the default probability against the capital held, with the TVaR marked.
#' @param conf.level One level, for the mark in the default plot.
#' @param of String: the total for the allocation and default plots.
#' @param ... Graphical parameters for the frame, such as `main` or `ylim`.
#' @return Invisibly, a data frame of what was drawn: with the columns `return_period`, `of`, `loss` and `independent`;
#'   as from [allocate()], with every portfolio; or with the columns `capital` and `probability`.
#' @examples
#' b <- example_book()
#' plot(b)
#' plot(b, "allocation")
#' plot(b, "default")
#' @export
plot.cedant_book <- function(x, type = c("return_period", "allocation", "default"), conf.level = 0.99, of = "ceded",
                             ...) {
  x <- check_book(x, "x")
  type <- check_choice(type, "type", c("return_period", "allocation", "default"))
  level <- check_plot_level(conf.level)
  of <- check_choice(of, "of", views)
  invisible(once_each_warning(switch(type,
    return_period = plot_return_period(x, ...),
    allocation = plot_allocation(x, of, ...),
    default = plot_default(x, level, of, ...)
  )))
}

#' @param book A book.
#' @param ... For the frame.
#' @noRd
plot_return_period <- function(book, ...) {
  ticks <- c(2, 5, 10, 20, 50, 100, 200, 500, 1000)
  periods <- sort(unique(c(ticks, signif(exp(seq(log(2), log(1000), length.out = 120L)), 6L))))
  shown <- c("gross", "retained", "ceded")
  losses <- function(b) unlist(lapply(shown, function(of) qloss(1 / periods, total_of(b, of), lower.tail = FALSE)))
  is_dependent <- length(dependent_risks(book)) > 0L
  data <- data.frame(return_period = periods, of = rep(shown, each = length(periods)), loss = losses(book))
  data$independent <- if (is_dependent) losses(update(book, dependence = independence())) else data$loss

  start_plot(
    periods, c(0, data$independent, 1.25 * data$loss),
    list(main = "Annual loss by return period", xlab = "Return period (years)", ylab = "Loss"),
    "x", "y", stats::setNames(ticks, format_exact(ticks)), ...
  )
  for (k in seq_along(shown)) {
    curve <- data[data$of == shown[k], ]
    if (is_dependent) graphics::lines(periods, curve$independent, col = "grey45", lty = line_types[k])
    graphics::lines(periods, curve$loss, col = line_colours[k], lty = line_types[k], lwd = 2.5)
  }
  entries <- seq_len(3L + is_dependent)
  draw_legend(
    "topleft", c("Gross", "Retained", "Ceded", "If independent")[entries], ncol = 2L,
    col = c(line_colours[1:3], "grey45"), lty = c(line_types[1:3], "solid"), lwd = c(2.5, 2.5, 2.5, 1)
  )
  data
}

#' @param book A book.
#' @param of String: one of `views`.
#' @param ... For the frame.
#' @noRd
plot_allocation <- function(book, of, ...) {
  levels <- c(0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
  data <- allocate(book, levels, of)
  capital <- matrix(data$capital, ncol = length(levels), dimnames = list(names(book$portfolios), NULL))
  capital <- capital[order(-capital[, levels == 0.99]), , drop = FALSE]
  main <- paste("Capital for the", of, "loss")
  if (nrow(capital) > 6L) {
    # Beside the sum of many, single portfolios would vanish, so that one is drawn as their mean.
    rest <- matrix(colMeans(capital[-(1:5), ]), 1L, dimnames = list(paste("Mean of", nrow(capital) - 5L, "others")))
    capital <- rbind(capital[1:5, ], rest)
  }
  remoteness <- stats::setNames(1 / (1 - levels), level_names(levels))
  start_plot(
    remoteness, c(0, capital, 1.3 * capital), list(main = main, xlab = "Level", ylab = "Allocated TVaR"),
    "x", "y", remoteness, ...
  )
  draw_lines(
    remoteness[col(capital)], capital, abbreviate_to(rownames(capital), 30L)[row(capital)], "topleft", points = TRUE
  )
  data
}

#' @param book A book.
#' @param level Number.
#' @param of String: one of `views`.
#' @param ... For the frame.
#' @noRd
plot_default <- function(book, level, of, ...) {
  total <- total_of(book, of)
  tvar <- TVaR(total, level, FALSE)
  span <- list(...)[["xlim"]]
  if (is.null(span)) span <- loss_span(total, (1 - level) / 100)
  capital <- sort(unique(c(seq(min(span), max(span), length.out = 400L), tvar)))
  data <- data.frame(capital = capital, probability = evaluate(total, "probability", capital, lower_tail = FALSE))
  labels <- list(main = paste("Default on the", of, "loss"), xlab = "Capital", ylab = "Default probability")
  start_plot(capital, data$probability, labels, "y", "x", ...)
  bottom <- 10^graphics::par("usr")[3L]
  graphics::lines(capital, pmax(data$probability, bottom), col = line_colours[2L], lwd = 2)
  at_tvar <- data$probability[capital == tvar]
  label <- paste0("TVaR at ", level_names(level), ": ", format_percent(at_tvar))
  mark_points(tvar, max(at_tvar, bottom), label, if (tvar > mean(span)) 2L else 4L)
  data
}
