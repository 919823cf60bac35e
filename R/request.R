# What the engines are asked for, and the options that go with it.

#' A request, as src/model/request.h describes it
#' @param of String: one of `views`.
#' @param tails Double vector: 1 minus the levels at which VaR and TVaR are wanted; `NA` is dropped.
#' @param amounts Double vector: where the tail is wanted, with `NA` for the TVaR at the tail of that index.
#' @param whole String: `"named"` for these alone, or `"quick"` or `"fine"` for the whole distribution too.
#' @noRd
new_request <- function(of, tails = double(), amounts = double(), whole = "named") {
  list(
    of = of, method = wanted_method(), tolerance = wanted_tolerance(), whole = whole,
    tails = if (anyNA(tails)) tails[!is.na(tails)] else tails, amounts = amounts
  )
}

#' The option `cedant.method`
#' @noRd
wanted_method <- function() {
  method <- getOption("cedant.method")
  if (is.null(method)) "auto" else check_choice(method, "options(cedant.method)", c("auto", "series", "lattice"))
}

#' The option `cedant.tolerance`
#' @noRd
wanted_tolerance <- function() {
  tolerance <- getOption("cedant.tolerance")
  if (is.null(tolerance)) return(1e-6)
  check_number(tolerance, "options(cedant.tolerance)", "one number from 1e-10 to 0.01", 1e-10, 0.01)
}

#' Called by the C code with the option `cedant.threads`, if that is set
#' @param threads Anything.
#' @noRd
check_threads <- function(threads) {
  check_count(check_number(threads, "options(cedant.threads)", "one whole number from 1 to 256", 1, 256), "threads")
}

#' The options that decide results, for a worker to set
#' @noRd
wanted_options <- function() list(cedant.method = wanted_method(), cedant.tolerance = getOption("cedant.tolerance"))
