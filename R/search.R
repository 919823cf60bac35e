# The least value of a function in a box, under one constraint: the method of multipliers on stats::optim(). See
# Nocedal and Wright (2006), Numerical Optimization, section 17.4.

#' A local search from one point
#' @param look Function of a point. It gives the `value` and its `gradient`, and the constraint's `excess`, which is to
#'   be at most 0, and its `normal`; or `NULL` where they are not defined.
#' @param start Double vector.
#' @param box List of double vectors: `lower`, `upper`, and the `scale` of a step over which the gradient changes much.
#' @param tolerance Number: of the gradient, relative to its size at the start.
#' @return List: the point `at`, which may miss the constraint by a little, and whether it has `converged`.
#' @noRd
local_minimum <- function(look, start, box, tolerance) {
  look <- remembering(look)
  here <- look(start)
  if (is.null(here)) return(list(at = start, converged = FALSE))
  size <- max(abs(here$gradient * box$scale))
  if (size <= 1e-9 * abs(here$value)) return(list(at = start, converged = here$excess <= 0))
  normal <- here$normal * box$scale
  steepness <- max(sum(normal^2), 1e-12)
  free <- start > box$lower & start < box$upper
  multiplier <- max(0, -sum((here$gradient * box$scale * normal)[free]) / sum(normal[free]^2), na.rm = TRUE)
  penalty <- 10 * size / steepness
  wall <- here$value + 10 * size * length(start)
  pull <- function(found) max(0, multiplier + penalty * found$excess)
  value <- function(x) if (is.null(look(x))) wall else look(x)$value + (pull(look(x))^2 - multiplier^2) / (2 * penalty)
  gradient <- function(x) if (is.null(look(x))) 0 * x else look(x)$gradient + pull(look(x)) * look(x)$normal

  at <- start
  last_miss <- Inf
  for (round in 1:12) {
    before <- at
    found <- descend(value, gradient, at, box, size, if (round == 1L) max(tolerance, 0.01) else tolerance)
    at <- found$at
    if (is.null(look(at))) return(list(at = before, converged = FALSE))
    step <- pmin(pmax(at - gradient(at) * box$scale^2 / size, box$lower), box$upper) - at
    slope <- max(abs(step / box$scale))
    miss <- abs(max(look(at)$excess, -multiplier / penalty)) / sqrt(steepness)
    is_stuck <- round > 1L && found$has_stalled && slope > 30 * tolerance
    if (is_stuck || (miss <= tolerance && (round > 1L || slope <= tolerance))) break
    multiplier <- pull(look(at))
    if (miss > last_miss / 5) penalty <- 5 * penalty
    last_miss <- miss
  }
  list(at = at, converged = max(slope, miss) <= 30 * tolerance)
}

#' L-BFGS-B, which is stopped once it gains nothing: at a corner its line search would go on and on
#' @param value,gradient Functions of a point.
#' @param size Number: of the scaled gradient at the start.
#' @inheritParams local_minimum
#' @return List: the best point, `at`, and whether the search `has_stalled`.
#' @noRd
descend <- function(value, gradient, start, box, size, tolerance) {
  best <- list(at = start, value = Inf)
  idle <- 0L
  watched <- function(x) {
    found <- value(x)
    idle <<- if (found < best$value - size * tolerance^2) 0L else idle + 1L
    if (found < best$value) best <<- list(at = x, value = found)
    if (idle >= 6L) invokeRestart("stall")
    found
  }
  control <- list(parscale = box$scale, fnscale = size, lmm = 20L, factr = 0, maxit = 60L, pgtol = tolerance)
  found <- withRestarts(
    stats::optim(
      start, watched, gradient, method = "L-BFGS-B", lower = box$lower, upper = box$upper, control = control
    ),
    stall = function() list(convergence = -1L)
  )
  at <- if (found$convergence == 0L) found$par else best$at
  list(at = pmin(pmax(at, box$lower), box$upper), has_stalled = !found$convergence %in% 0:1)
}

#' A search without derivatives, for a corner that stopped `local_minimum()`; it suits a few variables only
#' @param value Function of a point in the box, which has the constraint built in.
#' @inheritParams local_minimum
#' @noRd
corner_minimum <- function(value, start, box) {
  if (length(start) == 1L) return(list(at = start, converged = TRUE))
  if (length(start) > 8L) return(list(at = start, converged = FALSE))
  control <- list(reltol = 3e-8, maxit = 100L * length(start))
  # Nelder and Mead's simplex may collapse along an edge, so a smaller one starts again from where it ended.
  for (size in c(1, 0.03)) {
    point <- function(step) pmin(pmax(start + size * step * box$scale, box$lower), box$upper)
    found <- stats::optim(0 * start, function(step) value(point(step)), control = control)
    start <- point(found$par)
  }
  list(at = start, converged = found$convergence == 0L)
}

