# Claims for fit_mixerlang(). Inside, they are a list of `lower` and `upper`, between which each claim lies (equal if
# it is known exactly), and `trunc_lower` and `trunc_upper`, each of length 1 or one a claim.

# The fewest positive claims, not counting right-censored ones, for each Erlang component.
claims_per_erlang <- 5L

#' Claims, checked, from the arguments of `fit_mixerlang()`
#' @param x,censored,trunc_lower,trunc_upper Anything.
#' @noRd
read_claims <- function(x, censored, trunc_lower, trunc_upper) {
  claims <- if (inherits(x, "Surv")) surv_claims(x, censored) else vector_claims(x, censored)
  n <- length(claims$lower)
  refuse_claims(is.na(claims$lower) | is.na(claims$upper), "missing", "Remove or replace them.")
  refuse_claims(claims$lower < 0 | claims$upper < 0, "negative", "Losses are 0 or more: remove or correct them.")
  refuse_claims(claims$lower == Inf, "infinite", "Give the amount that each is known to exceed, and set `censored`.")
  from <- check_bounds(trunc_lower, "trunc_lower", n)
  to <- check_bounds(trunc_upper, "trunc_upper", n)
  if (!is.null(claims$entry)) from <- pmax(from, claims$entry)
  if (any(from >= to)) {
    at <- which(from >= to)[[1L]]
    stop_input(
      "`trunc_lower` must be below `trunc_upper`, not ", describe(rep_len(from, n)[at]), " and ",
      describe(rep_len(to, n)[at]), "."
    )
  }
  exact <- claims$lower == claims$upper
  remedy <- "Such claims could not have been seen: remove them, or correct the bound."
  refuse_claims(
    claims$upper < from | (!exact & claims$upper == from) | (claims$upper == Inf & claims$lower < from),
    "below `trunc_lower`", remedy
  )
  refuse_claims(claims$lower > to | (!exact & claims$lower == to), "above `trunc_upper`", remedy)
  claims <- list(lower = pmax(claims$lower, from), upper = pmin(claims$upper, to), trunc_lower = from, trunc_upper = to)
  check_enough_claims(claims)
  claims
}

#' @param x,censored Anything.
#' @noRd
vector_claims <- function(x, censored) {
  if (is.data.frame(x) || NCOL(x) > 1L) {
    stop_argument("x", x, "a vector of claims or a survival::Surv object", "Fit one column at a time.")
  }
  x <- check_numeric(x, "x")
  flags <- (is.logical(censored) || is.numeric(censored)) && all(censored %in% 0:1)
  if (!flags || !length(censored) %in% c(1L, length(x))) {
    stop_argument("censored", censored, paste("TRUE or FALSE, once or for each of the", length(x), "values of `x`"))
  }
  list(lower = x, upper = replace(x, rep_len(censored == 1, length(x)), Inf))
}

#' @param x A `survival::Surv` object, which stores the type `"interval2"` as `"interval"`.
#' @param censored Anything.
#' @noRd
surv_claims <- function(x, censored) {
  if (!isFALSE(censored)) {
    stop_argument("censored", censored, "left out when `x` is a Surv object", "`x` says what is censored.")
  }
  type <- attr(x, "type")
  if (!isTRUE(type %in% c("right", "left", "interval", "counting"))) {
    stop_argument("x", type, "a Surv object of type right, left, interval, interval2 or counting")
  }
  x <- unname(unclass(x))
  time <- as.double(x[, if (type == "counting") 2L else 1L])
  # As for the type "interval": 0 is right-censored, 1 exact, 2 left-censored and 3 an interval.
  status <- if (type == "left") 2 - x[, 2L] else x[, ncol(x)]
  entry <- if (type == "counting") x[, 1L]
  if (length(entry)) status[is.na(entry)] <- NA
  list(
    lower = as.double(ifelse(status == 2, 0, time)),
    upper = as.double(ifelse(status == 0, Inf, ifelse(status == 3, x[, 2L], time))), entry = entry
  )
}

#' @param bad Logical vector, one a claim.
#' @param what String: what is wrong with them.
#' @param remedy String: a sentence.
#' @noRd
refuse_claims <- function(bad, what, remedy) {
  if (any(bad)) {
    at <- which(bad)
    stop_input(
      length(at), " of the ", length(bad), " values of `x` ", ngettext(length(at), "is ", "are "), what,
      ngettext(length(at), " (position ", " (positions "), enumerate(at, 5L), "). ", remedy
    )
  }
}

