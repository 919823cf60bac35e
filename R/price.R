#' Price a loss or a book
#'
#' The premium that a [distortion()] gives a loss, or a book's total \eqn{R}, and each portfolio's part of it.
#'
#' With assets \eqn{a}, the premium is the integral of \eqn{g(P(R > x))} from 0 to \eqn{a}. A portfolio's part is the
#' mean of its loss \eqn{T_j} under the probabilities that the distortion gives to the total's amounts, which is known
#' as the natural allocation:
#' \deqn{E[T_j g'(S(R)); R \le a] + g(S(a)) a E[T_j / R \mid R > a],}{
#'   E[T_j g'(S(R)); R <= a] + g(S(a)) a E[T_j / R | R > a],}
#' where \eqn{S(x) = P(R > x)}. Years with the same total are weighed alike, and in a year of default the portfolios
#' share the assets in proportion to their losses. With `"tvar"` and no limit on the assets, this is [allocate()].
#'
#' A distortion magnifies the far tail: `s^0.1` turns a probability of 1e-13 into 5%. Named distributions and mixed
#' Erlang risks have their tails to any depth. For a table or a total, the error of the tail is put through the
#' distortion, and a premium that may be wrong by more than 1e-5 of itself comes with a warning. Under a
#' correlation matrix that is sampled, the bar is a standard error of 1e-3.
#'
#' A premium is `Inf`, with a warning, if the tail is too heavy for the distortion: for `"ph"`, if the tail index times
#' the parameter is 1 or less, and for `"ccoc"`, if the loss is unlimited. Finite `assets` always give a finite premium.
#'
#' @param x A book, a portfolio or a loss distribution.
#' @param distortion A distortion.
#' @param of String: a book's total, `"ceded"`, `"gross"` or `"retained"`. A loss is priced as it is.
#' @param assets One number above 0: the most that can be paid in a year.
#' @return A data frame with a row for each portfolio, or one for a loss, and the columns `unit`; `mean`, of what is
#'   paid; `premium`; `standalone`, the premium of the unit by itself, with the same assets; `margin`, which is
#'   `premium - mean`; and `loss_ratio`, which is `mean / premium`.
#' @references Mildenhall, S. J. and Major, J. A. (2022). *Pricing Insurance Risk: Theory and Practice*. Wiley.
#' @seealso [calibrate_distortion()], [optimise_treaties()].
#' @examples
#' price(as_loss("pareto", alpha = 2.5, threshold = 1), distortion("ph", 0.5))
#' b <- example_book()
#' price(b, distortion("wang", 0.3))
#' price(b, distortion("ccoc", 0.1), "gross", assets = VaR(gross(b), 0.995))
#' @export
price <- function(x, distortion, of = "ceded", assets = Inf) {
  if (missing(distortion)) stop_input("`distortion` is missing. Give one, such as distortion(\"wang\", 0.3).")
  distortion <- check_distortion(distortion)
  of <- check_choice(of, "of", views)
  assets <- check_assets(assets)
  if (!inherits(x, c("cedant_loss", "cedant_book", "cedant_portfolio"))) {
    stop_argument("x", x, "a book or a loss distribution", "Make one with book() or as_loss().")
  }
  found <- once_each_warning(if (inherits(x, "cedant_loss")) {
    c(list(unit = "total"), price_alone(as_readable(x, "fine"), distortion, assets))
  } else {
    price_book(check_book(x, "x"), distortion, of, assets)
  })
  new_table(c(
    found[c("unit", "mean", "premium", "standalone")],
    list(margin = found$premium - found$mean, loss_ratio = found$mean / found$premium)
  ))
}

#' @param assets Anything.
#' @noRd
check_assets <- function(assets) {
  check_number(assets, "assets", "one number above 0 (Inf for no limit)", .Machine$double.xmin, Inf)
}

#' @param dist A loss distribution, from `as_readable()`.
#' @param distortion A distortion.
#' @param assets Number.
#' @param subject String: the loss in words.
#' @noRd
price_alone <- function(dist, distortion, assets, subject = "this loss") {
  premium <- checked_premiums(dist, distortion, 0, assets, subject)
  mean <- if (assets == Inf) total_mean(dist) else evaluate(dist, "layer", 0, assets)
  list(mean = mean, premium = premium, standalone = premium)
}

