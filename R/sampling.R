# What is particular to a total from sampling: its target, and the words for its standard errors.

#' Whether a loss rests on sampling, so that its errors are standard errors
#' @param dist A loss distribution.
#' @noRd
is_sampled <- function(dist) identical(.subset2(dist, "method"), "sampling") || is_sample(dist)

#' Whether a loss is itself a sample, which comes out the same whatever is asked of it
#' @param dist A loss distribution.
#' @noRd
is_sample <- function(dist) !is.null(.subset2(dist, "coherence"))

#' The relative standard error that is wanted of TVaR at 99%; as in src/sampling/sampled_total.h
#' @noRd
sampling_target <- function() 200 * wanted_tolerance()

#' The relative standard error above which a figure warns
#'
#' When TVaR at 99% meets its target, the other figures are usually well inside these.
#' @param what String: the quantity.
#' @noRd
allowed_standard_error <- function(what) {
  sampling_target() * switch(what, tvar = 5, quantile = , moment = 50, density = 1000, probability = 250, 100)
}

#' @param subject String: the figure, as the start of a sentence.
#' @param error Number: its relative standard error.
#' @noRd
warn_rough_sample <- function(subject, error) {
  verdict <- if (isTRUE(error < 0.5)) {
    paste("has a standard error of", format(signif(error, 1L)), "of itself")
  } else {
    "may be far off"
  }
  warn_cedant(
    subject, " ", verdict, ", as the copula's matrix has no single factor and is sampled. A smaller ",
    "`options(cedant.tolerance)` takes more points. See ?error_bound."
  )
}
