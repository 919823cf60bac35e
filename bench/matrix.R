# Twelve lines under a full correlation matrix, beside a million simulated years. Each error is the relative standard
# error of TVaR at 99%: from cedant's replicates, and from the variance of the years.

correlations <- diag(12)
correlations[upper.tri(correlations)] <- replace(
  rep(0.25, 66), c(1:2, 7, 15:17, 20:21, 23:25, 29:36, 41:44, 48:49, 59, 64), 0.5
)
correlations <- pmax(correlations, t(correlations))
means <- c(30, 20, 5, 25, 12, 3, 2, 1, 4, 5, 2, 6)
cvs <- c(0.1, 0.08, 0.15, 0.08, 0.14, 0.19, 0.083, 0.064, 0.13, 0.17, 0.17, 0.17)

twelve_lines <- function() {
  line <- function(mean, cv) {
    portfolio(as_loss("lognormal", mean = mean, cv = cv), treaty = stop_loss(1.1 * mean, 0.4 * mean))
  }
  book(Map(line, means, cvs), dependence = gaussian_copula(correlations))
}

# Each line's ceded amount is looked up by its normal score, in steps of 1/1024.
simulate_lines <- function(years = 1e6) {
  scores <- (seq_len(16384L) - 8191.5) / 1024
  normals <- rnorm(12 * years)
  dim(normals) <- c(years, 12L)
  amounts <- normals %*% (1024 * chol(correlations))
  for (j in 1:12) {
    sdlog <- sqrt(log1p(cvs[j]^2))
    table <- means[j] * pmin(pmax(exp(sdlog * scores - sdlog^2 / 2) - 1.1, 0), 0.4)
    amounts[, j] <- table[amounts[, j] + 8192]
  }
  total <- rowSums(amounts)
  counts <- round((1 - levels) * years)
  worst <- order(total, decreasing = TRUE)[seq_len(max(counts))]
  capital <- apply(amounts[worst, ], 2L, cumsum)[counts, ] / counts
  list(total = total, var = total[worst[counts]], tvar = rowSums(capital), capital = capital)
}

set.seed(1)
years <- simulate_lines()
at <- match(0.99, levels)
their_error <- sd(pmax(years$total - years$var[at], 0)) / sqrt(length(years$total)) / 0.01 / years$tvar[at]
our_error <- attr(cedant:::evaluate(ceded(twelve_lines()), "tvar", 0.99, with_error = TRUE), "error")
stopifnot(worst_error(years$tvar, measures(twelve_lines())$tvar) < 0.03)

threads <- options(cedant.threads = 1)
ours <- seconds(function() measures(twelve_lines()))
options(threads)
theirs <- seconds(simulate_lines, batches = 3L)
show_row("12 lines, full matrix", ours, our_error, theirs, their_error, times(theirs / ours), "3x", "20x")
