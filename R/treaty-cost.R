# What a cedant pays for its treaties, each priced by itself.

#' A premium principle, as a `factor` on the premium of a `distortion`
#' @param premium Anything.
#' @noRd
check_principle <- function(premium) {
  if (inherits(premium, "cedant_distortion")) return(list(factor = 1, distortion = check_distortion(premium)))
  must <- "a distortion(), or one number above 0: the factor on the ceded mean (1.2 for a loading of 20%)"
  list(factor = check_number(premium, "premium", must, .Machine$double.xmin), distortion = NULL)
}

#' Functions that price any treaty on a portfolio of this book
#'
#' The layers of a stop loss are comonotonic, so their premiums add up, and all come from one distribution of the
#' portfolio's sum. That, and the last premium, are kept for the next call.
#' @param book A book.
#' @param principle List from `check_principle()`.
#' @param warns `FALSE` to leave errors unchecked.
#' @return List of functions: `cost`, of a portfolio's position and a treaty; and `slope`, the derivative of that by one
#'   term, of a book and the term.
#' @noRd
treaty_pricer <- function(book, principle, warns = TRUE) {
  distortion <- if (is.null(principle$distortion)) new_distortion("ph", 1) else principle$distortion
  sums <- last <- vector("list", length(book$portfolios))
  sum_of <- function(j) {
    if (is.null(sums[[j]])) sums[[j]] <<- portfolio_sum(book, j)
    sums[[j]]
  }
  premiums <- function(dist, j, from, to) {
    if (!warns) return(layer_premiums(dist, distortion, from, to))
    checked_premiums(dist, distortion, from, to, portfolio_subject(book, j, "ceded"))
  }
  compute <- function(j, treaty) {
    cedes <- treaty$share > 0 & treaty$limit > 0 & treaty$deductible < Inf
    if (!any(cedes)) return(0)
    if (!is_per_claim(treaty)) {
      from <- treaty$deductible[cedes]
      return(sum(treaty$share[cedes] * premiums(sum_of(j), j, from, from + treaty$limit[cedes])))
    }
    book$portfolios[[j]]$treaty <- treaty
    total <- function(whole) totals_of(book, new_request("ceded", whole = whole), list(j))[[1L]]
    if (is.null(principle$distortion)) loss_mean(total("named")) else premiums(total("fine"), j, 0, Inf)
  }
  cost <- function(j, treaty) {
    if (!identical(last[[j]]$treaty, treaty)) last[[j]] <<- list(treaty = treaty, cost = compute(j, treaty))
    principle$factor * last[[j]]$cost
  }
  slope <- function(book, term) {
    treaty <- book$portfolios[[term$portfolio]]$treaty
    if (!is_per_claim(treaty) && term$layer > 0L) {
      layer <- treaty_layer(treaty, term$layer)
      return(principle$factor * stop_loss_slope(sum_of(term$portfolio), distortion, layer, term$term))
    }
    own_cost <- function(changed) cost(term$portfolio, changed$portfolios[[term$portfolio]]$treaty)
    base <- own_cost(book)
    difference_slope(book, term, own_cost, base)
  }
  list(cost = cost, slope = slope)
}

#' The derivative of a layer's premium, which is its share of the integral of g(P(S > x)) over the layer
#' @param dist A loss distribution: S.
#' @param distortion A distortion.
#' @param layer A stop loss of one layer.
#' @param term String.
#' @noRd
stop_loss_slope <- function(dist, distortion, layer, term) {
  ends <- layer$deductible + c(0, layer$limit)
  if (term == "share") return(layer_premiums(dist, distortion, ends[1L], ends[2L]))
  weights <- distort(distortion, evaluate(dist, "probability", ends, lower_tail = FALSE))
  layer$share * (weights[2L] - (term == "deductible") * weights[1L])
}

#' The distribution of a portfolio's gross loss, accurate throughout
#' @param book A book.
#' @param j Whole number: the portfolio.
#' @noRd
portfolio_sum <- function(book, j) {
  risks <- book$portfolios[[j]]$risks
  if (length(risks) == 1L) return(as_readable(risks[[1L]], "fine"))
  totals_of(book, new_request("gross", whole = "fine"), list(j))[[1L]]
}

#' @param book A book.
#' @param pricer List from `treaty_pricer()`.
#' @noRd
book_cost <- function(book, pricer) {
  sum(vapply(seq_along(book$portfolios), function(j) pricer$cost(j, book$portfolios[[j]]$treaty), 0))
}
