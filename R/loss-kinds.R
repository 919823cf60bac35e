# What each kind of loss answers. The kinds are:
#   cedant_mixerlang   weights and a rate
#   cedant_parametric  a named distribution
#   cedant_tabulated   atoms and polynomial pieces, as src/law/law.h describes them
#   cedant_total       a book's total: a series, or a table like the last
#   cedant_claims      a count and a severity, kept apart
# A table from the lattice keeps its `source`, the book that it came from, so that a figure which it does not resolve
# can be computed again.

#' The loss in a few words
#' @param dist A loss distribution.
#' @noRd
loss_heading <- function(dist) UseMethod("loss_heading")

#' @export
loss_heading.cedant_total <- function(dist) {
  if (is.null(dist[["of"]])) return("Total")
  paste0(tools::toTitleCase(dist$of), " loss of ", enumerate(dist$portfolios, 4L))
}

#' @export
loss_heading.cedant_mixerlang <- function(dist) {
  paste0(
    "Mixed Erlang risk with ", count_of(length(dist$shapes), "shape"), ", rate ", format(dist$rate, digits = 5L),
    " (scale ", format_exact(1 / dist$rate, 5L), ")"
  )
}

#' @export
loss_heading.cedant_tabulated <- function(dist) dist$label

#' The loss as the C code's pointwise quantities read it
#' @param dist A loss distribution.
#' @param whole String: `"fine"` for a table that is accurate throughout.
#' @noRd
as_readable <- function(dist, whole = "quick") UseMethod("as_readable")

#' @export
as_readable.cedant_loss <- function(dist, whole = "quick") if (whole == "fine") as_risk(dist) else dist

#' @param dist A loss distribution.
#' @noRd
is_quick <- function(dist) identical(source_of(dist)$whole, "quick") && !is_sample(dist)

#' What a table was computed from, or `NULL`
#' @param dist A loss distribution.
#' @noRd
source_of <- function(dist) {
  source <- .subset2(dist, "source")
  if (is.null(source) || is.list(source)) source else stop_damaged("source")
}

#' A table's source, computed off the series as the table was
#' @param source List: a table's `book`, view `of` and `portfolios`.
#' @param request List from `new_request()`.
#' @noRd
source_total <- function(source, request) {
  totals_of(source$book, replace(request, "method", "lattice"), list(source$portfolios))[[1L]]
}

#' The loss as a portfolio holds it: a total is computed again, finely and far into its tail
#' @param dist A loss distribution.
#' @noRd
as_risk <- function(dist) {
  if (!is_quick(dist)) return(dist)
  source <- replace(dist$source, "whole", "fine")
  finer <- source_total(source, new_request(source$of, whole = "fine"))
  dist[names(finer)] <- unclass(finer)
  dist$source <- source
  dist
}

#' So that a chain of sums does not keep every link
#' @param dist A loss distribution.
#' @noRd
without_source <- function(dist) without_part(as_risk(dist), "source")

#' The four moments as far as they are known without a table, and otherwise `NA`
#' @param dist A loss distribution.
#' @noRd
known_moments <- function(dist) UseMethod("known_moments")

#' @export
known_moments.cedant_loss <- function(dist) {
  known <- .subset2(dist, "moments")
  if (is.null(known)) c(c(.subset2(dist, "mean"), NA_real_)[1L], NA, NA, NA) else known
}

#' The mean, without any warning
#' @param dist A loss distribution.
#' @noRd
loss_mean <- function(dist) UseMethod("loss_mean")

#' @export
loss_mean.cedant_loss <- function(dist) {
  if (is.null(.subset2(dist, "mean"))) evaluate(dist, "moment", 1) else dist$mean
}

#' The size of what a Sarmanov kernel acts on
#' @param dist A loss distribution.
#' @noRd
kernel_scale <- function(dist) UseMethod("kernel_scale")

#' @export
kernel_scale.cedant_loss <- function(dist) {
  mean <- loss_mean(dist)
  if (mean < Inf) mean else evaluate(dist, "quantile", 0.5)
}

#' The loss times a positive number
#' @param dist A loss distribution.
#' @param factor Number.
#' @noRd
rescale <- function(dist, factor) UseMethod("rescale")

#' @export
rescale.cedant_mixerlang <- function(dist, factor) {
  new_mixerlang(dist$shapes, dist$weights, rescaled_rate(dist, factor), dist$method, dist$error, dist$cut)
}

#' @export
rescale.cedant_loss <- function(dist, factor) {
  stretch <- function(x) {
    for (part in intersect(c("top", "breaks", "amount", "ends", "steps", "grain", "negligible", "mean"), names(x))) {
      x[[part]] <- factor * x[[part]]
    }
    if (!is.null(x[["tail"]])) x$tail[3L] <- factor * x$tail[3L]
    if (!all(is.finite(x$breaks)) || is.unsorted(x$breaks, strictly = TRUE)) {
      stop_argument("factor", factor, "near enough to 1 to leave the amounts apart")
    }
    x
  }
  dist <- stretch(without_source(dist))
  dist$rate <- rescaled_rate(dist, factor)
  if (!is.null(dist[["twin"]])) dist$twin <- stretch(dist$twin)
  if (!is.null(dist[["moments"]])) dist$moments <- dist$moments * c(factor, factor^2, 1, 1)
  if (!is.null(dist[["label"]])) {
    # What a fit says of itself no longer holds.
    dist <- new_tabulated(dist, paste0(format_exact(factor, 5L), " times: ", dist$label))
  }
  dist
}

#' @param dist A loss distribution with a `rate`, which is 0 in a table.
#' @param factor Number.
#' @noRd
rescaled_rate <- function(dist, factor) {
  rate <- dist$rate / factor
  if (!is.finite(rate) || (dist$rate > 0 && rate < .Machine$double.xmin)) {
    stop_argument("factor", factor, "near enough to 1 to leave a rate")
  }
  rate
}

#' @param table List: a table from the C code.
#' @param label String: what it is.
#' @noRd
new_tabulated <- function(table, label) {
  table$label <- abbreviate_to(label, 150L)
  class(table) <- c("cedant_tabulated", "cedant_loss")
  table
}

#' A table from others
#' @param losses List of loss distributions.
#' @param how String: as `C_transform` takes it.
#' @param label String.
#' @param ... Its further arguments.
#' @noRd
transform_losses <- function(losses, how, label, ...) {
  more <- list(...)
  derive(losses, function(losses) {
    losses <- lapply(losses, as_readable, "fine")
    table <- .Call(C_transform, c(list(losses = losses, how = how), more))
    if (any(vapply(losses, is_sampled, NA))) table$method <- "sampling"
    new_tabulated(table, label)
  })
}

#' The sum of independent risks, from the lattice
#' @param risks List of loss distributions.
#' @param label String.
#' @param request List from `new_request()`.
#' @noRd
tabulate_sum <- function(risks, label, request = new_request("gross", whole = "fine")) {
  summed <- book(portfolio(lapply(risks, without_source)))
  source <- list(book = summed, of = "gross", portfolios = 1L, whole = request$whole)
  table <- source_total(source, request)
  table$heavy <- NULL
  if (request$whole != "named") table$source <- source
  new_tabulated(table, label)
}

#' An object without one of its elements; one that lacks it stays the same object
#' @param x List.
#' @param part String.
#' @noRd
without_part <- function(x, part) {
  if (!is.null(.subset2(x, part))) x[[part]] <- NULL
  x
}
