#' Distortions
#'
#' A distortion \eqn{g} raises the probabilities of large losses. It is concave and increasing, with \eqn{g(0) = 0} and
#' \eqn{g(1) = 1}, and the premium of a loss \eqn{X} is the integral of \eqn{g(P(X > x))} over \eqn{x}.
#'
#' | `family` | \eqn{g(s)} | Parameter \eqn{a} | No margin at |
#' |---|---|---|---|
#' | `"ph"`, proportional hazard | `s^a` | above 0, up to 1 | 1 |
#' | `"wang"` | `pnorm(qnorm(s) + a)` | 0 or more | 0 |
#' | `"dual"` | `1 - (1 - s)^a` | 1 or more | 1 |
#' | `"tvar"` | `min(1, s / (1 - a))` | from 0 to below 1 | 0 |
#' | `"ccoc"`, constant cost of capital | `(a + s) / (1 + a)` for `s > 0` | the return, 0 or more | 0 |
#'
#' A function of your own is checked and tabulated once, one probability at a time. It may have kinks, and may jump at
#' 0. It is followed down to 1e-300, or as far as its formula keeps its digits, and below that continued as a power of
#' `s`. That power decides whether the premium of a heavy tail is finite.
#'
#' `calibrate_distortion()` finds the parameter at which a loss has a given premium, such as the market's for a whole
#' book. [price()] can then divide that premium, or price other losses on the same basis.
#'
#' @param family String: one of the above. For `distortion()`, it may instead be a function of a probability.
#' @param parameter One number; none for a function.
#' @param x A loss distribution, such as `ceded(book)`.
#' @param premium One number: the premium that `x` is to have.
#' @inheritParams price
#' @return A distortion, of class `cedant_distortion`, with the elements `family` and `parameter`.
#' @references Wang, S. (1996). Premium calculation by transforming the layer premium density. *ASTIN Bulletin*, 26(1),
#'   71-92.
#'
#'   Mildenhall, S. J. and Major, J. A. (2022). *Pricing Insurance Risk: Theory and Practice*. Wiley.
#' @examples
#' distortion("wang", 0.3)
#' distortion(function(s) pmin(1, 0.02 + 1.3 * s) * (s > 0))
#' b <- example_book()
#' market <- calibrate_distortion(ceded(b), "dual", premium = 1.5 * mean(ceded(b)))
#' price(b, market)
#' @export
distortion <- function(family, parameter) {
  if (missing(family)) stop_input("`family` is missing. Give one of ", family_choices(), ", or a function.")
  if (is.function(family)) {
    if (!missing(parameter)) stop_input("`parameter` is not used with a function. Write its value into the function.")
    return(new_distortion("function", NA_real_, fun = family, table = tabulate_distortion(family)))
  }
  family <- check_choice(family, "family", names(distortion_families))
  form <- distortion_families[[family]]
  if (missing(parameter)) stop_input("`parameter` is missing. For \"", family, "\", give one number ", form$must, ".")
  must <- paste0("one number ", form$must, " for \"", family, "\"")
  new_distortion(family, check_number(parameter, "parameter", must, form$range[1L], form$range[2L], form$remedy))
}

# `at` gives the parameter from a strength, which runs from 0, for no margin, to infinity.
distortion_families <- list(
  ph = list(
    label = "Proportional hazard", formula = "s^a", range = c(.Machine$double.xmin, 1), must = "above 0 and up to 1",
    remedy = "It is the power of the survival; for an index of 2, write 0.5.",
    at = function(strength) 1 / (1 + strength)
  ),
  wang = list(
    label = "Wang", formula = "pnorm(qnorm(s) + a)", range = c(0, 1000), must = "from 0 to 1,000", at = identity
  ),
  dual = list(
    label = "Dual", formula = "1 - (1 - s)^a", range = c(1, 1e100), must = "from 1 on",
    at = function(strength) 1 + strength
  ),
  tvar = list(
    label = "TVaR", formula = "min(1, s / (1 - a))", range = c(0, 1 - 1e-15), must = "from 0 to below 1",
    at = function(strength) strength / (1 + strength)
  ),
  ccoc = list(
    label = "Constant cost of capital", formula = "(a + s) / (1 + a) for s > 0", range = c(0, 1e100),
    must = "from 0 on (0.1 for a return of 10%)", at = identity
  )
)

#' @noRd
family_choices <- function() toString(dQuote(names(distortion_families), FALSE))

#' @param family String.
#' @param parameter Number.
#' @param ... Further elements.
#' @noRd
new_distortion <- function(family, parameter, ...) {
  structure(list(version = format_version, family = family, parameter = parameter, ...), class = "cedant_distortion")
}

#' @param x Anything.
#' @noRd
check_distortion <- function(x) {
  check_object(x, "distortion", "cedant_distortion", "a distortion", "Make one with distortion().")
}

#' @param distortion A distortion.
#' @param s Double vector of probabilities.
#' @noRd
distort <- function(distortion, s) .Call(C_distort, list(distortion = distortion, s = s))

