#' Each layer's expected loss and pure premium
#'
#' A layer's recovery is what it pays in a year, before its share is taken and before any reinstatement premium. So the
#' figures are for 100% of the layer, as its terms are; only `ceded` is for the share that is placed.
#'
#' The pure premium \eqn{P} is the initial premium that meets the mean recovery together with the reinstatement premiums
#' that it brings in (Sundt 1991). With the limit \eqn{L}, the recovery \eqn{R} and the rates \eqn{c_k}, it solves
#' \deqn{P (1 + \sum_k c_k E \min((R - (k - 1) L)_+, L) / L) = E R.}{
#' P (1 + sum_k c_k E min((R - (k - 1) L)+, L) / L) = E R.}
#'
#' @param book A book, or one portfolio.
#' @return A data frame with a row for each layer of each portfolio:
#'   * `portfolio`, the `layer`'s number in it, and the layer in words, as `treaty`;
#'   * `mean` and `sd` of the recovery;
#'   * `hit_probability`, the chance of a recovery, and `exhaustion_probability`, the chance that it reaches the year's
#'     limit: the limit of a stop loss, or the aggregate limit of an [excess_of_loss()];
#'   * `pure_premium`, and `rate_on_line`, which is that over the limit, and so 0 for an unlimited layer;
#'   * `ceded`, the mean of the share of the recovery less the reinstatement premiums on the layer's own `premium`.
#' @inherit excess_of_loss references
#' @seealso [allocate()] with `by = "layer"` for each layer's capital.
#' @examples
#' large <- claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8)
#' fire <- portfolio(large, treaty = list(
#'   excess_of_loss(2, 3, reinstatements = 3, aggregate_deductible = 2),
#'   excess_of_loss(5, 5, reinstatements = 2, reinstatement_rate = 1, premium = 1.4)
#' ))
#' layer_summary(fire)
#' layer_summary(example_book())
#' @export
layer_summary <- function(book) {
  book <- check_book_parts(check_book(book))
  rows <- book_layers(book)
  treaties <- unname(lapply(book$portfolios, `[[`, "treaty"))
  terms <- Map(function(j, k) recovery_terms(treaty_layer(treaties[[j]], k)), rows$portfolio, rows$layer)
  figures <- once_each_warning(Map(layer_figures, recovery_totals(book, rows, terms), terms))
  new_table(c(
    list(
      portfolio = names(book$portfolios)[rows$portfolio], layer = rows$layer,
      treaty = as.character(unlist(lapply(treaties, layer_labels)))
    ),
    sapply(layer_columns, function(column) vapply(figures, `[[`, 0, column), simplify = FALSE)
  ))
}

layer_columns <- c("mean", "sd", "hit_probability", "exhaustion_probability", "pure_premium", "rate_on_line", "ceded")

#' The position of each layer's `portfolio`, and its number there as `layer`
#' @param book A book.
#' @noRd
book_layers <- function(book) {
  depth <- vapply(book$portfolios, function(p) layer_count(p$treaty), 0L, USE.NAMES = FALSE)
  list(portfolio = rep.int(seq_along(depth), depth), layer = sequence(depth))
}

#' The distribution of each layer's recovery
#' @param x A book.
#' @param rows List from `book_layers()`.
#' @param terms List with the `recovery_terms()` of each.
#' @noRd
recovery_totals <- function(x, rows, terms) {
  totals <- vector("list", length(terms))
  # The dependence does not change a portfolio of one risk.
  is_alone <- lengths(lapply(x$portfolios, `[[`, "risks"))[rows$portfolio] == 1L
  for (at in split(seq_along(terms), 2L * rows$layer + is_alone)) {
    owners <- rows$portfolio[at]
    for (i in seq_along(at)) x$portfolios[[owners[i]]]$treaty <- terms[[at[i]]]$recovery
    source <- if (is_alone[at[1L]]) book(x$portfolios[owners]) else x
    if (is_alone[at[1L]]) owners <- seq_along(owners)
    totals[at] <- Map(function(total, j) {
      if (is_estimate(total)) total$source <- list(book = source, of = "ceded", portfolios = j, whole = "quick")
      warn_if_signed(total)
    }, totals_of(source, new_request("ceded", whole = "quick"), as.list(owners)), owners)
  }
  totals
}

#' A number for each of `layer_columns`
#' @param total The distribution of a layer's recovery.
#' @param terms List from `recovery_terms()`.
#' @noRd
layer_figures <- function(total, terms) {
  expected <- mean(total)
  reinstated <- if (length(terms$rate)) measured(total, "layer", terms$from, terms$width)
  premiums <- sum(terms$rate * reinstated / terms$limit)
  pure <- expected / (1 + premiums)
  stats::setNames(c(
    expected, recovery_sd(total), layer_chances(total, terms), pure, if (terms$limit > 0) pure / terms$limit else 0,
    if (terms$share > 0) terms$share * (expected - terms$premium * premiums) else 0
  ), layer_columns)
}

#' The chances of a hit and of exhaustion
#' @inheritParams layer_figures
#' @noRd
layer_chances <- function(total, terms) {
  # Just short of the year's limit, so that the years that reach it exactly count.
  amounts <- c(0, terms$most * (1 - 1e-12))
  if (!is_estimate(total)) return(measured(total, "probability", amounts, lower_tail = FALSE))
  chances_of <- function(dist, x) evaluate(dist, "probability", x, lower_tail = FALSE, with_error = TRUE)
  chances <- chances_of(total, amounts)
  error <- attr(chances, "error")
  # An atom is right to the square of the step, so the gap to the twin is three times its error or more.
  missed <- which(error > 30 * wanted_tolerance())
  if (length(missed)) {
    # Both are atoms of the recovery, but plain tails of the year's sum in the layer, which can be refined.
    source <- total$source
    source$book$portfolios[[source$portfolios]]$treaty <- terms$sum
    sums <- terms$start + amounts[missed]
    annual_sum <- totals_of(source$book, new_request("ceded", amounts = sums), list(source$portfolios))[[1L]]
    finer <- chances_of(annual_sum, sums)
    better <- attr(finer, "error") < error[missed]
    chances[missed[better]] <- finer[better]
    error[missed[better]] <- attr(finer, "error")[better]
  }
  if (max(error) > 100 * wanted_tolerance()) {
    warn_inaccurate("A layer's chance of a hit or of exhaustion", max(error), "The lattice does not resolve it.")
  }
  as.vector(chances)
}

#' @param total The distribution of a layer's recovery.
#' @noRd
recovery_sd <- function(total) {
  allowed <- 10 * wanted_tolerance()
  values <- loss_moments(total, has_table(total))
  if (isTRUE(attr(values, "error")[2L] > allowed) && is_quick(total)) values <- loss_moments(as_risk(total), TRUE)
  error <- attr(values, "error")[2L]
  if (isTRUE(error > 10 * allowed)) warn_inaccurate("A layer's standard deviation", error / 2, far_tail_cause)
  sqrt(values[["variance"]])
}
