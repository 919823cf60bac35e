#' A portfolio: risks under one treaty
#'
#' The treaty applies to the sum of the portfolio's risks. Their dependence, on each other and on other portfolios'
#' risks, is given to [book()].
#'
#' @param ... Risks, named or not, or one list of them. Any loss distribution is a risk: see [as_loss()].
#' @param treaty A treaty from [stop_loss()], [quota_share()] or [excess_of_loss()], a list of them for a tower of
#'   layers, or `NULL` to cede nothing.
#' @return A portfolio, of class `cedant_portfolio`. It serves wherever a book is taken, with its risks independent.
#' @examples
#' fire <- mixerlang(c(0.4, 0.6), rate = 0.12)
#' storm <- mixerlang(c(0.3, 0.7), rate = 0.14)
#' portfolio(Fire = fire, Storm = storm, treaty = stop_loss(40))
#' portfolio(list(fire, storm), treaty = list(stop_loss(30, 20), stop_loss(50, 50, share = 0.8)))
#' @export
portfolio <- function(..., treaty = NULL) {
  risks <- check_members(
    list(...), "cedant_loss", "a loss distribution", "portfolio",
    "Make a risk with as_loss() or mixerlang(), and give a treaty as `treaty = `."
  )
  for (risk in risks) {
    if (inherits(risk, "cedant_fit_mixerlang") || !is.null(.subset2(risk, "source"))) {
      for (fit in unique(Filter(function(x) inherits(x, "cedant_fit_mixerlang"), risks))) warn_if_unseen(fit, "A risk")
      if (any(vapply(risks, is_quick, NA))) risks <- map_risks(risks, as_risk)
      break
    }
  }
  result <- list(version = format_version, risks = risks, treaty = as_treaty(treaty, "treaty", risks))
  class(result) <- "cedant_portfolio"
  result
}

#' `lapply()` that keeps a run of one risk as one object, which the C code then computes once
#' @param risks List.
#' @param f Function.
#' @noRd
map_risks <- function(risks, f) {
  given <- risks
  for (i in seq_along(risks)) {
    risks[[i]] <- if (i > 1L && identical(given[[i]], given[[i - 1L]])) risks[[i - 1L]] else f(given[[i]])
  }
  risks
}

#' The objects given in `...`, one by one or as one list
#' @param members List.
#' @param class String: the class of each.
#' @param must String: the class in words.
#' @param owner String: the function that takes them.
#' @param remedy String: a sentence for the message.
#' @noRd
check_members <- function(members, class, must, owner, remedy) {
  if (length(members) == 1L && is.list(members[[1L]]) && !is.object(members[[1L]])) members <- members[[1L]]
  if (!length(members)) stop_input(owner, "() got nothing in `...`. Give it at least ", must, ".")
  for (i in seq_along(members)) {
    if (.Call(C_is_current, members[[i]], class)) next
    check_object(members[[i]], fill_names(members, "..")[[i]], class, must, remedy)
  }
  members
}

#' A list's names, with a prefix and the position where one is missing
#' @param x List.
#' @param prefix String.
#' @noRd
fill_names <- function(x, prefix) {
  given <- names(x)
  if (is.null(given)) return(paste0(prefix, seq_along(x)))
  blank <- is.na(given) | !nzchar(given)
  if (any(blank)) given[blank] <- paste0(prefix, which(blank))
  given
}

#' @export
print.cedant_portfolio <- function(x, ...) {
  write_wrapped("Portfolio of ", count_of(length(x$risks), "risk"), ", with the treaty: ", treaty_label(x$treaty))
  shown <- seq_len(min(length(x$risks), most_rows))
  values <- vapply(x$risks[shown], loss_moments, double(4L))
  labels <- if (is.null(names(x$risks))) character(length(shown)) else names(x$risks)[shown]
  write_table(
    list(
      Risk = ifelse(nzchar(labels), labels, paste0("[[", shown, "]]")),
      Mean = format_amounts(values[1L, ]), SD = format_amounts(sqrt(values[2L, ]))
    ),
    hidden = length(x$risks) - length(shown)
  )
  invisible(x)
}
