#' Fit a mixed Erlang body with a heavy tail to claims
#'
#' Fits a mixed Erlang up to a threshold, and a generalised Pareto or a Pareto above it, by maximum likelihood. Unlike
#' [fit_mixerlang()], the result has a tail that goes on as the largest claims do, so it can price layers beyond them.
#'
#' The result describes **the claims above `trunc_lower`**: it has no weight below that. So the frequency that goes with
#' it, in [compound()] or [claims()], is that of the claims in your data.
#'
#' The body is fitted as in [fit_mixerlang()], by AIC. The density may jump at the threshold. The fit uses no random
#' numbers.
#'
#' @section The threshold:
#' If you give none, the tail is fitted at about 25 thresholds, from the median claim to the eleventh largest, and each
#' fit is tested against the claims above it by a likelihood ratio. Of the thresholds with 30 claims or more above them,
#' the choice is the lowest whose p-value is above 0.25 while the next two are above 0.1. Failing that, it is the lowest
#' above 0.25, or the one with the largest p-value. No rule replaces a look at `plot()`: the tail index should be steady
#' from the threshold on.
#'
#' @section Censoring:
#' A claim that is censored below the threshold may lie on either side of it. It counts in full in the tail and its
#' probability. The body takes an even sample of such claims, in the proportion that Turnbull's estimate puts below the
#' threshold, so it is near the maximum of the likelihood rather than at it.
#'
#' @section Warnings:
#' You get a warning, of class `cedant_warning`, when the tail does not fit the claims above the threshold (p < 0.001),
#' when it ends before twice the largest claim, and when the body did not converge, is far from the data, or has claims
#' heaped on one value.
#'
#' @param x Numeric vector of claims, 0 or more, or a [survival::Surv()] object as in [fit_mixerlang()]. For `print()`,
#'   a fit.
#' @param threshold One number, or `NULL` to choose it. At least 10 claims that are not right-censored must lie above
#'   it, and 5 positive ones at or below it.
#' @param tail `"gpd"`, the generalised Pareto, whose shape is kept above -0.5; or `"pareto"`, which has one parameter
#'   fewer and is steadier on few claims. Both are as in [as_loss()].
#' @param censored Logical, one value or one a claim: `TRUE` where the claim is only known to exceed `x`, as at a policy
#'   limit.
#' @param trunc_lower One number: a smaller claim would not be in the data at all. `x` is the whole claim, not its
#'   excess over this.
#' @param object A fit.
#' @param ... Not used.
#' @return A loss distribution that also has the class `cedant_fit_spliced`. Its mean is infinite if the tail index,
#'   `alpha` or `1 / shape`, is 1 or less.
#'
#'   * `coef()` gives a named vector: the body's coefficients before truncation, as in [fit_mixerlang()]; `threshold`;
#'     `tail_probability`; and then `shape` and `scale`, or `alpha`.
#'   * `logLik()` counts the body's degrees of freedom, one for the tail's probability, the tail's parameters, and one
#'     for a threshold that was chosen. It gives `AIC()` and `BIC()`.
#'   * `nobs()` counts all claims.
#' @references Reynkens, T., Verbelen, R., Beirlant, J. and Antonio, K. (2017). Modelling censored losses using
#'   splicing: a global fit strategy with mixed Erlang and extreme value distributions. *Insurance: Mathematics and
#'   Economics* 77, 65-77.
#' @seealso [plot.cedant_fit_spliced()] to see the tail against the data.
#' @examples
#' set.seed(1)
#' losses <- c(rgamma(900, 3, scale = 1000), 8000 * runif(100)^(-1 / 1.8))
#' fit <- fit_spliced(losses[losses > 1000], threshold = 8000, tail = "pareto", trunc_lower = 1000)
#' fit
#'
#' # 40 such claims a year, and a layer beyond most of them
#' stop_loss_premium(fit, 50000, 100000) * 40
#' @export
fit_spliced <- function(x, threshold = NULL, tail = c("gpd", "pareto"), censored = FALSE, trunc_lower = 0) {
  if (missing(x)) stop_input("`x` is missing. Give the claims, as a numeric vector or a survival::Surv object.")
  family <- check_choice(tail, "tail", c("gpd", "pareto"))
  claims <- read_claims(x, censored, trunc_lower, Inf)
  if (any(claims$trunc_lower != claims$trunc_lower[[1L]])) {
    stop_argument(
      "trunc_lower", claims$trunc_lower, "the same for all claims",
      "Give the highest bound and the claims above it, or use fit_mixerlang(), which takes one for each claim."
    )
  }
  claims$trunc_lower <- claims$trunc_lower[[1L]]
  is_chosen <- is.null(threshold)
  threshold <- if (is_chosen) choose_threshold(claims, family) else check_threshold(threshold, claims)
  parts <- fit_splice(claims, threshold, family)
  fit <- spliced_loss(c(parts, list(family = family, is_chosen = is_chosen, claims = claims)))
  warn_about_splice(fit)
  fit
}

#' @param claims Claims.
#' @param family String.
#' @noRd
choose_threshold <- function(claims, family) {
  tails <- tails_by_threshold(claims, family)
  if (nrow(tails)) return(chosen_threshold(tails))
  stop_input(
    "`x` has too few different values for a spliced fit, which needs ", claims_per_tail, " above a threshold that are ",
    "not right-censored, and ", claims_per_erlang, " positive ones up to it. Use fit_mixerlang(), or state the loss ",
    "with as_loss()."
  )
}

#' @param threshold Anything.
#' @param claims Claims.
#' @noRd
check_threshold <- function(threshold, claims) {
  threshold <- check_positive(threshold, "threshold")
  fault <- splice_fault(claims, threshold)
  if (is.null(fault)) return(threshold)
  stop_input(
    "`threshold` cannot be ", describe(threshold), ": ", fault, ". Move it, or leave it out to have it chosen."
  )
}

