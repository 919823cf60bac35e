# The plot of a fitted copula: P(one risk exceeds its quantile, given that another does), on average over the pairs.

#' The data's `probability` and its standard `error` at each `level`
#'
#' Levels start above the zeros, whose order is unknown, and end where about five rows are left.
#' @param losses Matrix from `check_losses()`.
#' @noRd
observed_exceedances <- function(losses) {
  n <- nrow(losses)
  widest <- min(0.5, 1 - colMeans(losses == 0))
  beyond <- unique(pmax(1, round(n * exp(seq(log(widest), log(min(5 / n, widest / 2)), length.out = 16L)))))
  first <- apply(-losses, 2L, rank, ties.method = "min")
  tied <- apply(-losses, 2L, rank, ties.method = "max") - first + 1
  found <- vapply(beyond, function(count) {
    exceeds <- pmin(pmax((count - first + 1) / tied, 0), 1) # a tie across the level counts in part
    pairs <- (rowSums(exceeds)^2 - rowSums(exceeds^2)) / (ncol(losses) * (ncol(losses) - 1))
    probability <- sum(pairs) / count
    c(probability, sqrt(1 + sum((pairs - probability * rowMeans(exceeds))^2)) / count) # 1 for a row not seen
  }, c(0, 0))
  new_table(list(level = 1 - beyond / n, probability = found[1L, ], error = found[2L, ]))
}

#' @param copula A fitted copula.
#' @param levels Double vector.
#' @noRd
fitted_exceedances <- function(copula, levels) {
  parameters <- fitted_parameters(copula)
  if (length(parameters) > 50L) parameters <- stats::quantile(parameters, stats::ppoints(50L), names = FALSE)
  both <- vapply(parameters, function(parameter) {
    pair <- pair_copula(copula$family, parameter, copula[["df"]])
    rule <- copula_rule(pair, 2L)[[1L]]
    given <- lapply(1:2, function(risk) survival_given_factor(pair, risk, 1 - levels, rule))
    drop((given[[1L]] * given[[2L]]) %*% rule$weights)
  }, levels)
  rowMeans(matrix(both, length(levels))) / (1 - levels)
}

#' @rdname fit_copula
#' @export
plot.cedant_fit_copula <- function(x, ...) {
  observed <- check_copula_fit(x, "x")$exceedances
  given <- graphical_parameters(...)
  curves <- lapply(x$copulas, fitted_exceedances, observed$level)
  data <- new_table(list(
    level = rep(observed$level, 1L + length(curves)), source = rep(c("data", names(curves)), each = nrow(observed)),
    probability = c(observed$probability, unlist(curves, use.names = FALSE))
  ))
  periods <- 1 / (1 - observed$level)
  low <- pmax(0, observed$probability - 2 * observed$error)
  high <- pmin(1, observed$probability + 2 * observed$error)
  ticks <- c(2, 5, outer(c(1, 2, 5), 10^(1:6)))
  styles <- line_styles(length(curves), given)
  points <- line_styles(
    1L, given[intersect(names(given), c("pch", "cex"))], col = "grey40", lty = "blank", pch = 16L
  )[[1L]]
  labels <- paste0(copula_names[names(curves)], ifelse(seq_along(curves) == 1L, " (chosen)", ""))
  drawn <- c(
    list(
      new_strokes(periods, low, high, points, col = "grey75", lty = "solid", lwd = 1, pch = NA),
      new_curve(periods, observed$probability, points, "data")
    ),
    unname(Map(new_curve, list(periods), curves, styles, labels, pch = NA))
  )
  if (all(given[["xlim"]] < 1) && length(given[["xlim"]])) given$xlim <- 1 / (1 - given$xlim)
  draw_chart(
    drawn, list(main = "Joint exceedances", xlab = "Quantile", ylab = "P(one risk exceeds it, given another does)"),
    given, "x",
    y = c(0, high, data$probability),
    ticks = list(
      x = stats::setNames(ticks, paste0(format_exact(100 - 100 / ticks), "%")),
      y = stats::setNames(nm = pretty(c(0, max(high, data$probability))))
    )
  )
  invisible(data)
}
