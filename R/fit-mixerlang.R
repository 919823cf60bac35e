#' Fit a mixed Erlang risk to claims
#'
#' Fits the weights, the shapes, the rate and the number of components by maximum likelihood, to claims that may be
#' censored, truncated or zero. There is nothing to tune. The fit uses no random numbers, and is the same in any
#' currency unit.
#'
#' The result is the distribution of a claim **before truncation**. For the claims above a bound, take
#' [conditional()] of it, as in the examples; [compound()], [claims()] and [portfolio()] warn if they get a fit with
#' more than 1% of its weight outside the bounds. Exact zeros become an atom: shape 0.
#'
#' @section The search:
#' The rate sets how fine the mixture is. The search goes up a ladder of rates. On each rung it adds and merges
#' components and fits them by the EM algorithm, accelerated by Newton's method. It then makes the best rungs' shapes
#' whole, moves them while that pays, and maximises the likelihood of the winner. The likelihood has many peaks, and
#' the highest is not guaranteed. The search minimises `criterion`, with these safeguards:
#'
#' * A book's cost grows with its shapes. So each doubling, past 200, of the shape that the largest claim calls for
#'   must lower the criterion by 0.01 a claim, and by at least 4.
#' * Truncated claims say nothing of the weight outside their bounds. So each halving, below 10%, of the weight inside
#'   must lower the criterion by 1.
#' * While the shapes are chosen, a heap of equal values counts as an interval around them, so that rounded amounts do
#'   not become needles. The final weights, rate and likelihood use the values as given.
#' * There are at most 40 Erlang components, one for every 5 positive claims that are not right-censored, and one for
#'   every 2 distinct values.
#'
#' An interactive session shows the progress of a fit that takes more than a second.
#'
#' @section Warnings:
#' You get a warning, of class `cedant_warning`, when:
#'
#' * the data's tail is heavier than the fit's. A mixed Erlang follows the claims up to the largest and then falls
#'   exponentially, so it understates layers above that. The sign is a mean excess of more than 3 times the fit's beyond
#'   the largest claim: either that of both the 10 and the 3 largest claims, or that of a generalised Pareto which fits
#'   the largest claims, and significantly better than an exponential does. Use [fit_spliced()] for such data;
#' * the fit did not converge;
#' * the limits on shapes or components leave the fit far from the data;
#' * more than 95% of the weight lies outside the truncation bounds, or the data cannot place the last component
#'   because it lies beyond where they are censored or truncated;
#' * the claims take few distinct values, or at least 5% of them are heaped on one.
#'
#' @param x Numeric vector of claims, 0 or more, or a [survival::Surv()] object of type `"right"`, `"left"`,
#'   `"interval"`, `"interval2"` or `"counting"`, whose start times are lower truncation bounds. An interval that starts
#'   at 0 includes 0. At least 5 claims must be positive and not right-censored. For `print()`, a fit.
#' @param censored Logical, one value or one a claim: `TRUE` where the claim is only known to exceed `x`, as at a policy
#'   limit. This is the opposite of `Surv()`'s `event`.
#' @param trunc_lower,trunc_upper Numeric, one value or one a claim: a claim outside these bounds would not be in the
#'   data at all, as below a reporting threshold. `x` is the whole claim, not its excess over the bound.
#' @param criterion `"AIC"`, or `"BIC"` for fewer components.
#' @param max_shape One whole number, up to 1e6: the largest shape allowed. Lower it for quicker books.
#' @param object A fit.
#' @param ... Not used.
#' @return A risk, as from [mixerlang()], that also has the class `cedant_fit_mixerlang` and holds the claims.
#'
#'   * `coef()` gives a named vector: `shape1`, `shape2`, ..., `weight1`, `weight2`, ... and `rate`, with `weight0` for
#'     an atom at zero.
#'   * `logLik()` is in the claims' own unit. It counts two degrees of freedom an Erlang component and one for an atom,
#'     and gives `AIC()` and `BIC()`.
#'   * `nobs()` counts all claims, censored and zero ones too.
#' @references Verbelen, R., Gong, L., Antonio, K., Badescu, A. and Lin, S. (2015). Fitting mixtures of Erlangs to
#'   censored and truncated data using the EM algorithm. *ASTIN Bulletin* 45.
#' @seealso [plot.cedant_fit_mixerlang()] to see the fit against the data, and [fit_spliced()] for a heavy tail.
#' @examples
#' set.seed(1)
#' losses <- rloss(2000, mixerlang(c(0.7, 0.3), scale = 1000, shapes = c(3, 12)))
#'
#' # Claims below 1000 go unreported, and the policy limit is 15000.
#' claims <- losses[losses > 1000]
#' fit <- fit_mixerlang(pmin(claims, 15000), censored = claims > 15000, trunc_lower = 1000)
#' fit
#' coef(fit)
#'
#' # The expected excess over 10000 of a reported claim
#' stop_loss_premium(conditional(fit, above = 1000), 10000)
#' @export
fit_mixerlang <- function(x, censored = FALSE, trunc_lower = 0, trunc_upper = Inf, criterion = c("AIC", "BIC"),
                          max_shape = 10000) {
  if (missing(x)) stop_input("`x` is missing. Give the claims, as a numeric vector or a survival::Surv object.")
  criterion <- check_choice(criterion, "criterion", c("AIC", "BIC"))
  max_shape <- check_count(check_number(max_shape, "max_shape", "one whole number from 1 to 1e6", 1, 1e6), "max_shape")
  claims <- read_claims(x, censored, trunc_lower, trunc_upper)
  rules <- search_rules(claims, criterion, max_shape)
  fit <- fit_claims(claims, rules, start_progress(1))
  warn_about_fit(fit, rules)
  fit
}