#' The body, the tail and its probability
#'
#' The likelihood is a product of one factor for each, but for the claims that straddle the threshold.
#' @param claims Claims.
#' @param threshold Number.
#' @param family String.
#' @noRd
fit_splice <- function(claims, threshold, family) {
  above <- is_above(claims, threshold)
  below <- claims$upper <= threshold
  straddles <- !above & !below
  in_body <- some_claims(claims, below | sampled_for_body(claims, straddles, threshold))
  in_body[c("upper", "trunc_upper")] <- list(pmin(in_body$upper, threshold), threshold)
  rules <- search_rules(in_body, "AIC", 1e4)
  body <- fit_claims(in_body, rules, start_progress(1))

  within <- probability_between(body, claims$trunc_lower, threshold)
  rest_of_body <- function(rows) probability_between(body, claims$lower[rows], threshold) / within
  shares <- rest_of_body(straddles)
  # Given the tail, the log-likelihood is concave in its probability.
  best_probability <- function(tail) {
    reached <- -expm1(-tail_hazard(tail, claims$upper[straddles]))
    at <- function(p) sum(above) * log(p) + sum(below) * log1p(-p) + sum(log((1 - p) * shares + p * reached))
    range <- c(sum(above), sum(!below)) / length(above)
    p <- if (any(straddles)) stats::optimize(at, range, maximum = TRUE, tol = 1e-10)$maximum else range[[1L]]
    c(probability = p, log_likelihood = at(p))
  }
  is_coupled <- any(claims$upper[straddles] < Inf)
  tail <- fit_tail(claims, threshold, family, function(tail) {
    if (is_coupled) best_probability(tail)[["log_likelihood"]] else 0
  })
  split <- best_probability(tail)
  sampled <- sampled_for_body(claims, straddles, threshold)
  list(
    body = body, rules = rules, tail = tail[c("threshold", "shape", "scale", "error")],
    probability = split[["probability"]],
    log_likelihood = body$log_likelihood - sum(log(rest_of_body(sampled))) + tail$log_likelihood +
      if (is_coupled) 0 else split[["log_likelihood"]]
  )
}

#' An even sample of the claims that straddle the threshold, each by its chance of lying below it
#' @param claims Claims.
#' @param straddles Logical vector.
#' @param threshold Number.
#' @noRd
sampled_for_body <- function(claims, straddles, threshold) {
  if (!any(straddles)) return(straddles)
  steps <- empirical_steps(claims)
  survival <- function(x) c(1, steps$survival)[findInterval(x, steps$x) + 1L] * (x < Inf)
  rows <- which(straddles)[order(claims$lower[straddles])]
  start <- survival(claims$lower[rows])
  chance <- (start - survival(threshold)) / pmax(start - survival(claims$upper[rows]), 1e-300)
  replace(straddles, rows, diff(round(cumsum(c(0, chance)))) > 0)
}

#' The fit as a loss, which keeps all that it says of itself as its `splice`
#' @param splice List from `fit_splice()`, with `family`, `is_chosen` and `claims`.
#' @noRd
spliced_loss <- function(splice) {
  tail <- splice$tail
  from <- splice$claims$trunc_lower
  erlangs <- new_mixerlang(splice$body$shapes, splice$body$weights, splice$body$rate)
  body <- transform_losses(
    list(erlangs), "conditional", "", above = if (from > 0) from else -Inf, below = tail$threshold
  )
  pareto <- as_loss("gpd", shape = tail$shape, scale = tail$scale, threshold = tail$threshold)
  prob <- c(1 - splice$probability, splice$probability)
  label <- paste0(
    "Mixed Erlang with a ", if (splice$family == "gpd") "generalised ", "Pareto tail above ",
    format_exact(tail$threshold, 5L), if (from > 0) paste(", for claims above", format_exact(from))
  )
  fit <- transform_losses(list(body, pareto), "mixture", label, prob = prob)
  fit$mean <- sum(
    prob * c(loss_mean(body), if (tail$shape < 1) tail$threshold + tail$scale / (1 - tail$shape) else Inf)
  )
  fit$splice <- splice
  class(fit) <- c("cedant_fit_spliced", class(fit))
  fit
}

#' @param fit A spliced fit.
#' @noRd
warn_about_splice <- function(fit) {
  splice <- fit$splice
  tail <- splice$tail
  p_value <- tail_p_value(tail, splice$claims, 1L + (splice$family == "gpd"))
  largest <- max(splice$claims$lower)
  doubts <- c(
    if (!splice$body$converged) "The body of the fit did not converge. Look at plot(fit), and try another `threshold`.",
    doubt_ties(splice$claims),
    if (!is.null(doubt_limits(splice$body, splice$rules))) {
      "The fit is far from the claims below the threshold. Look at plot(fit, \"qq\"), and lower `threshold`."
    },
    if (p_value < 0.001) {
      paste0(
        "The tail does not fit the claims above ", format_exact(tail$threshold, 5L), " (p = ",
        format(p_value, digits = 1L),
        "). Look at plot(fit), and try another `threshold`", if (splice$family == "pareto") " or tail = \"gpd\"", "."
      )
    },
    if (fit$top < 2 * largest) {
      paste0(
        "The claims show no heavy tail: the fit's ends at ", format_exact(fit$top, 4L), ", and the largest claim is ",
        format_exact(largest, 4L), ". It gives no chance to a larger loss. Use fit_mixerlang(), or tail = \"pareto\"."
      )
    }
  )
  for (doubt in doubts) warn_cedant(doubt)
}
