# The maximisations of fit_sarmanov(). Each takes `phi`, the kernels' values with a row a year and a column a risk, and
# `shapes`, from C_kernel_shapes. Each gives the `estimate`, its `information`, the `log_likelihood` of the bracket,
# and whether it is `on_boundary`.

#' The log-likelihood is concave in the alphas, and each corner is a linear constraint on them
#'
#' Of many risks' corners, only those that the last solution broke are added.
#' @param phi Matrix.
#' @param shapes List.
#' @param structure String: `"pairs"` or `"full"`.
#' @noRd
most_likely_alphas <- function(phi, shapes, structure) {
  n <- ncol(phi)
  orders <- if (structure == "full") 2:n else 2L
  sets <- unlist(lapply(orders, utils::combn, x = n, simplify = FALSE), recursive = FALSE)
  products <- function(x) do.call(cbind, lapply(sets, function(set) Reduce(`*`, lapply(set, function(i) x[, i]))))
  design <- products(phi)
  ends <- Map(c, shapes$at_zero, shapes$at_infinity)
  corners <- products(if (n <= 10L) as.matrix(expand.grid(ends)) else do.call(cbind, ends))
  alpha <- double(length(sets))
  for (barrier in 10^-(0:9)) {
    repeat {
      alpha <- climb_inside(design, corners, barrier, alpha)
      broken <- if (n > 10L) broken_corners(alpha, shapes)
      if (!NROW(broken)) break
      corners <- rbind(corners, products(broken))
      alpha <- alpha * (1 - min(0.1, 10 * barrier)) / max(1, -corners %*% alpha)
    }
  }
  brackets <- 1 + drop(design %*% alpha)
  list(
    estimate = stats::setNames(alpha, vapply(sets, function(set) paste(colnames(phi)[set], collapse = ":"), "")),
    sets = sets, information = .Call(C_information, list(design = design, brackets = brackets)),
    log_likelihood = sum(log(brackets)), on_boundary = min(corners %*% alpha) < -1 + 1e-6
  )
}

#' Corners, in rows, at which a bracket of all pairs is negative
#' @param alpha Double vector, in the order of `combn()`.
#' @param shapes List.
#' @noRd
broken_corners <- function(alpha, shapes) {
  n <- length(shapes$gamma)
  pairs <- matrix(0, n, n)
  pairs[lower.tri(pairs)] <- alpha
  quadratic <- list(
    hessian = pairs + t(pairs), gradient = double(n), lower = shapes$at_infinity, upper = shapes$at_zero
  )
  t(corners_below(quadratic, -1 - 1e-13, 1L))
}

#' Newton's method on sum log(1 + design alpha) + barrier * sum log(1 + corners alpha)
#' @param design,corners Matrices with a column a term.
#' @param barrier Number.
#' @param alpha Double vector: a start at which every bracket is positive.
#' @noRd
climb_inside <- function(design, corners, barrier, alpha) {
  rows <- rbind(design, corners)
  weight <- rep(c(1, barrier), c(nrow(design), nrow(corners)))
  for (step in 1:100) {
    brackets <- 1 + drop(rows %*% alpha)
    gradient <- drop(crossprod(rows, weight / brackets))
    information <- .Call(C_information, list(design = rows, brackets = brackets / sqrt(weight)))
    root <- chol(information + diag(1e-12 * diag(information), length(alpha)))
    direction <- backsolve(root, backsolve(root, gradient, transpose = TRUE))
    promise <- sum(gradient * direction)
    if (promise < 1e-3 * barrier) break
    change <- drop(rows %*% direction) / brackets
    length <- min(1, 0.95 / max(-change, 0))
    while (length > 1e-12 && sum(weight * log1p(length * change)) < 0.1 * length * promise) length <- length / 2
    alpha <- alpha + length * direction
  }
  alpha
}

#' The loadings of two equally likely regimes, from the start that the correlations' first factor suggests
#' @param phi Matrix.
#' @param shapes List.
#' @noRd
most_likely_loadings <- function(phi, shapes) {
  n <- ncol(phi)
  bound <- 1 / pmax(shapes$at_zero, -shapes$at_infinity)
  kernels <- t(phi) * bound
  free <- if (n == 2L) 2L else seq_len(n)
  at <- function(shares) {
    .Call(C_regime_likelihood, list(kernels = kernels, loadings = replace(rep(1, n), free, shares)))
  }
  value <- function(shares) -at(shares)$value
  gradient <- function(shares) -at(shares)$gradient[free]

  factor <- svd(scale(phi), 0L, 1L)$v[, 1L]
  start <- 0.5 * factor / max(abs(factor)) * if (n == 2L) sign(factor[1L]) else 1
  # At the bound itself, a year of zeros or of huge losses could have no likelihood.
  edge <- 1 - 1e-9
  best <- stats::optim(
    start[free], value, gradient, method = "L-BFGS-B", lower = -edge, upper = edge,
    control = list(factr = 1e3, maxit = 1000L)
  )
  if (best$convergence == 1L) warn_cedant("The loadings did not converge. Try `structure = \"pairs\"`, or fewer risks.")
  # The two regimes can change places.
  shares <- if (n > 2L && sum(best$par) < 0) -best$par else best$par
  loadings <- bound * replace(rep(1, n), free, shares)
  information <- stats::optimHess(shares * (1 - 2e-6), value, gradient, control = list(ndeps = rep(1e-6, length(free))))
  list(
    estimate = stats::setNames(loadings, colnames(phi))[free], loadings = loadings,
    information = information / tcrossprod(bound[free]), log_likelihood = -best$value,
    on_boundary = any(abs(shares) > 1 - 1e-6)
  )
}