#' What the search may do
#' @param claims Claims, from `read_claims()`.
#' @param criterion String: `"AIC"` or `"BIC"`.
#' @param max_shape Double: the largest shape allowed.
#' @noRd
search_rules <- function(claims, criterion, max_shape) {
  positive <- claims$upper > 0
  distinct <- length(count_intervals(claims$lower[positive], claims$upper[positive])$count)
  list(
    criterion = criterion, penalty = if (criterion == "AIC") 4 else 2 * log(length(positive)), max_shape = max_shape,
    max_erlangs = as.integer(max(1, min(40, sum(is_settled(claims)) %/% claims_per_erlang, distinct %/% 2))),
    max_steps = 200L
  )
}

#' The fit, without its warnings
#' @param claims Claims, from `read_claims()`.
#' @param rules List, from `search_rules()`.
#' @param progress Function from `start_progress()`.
#' @noRd
fit_claims <- function(claims, rules, progress) {
  on.exit(progress(NULL))
  unit <- max(claims$lower)
  scaled <- lapply(claims, `/`, unit)
  if (any(scaled$upper < 1e-300 & claims$upper > 0)) {
    stop_input(
      "`x` runs from ", describe(min(claims$upper[claims$upper > 0])), " to ", describe(unit),
      ", which is too wide a range to fit. Set the negligible values to 0."
    )
  }
  # Rounding removes the last bits, which depend on the unit and could turn the search another way.
  search_rows <- likelihood_rows(spread_heaps(round_claims(scaled)))
  found <- .Call(C_fit_mixerlang, list(
    rows = likelihood_rows(scaled), search_rows = search_rows, rules = rules, progress = progress
  ))
  progress(1)
  if (!isTRUE(found$log_likelihood > -Inf && min(found$log_weights, found$log_hull) > log(1e-280))) {
    stop_input(
      "The claims lie so far into the fit's tail that its weight between `trunc_lower` and `trunc_upper` is too small ",
      "to compute. Fit their excess, `x - trunc_lower`, or leave out the truncation."
    )
  }
  weights <- exp(found$log_weights)
  risk <- new_mixerlang(found$shapes, weights / sum(weights), found$rate / unit)
  densities <- sum(claims$lower == claims$upper & claims$lower > 0)
  extra <- list(
    log_likelihood = found$log_likelihood - densities * log(unit), criterion = rules$criterion,
    converged = found$converged, claims = claims
  )
  structure(c(unclass(risk), extra), class = c("cedant_fit_mixerlang", class(risk)))
}

