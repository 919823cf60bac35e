# The search of optimise_treaties() for one budget.

#' The ranges as a box whose coordinates rise with the cover, from 0 to 1 over the part that losses reach
#' @inheritParams best_treaties
#' @param pricer List from `treaty_pricer()`.
#' @return List: the `box`, the `terms` that are free to move, and functions of a point.
#' @noRd
treaty_space <- function(book, terms, pricer, budget) {
  free <- terms$least != terms$most
  low <- pmin(terms$least, terms$most)
  high <- pmax(terms$least, terms$most)
  reach <- ifelse(terms$reach > low + 1e-3 * terms$reach, terms$reach, Inf)
  origin <- pmin(terms$least, reach)[free]
  unit <- pmin(terms$most, reach)[free] - origin
  point <- function(values) (values[free] - origin) / unit
  box <- list(lower = point(terms$least), upper = point(terms$most), scale = rep(0.2, sum(free)))
  values <- function(x) {
    moved <- ifelse(x <= box$lower, terms$least[free], ifelse(x >= box$upper, terms$most[free], origin + x * unit))
    pmin(pmax(replace(terms$least, free, moved), low), high)
  }
  list(
    box = box, terms = some_terms(terms, free), unit = unit, budget = budget, pricer = pricer, values = values,
    current = point(pmin(pmax(get_terms(book, terms), low), high)), book = function(x) try_terms(book, terms, values(x))
  )
}

#' Move all coordinates by one amount, to the most cover that the budget buys
#' @param space List from `treaty_space()`.
#' @param x Double vector.
#' @return List: the point `at`, or `NULL` if there is none; and the `cheapest` premium that was seen.
#' @param unspent Number: the part of the budget that may be left over.
#' @noRd
spend_budget <- function(space, x, unspent) {
  found <- list(at = NULL, cheapest = Inf)
  furthest <- -Inf
  excess <- function(shift, if_invalid) {
    at <- pmin(pmax(x + shift, space$box$lower), space$box$upper)
    book <- space$book(at)
    if (is.null(book)) return(if_invalid)
    cost <- book_cost(book, space$pricer)
    found$cheapest <<- min(found$cheapest, cost)
    is_within <- cost <= space$budget * (1 + 1e-12)
    if (is_within && shift > furthest) {
      furthest <<- shift
      found$at <<- at
    }
    distance <- min(abs(log(cost / space$budget)), 50, na.rm = TRUE)
    if (is_within) -distance * (distance > unspent) else distance
  }
  here <- excess(0, NA)
  if (is.na(here) || here == 0) return(found)
  way <- -sign(here)
  room <- max(0, if (way > 0) space$box$upper - x else x - space$box$lower)
  step <- min(room, max(abs(here) / 4, 1e-6), 0.5)
  while ((there <- excess(way * step, way)) * way < 0 && step < room) step <- min(room, 4 * step)
  if (there * way > 0) {
    ends <- sort(c(0, way * step))
    stats::uniroot(excess, ends, if_invalid = way, f.lower = min(here, there), f.upper = max(here, there), tol = 1e-10)
  }
  found
}

#' What `local_minimum()` needs at a point
#' @inheritParams spend_budget
#' @param level Number.
#' @noRd
look_at_treaties <- function(space, x, level) {
  book <- space$book(x)
  if (is.null(book)) return(NULL)
  cost <- book_cost(book, space$pricer)
  normal <- vapply(seq_along(x), function(k) space$pricer$slope(book, some_terms(space$terms, k)), 0)
  found <- on_quick_engine(book, "retained", term_slopes(book, space$terms, level, "retained"))
  found <- list(
    value = found$figures[2L], gradient = found$slopes[, 2L] * space$unit, excess = cost / space$budget - 1,
    normal = normal * space$unit / space$budget
  )
  if (all(is.finite(unlist(found)))) found
}

#' @inheritParams look_at_treaties
#' @return List: `tvar`, which is `NA` if nothing is within the budget, `values`, `converged` and `cheapest`.
#' @noRd
search_treaties <- function(space, level) {
  n <- length(space$unit)
  settle <- function(x, converged = FALSE, unspent = 1e-9) {
    found <- spend_budget(space, x, unspent)
    tvar <- if (is.null(found$at)) NA_real_ else quick_tvar(space$book(found$at), "retained", level)
    c(found, list(converged = converged, tvar = tvar))
  }
  best_of <- function(points, most) {
    points <- points[order(vapply(points, `[[`, 0, "tvar"), na.last = NA)]
    is_new <- !duplicated(lapply(points, function(point) round(10 * point$at)))
    utils::head(points[is_new], most)
  }
  improve <- function(point, tolerance) {
    found <- local_minimum(function(x) look_at_treaties(space, x, level), point$at, space$box, tolerance)
    better <- settle(found$at, found$converged)
    if (isTRUE(better$tvar <= point$tvar * (1 + 1e-7))) better else point
  }
  tried <- lapply(starting_points(space), settle, unspent = if (n > 1L) 1e-3 else 1e-9)
  cheapest <- min(vapply(tried, `[[`, 0, "cheapest"))
  best <- best_of(tried, if (n <= 4L) 3L else 2L)
  if (!length(best)) return(list(tvar = NA_real_, cheapest = cheapest))
  has_choice <- n > 0L && space$budget > 0 && best[[1L]]$tvar < Inf
  best <- best_of(if (has_choice && length(best) > 1L) lapply(best, improve, 0.03) else best, 1L)[[1L]]
  if (has_choice) best <- improve(best, search_tolerance(best$at, space$book(best$at)))
  if (has_choice && !best$converged) {
    found <- corner_minimum(function(x) settle(x)$tvar, best$at, space$box)
    best <- settle(found$at, found$converged)
  }
  list(tvar = best$tvar, values = space$values(best$at), converged = best$converged || !has_choice, cheapest = cheapest)
}

#' The least cover, the middle, the book's own terms, and others: for two terms, a row of them across the box
#' @inheritParams spend_budget
#' @noRd
starting_points <- function(space) {
  n <- length(space$unit)
  others <- if (n == 2L) {
    across <- seq(-1, 1, length.out = 21L)
    (1 + cbind(across, -across, deparse.level = 0L)) / 2
  } else if (n > 2L) {
    1.5 * spread_points(if (n <= 8L) 24L else 5L, n) - 0.25
  }
  points <- c(list(space$box$lower, rep(0.5, n), space$current), lapply(seq_len(NROW(others)), function(k) others[k, ]))
  unique(points)
}
