#' @rdname mixerlang
#' @export
Ops.cedant_loss <- function(e1, e2) {
  operator <- get(".Generic")
  is_loss <- c(inherits(e1, "cedant_loss"), !missing(e2) && inherits(e2, "cedant_loss"))
  if (operator == "+" && all(is_loss)) return(add_risks(check_risk(e1, "e1"), check_risk(e2, "e2")))
  if (operator == "*" && !all(is_loss)) return(if (is_loss[[1L]]) scale_loss(e1, e2) else scale_loss(e2, e1))
  if (operator == "/" && !is_loss[[2L]]) return(scale_loss(e1, 1 / check_positive(e2, "divisor")))
  stop_input(
    "`", operator, "` does not give a mixed Erlang risk here. Add two risks, or multiply or divide a loss by a number."
  )
}

#' @param x,y Mixed Erlang risks.
#' @noRd
add_risks <- function(x, y) {
  total <- tryCatch(
    .Call(C_add, x, y),
    cedant_too_large = function(e) {
      stop_too_large(
        "The sum of risks with the rates ", describe(x$rate), " and ", describe(y$rate), " needs too long a series. ",
        "Put them in a portfolio() of a book() instead, and take its gross() total."
      )
    }
  )
  new_mixerlang(
    total$shapes, total$weights / sum(total$weights), total$rate,
    method = if (x$method == "series") y$method else x$method,
    error = min(1, x$error + y$error + 2 * total$error), cut = x$cut + y$cut + total$cut
  )
}

#' @param x A loss distribution.
#' @param factor Anything; it must be a number.
#' @noRd
scale_loss <- function(x, factor) {
  check_loss(x, "e1")
  factor <- check_number(factor, "factor", "one finite number, 0 or more")
  if (factor == 0) return(new_mixerlang(0L, 1, 1))
  rate <- x$rate / factor
  if (!is.finite(rate) || (x$rate > 0 && rate < .Machine$double.xmin)) {
    stop_argument("factor", factor, "near enough to 1 to leave a rate")
  }
  if (!inherits(x, "cedant_total")) return(new_mixerlang(x$shapes, x$weights, rate, x$method, x$error, x$cut))
  x[c("rate", "top", "breaks")] <- list(rate, factor * x$top, factor * x$breaks)
  x
}
