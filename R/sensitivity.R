#' Sensitivities to the treaties' terms
#'
#' How the mean and the TVaR of a book's total change for one more unit of each layer's deductible, limit and share.
#'
#' For stop losses, all the derivatives come from one computation. That of the ceded TVaR by a deductible is minus the
#' share times the chance that a year among the worst ends in the layer; by a limit, the share times the chance that
#' such a year exhausts it; and by a share, the layer's mean loss in those years. A derivative by a share is for a
#' change of 1, so divide it by 100 for a percentage point.
#'
#' Where VaR sits on an amount that has a probability of its own, such as a sum of limits, TVaR can have a corner. The
#' derivative is then the one for an increase. So it is where a layer touches the next: the two are taken to add up.
#'
#' Per-claim layers, and some shares at such a corner, are differentiated by moving the term a little, which is slower
#' and good to about four digits. A term that cannot rise, such as a share of 1 or a limit that touches the next layer,
#' is then lowered. An aggregate limit that the reinstatements imply moves with the limit.
#'
#' @inheritParams allocate
#' @return A data frame with a row for each level, layer and term, and the columns `conf.level`, `portfolio`, `layer`
#'   (its position in the treaty), `term`, its `value`, and the derivatives of the total's `mean` and `tvar`.
#' @references Tasche, D. (2000). Conditional expectation as quantile derivative. arXiv:math/0104190.
#' @seealso [what_if()] for larger changes; [optimise_treaties()] and [optimise_shares()].
#' @examples
#' sensitivity(example_book())
#' sensitivity(example_book(), 0.9, of = "retained")
#' @export
sensitivity <- function(book, conf.level = 0.99, of = "ceded") {
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  book <- check_book(book)
  counts <- layer_counts(book)
  terms <- list(
    portfolio = rep(seq_along(counts), 3L * counts), layer = rep(sequence(counts), each = 3L),
    term = rep.int(treaty_fields, sum(counts))
  )
  slopes <- matrix(0, length(terms$term), 1L + length(levels))
  slopes[, c(FALSE, is.na(levels))] <- NA
  if (of != "gross" && length(terms$term) && length(levels)) {
    found <- term_slopes(book, terms, levels[!is.na(levels)], of)
    slopes[, c(TRUE, !is.na(levels))] <- found$slopes
    warn_of_slopes(book, terms, levels[!is.na(levels)], of, found)
  }
  values <- lapply(unname(book$portfolios), function(p) rbind(p$treaty$deductible, p$treaty$limit, p$treaty$share))
  rows <- list(
    portfolio = names(book$portfolios)[terms$portfolio], layer = terms$layer, term = terms$term,
    value = as.double(unlist(values)), mean = slopes[, 1L]
  )
  new_table(c(
    list(conf.level = rep(levels, each = nrow(slopes))), lapply(rows, rep.int, length(levels)),
    list(tvar = as.vector(slopes[, -1L]))
  ))
}

#' @param book A book.
#' @noRd
layer_counts <- function(book) vapply(unname(book$portfolios), function(p) layer_count(p$treaty), 0L)

#' A total's mean and TVaRs, and their derivatives by any terms, unchecked
#' @param book A book, with a layer for each term.
#' @param terms List from `locate_terms()`.
#' @param levels Double vector without `NA`.
#' @param of String: `"ceded"` or `"retained"`.
#' @return List: the total as `dist`; its mean and TVaRs as `figures`; `slopes`, with a row for each term and a column
#'   for each of those; and their relative `error`.
#' @noRd
term_slopes <- function(book, terms, levels, of) {
  per_claim <- vapply(book$portfolios, function(p) is_per_claim(p$treaty), NA)
  traced <- which(!per_claim[terms$portfolio] & terms$layer > 0L)
  slopes <- matrix(NaN, length(terms$term), 1L + length(levels))
  if (length(traced)) {
    found <- .Call(C_sensitivity, list(book = book, request = new_request(of, 1 - levels[levels < 1])))
    if (is.character(found)) stop_book_too_large(book, of, found)
    layers_before <- cumsum(c(0L, layer_counts(book)))[terms$portfolio] + terms$layer - 1L
    unit <- 3L * layers_before + match(terms$term, treaty_fields)
    slopes[traced, c(TRUE, levels < 1)] <- matrix(found$derivatives, ncol = 1L + sum(levels < 1))[unit[traced], ]
  } else {
    found <- list(dist = whole_total(book, levels, of), error = 0)
  }
  left <- which(is.na(rowSums(slopes)))
  if (length(left)) {
    figures <- function(changed) mean_and_tvar(whole_total(changed, levels, of), levels)
    base <- if (length(traced)) figures(book) else mean_and_tvar(found$dist, levels)
    for (k in left) {
      unknown <- is.na(slopes[k, ])
      slopes[k, unknown] <- difference_slope(book, some_terms(terms, k), figures, base)[unknown]
    }
  }
  list(dist = found$dist, figures = mean_and_tvar(found$dist, levels), slopes = slopes, error = found$error)
}