#' @param bounds Anything.
#' @param name String: the argument.
#' @param n Whole number: how many claims there are.
#' @noRd
check_bounds <- function(bounds, name, n) {
  if (!is.numeric(bounds) || !length(bounds) %in% c(1L, n)) {
    stop_argument(name, bounds, paste("one number, or one for each of the", n, "values of `x`"))
  }
  bad <- sum(is.na(bounds) | bounds < 0)
  if (bad) {
    stop_argument(
      name, bounds, "0 or more",
      paste0("It has ", bad, " missing or negative: for no bound, `trunc_lower` is 0 and `trunc_upper` is Inf.")
    )
  }
  as.double(bounds)
}

#' Which claims are positive and known to lie below some amount
#' @param claims Claims.
#' @noRd
is_settled <- function(claims) claims$upper > 0 & (claims$upper < claims$trunc_upper | claims$lower == claims$upper)

#' Refuse claims whose likelihood has no maximum
#' @param claims Claims.
#' @noRd
check_enough_claims <- function(claims) {
  n <- length(claims$lower)
  positive <- claims$upper > 0
  settled <- sum(is_settled(claims))
  if (settled < claims_per_erlang) {
    stop_input(
      "`x` has too few values: a fit needs at least ", claims_per_erlang, " that are positive and not right-censored, ",
      "and it has ", settled, if (settled < n) {
        paste0(" (of ", n, ", with ", sum(!positive), " zero and ", sum(positive) - settled, " right-censored)")
      }, ". With so few, state the risk yourself: see as_mixerlang()."
    )
  }
  common <- min(claims$upper[positive])
  if (max(claims$lower) <= common * (1 + 1e-12)) {
    exact <- all(claims$lower == claims$upper)
    stop_input(
      "`x` is constant: all its ", sum(positive), if (!all(positive)) " positive", " values ",
      if (exact) "equal " else "could equal ", describe(common), ". A fit needs claims that differ."
    )
  }
}

#' The distinct intervals, in order, and how often each occurs
#' @param lower,upper Double vectors of one length, at least 1.
#' @noRd
count_intervals <- function(lower, upper) {
  by_size <- order(lower, upper)
  lower <- lower[by_size]
  upper <- upper[by_size]
  n <- length(lower)
  last <- which(c(lower[-1L] != lower[-n] | upper[-1L] != upper[-n], TRUE))
  list(lower = lower[last], upper = upper[last], count = diff(c(0, last)))
}

#' The rows of src/em_sample.h: the claims, then their windows with negative counts
#' @param claims Claims.
#' @noRd
likelihood_rows <- function(claims) {
  rows <- count_intervals(claims$lower, claims$upper)
  size <- max(length(claims$trunc_lower), length(claims$trunc_upper))
  windows <- count_intervals(rep_len(claims$trunc_lower, size), rep_len(claims$trunc_upper, size))
  windows$count <- -windows$count * (length(claims$lower) / size)
  Map(c, rows, windows)
}

#' Claims to 11 digits, but for windows too narrow for that
#' @param claims Claims.
#' @noRd
round_claims <- function(claims) {
  rounded <- lapply(claims, signif, 11L)
  if (all(rounded$trunc_lower < rounded$trunc_upper)) rounded else claims
}

#' Claims in which each heap of equal values has become an interval
#'
#' A needle on a heap has as great a density as you like, but an interval's probability is at most 1. The interval
#' reaches out until half as many other claims lie on one side of the heap: for rounded data, that is the rounding.
#' @param claims Claims.
#' @noRd
spread_heaps <- function(claims) {
  exact <- which(claims$lower == claims$upper & claims$lower > 0)
  exact <- exact[order(claims$lower[exact])]
  runs <- rle(claims$lower[exact])
  heaps <- which(runs$lengths >= max(2, length(exact) / 200))
  size <- runs$lengths[heaps]
  value <- runs$values[heaps]
  ends <- cumsum(runs$lengths)
  last <- ends[heaps]
  # Value k's cell runs from edges[k] to edges[k + 1], half way to its neighbours.
  edges <- c(-Inf, runs$values[-1L] - diff(runs$values) / 2, Inf)
  run_of <- function(rank) pmin(findInterval(rank - 1, ends) + 1L, length(ends))
  reach <- ceiling(size / 2)
  below <- ifelse(last - size < reach, Inf, value - edges[run_of(last - size + 1 - reach) + 1L])
  above <- ifelse(last + reach > length(exact), Inf, edges[run_of(last + reach)] - value)
  half <- rep(pmin(below, above, value / 2), size)
  at <- exact[sequence(size, last - size + 1L)]
  claims$lower[at] <- claims$lower[at] - half
  claims$upper[at] <- claims$upper[at] + half
  claims$lower <- pmax(claims$lower, claims$trunc_lower)
  claims$upper <- pmin(claims$upper, claims$trunc_upper)
  claims
}
