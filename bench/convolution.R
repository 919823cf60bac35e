# Direct convolution of two vectors of one length, beside a loop that does nothing but multiply and add.

rounds <- 1000000L
peak <- .Call(cedant:::C_peak, rounds) / seconds(function() .Call(cedant:::C_peak, rounds))
set.seed(1)
for (n in 2^(8:12)) {
  a <- runif(n)
  b <- runif(n)
  repeats <- as.integer(2^26 / n^2)
  ours <- seconds(function() .Call(cedant:::C_convolve, a, b, repeats)) / repeats
  error <- worst_error(.Call(cedant:::C_convolve, a, b, 1L)[n], sum(a * rev(b)))
  share <- sprintf("%.0f%%", 100 * n^2 / peak / ours)
  show_row(paste("Convolution, length", n), ours, error, n^2 / peak, NA, share, "40%", "75%")
}
cat(sprintf("\nOne core's peak: %.1f billion multiply-adds a second\n", peak / 1e9))
