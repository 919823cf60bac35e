#' Moments of a loss
#'
#' @param order Numeric vector: the powers, which need not be whole or positive.
#' @param dist,x A loss distribution.
#' @param ... Not used.
#' @return `mloss()` gives the raw moments \eqn{E X^{order}}{E X^order}. `moments()` gives a vector with the names
#'   `mean`, `variance`, `skewness` and `kurtosis`; the kurtosis is not in excess, so a normal's would be 3. A loss that
#'   is all but constant, or has no variance, has `NaN` for the last two. A moment that a heavy tail makes infinite is
#'   `Inf`. `mean()` gives one number.
#' @examples
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' mean(fire)
#' moments(fire)
#' mloss(1:3, fire)
#' @export
moments <- function(dist) {
  values <- measured_moments(check_loss(dist))
  if (is.nan(values[["skewness"]]) && isTRUE(values[["variance"]] > 0 && values[["variance"]] < Inf)) {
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
  values <- measured(check_loss(dist), "moment", powers)
  high <- which(powers > 4)
  if (length(high) && isTRUE(dist[["cut"]] > 0)) {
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
  measured(check_loss(x, "x"), "moment", 1)
}

#' @rdname moments
#' @export
mean.cedant_book <- function(x, ...) {
  check_no_dots(...)
  mean(ceded(x))
}

moment_names <- c("mean", "variance", "skewness", "kurtosis")

#' The four moments, without any warning; or with `with_error`, their relative errors as the attribute `error`
#' @param dist A loss distribution.
#' @param with_error `TRUE` or `FALSE`.
#' @noRd
loss_moments <- function(dist, with_error = FALSE) {
  values <- known_moments(dist)
  error <- double(4L)
  unknown <- which(is.na(values) & !is.nan(values))
  if (length(unknown)) {
    found <- .Call(C_moments, list(dist = as_readable(dist), with_error = with_error))
    values[unknown] <- found[unknown]
    if (with_error) error[unknown] <- (abs(found[5:8] - found[1:4]) / pmax(abs(found[1:4]), c(0, 0, 0.1, 0)))[unknown]
  }
  names(values) <- moment_names
  if (with_error) structure(values, error = replace(error, is.na(error), 0)) else values
}

#' @param dist A loss distribution.
#' @noRd
measured_moments <- function(dist) {
  allowed <- wanted_tolerance() * c(10, 100, 1000, 1000)
  if (is_sampled(dist)) allowed <- allowed_standard_error("moment") * c(1, 2, 10, 10)
  values <- loss_moments(dist, has_table(dist))
  if (any(attr(values, "error") > allowed) && is_quick(dist)) values <- loss_moments(as_risk(dist), TRUE)
  worst <- which(attr(values, "error") > allowed)[1L]
  if (!is.na(worst)) {
    subject <- paste("The", moment_names[worst])
    error <- attr(values, "error")[worst]
    if (is_sampled(dist)) warn_rough_sample(subject, error) else warn_inaccurate(subject, error, far_tail_cause)
  }
  if (values[[1L]] == Inf) warn_infinite(dist, "mean")
  if (is_approximation(dist)) warn_if_moved(dist, moment_names[1:2], values[1:2], loss_moments(dist$origin)[1:2])
  c(values)
}

#' Whether a loss is read through a table that has errors of its own
#' @param dist A loss distribution.
#' @noRd
has_table <- function(dist) is_estimate(dist) || inherits(dist, "cedant_claims")

#' The first four cumulants, with `NA` for any that is not accurate
#' @param dist A loss distribution.
#' @noRd
cumulants <- function(dist) {
  m <- loss_moments(dist, TRUE)
  values <- c(m[1:2], m[[3L]] * m[[2L]]^1.5, (m[[4L]] - 3) * m[[2L]]^2)
  if (isTRUE(m[[2L]] == 0)) values <- c(m[[1L]], 0, 0, 0)
  values[cumsum(values %in% Inf) > 0] <- Inf
  unname(replace(values, cumsum(attr(m, "error") > 1e-7) > 0 | is.nan(values), NA))
}

#' @param k Double vector of four cumulants.
#' @noRd
moments_of_cumulants <- function(k) {
  k[is.nan(k)] <- NA
  k[cumsum(k %in% Inf) > 0] <- Inf
  if (k[[2L]] %in% c(0, Inf)) c(k[1:2], NaN, NaN) else c(k[1:2], k[[3L]] / k[[2L]]^1.5, 3 + k[[4L]] / k[[2L]]^2)
}
