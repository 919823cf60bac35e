# A few regimes whose correlations are close to a target, for any number of risks.
#
# Loadings are measured so that a correlation is sum_s prob[s] x[i, s] x[j, s]. A `problem` has the `target` and each
# risk's `lower` and `upper` loading. `regimes` has `loadings` (risks by regimes) and `prob`. That the loadings have
# mean 0 and the probabilities sum to 1 is asked by a penalty (an augmented Lagrangian): it has the problem's `weight`,
# and the regimes' `shift` holds its multipliers, one a risk and one for the sum.

# The largest error in a correlation at which a search stops.
match_precision <- 1e-11

# What a further regime must take off the sum of the squared errors: a fraction of what is left of that sum or, if it is
# less, of what has been taken off.
regime_price <- 5e-4

#' Regimes, as few as will do, that come closest to the target
#' @param problem List: see above.
#' @param most Whole number: the most regimes to use.
#' @param effort Number: the work allowed, in the units of `sweep_cost()`.
#' @return Regimes, with `cut_short`: whether `most` or `effort` ended the search.
#' @noRd
search_regimes <- function(problem, most, effort) {
  n <- length(problem$lower)
  independent <- sum(problem$target^2) / 2
  least_weight <- sqrt(independent) + max(-problem$lower * problem$upper)
  best <- regimes <- list(loadings = matrix(0, n, 1L), prob = 1, shift = double(n + 1L), squares = independent)
  failures <- 0L
  for (size in regime_counts(most)) {
    cost <- sweep_cost(n, size)
    if (effort < 10 * cost && size > 2L) break
    # Large errors pull hard on the constraints; small ones do not, and a light penalty lets the probabilities move.
    problem$weight <- least_weight + 20 * sqrt(regimes$squares)
    regimes <- descend_regimes(
      problem, split_regimes(problem, regimes, size), min(max(effort / cost, 10), 1000), min(max(cost / 2e9, 4e-3), 0.3)
    )
    effort <- effort - regimes$sweeps * cost
    misfit <- .Call(C_regime_misfit, list(problem = problem, regimes = centre_regimes(regimes)))
    regimes$squares <- misfit$squares
    if (misfit$largest <= 10 * match_precision) return(c(centre_regimes(regimes), cut_short = FALSE))
    price <- regime_price * (size - length(best$prob)) * min(best$squares, independent - best$squares)
    pays <- size == 2L || regimes$squares < best$squares - price
    if (pays) best <- c(regimes[c("loadings", "prob", "shift", "squares")], weight = problem$weight)
    failures <- if (pays) 0L else failures + 1L
    if (failures == 4L) break
  }
  problem$weight <- best$weight
  best <- enforce_means(problem, best, min(max(effort / 4 / sweep_cost(n, length(best$prob)), 6), 600))
  c(centre_regimes(best), cut_short = failures < 2L)
}

#' The numbers of regimes to try: each at first, then in growing steps
#' @param most Whole number.
#' @noRd
regime_counts <- function(most) {
  counts <- c(2:6, 8, 10, 12, outer(c(16, 24), 2^(0:10)))
  c(counts[counts < most], most)
}

#' The work of one step of `descend_regimes()`, roughly in multiplications
#' @param n,size Whole numbers of risks and of regimes.
#' @noRd
sweep_cost <- function(n, size) 1e6 + n * (3 * n * (size + 2) + 200 * size + 50 * size^2 + size^3 / 3)

#' More regimes, made by splitting the likeliest in two, each in a direction of its own
#' @param problem,regimes Lists: see above.
#' @param size Whole number: how many there are to be.
#' @noRd
split_regimes <- function(problem, regimes, size) {
  n <- length(problem$lower)
  spread <- 0.3 * sqrt(-problem$lower * problem$upper)
  while (length(regimes$prob) < size) {
    s <- which.max(regimes$prob)
    # Scattered like random numbers, but without R's generator.
    step <- spread * sin((seq_len(n) + n * length(regimes$prob))^2)
    regimes$loadings <- cbind(regimes$loadings, regimes$loadings[, s] + step)
    regimes$loadings[, s] <- regimes$loadings[, s] - step
    regimes$prob[c(s, length(regimes$prob) + 1L)] <- regimes$prob[s] / 2
  }
  regimes$loadings <- pmin(pmax(regimes$loadings, problem$lower), problem$upper)
  regimes
}

