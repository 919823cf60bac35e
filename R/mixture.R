#' One of several losses
#'
#' The loss that is each of those given with its probability: a year is quiet or bad, or a claim is small or large. For
#' the sum of losses, see [Ops.cedant_loss].
#'
#' @param ... Loss distributions, or one list of them. One number stands for that fixed amount.
#' @param prob Numeric vector: their probabilities, which add up to 1.
#' @return A loss distribution.
#' @examples
#' small <- as_loss("gamma", mean = 2, cv = 0.8)
#' large <- as_loss("pareto", alpha = 1.8, threshold = 10)
#' mixture(small, large, prob = c(0.95, 0.05))
#' mixture(0, large, prob = c(0.9, 0.1))
#' @export
mixture <- function(..., prob) {
  parts <- list(...)
  if (length(parts) == 1L && is.list(parts[[1L]]) && !is.object(parts[[1L]])) parts <- parts[[1L]]
  parts <- lapply(parts, function(x) if (is.numeric(x) && length(x) == 1L) as_loss(x) else x)
  parts <- check_members(
    parts, "cedant_loss", "a loss distribution", "mixture", "Make one with as_loss(), and give `prob = ` by name."
  )
  if (missing(prob)) stop_input("`prob` is missing. Give a probability for each of the ", length(parts), " losses.")
  weights <- check_probabilities(prob, "prob")
  if (length(weights) != length(parts)) stop_argument("prob", prob, paste("as many as the", length(parts), "losses"))
  label <- paste("Mixture of", sum(weights > 0), "losses")
  if (sum(weights > 0) == 1L) return(parts[[which(weights > 0)]])
  transform_losses(unname(parts[weights > 0]), "mixture", label, prob = weights[weights > 0])
}

#' A loss, given that it lies in a range
#'
#' The distribution of `x` given `above < x <= below`. The amounts stay as they are: nothing is subtracted. Use it for
#' the claims above a reporting threshold, whose number you know, from a distribution of all claims.
#'
#' @param x A loss distribution.
#' @param above,below One number each.
#' @return A loss distribution.
#' @seealso `upper` in [as_loss()] caps a loss instead.
#' @examples
#' large <- conditional(as_loss("lognormal", mean = 1, cv = 3), above = 5)
#' large
#' compound(large, lambda = 12)
#' @export
conditional <- function(x, above = -Inf, below = Inf) {
  check_loss(x, "x")
  above <- check_number(above, "above", "one number", -Inf, Inf)
  below <- check_number(below, "below", "one number", -Inf, Inf)
  if (above < 0 && below == Inf) return(x)
  ends <- c(if (above >= 0) paste("above", format_exact(above)), if (below < Inf) paste("at most", format_exact(below)))
  range <- paste(ends, collapse = " and ")
  label <- paste0(loss_heading(x), ", given that it is ", range)
  x <- as_readable(x, "fine")
  ends <- c(above, below)
  mass <- max(-diff(evaluate(x, "probability", ends, lower_tail = FALSE)), diff(evaluate(x, "probability", ends)))
  if (!(mass > 1e-280)) {
    stop_input(
      "The condition has the probability 0: `x` is never ", range, ". Check `above` and `below`, and their units."
    )
  }
  if (mass < 1e-90 || sum(x[["cut"]]) > 1e-8 * mass) {
    stop_input(
      "The condition has the probability ", format(mass, digits = 2L), ", which is further out than `x` is known. ",
      "Describe the loss in that range directly, with as_loss()."
    )
  }
  transform_losses(list(x), "conditional", label, above = above, below = below)
}
