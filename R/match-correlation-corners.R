# The closest admissible correlations, exactly, for a small book.
#
# Every admissible bracket is a mixture of regimes whose loadings are all at their bounds. So this is least squares in
# the probabilities of those corners, which is convex. Corners join while one would lower the misfit. Problems and
# regimes are as in match-correlation-regimes.R.

# The most risks whose corners can all be tried; MOST_EXHAUSTED in the C code.
most_exhausted <- 24L

# The most risks for which a mixture of corners is quick to find.
most_mixed <- 40L

#' Corners of a box at which x'Hx / 2 + g'x is below a level, lowest first
#'
#' With up to `most_exhausted` variables, none is found only if there is none.
#' @param quadratic List: `hessian`, with a diagonal of 0, `gradient`, `lower` and `upper`.
#' @param level Number.
#' @param seed Positive integer: chooses where the quick search starts.
#' @return A matrix with a column a corner.
#' @noRd
corners_below <- function(quadratic, level, seed) {
  n <- length(quadratic$lower)
  for (start in c(if (n > 12L) seed, if (n <= most_exhausted) 0L)) {
    corners <- .Call(C_low_corners, list(quadratic = quadratic, seed = start))
    values <- colSums(corners * (quadratic$hessian %*% corners / 2 + quadratic$gradient))
    low <- which(values < level & !duplicated(corner_codes(corners)))
    if (length(low)) break
  }
  corners[, low[order(values[low])], drop = FALSE]
}

#' A number that tells each corner from the others
#' @param corners Matrix with a column a corner of a box around 0, of up to 52 variables.
#' @noRd
corner_codes <- function(corners) drop(2^seq_len(nrow(corners)) %*% (corners > 0))

#' The least of g'd + d'Hd / 2 for a step d from `start` that leaves nothing negative
#' @param hessian Symmetric matrix H, which may be singular.
#' @param gradient,start Double vectors.
#' @noRd
least_non_negative <- function(hessian, gradient, start) {
  diag(hessian) <- diag(hessian) * (1 + 1e-13)
  n <- length(start)
  quadratic <- list(hessian = hessian, gradient = gradient, lower = double(n), upper = rep(Inf, n))
  .Call(C_box_minimum, list(quadratic = quadratic, start = start))
}

#' @param problem List with `target`, `lower` and `upper`.
#' @return Regimes, with `cut_short`: whether the rounds ran out.
#' @noRd
closest_mixture <- function(problem) {
  n <- length(problem$lower)
  spread <- sqrt(-problem$lower * problem$upper)
  weight <- 4 * (sum(spread^2) + sqrt(sum(problem$target^2)))
  # Times c(x, 1), these are a corner's terms in the penalised constraints.
  scales <- weight * c(1 / spread / sqrt(n), 1)
  regimes <- list(loadings = cbind(problem$lower, problem$upper), prob = c(0.5, 0.5), shift = double(n + 1L))
  is_settled <- FALSE
  for (round in seq_len(1000L)) {
    regimes <- weigh_corners(problem, regimes, scales)
    x <- regimes$loadings
    errors <- regime_products(regimes) - problem$target
    gaps <- constraint_gaps(regimes)
    is_feasible <- max(abs(gaps) * scales) < 1e-13 * weight
    is_settled <- is_feasible && max(abs(errors)) < 0.1 * match_precision * max(spread)^2
    if (is_settled) break
    pull <- scales^2 * (gaps + regimes$shift)
    quadratic <- list(hessian = errors, gradient = pull[-(n + 1L)], lower = problem$lower, upper = problem$upper)
    new <- corners_below(quadratic, -pull[n + 1L] - 1e-15 * weight^2, round)
    new <- new[, !corner_codes(new) %in% corner_codes(x), drop = FALSE]
    is_settled <- is_feasible && !ncol(new)
    if (is_settled) break
    new <- new[, seq_len(min(ncol(new), 4L * n)), drop = FALSE]
    if (ncol(new) < n) regimes$shift <- regimes$shift + gaps
    regimes$loadings <- cbind(x, new)
    regimes$prob <- c(regimes$prob, double(ncol(new)))
  }
  c(centre_regimes(regimes), cut_short = !is_settled)
}

#' The best probabilities for some corners, without those that get none
#' @param problem,regimes Lists.
#' @param scales Double vector: the weights of the constraints.
#' @noRd
weigh_corners <- function(problem, regimes, scales) {
  x <- regimes$loadings
  constraints <- scales * rbind(x, 1)
  hessian <- (crossprod(x)^2 - crossprod(x^2)) / 2 + crossprod(constraints)
  # The second pass restores the digits that the normal equations lose.
  for (pass in 1:2) {
    gradient <- .Call(C_regime_misfit, list(problem = problem, regimes = regimes))$slopes +
      drop(crossprod(constraints, scales * (constraint_gaps(regimes) + regimes$shift)))
    regimes$prob <- least_non_negative(hessian, gradient, regimes$prob)
  }
  regimes$loadings <- x[, regimes$prob > 0, drop = FALSE]
  regimes$prob <- regimes$prob[regimes$prob > 0]
  regimes
}
