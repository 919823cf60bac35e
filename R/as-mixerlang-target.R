# What as_mixerlang() needs to know of a cdf.

#' The positive losses, capped at `upper` and scaled to the mean 1
#' @param survival Function from `survival_of()`.
#' @param upper Number.
#' @return List: the chance of a `positive` loss, and its `mean`; the scaled `survival` function and `variance`; the
#'   quantiles `x` at the probabilities `tail`, with their stop-loss `premium`; the `reach` of a fit; and the least tail
#'   probability that is `covered` by the tolerance.
#' @noRd
target_of <- function(survival, upper) {
  positive <- survival(0)
  capped <- function(q) (q < upper) * survival(q) / positive
  tail <- sort(c(0.9, 1e-3, stats::plogis(seq(-27.6, 13.8, by = 0.04))), decreasing = TRUE)
  x <- if (positive > 0) upper_quantiles(capped, tail, upper) else 1
  check_is_loss(survival, stats::median(x))
  if (positive == 0) return(list(positive = 0))
  # A power tail takes as many doublings from 1e-9 to 1e-12 as from 1e-6 to 1e-9; a lognormal takes a fifth fewer.
  doublings <- diff(log(x[findInterval(-c(1e-6, 1e-9, 1.1e-12), -tail)]))
  if (upper == Inf && doublings[2L] > doublings[1L] / 1.1 && doublings[2L] > 0.3) stop_needs_upper()

  # Gauss-Legendre with three points between each two quantiles.
  from <- c(0, x[-length(x)])
  nodes <- from + outer(x - from, 0.5 + c(-1, 0, 1) * sqrt(0.15))
  areas <- capped(as.vector(nodes)) * outer(x - from, c(5, 8, 5) / 18)
  mean <- sum(areas)
  reach <- x[findInterval(-1e-6, -tail)]
  list(
    positive = positive, mean = mean, survival = function(q) capped(q * mean),
    variance = max(1e-9, 2 * sum(areas / mean * nodes / mean) - 1), x = x / mean, tail = tail,
    premium = c(rev(cumsum(rev(rowSums(areas))))[-1L], 0) / mean, reach = reach / mean,
    covered = max(1e-3, if (upper < Inf) min(1, 1.2 * capped(0.92 * upper)))
  )
}

#' The least amounts at which a survival function is down to each probability, by bisection in logs
#' @param survival Function.
#' @param tail Double vector, decreasing.
#' @param upper Number.
#' @noRd
upper_quantiles <- function(survival, tail, upper) {
  top <- 1e-12
  so_far <- survival(0)
  while (top < upper && so_far > min(tail)) {
    top <- 2 * top
    if (survival(top) > so_far + 1e-9) {
      stop_input("`x` must be a cdf, but it falls before ", describe(top), ". Give the cdf, not the density.")
    }
    so_far <- survival(top)
    if (top > 1e100) stop_needs_upper()
  }
  high <- rep(min(top, upper), length(tail))
  low <- high * 1e-100
  for (step in 1:52) {
    middle <- low * sqrt(high / low)
    is_above <- survival(middle) > tail
    low[is_above] <- middle[is_above]
    high[!is_above] <- middle[!is_above]
  }
  high
}

#' @noRd
stop_needs_upper <- function() {
  stop_input(
    "The cdf `x` nears 1 as slowly as a Pareto's, or not at all, and `upper` is Inf. A mixed Erlang's tail is light, ",
    "so give `upper`: the largest loss that can occur or that matters, such as the top of the treaty."
  )
}

#' Refuse a cdf that rises below 0
#' @param survival Function from `survival_of()`.
#' @param size Number: a typical loss.
#' @noRd
check_is_loss <- function(survival, size) {
  negative <- tryCatch(-diff(survival(-size * c(1e6, 1e-9))), cedant_input_error = function(e) 0)
  if (isTRUE(negative > 1e-6)) {
    stop_input(
      "The cdf `x` puts ", format_percent(negative), " of its mass below 0, and losses are 0 or more. ",
      "To count that as no loss, give function(q) (q >= 0) * cdf(q)."
    )
  }
}
