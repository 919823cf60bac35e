#' The best treaties for a budget
#'
#' The cedant's question: which terms leave the least retained TVaR, among those whose premiums fit a budget?
#'
#' The problem is not convex. Many points that spend the budget are tried first, and the best few are improved with
#' [stats::optim()] on the derivatives of [sensitivity()]. With one or two terms those points cover the ranges closely;
#' with many, a better optimum may lie elsewhere. No random numbers are used. Terms that no treaty can have, such as
#' layers that overlap, are passed over. Each whole number of `reinstatements` in a range is tried in turn.
#'
#' Long runs show their progress in an interactive session, and the budgets are spread over a `future::plan()`, as the
#' scenarios of [what_if()] are.
#'
#' @param book A book.
#' @param vary A list of ranges, each two finite numbers, and named as the columns of `what_if()`'s grid:
#'   `list(A.deductible = c(20, 60), B.2.limit = c(0, 10))`. Other terms stay as they are in the book.
#' @param budget Numeric vector: the most that all the book's treaties may cost, those that do not vary included.
#' @param premium How a treaty is priced: a factor on its ceded mean, or a [distortion()], which is applied to each
#'   portfolio's ceded loss alone.
#' @param conf.level One level.
#' @return A data frame with a row for each budget, and the columns `budget`; the terms; their `premium`; the retained
#'   `mean`, `var` (VaR) and `tvar`; `converged`; and `error`. That is `NA` unless the row has no answer, as when the
#'   budget buys nothing in the ranges. The extra class `cedant_frontier` is for [plot()][plot.cedant_frontier].
#' @references Albrecher, H., Beirlant, J. and Teugels, J. L. (2017). *Reinsurance: Actuarial and Statistical
#'   Aspects*. Wiley.
#' @seealso [book_at()] for a row's book; [optimise_shares()] for the reinsurer's question.
#' @examples
#' b <- example_book()
#' ranges <- list(A.deductible = c(20, 80), B.deductible = c(10, 60))
#' best <- optimise_treaties(b, ranges, budget = c(2, 4, 6), premium = 1.2)
#' best
#' plot(best)
#' @export
optimise_treaties <- function(book, vary, budget, premium = 1, conf.level = 0.99) {
  book <- check_book(book)
  if (missing(vary)) stop_input("`vary` is missing. Give ranges such as list(A.deductible = c(20, 60)).")
  if (missing(budget)) stop_input("`budget` is missing. Give the most that the treaties may cost.")
  terms <- within_neighbours(book, check_ranges(book, vary))
  budget <- check_limits(budget, "budget")
  principle <- check_principle(premium)
  level <- check_one_level(conf.level)
  terms$reach <- term_reach(book, terms, level)
  table <- frontier_table(
    list(budget = budget), best_treaties, c(terms$name, "premium", "mean", "var", "tvar", "converged"),
    book = book, terms = terms, principle = principle, level = level
  )
  current <- c(x = book_cost(book, treaty_pricer(book, principle, FALSE)), y = quick_tvar(book, "retained", level))
  structure(table, current = current, conf.level = level, class = c("cedant_frontier", "data.frame"))
}

#' The terms of `locate_terms()`, with the ends of their ranges that give the `least` and the `most` cover
#' @param book A book.
#' @param vary Anything.
#' @noRd
check_ranges <- function(book, vary) {
  if (!is.list(vary) || !length(vary) || is.null(names(vary))) {
    stop_argument("vary", vary, "a named list of ranges, such as list(A.deductible = c(20, 60))")
  }
  terms <- locate_terms(book, check_distinct(names(vary), "term"), "`vary` has")
  ends <- vapply(seq_along(vary), function(k) check_ends(vary[[k]], terms$name[k], terms$term[k]), double(2L))
  falls <- terms$term %in% c("deductible", "aggregate_deductible", "reinstatement_rate", "premium")
  terms[c("least", "most")] <- list(ifelse(falls, ends[2L, ], ends[1L, ]), ifelse(falls, ends[1L, ], ends[2L, ]))
  choices <- prod((terms$most - terms$least + 1)[terms$term == "reinstatements"])
  if (choices > 100) {
    stop_input("`vary` has ", format_exact(choices), " choices of reinstatements. Narrow their ranges to at most 100.")
  }
  terms
}

