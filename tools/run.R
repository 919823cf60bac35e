# What `make run` prints: the capital report for the paper's example, and why it ends with a caution.
library(cedant)
cat("SIMD path:", .Call(cedant:::C_simd_path), "\n\n")

paper <- example_book()
print(summary(paper))

scale <- admissibility(paper)$max_scale
scaled <- what_if(paper, data.frame(dependence = scale), conf.level = 0.99)
writeLines(c("", strwrap(paste0(
  "This is the example of Ratovomirija (2015), with its parameters as printed. They are slightly inadmissible: the ",
  "joint density is a little below 0 where some risks are very large and others very small. We keep them so that the ",
  "figures can be compared with the paper's. Multiplied by ", format(scale, digits = 2), " they are admissible, and ",
  "the TVaR is then ", sprintf("%.2f", scaled$tvar), " instead of ", sprintf("%.2f", TVaR(paper, 0.99)), ". ",
  "book() refuses such parameters in a book of your own, unless you ask it not to check."
), 80)))
