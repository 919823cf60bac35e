# fit_mixerlang() with its defaults, beside ReIns's search over M = 10 and five spreads, on one core.

data(secura, soa, package = "ReIns", envir = environment())
data(danishuni, danishmulti, package = "fitdistrplus", envir = environment())
data(lossalae, package = "evd", envir = environment())
spreads <- c(25, 50, 100, 200, 400)

# ReIns needs the amounts in a unit near 1, and its search takes no censored claims; the AIC is in the data's unit.
reins_aic <- function(x, censored, trunc_lower, unit) {
  fit_internal <- function(name, ...) getFromNamespace(name, "ReIns")(x / unit, ..., trunclower = trunc_lower, M = 10)
  aic <- if (any(censored)) {
    min(vapply(spreads, function(s) fit_internal(".ME_fit", ifelse(censored, NA, x / unit), s = s)$AIC, 0))
  } else {
    fit_internal(".ME_tune", s = spreads, nCores = 1)$best_model$AIC
  }
  aic + 2 * sum(!rep_len(censored, length(x))) * log(unit)
}

compare <- function(name, x, censored = FALSE, trunc_lower = 0, unit = 1) {
  job <- function() suppressWarnings(fit_mixerlang(x, censored, trunc_lower))
  ours <- seconds(job, 3L)
  theirs <- system.time(capture.output(aic <- suppressWarnings(reins_aic(x, censored, trunc_lower, unit))))[["elapsed"]]
  cat(sprintf("%-18s %10.2f %10.2f %9.3f %9.2f %8s\n", name, AIC(job()), aic, ours, theirs, times(theirs / ours)))
}

cat(sprintf("\n%-18s %10s %10s %9s %9s %8s\n", "Fit (floor: 10x)", "AIC", "ReIns", "seconds", "ReIns", "ratio"))
compare("secura", secura$size, trunc_lower = 1.2e6)
compare("danishuni", danishuni$Loss, trunc_lower = 1)
compare("danish Building", with(danishmulti, Building[Building > 0]))
compare("danish Contents", with(danishmulti, Contents[Contents > 0]))
compare("lossalae Loss", lossalae$Loss, seq_len(1500) %in% attr(lossalae, "capped"), unit = 1e4)
compare("lossalae ALAE", lossalae$ALAE, unit = 1e4)
for (from in c(0, 25000)) {
  taken <- system.time(suppressWarnings(fit_mixerlang(soa$size, trunc_lower = from)))[["elapsed"]]
  cat(sprintf("soa, 75,789 claims, truncated at %g (floor: 5 s): %.2f s\n", from, taken))
}
