# The optimisers, and the sensitivities beside one summary().

set.seed(100)
line <- function(i, treaty) {
  large <- as_loss("lognormal", mean = runif(1, 20, 60), cv = runif(1, 0.3, 0.8))
  portfolio(large, as_loss("gamma", mean = 20, cv = 0.4), treaty = treaty(mean(large) + 20))
}
once <- function(expr) system.time(expr)[["elapsed"]]
show_job <- function(job, result, floor, note = "") cat(sprintf("%-58s %9s %8s  %s\n", job, result, floor, note))
show_search <- function(job, expr, floor) {
  taken <- once(found <- expr)
  show_job(job, sprintf("%.1f s", taken), floor, if (all(found$converged)) "converged" else "NOT CONVERGED")
}
cat("\n")
show_job("Job", "result", "floor")

twenty <- book(lapply(1:20, line, function(mean) stop_loss(1.3 * mean)))
ranges <- setNames(rep(list(c(30, 250)), 20), paste0("P", 1:20, ".deductible"))
show_search("20 deductibles under a budget", optimise_treaties(twenty, ranges, budget = 50, premium = 1.3), "< 10 s")

hundred <- book(lapply(1:100, line, unrelated_layer), dependence = two_regimes(200))
offered <- runif(100, 1.1, 1.6) * vapply(1:100, function(j) {
  treaty <- hundred$portfolios[[j]]$treaty
  mean(ceded(hundred, j)) / treaty$share
}, 0)
show_search("100 shares under a capital", optimise_shares(hundred, offered, capital = 25), "< 30 s")

books <- list(
  "on the series" = random_book(1000, two_regimes)$book, "on the lattice" = hundred,
  "under a copula" = update(hundred, dependence = gaussian_copula(0.3))
)
for (name in names(books)) {
  ours <- seconds(function() sensitivity(books[[name]]), batches = 1L)
  ratio <- ours / seconds(function() summary(books[[name]]), batches = 1L)
  show_job(paste("sensitivity() over summary(), 100 treaties", name), times(ratio), "<= 3x", sprintf("%.2f s", ours))
}
