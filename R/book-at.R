#' The book of a scenario
#'
#' Gives a book the terms in one row of the result of [what_if()], [optimise_treaties()] or [optimise_shares()], so
#' that every other function can look at it.
#'
#' @param book A book: the one from which the result was computed.
#' @param terms One row of such a result, whose figures are passed over; or a list or a numeric vector that is named as
#'   the columns of `what_if()`'s grid.
#' @return A book.
#' @examples
#' b <- example_book()
#' best <- optimise_treaties(b, list(A.deductible = c(20, 60)), budget = c(3, 5), premium = 1.2)
#' summary(book_at(b, best[2, ]))
#' book_at(b, c(A.limit = 25, B.share = 0.5))
#' @export
book_at <- function(book, terms) {
  book <- check_book(book)
  if (is.data.frame(terms)) {
    if (nrow(terms) != 1L) stop_input("`terms` has ", count_of(nrow(terms), "row"), ". Take one, as in result[1, ].")
    terms <- as.list(terms)[!names(terms) %in% result_columns]
  }
  if (!(is.list(terms) || is.numeric(terms)) || is.object(terms) || is.null(names(terms))) {
    stop_argument("terms", terms, "a row of a result, or named terms such as c(A.limit = 25)")
  }
  terms <- as.list(terms)
  check_distinct(names(terms), "term")
  located <- locate_terms(book, setdiff(names(terms), "dependence"), "`terms` has")
  book <- set_terms(book, located, terms[located$name])
  if (is.null(terms[["dependence"]])) book else at_strength(book, terms[["dependence"]], 0)
}

result_columns <- c(
  "budget", "capital", "conf.level", "mean", "var", "tvar", "default_probability", "premium", "profit", "converged",
  "error"
)

#' The terms that names such as `A.limit` and `A.2.limit` stand for
#' @param book A book.
#' @param name Character vector.
#' @param subject String: starts a message, which goes on with the name.
#' @return List of vectors: `name`, `portfolio`, `layer` and `term`. The share of a whole tower has the layer 0.
#' @noRd
locate_terms <- function(book, name, subject) {
  units <- names(book$portfolios)
  # data.frame() rewrites a name such as "Motor hull.limit".
  rewritten <- make.names(units)
  rewritten[rewritten %in% duplicates(rewritten)] <- NA
  find <- function(owner) ifelse(owner %in% units, match(owner, units), match(owner, rewritten))
  owner <- sub("\\.[^.]*$", "", name)
  term <- substring(name, nchar(owner) + 2L)
  has_layer <- is.na(find(owner)) & grepl("\\.[0-9]{1,6}$", owner)
  portfolio <- as.integer(find(ifelse(has_layer, sub("\\.[0-9]+$", "", owner), owner)))
  layer <- as.integer(ifelse(has_layer, sub(".*\\.", "", owner), NA))
  for (k in seq_along(name)) {
    start <- paste0(subject, " ", describe(name[k]))
    treaty <- if (is.na(portfolio[k])) new_treaty() else book$portfolios[[portfolio[k]]]$treaty
    if (is.na(portfolio[k]) || !term[k] %in% treaty_terms(treaty)) {
      stop_input(
        start, ". Name a term by a portfolio (", enumerate(units), ") and one of ", toString(treaty_terms(treaty)),
        ", as in \"", units[max(1L, portfolio[k], na.rm = TRUE)], ".deductible\"."
      )
    }
    layer[k] <- locate_layer(treaty, layer[k], term[k], units[portfolio[k]], start)
  }
  check_distinct(sprintf("%s.%d.%s", units[portfolio], layer, term), "term")
  list(name = name, portfolio = portfolio, layer = layer, term = term)
}

#' @param treaty A treaty.
#' @param layer Whole number, or `NA` if the name has none.
#' @param term,unit Strings: the term and the portfolio.
#' @param start String: starts a message.
#' @noRd
locate_layer <- function(treaty, layer, term, unit, start) {
  count <- max(1L, layer_count(treaty))
  if (is.na(layer) && count > 1L && term != "share") {
    stop_input(start, ", but ", unit, " has several layers. Say which, as in \"", unit, ".2.", term, "\".")
  }
  if (is.na(layer)) return(if (count > 1L) 0L else 1L)
  if (layer < 1L || layer > count) {
    stop_input(start, ", but ", unit, " has ", count_of(count, "layer"), ". Count them from 1, in the treaty's order.")
  }
  layer
}

#' @param terms List from `locate_terms()`.
#' @param which Integer or logical vector.
#' @noRd
some_terms <- function(terms, which) lapply(terms, `[`, which)

#' A book with other values for some terms
#' @param book A book.
#' @param terms List from `locate_terms()`.
#' @param values Double vector or list.
#' @noRd
set_terms <- function(book, terms, values) {
  j <- 0L
  tryCatch(
    for (j in unique(terms$portfolio)) {
      treaty <- book$portfolios[[j]]$treaty
      own <- terms$portfolio == j & terms$layer > 0L
      if (any(own)) treaty <- with_terms(treaty, terms$layer[own], terms$term[own], values[own])
      for (share in values[terms$portfolio == j & terms$layer == 0L]) treaty <- with_line(treaty, share)
      book$portfolios[[j]]$treaty <- treaty
    },
    cedant_input_error = function(e) stop_input("Portfolio ", names(book$portfolios)[j], ": ", conditionMessage(e))
  )
  book
}

#' The same, or `NULL` if no treaty can have those values
#' @inheritParams set_terms
#' @noRd
try_terms <- function(book, terms, values) {
  tryCatch(set_terms(book, terms, values), cedant_input_error = function(e) NULL)
}

#' The values that some terms have; of several reinstatement rates, the first
#' @inheritParams set_terms
#' @noRd
get_terms <- function(book, terms) {
  vapply(seq_along(terms$term), function(k) {
    treaty <- book$portfolios[[terms$portfolio[k]]]$treaty
    if (!layer_count(treaty)) treaty <- stop_loss(0, share = 0)
    if (terms$layer[k] == 0L) treaty_line(treaty) else layer_term(treaty, terms$layer[k], terms$term[k])[1L]
  }, 0)
}

#' The share of a whole treaty: the most that its layers cede together of any amount
#' @param treaty A treaty.
#' @noRd
treaty_line <- function(treaty) {
  ceded <- vapply(treaty$deductible * (1 + 4 * .Machine$double.eps), function(x) {
    sum(treaty$share[treaty$deductible <= x & x < treaty$deductible + treaty$limit])
  }, 0)
  min(1, max(0, ceded, treaty$share))
}

#' The treaty with that share, and its layers' shares in their old proportions
#' @param treaty A treaty.
#' @param share Anything; it is checked here.
#' @noRd
with_line <- function(treaty, share) {
  if (!layer_count(treaty)) return(quota_share(share))
  share <- quota_share(share)$share
  if (!any(treaty$share > 0)) treaty$share[] <- 1 / layer_count(treaty)
  treaty$share <- treaty$share / treaty_line(treaty) * share
  treaty
}
