#' Sums of losses, and changes of unit
#'
#' `X + Y` is the sum of two independent losses, so `X + X` is not `2 * X`. `a * X` and `X / a` change the unit, and
#' `X + a` adds a fixed amount. To add losses that depend on each other, put them in a [book()] and take its [gross()]
#' total.
#'
#' The sum of two mixed Erlang risks is one too, and so is the sum of two Poisson [claims()].
#'
#' @param e1,e2 Loss distributions, or one of them and one number that is 0 or more.
#' @return A loss distribution.
#' @examples
#' attritional <- as_loss("gamma", mean = 80, cv = 0.15)
#' storm <- as_loss("lognormal", mean = 20, cv = 1)
#' VaR(attritional + storm, 0.995)
#' 1.05 * storm + 2
#' @export
Ops.cedant_loss <- function(e1, e2) {
  operator <- get(".Generic")
  is_loss <- c(inherits(e1, "cedant_loss"), !missing(e2) && inherits(e2, "cedant_loss"))
  if (operator == "+" && all(is_loss)) return(derive(list(check_loss(e1, "e1"), check_loss(e2, "e2")), add_losses))
  if (operator %in% c("+", "*") && !missing(e2) && !all(is_loss)) {
    change <- if (operator == "+") shift_loss else scale_loss
    return(if (is_loss[[1L]]) change(e1, e2) else change(e2, e1))
  }
  if (operator == "/" && !is_loss[[2L]]) return(scale_loss(e1, 1 / check_positive(e2, "divisor")))
  stop_input(
    "`", operator, "` does not give a loss here. Add a loss or a number, or multiply or divide by a number. For the ",
    "excess over an amount, take ceded(portfolio(x, treaty = stop_loss(amount)))."
  )
}

#' @param both List of two loss distributions.
#' @noRd
add_losses <- function(both) {
  if (all(vapply(both, inherits, NA, "cedant_mixerlang"))) {
    # Rates too far apart for a series are no trouble to the lattice.
    sum <- tryCatch(add_mixerlangs(both[[1L]], both[[2L]]), cedant_too_large = function(e) NULL)
    if (!is.null(sum)) return(sum)
  }
  if (all(vapply(both, is_poisson_claims, NA))) return(add_claims(both[[1L]], both[[2L]]))
  sum <- tabulate_sum(both, "Sum of independent losses")
  sum$moments <- moments_of_cumulants(cumulants(both[[1L]]) + cumulants(both[[2L]]))
  sum
}

#' @param x,y Mixed Erlang risks.
#' @noRd
add_mixerlangs <- function(x, y) {
  total <- .Call(C_add, list(first = x, second = y))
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
  if (factor == 0) new_mixerlang(0L, 1, 1) else derive(list(x), function(x) rescale(x[[1L]], factor))
}

#' @param x A loss distribution.
#' @param amount Anything; it must be a number.
#' @noRd
shift_loss <- function(x, amount) {
  check_loss(x, "e1")
  amount <- check_number(amount, "amount", "one finite number, 0 or more")
  if (amount == 0) return(x)
  label <- paste0(loss_heading(x), ", plus ", format_exact(amount))
  transform_losses(list(x), "linear", label, shift = amount, factor = 1, upper = Inf)
}