#' The total of all portfolios, for its figures at some levels
#' @inheritParams term_slopes
#' @noRd
whole_total <- function(book, levels, of) {
  totals_of(book, new_request(of, 1 - levels), list(seq_along(book$portfolios)))[[1L]]
}

#' @param total A total.
#' @param levels Double vector.
#' @noRd
mean_and_tvar <- function(total, levels) c(loss_mean(total), evaluate(total, "tvar", levels))

#' Derivatives by one term, from differences
#' @param book A book.
#' @param term List from `locate_terms()`, of one term.
#' @param figures Function that gives a double vector from a book.
#' @param base Double vector: those of `book`.
#' @noRd
difference_slope <- function(book, term, figures, base) {
  value <- get_terms(book, term)
  if (value == Inf) return(double(length(base)))
  step <- 2e-3 * term_scale(book, term, value)
  along <- function(terms, direction) {
    one_sided_slope(function(h) try_terms(book, terms, get_terms(book, terms) + h * direction), figures, base, step)
  }
  slope <- along(term, 1)
  if (is.null(slope)) slope <- -1 * along(term, -1)
  if (!length(slope) && term$term == "deductible") {
    # A layer between two others can give way only at one end at a time.
    both <- replace(some_terms(term, c(1L, 1L)), "term", list(c("deductible", "limit")))
    slope <- along(both, c(1, -1)) - 1 * along(some_terms(both, 2L), -1)
  }
  if (length(slope)) slope else rep(NA_real_, length(base))
}

#' The size of a change in a term that matters
#' @inheritParams difference_slope
#' @param value Number: the term's.
#' @noRd
term_scale <- function(book, term, value) {
  # A share just off 0 or 1 makes a narrow spike, which is slow to resolve.
  if (term$term %in% c("share", "reinstatement_rate")) return(4)
  p <- book$portfolios[[term$portfolio]]
  sizes <- c(value, p$treaty$deductible[term$layer], p$treaty$limit[term$layer])
  sizes <- sizes[sizes > 0 & sizes < Inf]
  if (length(sizes)) return(max(min(sizes), 0.01 * max(sizes)))
  risk <- p$risks[[1L]]
  max(kernel_scale(if (inherits(risk, "cedant_claims")) risk$severity else risk), .Machine$double.xmin)
}

#' A difference of second order, whose step shrinks if it spans a corner; `NULL` if no step gives a book
#' @param moved Function that gives the book after a step, or `NULL`.
#' @inheritParams difference_slope
#' @param step Number.
#' @noRd
one_sided_slope <- function(moved, figures, base, step) {
  slope <- NULL
  for (h in step / c(1, 20, 400)) {
    books <- lapply(c(h, 2 * h), moved)
    if (any(vapply(books, is.null, NA))) next
    near <- figures(books[[1L]]) - base
    far <- figures(books[[2L]]) - base
    slope <- (4 * near - far) / (2 * h)
    if (!any(abs(far - 2 * near) > 0.05 * abs(near) + 1e-6 * abs(base), na.rm = TRUE)) break
  }
  slope
}

#' @inheritParams term_slopes
#' @param found List from `term_slopes()`.
#' @noRd
warn_of_slopes <- function(book, terms, levels, of, found) {
  total <- warn_if_signed(found$dist)
  if (any(found$figures == Inf)) {
    check_infinite_capital(book, of, 1 - levels)
  } else if (anyNA(found$slopes)) {
    k <- which(is.na(rowSums(found$slopes)))[1L]
    warn_cedant(
      "The derivative by the ", terms$term[k], " of layer ", terms$layer[k], " of ",
      names(book$portfolios)[terms$portfolio[k]], " is NA, as no treaty has that term changed alone. Use what_if() to ",
      "change it together with the layers that it coincides with."
    )
  } else if (any(is.infinite(found$slopes))) {
    warn_infinite(list(heavy = heavy_risks(book, "gross")), "derivative by a share")
  }
  allowed <- allowed_error(total, "layer") * max(1, level_slack(levels, total)) * if (is_sampled(total)) 1 else 10
  if (total$negative == 0 && !isTRUE(found$error <= allowed)) {
    warn_rough_price(total, "A derivative", found$error, "Very thin layers or a very remote level cause this.")
  }
  if (is_approximation(total)) {
    exact <- exact_book(book)
    size <- stats::ave(abs(found$slopes), terms$term[row(found$slopes)] == "share", col(found$slopes), FUN = max)
    warn_if_moved(
      total, rep(paste("derivative by a", terms$term), ncol(found$slopes)), found$slopes,
      term_slopes(exact, terms, levels, of)$slopes, size, !is.null(exact)
    )
  }
}
