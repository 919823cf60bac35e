# match_correlation() for copulas.

#' The book with the family's closest copula; warns if that misses
#' @param book A book.
#' @param target Anything.
#' @param method,family Strings.
#' @param df Number: `Inf` but for a t copula.
#' @noRd
match_copula <- function(book, target, method, family, df) {
  margins_for <- function(parameters) copula_margins(book, method, family, df, parameters)
  margins <- margins_for(parameter_of_tau(family, 0))
  if (method == "pearson") require_variances(book, margins$is_undefined)
  target <- read_target(target, risk_names(book), margins$is_undefined)
  found <- if (family %in% c("gaussian", "t")) {
    closest_elliptical(target, margins_for)
  } else {
    closest_archimedean(target, margins_for, family, risk_owners(book$portfolios))
  }
  book <- update(book, dependence = found$copula)
  reached <- correlation(book, method)
  warn_if_short(target, reached, method, 1e-5, margins$is_undefined, found$why)
  book
}

#' The `copula`, and `why` a pair, given as a row of two positions, may miss its target
#' @param target Matrix from `read_target()`.
#' @param margins_for Function of parameters that gives `copula_margins()`.
#' @noRd
closest_elliptical <- function(target, margins_for) {
  margins <- margins_for(1)
  pairs <- upper.tri(target)
  as_matrix <- function(values) {
    x <- replace(matrix(0, nrow(target), ncol(target)), pairs, values)
    x + t(x) + diag(ncol(x))
  }
  undefined <- outer(margins$is_undefined, margins$is_undefined, "|")
  at <- function(x, margins) replace(copula_correlations(margins, x), undefined, 0)
  least <- at(as_matrix(-1), margins)
  most <- at(as_matrix(1), margins)
  miss <- function(angles) {
    (at(as_matrix(sin(angles)), margins_for(sin(c(0, angles[abs(angles) < pi / 2])))) - target)[pairs]
  }
  start <- if (margins$method == "kendall") pi / 2 * target else asin(2 * sinpi(target / 6) * (1 - 1e-15))
  angles <- rising_roots(miss, start[pairs], (least - target)[pairs], (most - target)[pairs])
  x <- as_matrix(sin(angles))
  is_valid <- least_eigenvalue(x) >= -1e-9
  if (!is_valid) x <- nearest_correlations(x)
  dimnames(x) <- dimnames(target)
  is_common <- any(pairs) && diff(range(x[pairs])) <= 1e-12
  why <- function(pair, digits) {
    paste0(
      "On its own that pair can attain ", format(least[pair], digits = digits), " to ",
      format(most[pair], digits = digits),
      if (is_valid) "." else ", but together the pairs need a matrix that is not positive semi-definite."
    )
  }
  list(copula = new_elliptical(if (is_common) x[pairs][1L] else x, margins$df, NULL, NULL), why = why)
}

#' Where each element of a rising function of angles is 0, by secants that are kept within a bracket
#' @param miss Function from a vector of angles to a vector, element by element.
#' @param angles Double vector: the first guess.
#' @param at_low,at_high Double vectors: the function at -pi / 2 and pi / 2.
#' @noRd
rising_roots <- function(miss, angles, at_low, at_high) {
  low <- rep(-pi / 2, length(angles))
  high <- -low
  is_flat <- at_high <= at_low
  is_open <- !is_flat & at_low < -1e-9 & at_high > 1e-9
  angles[!is_open] <- ifelse(is_flat, 0, ifelse(at_high <= 1e-9, high, low))[!is_open]
  slope <- (at_high - at_low) / pi
  before <- NULL
  for (step in 1:40) {
    if (!any(is_open)) break
    now <- miss(angles)
    is_open <- is_open & abs(now) > 1e-8 & high - low > 1e-8
    low[now < 0] <- angles[now < 0]
    high[now > 0] <- angles[now > 0]
    if (step > 1L) slope <- (now - before$miss) / (angles - before$angles)
    before <- list(miss = now, angles = angles)
    secant <- angles - now / slope
    angles[is_open] <- ifelse(is.finite(secant) & secant > low & secant < high, secant, (low + high) / 2)[is_open]
  }
  angles
}

#' The nearest correlation matrix, by alternating projections (Higham 2002, IMA Journal of Numerical Analysis 22)
#' @param x Symmetric matrix with a diagonal of 1.
#' @noRd
nearest_correlations <- function(x) {
  correction <- 0
  for (step in 1:500) {
    spectrum <- eigen(x - correction, symmetric = TRUE)
    definite <- crossprod(sqrt(pmax(spectrum$values, 0)) * t(spectrum$vectors))
    correction <- definite - (x - correction)
    x <- definite
    diag(x) <- 1
    if (max(abs(diag(definite) - 1)) < 1e-10) break
  }
  stats::cov2cor(definite)
}

#' As `closest_elliptical()`: one theta by least squares, or for Gumbel's one more within portfolios if that is closer
#' @param target Matrix from `read_target()`.
#' @param margins_for Function of parameters that gives `copula_margins()`.
#' @param family String.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
closest_archimedean <- function(target, margins_for, family, owner) {
  best_theta <- function(among) {
    misfit <- function(tau) {
      theta <- parameter_of_tau(family, tau)
      sum((copula_correlations(margins_for(theta), array(theta, dim(target))) - target)[among]^2, na.rm = TRUE)
    }
    best <- stats::optimize(misfit, c(0, 0.99), tol = 1e-10)
    parameter_of_tau(family, if (misfit(0) <= best$objective) 0 else best$minimum)
  }
  pairs <- upper.tri(target)
  together <- outer(owner, owner, "==")
  may_nest <- family == "gumbel" && any(pairs & together) && any(!together)
  thetas <- if (may_nest) c(best_theta(pairs & !together), best_theta(pairs & together))
  is_nested <- may_nest && thetas[2L] > thetas[1L] * (1 + 1e-6)
  why <- function(pair, digits) {
    paste0(
      "The ", copula_names[[family]], " copula has one theta for all pairs",
      if (family == "gumbel") ", or a higher one within portfolios", ", and no negative dependence; ",
      "`family = \"gaussian\"` and \"t\" have a correlation for each."
    )
  }
  copula <- if (is_nested) gumbel_copula(thetas[1L], thetas[2L]) else archimedean_copula(family, best_theta(pairs))
  list(copula = copula, why = why)
}

#' @param book A book.
#' @param is_undefined Logical vector: the risks that have no Pearson correlation.
#' @noRd
require_variances <- function(book, is_undefined) {
  infinite <- infinite_variances(book, is_undefined)
  if (length(infinite)) {
    stop_input(
      "The variance of ", enumerate(infinite), " is infinite, so it has no Pearson correlations to match. ",
      "Use `method = \"spearman\"` or \"kendall\"."
    )
  }
}
