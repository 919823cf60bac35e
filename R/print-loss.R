#' Summary of a loss distribution
#'
#' @param object A loss distribution.
#' @param conf.level Numeric vector of levels for VaR and TVaR.
#' @param ... Not used.
#' @return A list of class `cedant_loss_summary`: a `heading`, the [moments()], the chance of no loss `zero`, the
#'   largest possible loss `top`, a data frame `measures` with the columns `conf.level`, `var` and `tvar`, and the
#'   [error_bound()] as `accuracy`.
#' @examples
#' summary(mixerlang(c(0.4, 0.6), rate = 0.12))
#' summary(retained(example_book()), conf.level = 0.995)
#' @export
summary.cedant_loss <- function(object, conf.level = c(0.9, 0.95, 0.99, 0.995), ...) {
  check_no_dots(...)
  levels <- check_levels(conf.level)
  heading <- loss_heading(check_loss(object, "object"))
  object <- as_readable(object)
  result <- once_each_warning(list(
    version = format_version, heading = heading, moments = shown_moments(object),
    zero = evaluate(object, "probability", 0), top = evaluate(object, "quantile", 1),
    measures = new_table(
      list(conf.level = levels, var = VaR(object, levels, FALSE), tvar = TVaR(object, levels, FALSE))
    ),
    accuracy = error_bound(object)
  ))
  structure(result, class = "cedant_loss_summary")
}

#' @export
print.cedant_loss_summary <- function(x, ...) {
  write_wrapped(x$heading)
  write_wrapped(spread_label(x$moments, x$zero, x$top))
  if (!anyNA(x$moments)) {
    shape <- vapply(x$moments[c("skewness", "kurtosis")], format, "", digits = 4L)
    write_wrapped("Skewness ", shape[[1L]], ", kurtosis ", shape[[2L]])
  }
  write_table(list(
    Level = level_names(x$measures$conf.level), VaR = format_amounts(x$measures$var),
    TVaR = format_amounts(x$measures$tvar)
  ), label_width = 20L)
  write_wrapped(accuracy_label(x$accuracy))
  invisible(x)
}

#' @export
print.cedant_total <- function(x, ...) {
  print(summary(x, c(0.99, 0.995)))
  invisible(x)
}

#' @export
print.cedant_mixerlang <- function(x, ...) {
  write_wrapped(loss_heading(check_risk(x, "x")))
  write_wrapped(spread_label(loss_moments(x), evaluate(x, "probability", 0), Inf))
  if (length(x$shapes) <= most_rows) {
    write_table(list(Shape = format_exact(x$shapes), Weight = format(x$weights, digits = 4L)), n_labels = 0L)
  } else {
    write_wrapped("Shapes from ", format_exact(min(x$shapes)), " to ", format_exact(max(x$shapes)), "; see weights()")
  }
  if (x$method != "series") write_wrapped(accuracy_label(error_bound(x)))
  invisible(x)
}

#' @export
print.cedant_loss <- function(x, ...) {
  write_wrapped(loss_heading(check_loss(x, "x")))
  table <- as_readable(x)
  write_wrapped(spread_label(shown_moments(table), evaluate(table, "probability", 0), evaluate(table, "quantile", 1)))
  invisible(x)
}

#' The moments, with `NA` for any that the far tail leaves without the digits that are printed
#' @param dist A loss distribution.
#' @noRd
shown_moments <- function(dist) {
  values <- loss_moments(dist, has_table(dist))
  allowed <- if (is_sampled(dist)) 0.02 else 1e-3
  c(replace(values, which(attr(values, "error") > c(1, allowed, allowed, allowed)), NA))
}

#' @param moments Numeric vector from `moments()`.
#' @param zero,top Numbers: the chance of no loss, and the largest possible one.
#' @noRd
spread_label <- function(moments, zero, top) {
  paste0(
    "Mean ", format_amounts(moments[["mean"]]),
    if (!is.na(moments[["variance"]])) {
      paste(", standard deviation", format_amounts(sqrt(max(0, moments[["variance"]]))))
    },
    if (zero >= 1e-8) paste0(", no loss in ", format_percent(zero), " of years"),
    if (is.finite(top)) paste0(", at most ", format_exact(top))
  )
}
