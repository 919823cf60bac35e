# Direct convolution of two vectors of one length, beside a loop that does nothing but multiply and add.

race <- compile_driver("convolution")
set.seed(1)
for (n in 2^(8:12)) {
  a <- runif(n)
  b <- runif(n)
  got <- .C(race, a, b, as.integer(n), seconds = numeric(2), out = numeric(2 * n - 1))
  best <- got$seconds * c(1, n^2)
  error <- worst_error(got$out[n], sum(a * rev(b)))
  share <- sprintf("%.0f%%", 100 * best[2] / best[1])
  show_row(paste("Convolution, length", n), best[1], error, best[2], NA, share, "40%", "75%")
}
cat(sprintf("\nOne core's peak: %.1f billion multiply-adds a second\n\n", 1e-9 / got$seconds[2]))
