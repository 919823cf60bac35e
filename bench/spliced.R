# fit_spliced() beside ReIns's spliced fits at the same threshold. ReIns searches down from M Erlangs at each spread;
# on the 9,181 Norwegian fires that takes it minutes, so there its search is smaller.

data(secura, norwegianfire, package = "ReIns", envir = environment())
data(danishuni, package = "fitdistrplus", envir = environment())

# ReIns needs the amounts in a unit near 1. Its AIC is brought back to the data's unit.
reins_aic <- function(x, threshold, tail, trunc_lower, unit, M, spreads) {
  fit <- if (tail == "gpd") ReIns::SpliceFitGPD else ReIns::SpliceFitPareto
  capture.output(found <- suppressWarnings(
    fit(
      x / unit, tsplice = threshold / unit, M = M, s = spreads, trunclower = trunc_lower / unit, ncores = 1,
      criterium = "AIC"
    )
  ))
  found$IC[["AIC"]] + 2 * length(x) * log(unit)
}

compare <- function(name, x, threshold, trunc_lower, unit, M = 10, spreads = c(1, 5, 10, 25, 50)) {
  chosen <- coef(suppressWarnings(fit_spliced(x, trunc_lower = trunc_lower)))[["threshold"]]
  for (tail in c("gpd", "pareto")) {
    for (at in c(threshold, if (tail == "gpd") chosen)) {
      ours <- system.time(fit <- suppressWarnings(fit_spliced(x, at, tail, trunc_lower = trunc_lower)))[["user.self"]]
      theirs <- system.time(aic <- reins_aic(x, at, tail, trunc_lower, unit, M, spreads))[["user.self"]]
      verdict <- if (AIC(fit) > aic + 0.005) "  WORSE" else ""
      cat(
        sprintf("%-14s %-7s %10.7g %11.2f %11.2f %8.2f %8.2f%s\n", name, tail, at, AIC(fit), aic, ours, theirs, verdict)
      )
    }
  }
}

cat("\nSpliced fits, at a usual threshold and, for the generalised Pareto, at the chosen one\n")
cat(sprintf("%-14s %-7s %10s %11s %11s %8s %8s\n", "Data", "Tail", "Threshold", "AIC", "ReIns", "seconds", "ReIns"))
compare("secura", secura$size, 2.5e6, 1.2e6, 1e6)
compare("danishuni", danishuni$Loss, 17, 1, 1)
compare("norwegianfire", norwegianfire$size, 5000, 500, 1e3, M = 4, spreads = 5)
