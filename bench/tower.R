# Per-claim towers beside a simulation. Errors are the largest relative ones of TVaR over the seven levels, against the
# lattice at a hundredth of its usual tolerance.

pareto_tower <- function() {
  book(portfolio(claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 8), treaty = list(
    excess_of_loss(2, 3, reinstatements = 3, aggregate_deductible = 2), excess_of_loss(5, 5, reinstatements = 2),
    excess_of_loss(10, 15, reinstatements = 1)
  )))
}

working_layer <- function() {
  book(portfolio(
    claims(as_loss("pareto", alpha = 1.8, threshold = 1), lambda = 500 * 2^1.8),
    treaty = excess_of_loss(2, 3, aggregate_deductible = 650, aggregate_limit = 200)
  ))
}

view_measures <- function(b, of) {
  total <- match.fun(of)(b)
  list(var = VaR(total, levels), tvar = TVaR(total, levels), capital = allocate(b, levels, of)$capital)
}

# Each year's sum is a difference of running sums. For the ceded view only the claims that reach a layer are drawn.
simulation <- function(b, of, years) {
  treaty <- b$portfolios[[1]]$treaty
  least <- if (of == "ceded") min(treaty$deductible) else 1
  ends <- cumsum(rpois(years, b$portfolios[[1]]$risks[[1]]$count$mean * least^-1.8))
  sizes <- least * runif(ends[years])^(-1 / 1.8)
  by_year <- function(x) diff(c(0, c(0, cumsum(x))[ends + 1]))
  amount <- 0
  for (k in seq_along(treaty$limit)) {
    sums <- by_year(pmin(pmax(sizes - treaty$deductible[k], 0), treaty$limit[k]))
    amount <- amount + pmin(pmax(sums - treaty$aggregate_deductible[k], 0), treaty$aggregate_limit[k])
  }
  if (of == "retained") amount <- by_year(sizes) - amount
  first <- ceiling(years * min(levels))
  worst <- sort(sort(amount, partial = first)[first:years], decreasing = TRUE)
  counts <- round(years * (1 - levels))
  list(var = worst[counts + 1], tvar = cumsum(worst)[counts] / counts)
}

race <- function(job, make, of, years, floor, goal) {
  old <- options(cedant.tolerance = 1e-8)
  exact <- suppressWarnings(allocate(make(), levels, of)$capital)
  options(old)
  ours <- seconds(function() view_measures(make(), of), 3L)
  set.seed(1)
  theirs <- seconds(function() simulation(make(), of, years), 3L)
  show_row(
    job, ours, worst_error(view_measures(make(), of)$tvar, exact), theirs,
    worst_error(simulation(make(), of, years)$tvar, exact), times(theirs / ours), floor, goal
  )
}

old <- options(cedant.threads = 1)
race("Pareto tower, ceded", pareto_tower, "ceded", 1e6, "10x", "100x")
race("Pareto tower, retained", pareto_tower, "retained", 1e6, "10x", "100x")
# Beside only 10,000 years, which are 17 million claims.
race("500 hits, ceded", working_layer, "ceded", 1e4, "", "")
race("500 hits, retained", working_layer, "retained", 1e4, "", "")
options(old)
