#' The annual loss from a frequency and a severity
#'
#' The sum of a random number of independent claims, from a hundredth to hundreds of thousands a year. Any loss
#' distribution can be the severity, and there is no step or range to choose.
#'
#' A mixed Erlang severity gives a mixed Erlang, exactly. Any other goes through the count's generating function on a
#' lattice, to the accuracy that [error_bound()] describes.
#'
#' In a book, the dependence acts on a `compound()`'s annual amount. For a treaty on each claim, use [claims()].
#'
#' @param severity A loss distribution: one claim.
#' @param frequency String: `"poisson"`, `"negative binomial"`, `"binomial"` or `"geometric"`. Or a numeric vector: the
#'   probabilities of 0, 1, 2, ... claims.
#' @param ... The frequency's parameters, each one number, named as in [dpois()], [dnbinom()], [dbinom()] and [dgeom()]:
#'   `lambda`; `size` with `prob` or `mu`; `size` and `prob`; `prob` or `mu`.
#' @return A loss distribution, with an atom at 0 for the years without a claim.
#' @references Panjer, H. H. (1981) Recursive evaluation of a family of compound distributions. *ASTIN Bulletin* 12,
#'   22-26.
#'
#'   Grubel, R. and Hermesmeier, R. (1999) Computation of compound distributions I: aliasing errors and exponential
#'   tilting. *ASTIN Bulletin* 29, 197-214.
#' @examples
#' claim <- as_loss("lognormal", mean = 10, cv = 3)
#' TVaR(compound(claim, lambda = 100), 0.99)
#' compound(claim, "negative binomial", size = 20, mu = 500)
#' compound(as_loss(c(1, 2.5, 40), prob = c(0.6, 0.39, 0.01)), c(0.5, 0.3, 0.2))
#' @export
compound <- function(severity, frequency = "poisson", ...) {
  check_severity(severity)
  count <- claim_count(frequency, list(...))
  derive(list(severity), function(severity) compound_of(severity[[1L]], count))
}

#' @param severity Anything.
#' @noRd
check_severity <- function(severity) {
  check_object(severity, "severity", "cedant_loss", "a loss distribution", "Make one with as_loss().")
  warn_if_unseen(severity, "`severity`")
}

#' @param severity A loss distribution.
#' @param count List from `claim_count()`.
#' @noRd
compound_of <- function(severity, count) {
  is_mixerlang <- inherits(severity, "cedant_mixerlang")
  if (count$mean == 0 || (is_mixerlang && max(severity$shapes) == 0L)) {
    return(new_mixerlang(0L, 1, if (is_mixerlang) severity$rate else 1))
  }
  if (is_mixerlang && count$family != "table") {
    sum <- tryCatch(compound_mixerlang(severity, count), cedant_too_large = function(e) NULL)
    if (!is.null(sum)) return(sum)
  }
  claims_table(new_claims(severity, count), new_request("gross", whole = "fine"))
}

#' @param severity A mixed Erlang risk.
#' @param count List from `claim_count()`, of Panjer's class.
#' @noRd
compound_mixerlang <- function(severity, count) {
  parameters <- switch(count$family,
    poisson = c(0, count$mean), binomial = c(count$size, count$mean / count$size),
    c(1, count$size) / (1 + count$size / count$mean)
  )
  total <- .Call(C_compound, list(
    severity = severity, is_binomial = count$family == "binomial", parameters = parameters
  ))
  new_mixerlang(
    total$shapes, total$weights / sum(total$weights), total$rate, severity$method,
    error = min(1, count$mean * severity$error + 2 * total$error), cut = min(1, count$mean * severity$cut + total$cut)
  )
}
