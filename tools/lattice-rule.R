# Writes src/sampling/generator.h: Rscript tools/lattice-rule.R, from the package's root.
#
# The generating vector of a rank-1 lattice rule that is good for every power of two from 2^6 to 2^18 points, built
# component by component (Cools, Kuo and Nuyens 2006, Constructing embedded lattice rules for multivariate integration,
# SIAM Journal on Scientific Computing 28). The odd numbers modulo 2^m are plus or minus the powers of 5, so the errors
# of all candidates are one circular correlation for each m.
bits <- 18L
dimensions <- 404L
kernel <- function(x) 2 * pi^2 * (x^2 - x + 1 / 6)

powers <- Reduce(function(power, k) (5 * power) %% 2^bits, seq_len(2^(bits - 2L) - 1L), 1, accumulate = TRUE)
sizes <- 2^(2:bits)
kernels <- lapply(sizes, function(n) kernel(powers[seq_len(n / 4)] %% n / n))
spectra <- lapply(kernels, stats::fft)
products <- lapply(kernels, function(values) 1 + 0 * values)
ends <- c(1, 1) # the products at the points 0 and 1/2

generator <- double(dimensions)
for (j in seq_len(dimensions)) {
  weight <- 0.3 / (2 + j)
  sums <- sum(ends * (1 + weight * kernel(c(0, 0.5))))
  regret <- 0
  for (m in seq_along(sizes)) {
    correlation <- Re(stats::fft(Conj(stats::fft(products[[m]])) * spectra[[m]], inverse = TRUE)) / (sizes[m] / 4)
    sums <- sums + 2 * (sum(products[[m]]) + weight * correlation)
    added <- (sums - sum(ends) - 2 * sum(vapply(products[seq_len(m)], sum, 0))) / sizes[m]
    if (sizes[m] >= 64) regret <- regret + added / min(added)
  }
  regret[powers %in% generator] <- Inf
  best <- if (j == 1L) 1L else which.min(signif(regret, 9L))
  generator[j] <- powers[best]
  ends <- ends * (1 + weight * kernel(c(0, 0.5)))
  products <- Map(function(product, values) {
    product * (1 + weight * values[(seq_along(values) + best - 2L) %% length(values) + 1L])
  }, products, kernels)
}

writeLines(c(
  "/* Written by tools/lattice-rule.R. */", "#ifndef CEDANT_GENERATOR_H", "#define CEDANT_GENERATOR_H", "",
  "#include <stdint.h>", "",
  sprintf("static const uint32_t lattice_generator[%d] = {%s};", dimensions, toString(as.integer(generator))),
  "", "#endif"
), "src/sampling/generator.h")
system2("clang-format", c("-i", "src/sampling/generator.h"))
