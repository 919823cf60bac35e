# The quadrature over a copula's factors, as src/model/copula.h describes it.

#' The blocks of regimes for some risks
#' @param copula List: a book's `copula`, with loadings for just these risks.
#' @param sizes Integer vector: how many of the risks each portfolio has.
#' @param fineness Number: 1 gives about 1e-8, and 2 halves every step.
#' @param cut Number: the probability that may be left out at each end of a factor.
#' @param may_mix `TRUE` or `FALSE`: whether a portfolio's law may be interpolated between nodes.
#' @return A list of blocks, each with the nodes' `location` and `log_scale`, the regimes' `weights`, and `mixing`:
#'   `NULL` if the regimes are the nodes, or else a matrix of nodes by regimes.
#' @noRd
copula_rule <- function(copula, sizes, fineness = 1, cut = 1e-12, may_mix = FALSE) {
  .Call(C_copula_rule, list(
    copula = copula, n_risks = as.integer(sum(sizes)), largest_group = as.integer(max(sizes)), may_mix = may_mix,
    fineness = fineness, cut = cut, n_groups = length(sizes)
  ))
}

#' One risk's P(X > x) given the factor, as a matrix of amounts by nodes
#' @param copula List: a book's `copula`.
#' @param risk Whole number: the risk's position.
#' @param survival,cdf Double vectors: its P(X > x) and P(X <= x).
#' @param nodes List with `location` and `log_scale`, such as a block of `copula_rule()`.
#' @noRd
survival_given_factor <- function(copula, risk, survival, nodes, cdf = 1 - survival) {
  copula[c("loadings", "root")] <- list(copula$loadings[risk], NULL)
  .Call(C_copula_survival, list(
    copula = copula, cdf = cdf, survival = survival, location = nodes$location, log_scale = nodes$log_scale
  ))
}

#' The copula of two risks, in the form of a book's
#' @param family String.
#' @param parameter Number: their correlation or theta.
#' @param df Number; only a t copula reads it.
#' @noRd
pair_copula <- function(family, parameter, df) {
  if (!family %in% c("gaussian", "t")) return(book_copula(family, theta = parameter))
  book_copula(family, df, loadings = sqrt(abs(parameter)) * c(1, sign(parameter)))
}
