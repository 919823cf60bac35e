# Prints the coefficients of normal_tail() in src/base/simd_tails.h: the polynomial in t = (x - 5) / (x + 5) that
# interpolates (x + 5) exp(x^2 / 2) P(Z > x) at Chebyshev's points.
n <- 22
angle <- (seq_len(n) - 0.5) * pi / n
x <- 5 * (1 + cos(angle)) / (1 - cos(angle))
fraction <- x
for (k in 500:1) fraction <- x + k / fraction # Laplace's continued fraction for Mills's ratio
y <- (x + 5) * ifelse(x > 2, 1 / (fraction * sqrt(2 * pi)), exp(x^2 / 2) * pnorm(-x))
chebyshev <- drop(cospi(outer(seq_len(n) - 1, seq_len(n) - 0.5) %% (2 * n) / n) %*% y) * c(1, rep(2, n - 1)) / n
powers <- diag(n)
for (k in 3:n) powers[, k] <- 2 * c(0, powers[-n, k - 1]) - powers[, k - 2]
cat(sprintf("%.17g", powers %*% chebyshev), sep = ", ")
