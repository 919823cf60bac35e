# What a spliced fit says of itself.

#' @param x Anything.
#' @param name String: the argument.
#' @return Its `splice`.
#' @noRd
check_spliced <- function(x, name) {
  splice <- check_object(x, name, "cedant_fit_spliced", "a fit from fit_spliced()")[["splice"]]
  if (!is.list(splice) || !all(c("body", "tail", "probability", "log_likelihood", "claims") %in% names(splice))) {
    stop_damaged("splice")
  }
  splice
}

#' @rdname fit_spliced
#' @export
coef.cedant_fit_spliced <- function(object, ...) {
  check_no_dots(...)
  splice <- check_spliced(object, "object")
  tail <- splice$tail
  c(
    coef(splice$body), threshold = tail$threshold, tail_probability = splice$probability,
    if (splice$family == "gpd") c(shape = tail$shape, scale = tail$scale) else c(alpha = 1 / tail$shape)
  )
}

#' @rdname fit_spliced
#' @export
logLik.cedant_fit_spliced <- function(object, ...) {
  check_no_dots(...)
  splice <- check_spliced(object, "object")
  df <- attr(logLik(splice$body), "df") + 2L + (splice$family == "gpd") + splice$is_chosen
  structure(splice$log_likelihood, df = df, nobs = nobs(object), class = "logLik")
}

#' @rdname fit_spliced
#' @param use.fallback Ignored; other packages pass it to [nobs()].
#' @export
nobs.cedant_fit_spliced <- function(object, use.fallback = FALSE, ...) {
  check_no_dots(...)
  length(check_spliced(object, "object")$claims$lower)
}

#' @rdname fit_spliced
#' @export
print.cedant_fit_spliced <- function(x, ...) {
  splice <- check_spliced(x, "x")
  NextMethod()
  tail <- splice$tail
  digits <- function(value) format_exact(value, 4L)
  with_error <- function(value, error) {
    paste0(digits(value), if (!is.na(error)) paste0(" (standard error ", format_exact(error, 2L), ")"))
  }
  write_wrapped(
    "Body: ", count_of(sum(splice$body$shapes > 0L), "Erlang"), " with the scale ", digits(1 / splice$body$rate), "."
  )
  write_wrapped(
    "Tail: ", format_percent(splice$probability), " of the claims, above a threshold that was ",
    if (splice$is_chosen) "chosen from the data" else "given", ". ",
    if (splice$family == "pareto") {
      paste("Tail index", with_error(1 / tail$shape, tail$error / tail$shape^2))
    } else {
      paste0(
        "Shape ", with_error(tail$shape, tail$error), ", scale ", digits(tail$scale),
        if (tail$shape > 0) paste(", tail index", digits(1 / tail$shape))
      )
    }, "."
  )
  write_wrapped("Fitted to ", describe_claims(splice$claims), ".")
  from <- splice$claims$trunc_lower
  if (from > 0) write_wrapped("It describes the claims above ", format_exact(from), " only: give it their frequency.")
  writeLines(describe_likelihood(x))
  invisible(x)
}

#' Plot a spliced fit
#'
#' Draws the tail against the data, on log scales where a Pareto tail is a straight line, and the tail index that each
#' threshold would give. From a good threshold on, the index stays level within its interval, which is two standard
#' errors of the shape, 1 / index, to either side. An index above the frame, or the infinite one of a light tail, is a
#' triangle at the top.
#'
#' @param x A fit from [fit_spliced()].
#' @param type Character vector: the panels to draw, of `"tail"`, `"index"`, `"density"` and `"qq"`. All but `"index"`
#'   are as in [plot.cedant_fit_mixerlang()].
#' @inheritParams plot.cedant_fit_mixerlang
#' @return Invisibly, a list with a data frame for each panel drawn. That of `index` has the `threshold`, the number of
#'   `claims` above it, the tail `index` with the `lower` and `upper` ends of its interval, and the `p_value` of the
#'   tail's fit.
#' @examples
#' set.seed(1)
#' fit <- fit_spliced(c(rgamma(900, 3), 8 * runif(100)^(-1 / 1.8)))
#' plot(fit)
#' plot(fit, c("density", "qq"))
#' @export
plot.cedant_fit_spliced <- function(x, type = c("tail", "index"), ...) {
  splice <- check_spliced(x, "x")
  panels <- list(
    tail = function(...) draw_fit_tail(..., threshold = splice$tail$threshold), index = draw_tail_index,
    density = draw_fit_density, qq = draw_fit_qq
  )
  panels <- panels[check_panels(type, names(panels))]
  given <- graphical_parameters(...)
  invisible(draw_panels(panels, x, empirical_steps(splice$claims), given))
}

#' @inheritParams draw_fit_density
#' @noRd
draw_tail_index <- function(fit, steps, given) {
  tails <- tails_by_threshold(fit$splice$claims, fit$splice$family)
  own <- fit$splice$tail
  index_of <- function(shape) 1 / pmax(shape, 0)
  data <- new_table(list(
    threshold = tails$threshold, claims = tails$claims, index = index_of(tails$shape),
    lower = index_of(tails$shape + 2 * tails$error), upper = index_of(tails$shape - 2 * tails$error),
    p_value = tails$p_value
  ))
  widest <- 1.05 * max(data$upper, index_of(own$shape), na.rm = TRUE)
  highest <- max(given_or(given, "ylim", min(20, 2.5 * index_of(own$shape), widest)))
  styles <- fit_styles(given)
  level <- min(index_of(own$shape), highest)
  label <- if (level < index_of(own$shape)) "Fit (higher still)" else "Fit"
  is_off <- data$index > highest
  curves <- list(
    new_strokes(
      data$threshold, pmin(data$lower, highest), pmin(data$upper, highest), styles$data,
      col = tint(styles$data$col, 0.5), lty = "solid", pch = NA
    ),
    new_curve(data$threshold[!is_off], data$index[!is_off], styles$data, "By threshold"),
    new_curve(data$threshold[is_off], rep(highest, sum(is_off)), styles$data, pch = 2L),
    new_curve(range(own$threshold, pmax(data$threshold, own$threshold)), rep(level, 2L), styles$fit, label),
    threshold_mark(own$threshold)
  )
  draw_chart(
    curves, list(main = "Tail index", xlab = "Threshold", ylab = "Tail index"), given, "x", "x", y = c(0, highest)
  )
  data
}
