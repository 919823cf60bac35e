# The pseudo-likelihood of a copula, and its maximum in each family.

# A large tie is integrated over at this many points. It is prime, and 23 / 61 is near the golden section.
tie_points <- 61L

#' The points at which the copula's density is needed: the `single` rows first, then `tie_points` for each other row
#'
#' A value's rank is the middle one of its tie over n + 1. But zeros, or any tie with a tenth of the rows, say only that
#' the rank lies in a wide interval, and its middle would bias the fit. A row's likelihood is then the mean density over
#' those intervals, taken on a Korobov lattice that is shifted from row to row. Rows that are `alike` pool their
#' points, which matters in a corner where the density is unbounded.
#' @param losses Matrix from `check_losses()`.
#' @noRd
pseudo_sample <- function(losses) {
  n <- nrow(losses)
  middle <- apply(losses, 2L, rank)
  count <- 2 * (apply(losses, 2L, rank, ties.method = "max") - middle) + 1
  width <- count * (count > 1 & (losses == 0 | count >= n / 10))
  is_single <- rowSums(width) == 0
  rows <- rep(which(!is_single), tie_points)
  point <- rep(seq_len(tie_points), each = sum(!is_single))
  multiplier <- 1
  spread <- middle[rows, , drop = FALSE]
  for (j in seq_len(ncol(losses))) {
    shift <- floor(tie_points * rows * sqrt(j + 0.3))
    place <- ((multiplier * point + shift) %% tie_points + 0.5) / tie_points
    spread[, j] <- spread[, j] + width[rows, j] * (place - 0.5)
    multiplier <- (23 * multiplier) %% tie_points
  }
  rank <- unname(rbind(middle[is_single, , drop = FALSE], spread))
  keys <- do.call(paste, unname(as.data.frame(middle[!is_single, , drop = FALSE])))
  list(
    cdf = rank / (n + 1), survival = (n + 1 - rank) / (n + 1), single = sum(is_single), n = n, middle = middle,
    alike = match(keys, unique(keys))
  )
}

#' The log-likelihood's `value`, and the `weights` that each point has in its row
#' @param sample List from `pseudo_sample()`.
#' @param log_density Double vector, one a point.
#' @noRd
pseudo_likelihood <- function(sample, log_density) {
  is_single <- seq_along(log_density) <= sample$single
  tied <- matrix(log_density[!is_single], ncol = tie_points)
  sums <- log_row_sums(tied)
  first <- sums[!duplicated(sample$alike)]
  pooled <- rowsum(exp(pmin(sums - first[sample$alike], 600)), sample$alike) / tabulate(sample$alike, length(first))
  sums <- (first + log(pooled))[sample$alike]
  list(
    value = sum(log_density[is_single], sums - log(tie_points)), weights = c(rep(1, sample$single), exp(tied - sums))
  )
}

#' The family's most likely `copula`, its `estimate` and `log_likelihood`
#' @param family String.
#' @param sample List from `pseudo_sample()`.
#' @param labels Character vector or `NULL`: the columns' names.
#' @noRd
most_likely_copula <- function(family, sample, labels) {
  if (!family %in% c("gaussian", "t")) return(most_likely_archimedean(family, sample))
  start <- stats::cor(stats::qnorm(sample$middle / (sample$n + 1)))
  start <- 0.99 * start + 0.01 * diag(ncol(start))
  found <- most_likely_correlations(sample, Inf, start)
  at_degrees <- function(log_df) most_likely_correlations(sample, exp(log_df), found$correlation)$log_likelihood
  df <- if (family == "t") exp(stats::optimize(at_degrees, log(fitted_degrees), maximum = TRUE, tol = 1e-3)$maximum)
  if (family == "t") found <- most_likely_correlations(sample, df, found$correlation)
  x <- found$correlation
  pairs <- which(lower.tri(x), arr.ind = TRUE)
  names <- colnames(sample$middle)
  estimate <- stats::setNames(x[pairs], paste(names[pairs[, 2L]], names[pairs[, 1L]], sep = ":"))
  dimnames(x) <- list(labels, labels)
  copula <- new_elliptical(if (ncol(x) == 2L) x[2L] else x, if (family == "t") df else Inf, NULL, NULL)
  list(copula = copula, estimate = c(estimate, df = df), log_likelihood = found$log_likelihood)
}

# The range in which a t copula's degrees of freedom are sought.
fitted_degrees <- c(0.5, 500)

#' @param family String.
#' @param sample List from `pseudo_sample()`.
#' @noRd
most_likely_archimedean <- function(family, sample) {
  hazards <- rank_hazards(sample, family == "survival clayton")
  log_density <- if (family == "gumbel") gumbel_log_density else clayton_log_density
  at_tau <- function(tau) pseudo_likelihood(sample, log_density(hazards, parameter_of_tau(family, tau)))$value
  best <- stats::optimize(at_tau, c(0, 0.999), maximum = TRUE, tol = 1e-7)
  theta <- parameter_of_tau(family, if (best$objective > 0) best$maximum else 0)
  list(copula = archimedean_copula(family, theta), estimate = c(theta = theta), log_likelihood = max(best$objective, 0))
}

#' The most likely `correlation` matrix at given degrees of freedom, and its `log_likelihood`
#'
#' The matrix is L L', where L is a free lower triangle with a diagonal of 1 whose rows are then scaled to length 1. The
#' log-likelihood's gradient in L is (R^-1 S - n I) R^-1 L, with S the weighted sum of the scores' outer products.
#' @param sample List from `pseudo_sample()`.
#' @param df Number: `Inf` for the Gaussian copula.
#' @param start Positive definite correlation matrix.
#' @noRd
most_likely_correlations <- function(sample, df, start) {
  scores <- elliptical_scores(sample, df)
  margins <- margins_log_density(scores, df)
  free <- lower.tri(start)
  last <- new.env() # optim() asks for the value and the gradient at the same point
  at <- function(parameters) {
    if (identical(parameters, last$parameters)) return(last)
    rows <- replace(diag(ncol(start)), free, parameters)
    lengths <- sqrt(rowSums(rows^2))
    terms <- elliptical_terms(scores, rows / lengths, df)
    list2env(list(parameters = parameters, lower = rows / lengths, lengths = lengths, slope = terms$slope), last)
    list2env(pseudo_likelihood(sample, terms$joint - margins), last)
  }
  gradient <- function(parameters) {
    now <- at(parameters)
    inverse <- chol2inv(t(now$lower))
    scatter <- crossprod(sqrt(now$weights * now$slope) * scores)
    slopes <- (inverse %*% scatter - sample$n * diag(ncol(start))) %*% inverse %*% now$lower
    ((slopes - rowSums(slopes * now$lower) * now$lower) / now$lengths)[free]
  }
  lower <- t(chol(start))
  best <- stats::optim(
    (lower / diag(lower))[free], function(parameters) at(parameters)$value, gradient,
    method = "L-BFGS-B", lower = -1e3, upper = 1e3, control = list(fnscale = -sample$n, factr = 1e4, maxit = 1000L)
  )
  list(correlation = tcrossprod(at(best$par)$lower), log_likelihood = best$value)
}
