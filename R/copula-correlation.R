# The correlations that a copula gives to pairs of a book's risks. A pair's depends on its own correlation or theta
# alone, so every pair has one factor, whatever the whole matrix is.

# With more distinct correlations than this, so many are computed and the rest interpolated.
most_parameters <- 16L

#' What the correlations need of a book's risks
#' @param book A book.
#' @param method String: the kind of correlation.
#' @param family String.
#' @param df Number.
#' @param parameters Numeric vector: correlations or thetas, of which the strongest sets the fineness.
#' @return A list of the arguments but the first and last; `distinct`, a description of each distinct margin; each
#'   risk's `kind` among those; and for each risk, `is_undefined` and whether it `has_ties`.
#' @noRd
copula_margins <- function(book, method, family, df, parameters) {
  width <- conditional_width(family, df, parameters)
  atoms <- .Call(C_margin_atoms, list(book = book))
  each <- if (method == "kendall") {
    lapply(atoms, rank_cells, width)
  } else {
    .Call(C_rank_points, list(book = book, of_loss = method == "pearson", spacing = min(max(2 * width, 0.04), 1)))
  }
  has_ties <- vapply(atoms, function(own) sum(own$mass^2) > 1e-14, NA)
  if (method == "spearman") each[!has_ties] <- each[which.min(has_ties)] # their ranks are all uniform
  distinct <- unique(each)
  fingerprint <- function(margin) toString(sprintf("%a", vapply(margin, function(x) sum(x * seq_along(x)), 0)))
  is_undefined <- function(margin) if (method == "kendall") margin$untied <= 0 else !length(margin$cdf)
  list(
    method = method, family = family, df = df, distinct = distinct,
    kind = match(vapply(each, fingerprint, ""), vapply(distinct, fingerprint, "")),
    is_undefined = vapply(each, is_undefined, NA), has_ties = has_ties
  )
}

#' About how far log(cdf / survival) of a risk strays from where the factor puts it
#' @param family String.
#' @param df Number.
#' @param parameters Numeric vector.
#' @noRd
conditional_width <- function(family, df, parameters) {
  if (family %in% c("gaussian", "t")) sqrt(1 - max(abs(parameters))) * min(1, df) else 1 / max(1, parameters)
}

#' The matrix of correlations, with a diagonal of 1
#' @param margins List from `copula_margins()`.
#' @param parameters Symmetric matrix: each pair's correlation or theta.
#' @noRd
copula_correlations <- function(margins, parameters) {
  is_elliptical <- margins$family %in% c("gaussian", "t")
  result <- tau_of_parameter(margins$family, parameters)
  if (margins$method == "spearman") result <- 6 / pi * asin(if (is_elliptical) parameters / 2 else 0 * parameters)
  has_formula <- margins$method == "kendall" || (margins$method == "spearman" && margins$family == "gaussian")
  undefined <- outer(margins$is_undefined, margins$is_undefined, "|")
  open <- upper.tri(result) & !undefined & (!has_formula | outer(margins$has_ties, margins$has_ties, "|"))
  kinds <- matrix(margins$kind[which(open, arr.ind = TRUE)], ncol = 2L)
  result[open] <- pair_correlations(margins, kinds, parameters[open])
  result[lower.tri(result)] <- t(result)[lower.tri(result)]
  result[undefined] <- NA
  diag(result) <- 1
  pmin(pmax(result, -1), 1)
}

#' The correlations of some pairs; if their parameters are many, by Chebyshev interpolation in the arcsine
#' @param margins List from `copula_margins()`.
#' @param kinds Integer matrix with two columns: the margins of each pair.
#' @param parameters Double vector, one a pair.
#' @noRd
pair_correlations <- function(margins, kinds, parameters) {
  result <- double(length(parameters))
  is_inside <- abs(parameters) < 0.99 & margins$method != "kendall" # which goes pair by pair in any case
  is_between <- is_inside & length(unique(parameters[is_inside])) > most_parameters
  for (parameter in unique(parameters[!is_between])) {
    at <- which(parameters == parameter)
    result[at] <- correlations_at(margins, kinds[at, , drop = FALSE], parameter)
  }
  if (!any(is_between)) return(result)
  angles <- asin(parameters[is_between])
  nodes <- mean(range(angles)) + diff(range(angles)) / 2 * cospi((seq_len(most_parameters) - 0.5) / most_parameters)
  for (k in seq_along(nodes)) {
    lagrange <- Reduce(function(product, other) product * (angles - other) / (nodes[k] - other), nodes[-k], 1)
    at_node <- correlations_at(margins, kinds[is_between, , drop = FALSE], sin(nodes[k]))
    result[is_between] <- result[is_between] + lagrange * at_node
  }
  result
}

