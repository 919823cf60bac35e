# Per-claim treaties in plain R. A layer is a list of excess_of_loss()'s arguments.

as_tower <- function(layers) lapply(layers, function(layer) do.call(excess_of_loss, layer))

full_terms <- function(layer) {
  defaults <- list(
    limit = Inf, share = 1, reinstatements = Inf, reinstatement_rate = 0, aggregate_deductible = 0, premium = 0
  )
  layer <- utils::modifyList(defaults, layer)
  utils::modifyList(list(aggregate_limit = (layer$reinstatements + 1) * layer$limit), layer)
}

part_in <- function(layer, x) pmin(pmax(x - layer$deductible, 0), full_terms(layer)$limit)

recovery_of <- function(layer, sums) {
  pmin(pmax(sums - full_terms(layer)$aggregate_deductible, 0), full_terms(layer)$aggregate_limit)
}

ceded_of <- function(layer, sums) {
  layer <- full_terms(layer)
  recovery <- recovery_of(layer, sums)
  premiums <- 0
  for (k in seq_len(min(layer$reinstatements, ceiling(max(recovery) / layer$limit)))) {
    rate <- layer$reinstatement_rate[min(k, length(layer$reinstatement_rate))]
    premiums <- premiums + rate * layer$premium * pmin(pmax(recovery / layer$limit - (k - 1), 0), 1)
  }
  layer$share * (recovery - premiums)
}

# Years as their `prob`, `gross` sum, and matrices by layer of the `sums` and of what is `ceded`.
tower_years <- function(layers, prob, annual_sum) {
  sums <- vapply(layers, function(layer) annual_sum(function(x) part_in(layer, x)), prob)
  ceded <- vapply(seq_along(layers), function(k) ceded_of(layers[[k]], sums[, k]), prob)
  list(prob = prob, gross = annual_sum(identity), sums = sums, ceded = ceded)
}

# Claim by claim, from each year's number of claims and a function that draws their sizes.
simulated_years <- function(layers, counts, draw) {
  sizes <- draw(sum(counts))
  year <- rep.int(seq_along(counts), counts)
  tower_years(layers, rep(1 / length(counts), length(counts)), function(f) {
    replace(double(length(counts)), counts > 0, rowsum(f(sizes), year))
  })
}

# Every year that a few amounts can make, with `counts` the probabilities of 0, 1, ... claims.
enumerated_years <- function(layers, amounts, prob, counts) {
  numbers <- as.matrix(expand.grid(rep(list(seq_along(counts) - 1), length(amounts))))
  numbers <- numbers[rowSums(numbers) < length(counts), , drop = FALSE]
  n <- rowSums(numbers)
  chance <- counts[n + 1] * exp(lfactorial(n) - rowSums(lfactorial(numbers)) + drop(numbers %*% log(prob)))
  tower_years(layers, unname(chance), function(f) as.vector(numbers %*% f(amounts)))
}

view_of <- function(years, of) if (of == "ceded") rowSums(years$ceded) else years$gross - rowSums(years$ceded)

# The VaR of weighted amounts, and each one's weight in the TVaR.
tail_weights <- function(x, prob, level) {
  x <- signif(x, 11)
  sorted <- order(x)
  var <- x[sorted][which(cumsum(prob[sorted]) >= level)[1]]
  on_atom <- (1 - level - sum(prob[x > var])) / sum(prob[x == var])
  list(var = var, weights = prob * ((x > var) + on_atom * (x == var)) / (1 - level))
}

# A few layers over claims of about 1 to 10, with every kind of term.
random_per_claim_layers <- function() {
  top <- 0
  layers <- list()
  for (k in seq_len(sample(3, 1))) {
    deductible <- top + sample(c(0, 0, round(runif(2, 0, 3), 1)), 1)
    limit <- round(runif(1, 0.5, 4), 1)
    top <- deductible + limit
    for (share in sample(list(1, round(runif(1, 0.2, 0.9), 2), c(0.5, 0.3)), 1)[[1]]) {
      n <- sample(c(0:3, Inf), 1)
      layer <- list(
        deductible = deductible, limit = limit, share = share, reinstatements = n, premium = round(0.3 * limit, 1),
        reinstatement_rate = sample(c(0, 0.5, 1), max(1, min(n, 2)), TRUE),
        aggregate_deductible = sample(c(0, 0, round(runif(1, 0, 2) * limit, 1)), 1)
      )
      if (runif(1) < 0.2) layer$aggregate_limit <- round(runif(1, 0.5, 3) * limit, 1)
      layers <- c(layers, list(layer))
    }
  }
  if (runif(1) >= 0.3) return(layers)
  c(layers, list(list(deductible = top + 1, share = 0.4, aggregate_deductible = sample(0:1, 1))))
}
