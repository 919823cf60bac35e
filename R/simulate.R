#' Simulate a book's risks
#'
#' Exact draws from the joint distribution, from R's random number generator, which nothing else in the package uses
#' for a book. Use this to check its figures, or for a question that it does not answer.
#'
#' @param object A book whose dependence is admissible.
#' @param nsim One whole number: how many years.
#' @param seed `NULL`, or one number for [set.seed()]. With a number, the generator's state is put back afterwards.
#' @param ... Not used.
#' @param ceded `TRUE` to add what each portfolio cedes, in columns named like `A.ceded`. The draws stay the same.
#' @return A data frame of gross losses, with a row for each year and a column for each risk, and the attribute `seed`
#'   as [stats::simulate()] describes it. For [claims()] the loss is the year's total.
#' @examples
#' b <- update(example_book(), dependence = sarmanov(c("X1:X2" = 0.9)))
#' years <- simulate(b, 10000, seed = 1, ceded = TRUE)
#' c(simulated = mean(years$A.ceded), exact = mean(ceded(b, "A")))
#' @importFrom stats simulate
#' @export
simulate.cedant_book <- function(object, nsim = 1, seed = NULL, ceded = FALSE, ...) {
  check_no_dots(...)
  object <- check_book_parts(check_book(object, "object"))
  labels <- c(risk_names(object), if (check_flag(ceded, "ceded")) paste0(names(object$portfolios), ".ceded"))
  check_distinct(labels, "column")
  nsim <- check_count(nsim, "nsim")
  check_draws(nsim * length(labels), "nsim")
  claims <- nsim * sum(vapply(book_risks(object), function(x) if (inherits(x, "cedant_claims")) x$count$mean else 0, 0))
  if (claims > 1e10) {
    stop_too_large("`nsim` years have about ", describe(claims), " claims, and the limit is 1e10. Draw fewer years.")
  }
  if (!isTRUE(object$verified) && isFALSE(least_bracket(object)$admissible)) {
    stop_inadmissible(object, admissibility(object), "as a negative density cannot be simulated")
  }

  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1L)
  state <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    on.exit(set_generator(state))
    set.seed(check_number(seed, "seed", "NULL or one whole number", -.Machine$integer.max, .Machine$integer.max))
  }
  columns <- .Call(C_simulate, list(book = object, nsim = nsim, ceded = ceded))
  if (is.null(columns)) {
    stop_cedant(
      "cedant_inadmissible", "A draw met a point where the joint density is negative, so this book cannot be ",
      "simulated. Multiply ", parameter_name(object), " by admissibility(book)$max_scale."
    )
  }
  names(columns) <- labels
  structure(new_table(columns), seed = if (is.null(seed)) state else structure(seed, kind = as.list(RNGkind())))
}

#' @param state Integer vector: a `.Random.seed`.
#' @noRd
set_generator <- function(state) assign(".Random.seed", state, envir = globalenv())
