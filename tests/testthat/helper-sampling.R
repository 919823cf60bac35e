# Books whose correlation matrix has no single factor.

twelve_correlations <- function() {
  halves <- c(1:2, 7, 15:17, 20:21, 23:25, 29:36, 41:44, 48:49, 59, 64)
  m <- diag(12)
  m[upper.tri(m)] <- replace(rep(0.25, 66), halves, 0.5)
  pmax(m, t(m))
}

twelve_means <- c(30, 20, 5, 25, 12, 3, 2, 1, 4, 5, 2, 6)
twelve_cvs <- c(0.1, 0.08, 0.15, 0.08, 0.14, 0.19, 0.083, 0.064, 0.13, 0.17, 0.17, 0.17)

twelve_lines <- function() {
  line <- function(mean, cv) {
    portfolio(as_loss("lognormal", mean = mean, cv = cv), treaty = stop_loss(1.1 * mean, 0.4 * mean))
  }
  book(Map(line, twelve_means, twelve_cvs), dependence = gaussian_copula(twelve_correlations()))
}

# One book twice: with a factor, which the lattice takes, and with a matrix that misses that factor by 1e-7.
sampled_and_exact <- function(portfolios, loadings, df = Inf) {
  m <- tcrossprod(loadings)
  m[1, 2] <- m[2, 1] <- m[1, 2] + 1e-7
  diag(m) <- 1
  copula <- function(...) if (is.finite(df)) t_copula(..., df = df) else gaussian_copula(...)
  list(
    sampled = book(portfolios, dependence = copula(m)),
    exact = book(portfolios, dependence = copula(loadings = loadings))
  )
}

# How many of its standard errors a figure is from the truth.
in_standard_errors <- function(dist, what, x, truth, ...) {
  values <- evaluate(dist, what, x, ..., with_error = TRUE)
  as.vector((values / truth - 1) / attr(values, "error"))
}

with_tolerance <- function(tolerance, expr) {
  old <- options(cedant.tolerance = tolerance)
  on.exit(options(old))
  expr
}
