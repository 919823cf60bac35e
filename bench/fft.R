# The real FFT beside FFTW with measured plans. Neither side's planning is timed.

race <- compile_driver("fft", "-lfftw3")
set.seed(1)
for (n in 2^(9:17)) {
  x <- rnorm(n)
  got <- .C(race, x, as.integer(n), seconds = numeric(2), ours = numeric(n), theirs = numeric(n))
  error <- function(back) sqrt(sum((back - x)^2) / sum(x^2))
  share <- sprintf("%.0f%%", 100 * got$seconds[2] / got$seconds[1])
  show_row(
    paste("Real FFT, length", n), got$seconds[1], error(got$ours), got$seconds[2], error(got$theirs / n), share,
    "50%", "100%"
  )
}
cat(
  "",
  "Each FFT row is a transform and its inverse, and the error is that of the round trip, relative to the norm.",
  "cedant computes the negacyclic transform, at the roots of z^n = -1 in an order of its own, and scales the inverse.",
  "FFTW computes the ordinary one (r2c and c2r), at the roots of z^n = 1 in their natural order, and does not scale.",
  "Either serves a convolution, but cedant's saves the sorting and the pass that separates the real transform.",
  "",
  sep = "\n"
)