#' @param book A book.
#' @param distortion A distortion.
#' @param of String: one of `views`.
#' @param assets Number.
#' @noRd
price_book <- function(book, distortion, of, assets) {
  units <- names(book$portfolios)
  request <- new_request(of, amounts = assets[is.finite(assets)], whole = "fine")
  alone <- Map(function(total, j) {
    price_alone(warn_if_signed(total), distortion, assets, portfolio_subject(book, j, of))
  }, totals_of(book, request, as.list(seq_along(units))), seq_along(units))
  found <- c(list(unit = units), lapply(stats::setNames(nm = names(alone[[1L]])), function(figure) {
    vapply(alone, `[[`, 0, figure)
  }))
  if (sum(found$standalone > 0) <= 1L) return(found)

  asked <- list(book = book, request = request, distortion = distortion, assets = assets)
  parts <- .Call(C_price, asked)
  if (is.character(parts)) stop_book_too_large(book, of, parts)
  total <- warn_if_signed(parts$dist)
  exact <- if (is_approximation(total)) exact_book(book)
  if (!is.null(exact)) total$origin <- totals_of(exact, for_origin(request), list(seq_along(units)))[[1L]]
  # An infinite premium has had its warning, with the portfolio's name.
  if (all(parts$premium < Inf)) checked_premiums(total, distortion, 0, assets, paste("the", of, "total"))
  if (total$negative == 0 && !isTRUE(parts$error <= max(1e-5, allowed_error(total, "layer")))) {
    warn_rough_price(
      total, "A portfolio's part of the premium", parts$error,
      "Very thin layers cause this, as does a distortion that rests on very remote years."
    )
  }
  found$premium <- parts$premium
  if (assets < Inf) found$mean <- parts$mean
  found
}

#' A portfolio's loss in words, with its first risks
#' @param book A book.
#' @param j Whole number: the portfolio.
#' @param of String: one of `views`.
#' @noRd
portfolio_subject <- function(book, j, of) {
  risks <- enumerate(names(book$portfolios[[j]]$risks), 4L)
  paste0("the ", of, " loss of ", names(book$portfolios)[j], " (", risks, ")")
}

#' The premiums of layers, unchecked
#' @param dist A loss distribution, from `as_readable()`.
#' @param distortion A distortion.
#' @param from,to Double vectors: the layers' ends.
#' @param with_error `TRUE` for the relative errors, as the attribute `error`.
#' @noRd
layer_premiums <- function(dist, distortion, from, to, with_error = FALSE) {
  .Call(C_premium, list(dist = dist, distortion = distortion, from = from, to = to, with_error = with_error))
}

#' The same with every warning that is due
#' @inheritParams layer_premiums
#' @param subject String: the loss in words.
#' @noRd
checked_premiums <- function(dist, distortion, from, to, subject = "this loss") {
  premiums <- layer_premiums(dist, distortion, from, to, TRUE)
  if (any(premiums == Inf)) {
    cause <- if (distort(distortion, 1e-300) == distort(distortion, 1e-200)) {
      "it is unlimited and the distortion charges for every unit of capital"
    } else {
      "its tail is too heavy for this distortion"
    }
    warn_cedant(
      "The premium of ", subject, " is infinite, as ", cause, ". For a finite one, give `assets` or a limit."
    )
  }
  error <- max(0, attr(premiums, "error"))
  if (error > allowed_premium_error(dist)) {
    warn_rough_price(
      dist, paste("The premium of", subject), error,
      "It rests on a far tail that is cut off or extrapolated. Use a milder distortion, or give `assets` or a limit."
    )
  }
  premiums <- as.vector(premiums)
  if (is_approximation(dist)) {
    warn_if_moved(
      dist, rep(paste("premium of", subject), length(premiums)), premiums,
      layer_premiums(as_readable(dist$origin), distortion, from, to)
    )
  }
  premiums
}

#' @param dist A loss distribution.
#' @noRd
allowed_premium_error <- function(dist) max(1e-5, allowed_error(dist, "layer"))

#' @param dist A loss distribution.
#' @inheritParams warn_inaccurate
#' @noRd
warn_rough_price <- function(dist, subject, error, cause) {
  if (is_sampled(dist)) warn_rough_sample(subject, error) else warn_inaccurate(subject, error, cause)
}