#' The same function, which keeps its last result, as optim() asks for a value and a gradient apart
#' @param f Function of a double vector.
#' @noRd
remembering <- function(f) {
  force(f)
  last <- NULL
  function(x) {
    if (is.null(last) || any(abs(last$x - x) > 1e-14 * abs(x))) last <<- list(x = x, result = f(x))
    last$result
  }
}

#' Points spread evenly over a unit cube, a row each, without random numbers: multiples of an irrational vector
#' @param n,dimension Whole numbers.
#' @noRd
spread_points <- function(n, dimension) {
  root <- 2
  for (step in 1:40) root <- (1 + root)^(1 / (dimension + 1))
  (0.5 + outer(seq_len(n)^(1 + (dimension > 4L)), root^-seq_len(dimension))) %% 1
}

#' Solve for each limit on the user's future plan, and bind the rows
#' @param limits Named list of one double vector: the budgets or the capitals.
#' @param solve Function of a limit and `...`, which gives a named double vector that ends with `converged`.
#' @param columns Character vector: those names.
#' @param ... For `solve`.
#' @noRd
frontier_table <- function(limits, solve, columns, ...) {
  known <- unique(limits[[1L]][!is.na(limits[[1L]])])
  results <- run_batches(as.list(known), attempt_row, solve = solve, ...)
  at <- match(limits[[1L]], known)
  error <- vapply(results, `[[`, "", "error")
  figures <- matrix(NA_real_, length(known), length(columns), dimnames = list(NULL, columns))
  for (k in which(is.na(error))) figures[k, ] <- results[[k]]$value
  doubt <- vapply(results, `[[`, "", "doubt")[at]
  if (!all(is.na(doubt))) {
    warn_cedant("Rows with a warning: ", enumerate(which(!is.na(doubt))), ". The first: ", doubt[!is.na(doubt)][1L])
  }
  table <- c(limits, lapply(stats::setNames(nm = columns), function(column) unname(figures[at, column])))
  table$converged <- table$converged %in% 1
  new_table(c(table, list(error = error[at])))
}

#' @param limit Number.
#' @inheritParams frontier_table
#' @noRd
attempt_row <- function(limit, solve, ...) attempt(solve(limit, ...))

#' Amounts of 0 or more, among which `NA` is allowed
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_limits <- function(x, name) {
  x <- check_numeric(x, name)
  if (any(x < 0, na.rm = TRUE)) stop_argument(name, x[which(x < 0)[1L]], "0 or more")
  x
}

#' @param level Anything.
#' @noRd
check_one_level <- function(level) {
  check_number(check_levels(level), "conf.level", "one level, from 0 to below 1", 0, 1 - 1e-12)
}

#' Evaluate on the engine that is quickest for a search. Many limits, or a share near 0 or 1, make a series long.
#' @param book A book.
#' @param of String: `"ceded"` or `"retained"`.
#' @param expr Expression.
#' @noRd
on_quick_engine <- function(book, of, expr) {
  is_long <- length(book$portfolios) > 4L
  if (!is_long) {
    slopes <- unlist(lapply(book$portfolios, function(p) if (of == "ceded") p$treaty$share else 1 - p$treaty$share))
    is_long <- any(slopes > 0 & slopes < 0.02 * max(slopes, of == "retained"))
  }
  if (!is_long || wanted_method() != "auto" || has_copula(book)) return(expr)
  old <- options(cedant.method = "lattice")
  on.exit(options(old))
  expr
}

#' The TVaR of a book's total, unchecked
#' @inheritParams on_quick_engine
#' @param level Number.
#' @noRd
quick_tvar <- function(book, of, level) on_quick_engine(book, of, evaluate(whole_total(book, level, of), "tvar", level))

#' The tolerance of a search's last stage. The value's error is its square, so many variables or a sample need less.
#' @param x Double vector: a point.
#' @param book A book.
#' @noRd
search_tolerance <- function(x, book) if (!is.null(book$copula$root)) 1e-2 else if (length(x) > 8L) 1e-3 else 1e-4
