# A mixed Erlang from as_mixerlang() keeps the loss that it stands for as its `origin`, and so does all that is made
# from it. A bound on the cdf says nothing at 99.9%, and after 1,000 claims nothing at all; so each figure is computed
# from the origin too, and the two are compared.

most_moved <- 0.01

#' @param dist A loss distribution.
#' @noRd
is_approximation <- function(dist) any(.subset2(dist, "method") == "approximation", na.rm = TRUE)

#' @param book A book.
#' @noRd
has_approximation <- function(book) any(vapply(book_risks(book), is_approximation, NA))

#' The loss that this one stands for, or else itself
#' @param dist A loss distribution.
#' @noRd
exact_loss <- function(dist) if (is.null(.subset2(dist, "origin"))) dist else dist$origin

#' @param dist A loss distribution.
#' @noRd
without_origin <- function(dist) {
  if (is_approximation(dist)) dist[c("origin", "method")] <- list(NULL, "series")
  dist
}

#' The book of the origins, or `NULL` if there are none
#' @param book A book.
#' @noRd
exact_book <- function(book) {
  if (!all(vapply(book_risks(book), function(x) is.null(.subset2(x, "origin")), NA))) with_risks(book, exact_loss)
}

#' Three digits will do for the origins, whatever the method
#' @param request List from `new_request()`.
#' @noRd
for_origin <- function(request) replace(request, c("method", "tolerance"), list("auto", 1e-3))

#' Make a loss from others, and its origin in the same way from theirs
#' @param sources List of loss distributions.
#' @param make Function of such a list.
#' @noRd
derive <- function(sources, make) {
  if (!any(vapply(sources, is_approximation, NA))) return(make(sources))
  has_origin <- !vapply(sources, function(x) is.null(.subset2(x, "origin")), NA)
  result <- make(lapply(sources, function(x) without_part(x, "origin")))
  result$method <- "approximation"
  if (!inherits(result, c("cedant_mixerlang", "cedant_claims"))) {
    result$error <- min(1, max(result$error, sum(vapply(sources, function(x) sum(x[["error"]]), 0))))
  }
  result$origin <- if (any(has_origin)) without_source(make(lapply(sources, exact_loss)))
  result
}

#' @param dist An approximation.
#' @param figure List of `measured()`'s arguments.
#' @param values Double vector: the figure.
#' @noRd
warn_if_figure_moved <- function(dist, figure, values) {
  if (figure$what == "density") return(NULL)
  # An approximation follows the lower tail in absolute terms only.
  is_probability <- figure$what == "probability"
  floor <- if (is_probability) (if (figure$lower_tail) 0.2 else 1e-12) else 0
  is_promised <- if (is_level(figure)) figure_levels(figure) >= 0.099 & figure_levels(figure) < 1 else TRUE
  counts <- which(!is.na(values) & is_promised)
  unlog <- if (is_probability && figure$log) exp else identity
  warn_if_moved(
    dist, figure_names(figure, counts), unlog(values[counts]),
    unlog(as.vector(figure_at(dist$origin, figure, counts))), floor
  )
}

#' Returns the largest relative move
#' @param dist An approximation.
#' @param names Character vector: the figures in words.
#' @param values Double vector.
#' @param exact Double vector: the same from the origin. Not evaluated if there is none.
#' @param floor Number: smaller figures count against this.
#' @param has_origin `TRUE` or `FALSE`.
#' @noRd
warn_if_moved <- function(dist, names, values, exact, floor = 0, has_origin = !is.null(.subset2(dist, "origin"))) {
  remedy <- paste(
    "Use as_loss() in the place of as_mixerlang(), or a table without `tol`:",
    "it takes the distribution as it is."
  )
  if (!has_origin) {
    # What the first release stored has only its bound on the cdf.
    if (isTRUE(dist$error > 5 * most_moved)) {
      warn_cedant("This loss rests on approximations that may have moved its figures by more than 1%. ", remedy)
    }
    return(dist$error)
  }
  moved <- ifelse(values == exact, 0, abs(values - exact) / pmin(pmax(abs(exact), floor), .Machine$double.xmax))
  worst <- which.max(moved)
  if (length(worst) && moved[worst] > most_moved) {
    warn_cedant(
      "The ", names[worst], " is ", format(values[worst], digits = 5L),
      " from a mixed Erlang approximation, but about ", format(exact[worst], digits = 4L),
      " from the distribution that it stands for. ", remedy
    )
  }
  max(0, moved, na.rm = TRUE)
}

#' The same for an allocation
#' @param asked List: the arguments of `C_capital`.
#' @param found List: its result.
#' @noRd
capital_moved <- function(asked, found) {
  asked$book <- exact_book(asked$book)
  asked$request <- for_origin(asked$request)
  exact <- if (!is.null(asked$book)) .Call(C_capital, asked)
  # A default at the TVaR moves with that; a part that is tiny counts against the whole.
  parts <- c(var = "VaR", tvar = "TVaR", capital = "capital of a unit")
  if (!anyNA(asked$request$amounts)) {
    parts <- c(parts, probability = "default probability", option_value = "option value")
  }
  floor <- rep(c(0, 0, 0.01 * min(found$tvar, Inf), 1e-12, 0)[seq_along(parts)], lengths(found[names(parts)]))
  warn_if_moved(
    found$dist, rep(parts, lengths(found[names(parts)])), unlist(found[names(parts)], use.names = FALSE),
    unlist(exact[names(parts)], use.names = FALSE), floor, is.list(exact)
  )
}
