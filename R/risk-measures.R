#' Value at risk and tail value at risk
#'
#' VaR at the level \eqn{p} is the least \eqn{x} with \eqn{F(x) \ge p}{F(x) >= p}. TVaR, or expected shortfall, is
#' \eqn{VaR + E(X - VaR)_+ / (1 - p)}{VaR + E(X - VaR)+ / (1 - p)}: the mean of the worst \eqn{1 - p} of years. Where
#' VaR falls on an atom, that is not the mean of the losses above VaR.
#'
#' The package actuar has functions of the same names. Whichever package is attached last, both work on both packages'
#' objects. On a cedant object, `actuar::CTE()` gives the TVaR defined here.
#'
#' @param x A loss distribution, or a book or portfolio, which stands for its [ceded()] total.
#' @param conf.level,probs Numeric vector of levels between 0 and 1.
#' @param names `TRUE` or `FALSE`: name the results like `"99%"`?
#' @param ... Passed on with an object of actuar's; otherwise not used.
#' @return A numeric vector, as long as the levels. At level 1 both measures are the largest possible loss.
#' @references Acerbi, C. and Tasche, D. (2002). On the coherence of expected shortfall. *Journal of Banking and
#'   Finance* 26, 1487-1503.
#' @examples
#' b <- example_book()
#' VaR(b, 0.995)
#' TVaR(b, 0.99)
#' TVaR(gross(b))
#' quantile(gross(b))
#' @export
VaR <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) UseMethod("VaR")

#' @rdname VaR
#' @export
TVaR <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) UseMethod("TVaR")

#' @rdname VaR
#' @importFrom stats quantile
#' @export
quantile.cedant_loss <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ...) {
  if (...length()) check_no_dots(...)
  risk_measure(check_loss(x, "x"), "quantile", check_levels(probs, "probs"), names)
}

#' @rawNamespace S3method(actuar::VaR, cedant_loss)
#' @export
VaR.cedant_loss <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) {
  if (...length()) check_no_dots(...)
  risk_measure(check_loss(x, "x"), "quantile", check_levels(conf.level), names)
}

#' @rawNamespace S3method(actuar::CTE, cedant_loss, TVaR.cedant_loss)
#' @export
TVaR.cedant_loss <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) {
  if (...length()) check_no_dots(...)
  risk_measure(check_loss(x, "x"), "tvar", check_levels(conf.level), names)
}

#' @rawNamespace S3method(actuar::VaR, cedant_book)
#' @export
VaR.cedant_book <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) {
  check_no_dots(...)
  book_measure(x, "ceded", "quantile", check_levels(conf.level), names)
}

#' @rawNamespace S3method(actuar::CTE, cedant_book, TVaR.cedant_book)
#' @export
TVaR.cedant_book <- function(x, conf.level = c(0.9, 0.95, 0.99), names = TRUE, ...) {
  check_no_dots(...)
  book_measure(x, "ceded", "tvar", check_levels(conf.level), names)
}

#' @rdname VaR
#' @export
quantile.cedant_book <- function(x, probs = seq(0, 1, 0.25), names = TRUE, ...) {
  check_no_dots(...)
  book_measure(x, "ceded", "quantile", check_levels(probs, "probs"), names)
}

#' A book's VaR or TVaR, from a total that is computed for these levels alone
#' @param book Anything; it is checked here.
#' @param of String: one of `views`.
#' @param what,levels,names As `risk_measure()` takes them.
#' @noRd
book_measure <- function(book, of, what, levels, names) {
  book <- check_book(book, "x")
  total <- totals_of(book, new_request(of, tails = 1 - levels), list(seq_along(book$portfolios)))[[1L]]
  risk_measure(warn_if_signed(total), what, levels, names)
}

#' @param dist A loss distribution.
#' @param what String: `"quantile"` or `"tvar"`.
#' @param levels Double vector.
#' @param names Anything; it must be `TRUE` or `FALSE`.
#' @noRd
risk_measure <- function(dist, what, levels, names) {
  is_exact <- any(.subset2(dist, "method") == "series", na.rm = TRUE)
  values <- if (is_exact) evaluate(dist, what, levels) else measured(dist, what, levels)
  warn_if_unresolved(dist, 1 - levels, evaluate(dist, "quantile", levels))
  if (check_flag(names, "names") && length(levels)) names(values) <- level_names(levels)
  values
}

#' @param levels Double vector.
#' @noRd
level_names <- function(levels) {
  labels <- sprintf("%.15g%%", 100 * levels)
  if (anyNA(levels)) labels[is.na(levels)] <- ""
  labels
}

# The default methods are not named VaR.default and TVaR.default, or actuar's generics would find them from here, and
# call back for ever.

#' @param x,... Anything.
#' @rawNamespace S3method(VaR, default, pass_var_to_actuar)
#' @noRd
pass_var_to_actuar <- function(x, ...) actuar_generic("VaR", x)(x, ...)

#' @param x,... Anything.
#' @rawNamespace S3method(TVaR, default, pass_tvar_to_actuar)
#' @noRd
pass_tvar_to_actuar <- function(x, ...) actuar_generic("CTE", x)(x, ...)

#' actuar's generic, if it has a method for `x`
#' @param name String: the generic.
#' @param x Anything.
#' @noRd
actuar_generic <- function(name, x) {
  if (is.object(x) && requireNamespace("actuar", quietly = TRUE)) {
    for (class in class(x)) {
      method <- utils::getS3method(name, class, optional = TRUE, envir = asNamespace("actuar"))
      if (!is.null(method)) return(getExportedValue("actuar", name))
    }
  }
  stop_argument("x", x, "a loss distribution or a book", "To make one from amounts or a cdf, see as_loss().")
}