#' Improve the loadings and the probabilities in turn, with momentum, until that stops paying
#' @param problem,regimes Lists: see above.
#' @param sweeps Number: the most steps to take, or half that if the misfit then still halves at each.
#' @param patience Number: the least fall in the log of the misfit, a step, that is worth going on for.
#' @return Regimes, with their penalised misfit `value`, their `largest` error, and the `sweeps` taken.
#' @noRd
descend_regimes <- function(problem, regimes, sweeps, patience) {
  previous <- regimes <- reweigh_regimes(problem, regimes, move = FALSE)
  history <- double()
  run <- 0
  # Where steps are cheap, a plateau is given longer to end.
  window <- max(3, min(1e8 %/% sweep_cost(nrow(regimes$loadings), length(regimes$prob)), 30, floor(sweeps) - 1))
  for (sweep in seq_len(2 * sweeps)) {
    momentum <- run / (run + 3)
    trial <- regimes
    trial$prob <- regimes$prob * (regimes$prob / previous$prob)^momentum
    ahead <- regimes$loadings + momentum * (regimes$loadings - previous$loadings)
    trial$loadings <- pmin(pmax(ahead, problem$lower), problem$upper)
    damping <- 0.01 * sqrt(regimes$value) + 1e-13 * problem$weight
    trial$loadings <- .Call(C_regime_sweep, list(problem = problem, regimes = trial, damping = damping))
    trial <- reweigh_regimes(problem, trial)
    previous <- regimes
    run <- if (run == 0 || trial$value < regimes$value) run + 1 else 0
    if (run > 0) regimes <- trial
    history[sweep] <- regimes$value
    if (regimes$largest <= match_precision) break
    if (sweep >= sweeps) patience <- 0.7
    if (sweep > window && history[sweep - window] <= regimes$value * exp(patience * window)) break
  }
  regimes$sweeps <- sweep
  regimes
}

#' The correlations that regimes give, with a diagonal of 0
#' @param regimes List: see above.
#' @noRd
regime_products <- function(regimes) {
  products <- crossprod(sqrt(regimes$prob) * t(regimes$loadings))
  diag(products) <- 0
  products
}

#' How far the mean loadings are from 0, and the total probability from 1
#' @param regimes List: see above.
#' @noRd
constraint_gaps <- function(regimes) c(regimes$loadings %*% regimes$prob, sum(regimes$prob) - 1)

#' The regimes with better probabilities, and their misfit
#'
#' The misfit is quadratic in the probabilities. None may fall by more than half, so that no regime is lost before its
#' loadings have settled.
#' @param problem,regimes Lists: see above.
#' @param move `FALSE` to keep the probabilities.
#' @noRd
reweigh_regimes <- function(problem, regimes, move = TRUE) {
  x <- regimes$loadings
  misfit <- .Call(C_regime_misfit, list(problem = problem, regimes = regimes))
  weights <- c(rep(problem$weight, nrow(x)), problem$weight^2)
  gaps <- constraint_gaps(regimes) + regimes$shift
  regimes$value <- misfit$squares + sum(weights * gaps^2)
  regimes$largest <- max(misfit$largest, abs(gaps))
  if (!move || regimes$largest <= match_precision) return(regimes)
  products <- crossprod(x)
  hessian <- (products^2 - crossprod(x^2)) / 2 + problem$weight * (products + problem$weight)
  diag(hessian) <- diag(hessian) * (1 + 1e-10)
  gradient <- misfit$slopes + drop(crossprod(rbind(x, 1), weights * gaps))
  quadratic <- list(
    hessian = hessian, gradient = gradient, lower = pmax(regimes$prob / 2, pmin(regimes$prob, 1e-14)),
    upper = rep(Inf, ncol(x))
  )
  prob <- .Call(C_box_minimum, list(quadratic = quadratic, start = regimes$prob))
  step <- prob - regimes$prob
  regimes$value <- max(regimes$value + sum(step * (2 * gradient + hessian %*% step)), 1e-12 * regimes$value)
  regimes$prob <- prob
  regimes
}

#' Where the target is not met, the penalty alone leaves the constraints unmet too: find its multipliers
#' @param problem,regimes Lists: see above.
#' @param sweeps Number: the most steps to take.
#' @noRd
enforce_means <- function(problem, regimes, sweeps) {
  while (sweeps >= 1) {
    regimes <- descend_regimes(problem, regimes, min(sweeps, 6), patience = 1e-12)
    sweeps <- sweeps - regimes$sweeps
    gaps <- constraint_gaps(regimes)
    if (max(abs(gaps)) < match_precision) break
    regimes$shift <- regimes$shift + gaps
  }
  regimes
}

#' Regimes that meet the constraints exactly: each risk's heavier side shrinks, which keeps it within its bounds
#' @param regimes List: see above.
#' @noRd
centre_regimes <- function(regimes) {
  used <- regimes$prob > 1e-13
  prob <- regimes$prob[used] / sum(regimes$prob[used])
  above <- pmax(regimes$loadings[, used, drop = FALSE], 0)
  below <- above - regimes$loadings[, used, drop = FALSE]
  side <- pmin(above %*% prob, below %*% prob)
  shrunk <- function(x) x * drop(side / pmax(x %*% prob, .Machine$double.xmin))
  list(loadings = shrunk(above) - shrunk(below), prob = prob)
}
