#' The annual loss from a frequency and a severity
#'
#' The sum of a random number of independent claims is again mixed Erlang, at the severity's rate. Its weights are
#' computed directly, so there is no discretisation, and hundreds of thousands of expected claims are no trouble.
#'
#' If the severity is an approximation, [error_bound()] is its error times the expected number of claims.
#'
#' @param severity A mixed Erlang risk: one claim.
#' @param frequency String: `"poisson"`, `"negative binomial"` or `"binomial"`.
#' @param ... The frequency's parameters, each one number, named as in [dpois()], [dnbinom()] and [dbinom()]: `lambda`;
#'   `size` with `prob` or `mu`; `size` and `prob`.
#' @return A mixed Erlang risk, with an atom at 0 for the years without a claim.
#' @examples
#' claim <- mixerlang(c(0.7, 0.3), scale = 1000, shapes = c(1, 6))
#' compound(claim, lambda = 2)
#' TVaR(compound(claim, "negative binomial", size = 20, mu = 500), 0.99)
#' @export
compound <- function(severity, frequency = "poisson", ...) {
  check_risk(severity, "severity")
  frequency <- check_choice(frequency, "frequency", c("poisson", "negative binomial", "binomial"))
  count <- claim_count(frequency, list(...))
  if (count$mean == 0 || max(severity$shapes) == 0L) return(new_mixerlang(0L, 1, severity$rate))
  total <- tryCatch(
    .Call(C_compound, severity, frequency == "binomial", count$parameters),
    cedant_too_large = function(e) {
      stop_too_large(
        "The annual loss of ", describe(count$mean), " expected claims of a `severity` with shapes up to ",
        max(severity$shapes), " needs too long a series. Use a severity with smaller shapes: raise `tol` in ",
        "as_mixerlang(), or lower `max_shape` in fit_mixerlang()."
      )
    }
  )
  new_mixerlang(
    total$shapes, total$weights / sum(total$weights), total$rate, severity$method,
    error = min(1, count$mean * severity$error + 2 * total$error), cut = min(1, count$mean * severity$cut + total$cut)
  )
}

#' A frequency's mean, and its parameters as the C code takes them
#' @param frequency String.
#' @param given List: what the user gave.
#' @noRd
claim_count <- function(frequency, given) {
  forms <- switch(frequency,
    poisson = list("lambda"), binomial = list(c("size", "prob")), list(c("size", "prob"), c("size", "mu"))
  )
  labels <- fill_names(given, "..")
  if (anyDuplicated(labels) || !any(vapply(forms, setequal, NA, labels))) {
    wanted <- vapply(forms, function(form) paste0("`", form, "`", collapse = " and "), "")
    stop_input(
      "The ", frequency, " frequency takes ", paste(wanted, collapse = ", or "), " by name, not ",
      if (length(given)) toString(paste0("`", labels, "`")) else "nothing", "."
    )
  }
  amount <- function(name) check_number(given[[name]], name, "one finite number, 0 or more")
  if (frequency == "poisson") return(list(mean = amount("lambda"), parameters = c(0, amount("lambda"))))
  if (frequency == "binomial") {
    parameters <- c(check_count(given$size, "size"), check_number(given$prob, "prob", "from 0 to 1", upper = 1))
    return(list(mean = prod(parameters), parameters = parameters))
  }
  size <- amount("size")
  if (size == 0) return(list(mean = 0))
  odds <- if ("mu" %in% labels) {
    amount("mu") / size
  } else {
    prob <- check_number(given$prob, "prob", "above 0 and at most 1", .Machine$double.xmin, 1)
    (1 - prob) / prob
  }
  list(mean = size * odds, parameters = c(1, size) / (1 + 1 / odds))
}