#' @param margins List from `copula_margins()`.
#' @param kinds Integer matrix with two columns: the margins of each pair.
#' @param parameter Number: the correlation or theta of all those pairs.
#' @noRd
correlations_at <- function(margins, kinds, parameter) {
  if (margins$family != "t" && tau_of_parameter(margins$family, parameter) == 0) return(double(nrow(kinds)))
  used <- unique(as.vector(kinds))
  kinds[] <- match(kinds, used)
  own <- margins$distinct[used]
  pair <- pair_copula(margins$family, parameter, margins$df)
  if (margins$family %in% c("gaussian", "t") && abs(parameter) > 1 - 1e-12) {
    extreme <- if (margins$method == "kendall") extreme_tau else extreme_correlation
    return(for_each_pair(kinds, function(i, j) extreme(own[[i]], own[[j]], sign(parameter))))
  }
  # A rule takes no loading for more than 0.9999, so a stronger one needs more fineness.
  fineness <- if (is.null(pair$loadings)) 1 else min(max(sqrt(2e-4 / (1 - abs(parameter))), 1), 3)
  depth <- if (margins$method == "pearson") vapply(own, function(margin) min(margin$survival), 0)
  rule <- copula_rule(pair, 2L, fineness, max(1e-100, min(1e-11, depth)))[[1L]]
  if (margins$method == "kendall") return(taus_with_ties(own, kinds, pair, rule))
  deviations <- function(risk) {
    means <- .Call(C_factor_means, list(
      copula = replace(pair, "loadings", list(pair$loadings[risk])), points = own, location = rule$location,
      log_scale = rule$log_scale
    ))
    sqrt(rule$weights) * (means - rep(drop(rule$weights %*% means), each = nrow(means)))
  }
  first <- deviations(1L)
  (if (parameter < 0) crossprod(first, deviations(2L)) else crossprod(first))[kinds]
}

#' A symmetric function of two margins, for each pair, and computed once for pairs that are alike
#' @param kinds Integer matrix with two columns.
#' @param f Function of two whole numbers.
#' @noRd
for_each_pair <- function(kinds, f) {
  key <- pmin(kinds[, 1L], kinds[, 2L]) * as.double(max(kinds)) + pmax(kinds[, 1L], kinds[, 2L])
  first <- which(!duplicated(key))
  vapply(first, function(k) f(kinds[k, 1L], kinds[k, 2L]), 0)[match(key, key[first])]
}

#' The correlation of comonotonic or countermonotonic risks, by Hoeffding's formula
#'
#' The integrand min(u, v) - u v has a kink. The variances are taken with the same points, so that much of its error
#' cancels, and all of it if the margins are alike.
#' @param x,y Lists from `C_rank_points`.
#' @param sign 1 or -1.
#' @noRd
extreme_correlation <- function(x, y, sign) {
  covariance <- function(a, b) {
    lower <- 1L + findInterval(log(a$cdf / a$survival), cummax(log(b$cdf / b$survival)))
    below <- c(0, cumsum(b$weights * b$cdf))
    above <- c(rev(cumsum(rev(b$weights * b$survival))), 0)
    sum(a$weights * (a$survival * below[lower] + a$cdf * above[lower]))
  }
  if (sign < 0) y <- list(cdf = rev(y$survival), survival = rev(y$cdf), weights = rev(y$weights))
  sign * covariance(x, y) / sqrt(covariance(x, x) * covariance(y, y))
}
