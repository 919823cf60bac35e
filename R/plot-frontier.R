#' Plot a frontier
#'
#' The least retained TVaR against the budget, from [optimise_treaties()], or the most expected profit against the
#' capital, from [optimise_shares()]. The book as it stands is marked, so its distance from the curve shows what there
#' is to gain.
#'
#' @param x The result of either function, or some of its rows.
#' @param ... Graphical parameters: see [cedant-plots].
#' @return Invisibly, a data frame of the curve: `budget` and `tvar`, or `capital` and `profit`. An infinite budget or
#'   capital is drawn at what is used of it.
#' @examples
#' plot(optimise_shares(example_book(), premium = c(3, 2), capital = seq(0, 50, 10)))
#' @export
plot.cedant_frontier <- function(x, ...) {
  given <- graphical_parameters(...)
  is_cedant <- "budget" %in% names(x)
  axes <- if (is_cedant) c("budget", "tvar") else c("capital", "profit")
  lacking <- setdiff(c(axes, "tvar", "premium", "converged"), names(x))
  if (length(lacking)) stop_input("`x` has no column `", lacking[1L], "`. Plot the result with all its columns.")
  along <- ifelse(x[[axes[1L]]] < Inf, x[[axes[1L]]], if (is_cedant) x$premium else x$tvar - x$premium)
  rows <- which(is.finite(along) & is.finite(x[[axes[2L]]]))
  if (!length(rows)) stop_input("No row of `x` has a finite `", axes[2L], "`. See its column `error`.")
  rows <- rows[order(along[rows])]
  data <- new_table(stats::setNames(list(along[rows], x[[axes[2L]]][rows]), axes))

  styles <- line_styles(2L, given, pch = c(16L, 23L))
  unsure <- !x$converged[rows]
  current <- attr(x, "current")
  curves <- list(
    new_curve(data[[1L]], data[[2L]], styles[[1L]], if (is_cedant) "Best terms" else "Best shares"),
    if (any(unsure)) {
      new_curve(data[[1L]][unsure], data[[2L]][unsure], styles[[1L]], "Not converged", lty = "blank", pch = 4L, cex = 2)
    },
    if (length(current) && all(is.finite(current))) {
      new_curve(current[["x"]], current[["y"]], styles[[2L]], "Current book", lty = "blank", cex = 1.5)
    }
  )
  tvar <- paste(c("TVaR", if (length(attr(x, "conf.level"))) level_names(attr(x, "conf.level"))), collapse = " at ")
  labels <- if (is_cedant) {
    list(main = "The best treaties for a budget", xlab = "Budget for premiums", ylab = paste("Retained", tvar))
  } else {
    xlab <- paste("Capital:", tvar, "less premiums")
    list(main = "The best shares for a capital", xlab = xlab, ylab = "Expected profit")
  }
  draw_chart(Filter(length, curves), labels, given, money = "xy")
  invisible(data)
}
