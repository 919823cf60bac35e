#' Stop-loss premium and mean excess
#'
#' @param dist A loss distribution.
#' @param deductible,limit Numeric vectors, recycled to the longer: the layer is `limit` in excess of `deductible`.
#' @param threshold Numeric vector of amounts.
#' @return A numeric vector. `stop_loss_premium()` is \eqn{E \min((X - d)_+, l)}{E min((X - d)+, l)}, without any
#'   loading. `mean_excess()` is \eqn{E(X - c \mid X > c)}{E(X - c | X > c)}, and `NaN` where the loss cannot exceed
#'   the threshold.
#' @references Klugman, S. A., Panjer, H. H. and Willmot, G. E. (2012). *Loss Models: From Data to Decisions*, 4th
#'   edition. Wiley.
#' @examples
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' stop_loss_premium(fire, deductible = c(20, 40), limit = 20)
#' mean_excess(fire, c(0, 50, 5000))
#' @export
stop_loss_premium <- function(dist, deductible, limit = Inf) {
  from <- check_numeric(deductible, "deductible")
  width <- check_numeric(limit, "limit")
  if (any(from < 0, na.rm = TRUE)) stop_argument("deductible", deductible, "0 or more")
  if (any(width < 0, na.rm = TRUE)) stop_argument("limit", limit, "0 or more", "Inf means no limit.")
  n <- if (length(from) && length(width)) max(length(from), length(width)) else 0L
  premium <- measured(check_loss(dist), "layer", rep_len(from, n), rep_len(width, n))
  warn_if_unresolved(dist, evaluate(dist, "probability", from, lower_tail = FALSE), from, least_resolved)
  shaped_like(premium, if (length(from) == n) deductible else limit)
}

#' @rdname stop_loss_premium
#' @export
mean_excess <- function(dist, threshold) {
  amounts <- check_numeric(threshold, "threshold")
  excess <- measured(check_loss(dist), "mean_excess", amounts)
  warn_if_unresolved(dist, evaluate(dist, "probability", amounts, lower_tail = FALSE), amounts)
  shaped_like(excess, threshold)
}
