#' A year's claims, kept apart
#'
#' A frequency and a severity, as in [compound()], but with the claims kept apart so that a treaty can act on each one.
#' As a loss distribution it is the year's total.
#'
#' A book's dependence acts on the number of claims. Their sizes are independent of it, and of each other. The sum of
#' two Poisson `claims()` is one too, so several perils can stand under one per-claim treaty.
#'
#' `largest_claim()` is the distribution of a year's largest claim, which is 0 in a year without any. Its survival is
#' the occurrence exceedance probability (OEP) curve, as that of the claims themselves is the aggregate one (AEP).
#'
#' @inheritParams compound
#' @param x Claims.
#' @return A loss distribution; for `claims()`, of class `cedant_claims`.
#' @references Klugman, S. A., Panjer, H. H. and Willmot, G. E. (2012). *Loss Models: From Data to Decisions*, 4th
#'   edition. Wiley.
#' @examples
#' large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8)
#' large
#' VaR(large, 0.995)
#' VaR(largest_claim(large), 0.995)
#' @export
claims <- function(severity, frequency = "poisson", ...) {
  check_severity(severity)
  count <- claim_count(frequency, list(...))
  derive(list(severity), function(severity) new_claims(severity[[1L]], count))
}

#' @param severity A loss distribution.
#' @param count List from `claim_count()`.
#' @noRd
new_claims <- function(severity, count) {
  result <- list(version = format_version, severity = without_source(as_readable(severity, "fine")), count = count)
  class(result) <- c("cedant_claims", "cedant_loss")
  result
}

#' @rdname claims
#' @export
largest_claim <- function(x) {
  check_object(
    x, "x", "cedant_claims", "claims", "Make them with claims() or read_events(); compound() keeps only their sum."
  )
  derive(list(x), function(x) {
    x <- x[[1L]]
    transform_losses(list(x$severity), "largest", paste("Largest claim of", count_label(x$count)), count = x$count)
  })
}

#' The year's total as a table
#' @param dist Claims.
#' @param request List from `new_request()`, or `NULL` for a quick table.
#' @noRd
claims_table <- function(dist, request = NULL) {
  if (is.null(request)) request <- new_request("gross", whole = "quick")
  table <- tabulate_sum(list(dist), paste("Annual loss of", count_label(dist$count)), request)
  if (request$whole != "named") table$moments <- known_moments(dist)
  table
}

#' @export
as_readable.cedant_claims <- function(dist, whole = "quick") claims_table(dist, new_request("gross", whole = whole))

#' @export
loss_heading.cedant_claims <- function(dist) {
  paste0("Claims from ", count_label(dist$count), ". Each claim: ", loss_heading(dist$severity))
}

#' @export
known_moments.cedant_claims <- function(dist) {
  moments_of_cumulants(compound_cumulants(dist$count, cumulants(dist$severity)))
}

#' @export
loss_mean.cedant_claims <- function(dist) if (dist$count$mean == 0) 0 else dist$count$mean * loss_mean(dist$severity)

#' @export
kernel_scale.cedant_claims <- function(dist) dist$count$mean

#' @export
rescale.cedant_claims <- function(dist, factor) new_claims(rescale(dist$severity, factor), dist$count)

#' @param x A loss distribution.
#' @noRd
is_poisson_claims <- function(x) inherits(x, "cedant_claims") && x$count$family == "poisson"

#' @param x,y Poisson claims.
#' @noRd
add_claims <- function(x, y) {
  rates <- c(x$count$mean, y$count$mean)
  if (sum(rates) == 0) return(x)
  new_claims(mixture(x$severity, y$severity, prob = rates / sum(rates)), list(family = "poisson", mean = sum(rates)))
}