#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_fit <- function(x, name) {
  check_object(x, name, "cedant_fit_mixerlang", "a fit from fit_mixerlang()")
  if (!is.double(x$log_likelihood) || length(x$log_likelihood) != 1L) stop_damaged("log_likelihood")
  parts <- if (is.list(x$claims)) x$claims[c("lower", "upper", "trunc_lower", "trunc_upper")] else list(NULL)
  sound <- vapply(parts, function(part) is.double(part) && length(part) > 0L && !anyNA(part), NA)
  if (!all(sound) || length(parts$upper) != length(parts$lower)) stop_damaged("claims")
  x
}

#' @rdname fit_mixerlang
#' @importFrom stats coef
#' @export
coef.cedant_fit_mixerlang <- function(object, ...) {
  check_no_dots(...)
  check_fit(object, "object")
  erlang <- object$shapes > 0L
  number <- cumsum(erlang)
  stats::setNames(
    c(object$shapes[erlang], object$weights, object$rate),
    c(paste0("shape", number[erlang]), paste0("weight", number), "rate")
  )
}

#' @rdname fit_mixerlang
#' @importFrom stats logLik
#' @export
logLik.cedant_fit_mixerlang <- function(object, ...) {
  check_no_dots(...)
  n <- nobs(object)
  structure(object$log_likelihood, df = length(object$shapes) + sum(object$shapes > 0L), nobs = n, class = "logLik")
}

#' @rdname fit_mixerlang
#' @param use.fallback Ignored; other packages pass it to [nobs()].
#' @importFrom stats nobs
#' @export
nobs.cedant_fit_mixerlang <- function(object, use.fallback = FALSE, ...) {
  check_no_dots(...)
  length(check_fit(object, "object")$claims$lower)
}

#' @rdname fit_mixerlang
#' @export
print.cedant_fit_mixerlang <- function(x, ...) {
  check_fit(x, "x")
  NextMethod()
  writeLines(strwrap(exdent = 2L, c(
    paste0("Fitted by ", x$criterion, " to ", describe_claims(x$claims), "."), describe_truncation(x),
    describe_likelihood(x),
    if (!isTRUE(x$converged)) "The fit did not converge."
  )))
  invisible(x)
}

#' "300 claims (12 right-censored)"
#' @param claims Claims.
#' @noRd
describe_claims <- function(claims) {
  censored <- claims$lower < claims$upper
  counts <- c(
    zero = sum(claims$upper == 0), `right-censored` = sum(censored & !is_settled(claims)),
    `in intervals` = sum(censored & is_settled(claims))
  )
  counts <- counts[counts > 0]
  paste0(
    count_of(length(censored), "claim"),
    if (length(counts)) paste0(" (", toString(paste(format_exact(counts), names(counts))), ")")
  )
}

#' Two lines on the likelihood and the criteria
#' @param fit A mixed Erlang fit or a spliced one.
#' @noRd
describe_likelihood <- function(fit) {
  two_places <- function(value) formatC(as.vector(value), format = "f", digits = 2L)
  c(
    paste0("Log-likelihood ", two_places(logLik(fit)), " on ", attr(logLik(fit), "df"), " degrees of freedom."),
    paste0("AIC ", two_places(stats::AIC(fit)), ", BIC ", two_places(stats::BIC(fit)), ".")
  )
}

#' A sentence on the truncation, or `NULL` if there is none
#' @param fit A fit.
#' @noRd
describe_truncation <- function(fit) {
  from <- fit$claims$trunc_lower
  to <- fit$claims$trunc_upper
  at <- function(bounds) paste(format_exact(unique(range(bounds))), collapse = " to ")
  sides <- c(if (any(from > 0)) paste("below at", at(from)), if (any(to < Inf)) paste("above at", at(to)))
  if (!length(sides)) return(NULL)
  outside <- 1 - probability_between(fit, min(from), max(to))
  paste0(
    "Truncated ", paste(sides, collapse = " and "), ". The risk is the untruncated distribution",
    if (min(from) > 0 || max(to) < Inf) paste0(", with ", format_percent(outside), " of it outside the bounds"), "."
  )
}
