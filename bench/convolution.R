# Direct convolution of two vectors of one length, beside a loop that does nothing but multiply and add. The two take
# turns, and each counts with its best time, so that a busy moment cannot flatter the ratio.

rounds <- 1000000L
peak_job <- function() .Call(cedant:::C_peak, rounds)
set.seed(1)
for (n in 2^(8:12)) {
  a <- runif(n)
  b <- runif(n)
  repeats <- as.integer(2^26 / n^2)
  job <- function() .Call(cedant:::C_convolve, a, b, repeats)
  best <- apply(replicate(4, c(seconds(job, 1L) / repeats, seconds(peak_job, 1L) / peak_job() * n^2)), 1, min)
  error <- worst_error(.Call(cedant:::C_convolve, a, b, 1L)[n], sum(a * rev(b)))
  share <- sprintf("%.0f%%", 100 * best[2] / best[1])
  show_row(paste("Convolution, length", n), best[1], error, best[2], NA, share, "40%", "75%")
}
cat(sprintf("\nOne core's peak: %.1f billion multiply-adds a second\n", n^2 / best[2] / 1e9))
