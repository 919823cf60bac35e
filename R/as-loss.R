#' A loss distribution from a name, a cdf, amounts or a fit
#'
#' Turns what you have into a loss distribution, as it is: heavy tails, atoms and gaps included. The result can be a
#' risk in a [portfolio()], or the severity of [compound()] or [claims()].
#'
#' @section What `x` can be:
#' * **A name**, with its parameters by name. `"lognormal"`, `"gamma"` and `"weibull"` take `mean`, and `cv` or `sd`.
#'   `"pareto"` takes `alpha` and `threshold`, and has the survival `(threshold / x)^alpha`. `"gpd"`, the generalised
#'   Pareto, takes `shape`, `scale` and a `threshold` that is 0 by default.
#' * **A cdf**, such as [plnorm()], followed by its parameters. It is tabulated once, to about 11 digits, and its jumps
#'   are kept as atoms. If it has the argument `lower.tail`, its survival is followed down to 1e-100, and otherwise to
#'   about 1e-11; a generalised Pareto that is fitted there continues it. Mass below 0 counts as 0 if it is under 1e-9,
#'   and is otherwise an error.
#' * **Amounts**, such as a list of claims or of simulated years. They are equally likely unless you give `prob`.
#' * **A fit** from `fitdistrplus::fitdist()` or `fitdistcens()`.
#' * **A loss distribution**, to be capped at `upper`.
#'
#' @param x A string, a function, a numeric vector, a fit or a loss distribution.
#' @param ... The parameters of the name or the cdf, or `prob` for amounts.
#' @param upper One positive number: amounts above it count as `upper`, which so becomes an atom. To leave them out
#'   instead, use [conditional()].
#' @return A loss distribution, for the functions in [loss-distribution], [VaR()], [moments()] and
#'   [stop_loss_premium()].
#' @references Klugman, S. A., Panjer, H. H. and Willmot, G. E. (2012) *Loss Models: From Data to Decisions*, 4th
#'   edition. Wiley.
#' @seealso [mixture()], [conditional()] and [Ops.cedant_loss] make losses from others. [fit_mixerlang()] fits one to
#'   claims.
#' @examples
#' as_loss("lognormal", mean = 20, cv = 0.6)
#' as_loss("pareto", alpha = 1.8, threshold = 1, upper = 50)
#' as_loss(pweibull, shape = 0.7, scale = 1000)
#' TVaR(as_loss(c(0, 100), prob = c(0.97, 0.03)), 0.95)
#' @export
as_loss <- function(x, ..., upper = Inf) {
  if (missing(x)) stop_input("`x` is missing. Give a distribution's name, a cdf, amounts or a fit.")
  upper <- check_number(upper, "upper", "one number above 0 (Inf for none)", .Machine$double.xmin, Inf)
  if (is.character(x)) return(new_parametric(x, list(...), upper))
  if (inherits(x, "stepfun")) {
    check_no_dots(...)
    return(loss_of_steps(x, upper))
  }
  if (is.function(x)) return(loss_of_cdf(x, list(...), upper, deparse(substitute(x), nlines = 1L)))
  if (is.numeric(x) && !inherits(x, "Surv")) return(loss_of_amounts(x, list(...), upper))
  if (!inherits(x, c("cedant_loss", "fitdist", "fitdistcens"))) {
    remedy <- if (is.data.frame(x)) "Give one of its columns."
    if (inherits(x, "Surv")) remedy <- "Use fit_spliced() or fit_mixerlang()."
    stop_argument("x", x, "a distribution's name, a cdf, amounts, a fit by fitdistrplus or a loss distribution", remedy)
  }
  check_no_dots(...)
  if (inherits(x, "cedant_loss")) cap_loss(check_loss(x, "x"), upper) else loss_of_fit(x, upper, parent.frame())
}

#' @param x A loss distribution.
#' @param upper Number.
#' @noRd
cap_loss <- function(x, upper) {
  if (upper == Inf) return(x)
  if (inherits(x, "cedant_parametric")) return(replace(x, "upper", min(upper, x$upper)))
  label <- paste0(loss_heading(x), ", capped at ", format_exact(upper))
  transform_losses(list(x), "linear", label, shift = 0, factor = 1, upper = upper)
}

#' @param x Numeric vector.
#' @param given List: the further arguments.
#' @param upper Number.
#' @noRd
loss_of_amounts <- function(x, given, upper) {
  if (length(given) > 1L || !all(names(given) %in% "prob")) {
    unknown <- setdiff(fill_names(given, ".."), "prob")
    stop_input("Amounts take `prob` and `upper`, not ", toString(paste0("`", unknown, "`")), ".")
  }
  if (!length(x) || NCOL(x) > 1L) stop_argument("x", x, "a vector of at least one amount")
  bad <- which(is.na(x) | x < 0 | (x == Inf & upper == Inf))[1L]
  if (!is.na(bad)) {
    stop_input(
      "Amount ", bad, " of `x` is ", describe(x[[bad]]), ", and losses are finite and 0 or more. ",
      "Correct it, or leave it out."
    )
  }
  prob <- if (is.null(given[1L][[1L]])) rep(1 / length(x), length(x)) else check_probabilities(given[[1L]], "prob")
  if (length(prob) != length(x)) stop_argument("prob", given[[1L]], paste("as many as the", length(x), "amounts"))
  amounts <- pmin(as.double(x), upper)
  order <- order(amounts)
  table <- .Call(C_table_of_amounts, list(amounts = amounts[order], prob = prob[order]))
  new_tabulated(table, paste("Discrete loss with", count_of(sum(table$atoms > 0), "amount")))
}

#' @param x A step function, such as an `ecdf()`.
#' @param upper Number.
#' @noRd
loss_of_steps <- function(x, upper) {
  amounts <- stats::knots(x)
  cdf <- x(c(amounts[1L] - 1, (amounts + c(amounts[-1L], amounts[length(amounts)] + 2)) / 2))
  if (is.unsorted(cdf) || abs(cdf[1L]) > 1e-9 || abs(cdf[length(cdf)] - 1) > 1e-9) {
    stop_input("`x` must be a cdf, but this step function does not rise from 0 to 1.")
  }
  loss_of_amounts(amounts, list(diff(cdf)), upper)
}

#' @param fit A fit by fitdistrplus.
#' @param upper Number.
#' @param where Environment in which its cdf is looked for.
#' @noRd
loss_of_fit <- function(fit, upper, where) {
  name <- paste0("p", fit$distname)
  cdf <- get0(name, where, "function", ifnotfound = get0(name, asNamespace("stats"), "function"))
  if (is.null(cdf)) stop_input("The fit's cdf, ", name, "(), was not found. Attach the package that has it.")
  loss_of_cdf(cdf, c(as.list(fit$estimate), fit$fix.arg), upper, name)
}