#' The table of a user's function, which is refused unless it is a concave distortion
#' @param fun Function.
#' @noRd
tabulate_distortion <- function(fun) {
  refuse <- function(...) {
    stop_input(
      "`family` is not a concave distortion: ", ..., ". It must rise from 0 at 0 to 1 at 1, ever less steeply, and so ",
      "lie between s and 1."
    )
  }
  g <- function(s) {
    value <- tryCatch(fun(s), error = function(e) refuse("at ", describe(s), " it fails with \"", e$message, "\""))
    if (!is.numeric(value) || length(value) != 1L || (s > 0 && !is.finite(value))) {
      refuse("at ", describe(s), " it gives ", describe(value))
    }
    as.double(value)
  }
  if (isTRUE(abs(g(0)) > 1e-12)) refuse("at 0 it is ", describe(g(0)), " (for a jump there, multiply by `s > 0`)")
  if (abs(g(1) - 1) > 1e-9) refuse("at 1 it is ", describe(g(1)))
  s <- c(10^seq(-300, -21), 10^seq(-20, -3.1, by = 0.1), seq_len(1000L) / 1000)
  values <- vapply(s, g, 0)
  check_concave(c(0, s), c(0, values), refuse)
  # A concave g is never below s, so there its formula has cancelled, as 1 - (1 - s)^2 does.
  least <- if (any(values < s / 2)) max(s[values < 1e-7], min(s[values >= s / 2])) else s[1L]
  .Call(C_distortion_table, list(log_g = function(log_s) log(max(g(exp(log_s)), exp(log_s))), least = log(least)))
}

#' @param s,values Double vectors: increasing probabilities, and the function there.
#' @param refuse Function that raises the error, from the parts of its reason.
#' @noRd
check_concave <- function(s, values, refuse) {
  slack <- 1e-12
  falls <- which(diff(values) < -slack)
  if (length(falls)) refuse("it falls after ", describe(s[falls[1L]]))
  inner <- seq(2L, length(s) - 1L)
  along <- (s[inner] - s[inner - 1L]) / (s[inner + 1L] - s[inner - 1L])
  dips <- values[inner - 1L] + along * (values[inner + 1L] - values[inner - 1L]) - values[inner]
  if (max(dips) > slack) refuse("it grows steeper at ", describe(s[inner][which.max(dips)]))
}

#' @export
print.cedant_distortion <- function(x, ...) {
  form <- distortion_families[[check_distortion(x)$family]]
  if (is.null(form)) {
    write_wrapped("Distortion from a function")
  } else {
    write_wrapped(form$label, " distortion: g(s) = ", form$formula, ", with a = ", format_exact(x$parameter))
  }
  s <- c(0.001, 0.01, 0.1, 0.5)
  write_wrapped("It prices chances of ", toString(format_percent(s)), " as ", toString(format_percent(distort(x, s))))
  invisible(x)
}

#' @rdname distortion
#' @export
calibrate_distortion <- function(x, family, premium, assets = Inf) {
  x <- as_readable(check_object(
    x, "x", "cedant_loss", "a loss distribution", "For a book, take ceded(), gross() or retained() of it."
  ), "fine")
  if (missing(family)) stop_input("`family` is missing. Give one of ", family_choices(), ".")
  if (missing(premium)) stop_input("`premium` is missing. Give the premium that `x` is to have.")
  family <- check_choice(family, "family", names(distortion_families))
  premium <- check_number(premium, "premium", "one finite number, 0 or more")
  assets <- check_assets(assets)
  form <- distortion_families[[family]]
  at <- function(strength) new_distortion(family, min(form$at(strength), form$range[2L]))
  premium_at <- function(strength) layer_premiums(x, at(strength), 0, assets)
  least <- premium_at(0)
  if (abs(premium - least) <= 1e-9 * premium) return(at(0))

  # The premium rises with the strength, and may become infinite on the way.
  most <- min(assets, evaluate(x, "quantile", 1))
  check_attainable(premium, least, most, family)
  miss <- function(log_strength) 1 - 2 / (1 + premium_at(exp(log_strength)) / premium)
  upper <- 0
  while (miss(upper) < 0 && upper < 35) upper <- upper + 1
  if (miss(upper) < -1e-10) stop_unattainable(premium, family, least, premium_at(exp(upper)))
  found <- at(exp(if (miss(upper) <= 0) upper else stats::uniroot(miss, c(-40, upper), tol = 1e-13)$root))
  reached <- checked_premiums(x, found, 0, assets)
  if (abs(reached / premium - 1) > 1e-6) stop_unattainable(premium, family, least, min(reached, most))
  found
}

#' @param premium Number: the target.
#' @param least,most Numbers: the mean and the most that can be paid.
#' @param family String.
#' @noRd
check_attainable <- function(premium, least, most, family) {
  if (least == Inf) stop_input("`x` has an infinite mean, so all its premiums are infinite. Give finite `assets`.")
  if (family == "ccoc" && most == Inf) {
    stop_input(
      "`x` is unlimited, so its \"ccoc\" premium is its mean, ", describe(least), ", or infinite, and never ",
      describe(premium), ". Give finite `assets`."
    )
  }
  if (premium < least || premium > most) stop_unattainable(premium, family, least, most)
}

#' @inheritParams check_attainable
#' @noRd
stop_unattainable <- function(premium, family, least, most) {
  stop_input(
    "No \"", family, "\" distortion gives `x` a `premium` of ", describe(premium), ". Choose one from its mean, ",
    format_exact(least), if (most < Inf) paste(", up to", format_exact(most)) else ", upwards", "."
  )
}