#' @param ends Anything.
#' @param name,term Strings.
#' @noRd
check_ends <- function(ends, name, term) {
  name <- paste0("vary$", name)
  if (!is.numeric(ends) || length(ends) != 2L || !all(is.finite(ends) & ends >= 0)) {
    stop_argument(name, ends, "a range: two finite numbers, 0 or more", "For no limit, give a very large one.")
  }
  if (term == "share" && any(ends > 1)) stop_argument(name, ends, "a range within 0 and 1 (0.6 for 60%)")
  if (term == "reinstatements" && any(ends != trunc(ends))) stop_argument(name, ends, "a range of whole numbers")
  as.double(range(ends))
}

#' The ranges without the ends at which a layer runs into another wherever the other terms stand
#'
#' A search stops well at a bound, and badly at the edge of what is defined.
#' @param book A book.
#' @param terms List from `check_ranges()`.
#' @noRd
within_neighbours <- function(book, terms) {
  current <- pmin(pmax(get_terms(book, terms), pmin(terms$least, terms$most)), pmax(terms$least, terms$most))
  for (k in which(layer_counts(book)[terms$portfolio] > 1L & terms$term != "reinstatements")) {
    own <- terms$portfolio == terms$portfolio[k]
    is_valid <- function(value) {
      fits <- function(others) !is.null(try_terms(book, some_terms(terms, own), replace(others, k, value)[own]))
      fits(terms$least) || fits(terms$most) || fits(current)
    }
    inside <- Find(is_valid, c(current[k], terms$least[k], terms$most[k]))
    for (end in c("least", "most")[!is.null(inside)]) terms[[end]][k] <- last_valid(is_valid, inside, terms[[end]][k])
  }
  terms
}

#' The valid value that is nearest to `end`, by bisection
#' @param is_valid Function of a number.
#' @param inside,end Numbers; the first is valid.
#' @noRd
last_valid <- function(is_valid, inside, end) {
  if (is_valid(end)) return(end)
  for (halving in 1:45) {
    middle <- (inside + end) / 2
    if (is_valid(middle)) inside <- middle else end <- middle
  }
  if (is_valid(signif(inside, 9L))) signif(inside, 9L) else inside
}

#' For each term, an amount that a deductible or a limit rarely reaches even in the worst years; or else infinity
#' @param book A book.
#' @param terms List from `locate_terms()`.
#' @param level Number.
#' @noRd
term_reach <- function(book, terms, level) {
  reach <- rep(Inf, length(terms$term))
  is_amount <- terms$term %in% c("deductible", "limit")
  for (j in unique(terms$portfolio[is_amount])) {
    p <- book$portfolios[[j]]
    claims <- if (is_per_claim(p$treaty)) p$risks[[1L]]
    tail <- (1 - level) / 20 / max(1, claims$count$mean)
    loss <- if (is.null(claims)) totals_of(book, new_request("gross", tail), list(j))[[1L]] else claims$severity
    reach[is_amount & terms$portfolio == j] <- evaluate(loss, "quantile", tail, lower_tail = FALSE)
  }
  reach
}

#' One row of the result
#' @param budget Number.
#' @param book A book.
#' @param terms List from `check_ranges()`, with their `reach`.
#' @param principle List from `check_principle()`.
#' @param level Number.
#' @noRd
best_treaties <- function(budget, book, terms, principle, level) {
  pricer <- treaty_pricer(book, principle, FALSE)
  is_whole <- terms$term == "reinstatements"
  choices <- as.matrix(expand.grid(c(Map(seq, terms$least[is_whole], terms$most[is_whole]), list(0))))
  found <- lapply(seq_len(nrow(choices)), function(k) {
    terms$least[is_whole] <- terms$most[is_whole] <- choices[k, seq_len(sum(is_whole))]
    search_treaties(treaty_space(book, terms, pricer, budget), level)
  })
  tvar <- vapply(found, `[[`, 0, "tvar")
  if (all(is.na(tvar))) stop_unaffordable(min(vapply(found, `[[`, 0, "cheapest")), budget, book, terms)
  best <- found[[which.min(tvar)]]
  book <- set_terms(book, terms, best$values)
  total <- warn_if_signed(on_quick_engine(book, "retained", whole_total(book, level, "retained")))
  c(
    best$values, book_cost(book, treaty_pricer(book, principle)), loss_mean(total), VaR(total, level, FALSE),
    TVaR(total, level, FALSE), best$converged
  )
}

#' @param cheapest Number: the least premium that was seen.
#' @inheritParams best_treaties
#' @noRd
stop_unaffordable <- function(cheapest, budget, book, terms) {
  if (cheapest == Inf) set_terms(book, terms, terms$least) # Says why, if no treaty can have these terms.
  stop_input(
    "A `budget` of ", describe(budget), " buys nothing in these ranges: the least cover in them costs ",
    format_exact(cheapest), ". Raise the budget, or widen the ranges."
  )
}
