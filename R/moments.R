#' Moments of a loss
#'
#' @param order Numeric vector: the powers, which need not be whole or positive.
#' @param dist,x A loss distribution.
#' @param ... Not used.
#' @return `mloss()` gives the raw moments \eqn{E X^{order}}{E X^order}. `moments()` gives a vector with the names
#'   `mean`, `variance`, `skewness` and `kurtosis`; the kurtosis is not in excess, so a normal's would be 3. A loss that
#'   is all but constant has `NaN` for the last two. `mean()` gives one number.
#' @examples
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' mean(fire)
#' moments(fire)
#' mloss(1:3, fire)
#' @export
moments <- function(dist) {
  values <- .Call(C_moments, check_loss(dist))
  names(values) <- c("mean", "variance", "skewness", "kurtosis")
  if (is.nan(values[["skewness"]]) && isTRUE(values[["variance"]] > 0)) {
    warn_cedant(
      "This loss is all but constant, at ", format(values[["mean"]]), ", and its variance is too small to compute. ",
      "Take it as 0."
    )
  }
  values
}

#' @rdname moments
#' @export
mloss <- function(order, dist) {
  powers <- check_numeric(order, "order")
  if (any(abs(powers) > 1e4, na.rm = TRUE)) stop_argument("order", order, "between -10000 and 10000")
  values <- evaluate(check_loss(dist), "moment", powers)
  high <- which(powers > 4)
  if (length(high) && dist[["cut"]] > 0) {
    # What was cut off lies about where the tail is as small as the cut.
    reach <- evaluate(dist, "quantile", dist[["cut"]], lower_tail = FALSE)
    spoilt <- high[log(dist[["cut"]]) + powers[high] * log(reach) > log(precision_of(dist) * values[high])]
    if (length(spoilt)) {
      warn_cedant(
        "The moment of order ", describe(powers[spoilt[1L]]), " depends on the far tail, which this distribution ",
        "does not hold, so it may be too small. Use a lower order."
      )
    }
  }
  shaped_like(values, order)
}

#' @rdname moments
#' @export
mean.cedant_loss <- function(x, ...) {
  check_no_dots(...)
  evaluate(check_loss(x, "x"), "moment", 1)
}
