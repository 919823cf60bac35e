#' @rdname mixerlang
#' @export
Ops.cedant_mixerlang <- function(e1, e2) {
  operator <- get(".Generic")
  is_risk <- c(inherits(e1, "cedant_mixerlang"), !missing(e2) && inherits(e2, "cedant_mixerlang"))
  if (operator == "+" && all(is_risk)) return(add_risks(e1, e2))
  if (operator == "*" && !all(is_risk)) return(if (is_risk[[1L]]) scale_risk(e1, e2) else scale_risk(e2, e1))
  if (operator == "/" && !is_risk[[2L]]) return(scale_risk(e1, 1 / check_positive(e2, "divisor")))
  stop_input(
    "`", operator, "` does not give a mixed Erlang risk here. Add two risks, or multiply or divide a risk by a number."
  )
}

#' @param x,y Mixed Erlang risks.
#' @noRd
add_risks <- function(x, y) {
  total <- tryCatch(
    .Call(C_add, check_risk(x, "e1"), check_risk(y, "e2")),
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

#' @param x A mixed Erlang risk.
#' @param factor Anything; it must be a number.
#' @noRd
scale_risk <- function(x, factor) {
  check_risk(x, "e1")
  factor <- check_number(factor, "factor", "one finite number, 0 or more")
  if (factor == 0) return(new_mixerlang(0L, 1, x$rate))
  rate <- x$rate / factor
  if (!is.finite(rate) || rate < .Machine$double.xmin) stop_argument("factor", factor, "small enough to leave a rate")
  new_mixerlang(x$shapes, x$weights, rate, x$method, x$error, x$cut)
}
