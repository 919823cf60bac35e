#' Is the joint density non-negative?
#'
#' A Sarmanov density is the risks' own densities times a bracket, and is a probability density only if the bracket
#' never goes below 0. The bracket is linear in each kernel, so it is least at a corner, where each risk is either 0 or
#' very large.
#'
#' Groups of risks that share no term are settled apart, and a group of up to about 24 by trying every corner. For a
#' larger one, a search looks for a bad corner, and a lower bound (term by term, and from the least eigenvalue of the
#' pair terms) tries to rule one out. If neither succeeds the answer is `NA`, and [book()] warns.
#'
#' A [copula][copulas] is always admissible. It has no bracket, so `minimum` and `corner` are `NA`, and `max_scale` is
#' the largest factor on its Kendall's taus that [what_if()] can take.
#'
#' @param book A book.
#' @return A list.
#'   * `admissible`: `TRUE`, `FALSE`, or `NA` if not decided.
#'   * `minimum`: the least value of the bracket. After a search, it is the least that was found.
#'   * `corner`: each risk's kernel value there. For the FGM and Laplace kernels, a positive value means a loss of 0 and
#'     a negative one a very large loss.
#'   * `max_scale`: the largest factor on all of `alpha`, or on all loadings, that is admissible. After a search, it is
#'     the largest that is proved to be, and the true one may be larger.
#' @references Lee, M.-L. T. (1996). Properties and applications of the Sarmanov family of bivariate distributions.
#'   *Communications in Statistics: Theory and Methods* 25, 1207-1222.
#' @examples
#' admissibility(example_book("fgm"))
#' @export
admissibility <- function(book) {
  book <- check_book(book)
  if (has_copula(book)) {
    corner <- stats::setNames(rep(NA_real_, length(risk_names(book))), risk_names(book))
    return(list(admissible = TRUE, minimum = NA_real_, corner = corner, max_scale = max_tau_scale(book)))
  }
  result <- least_bracket(book)
  if (length(book$bracket$loadings)) result$max_scale <- max_regime_scale(book, result$admissible)
  result
}

# A bracket that is meant to touch 0 may be rounded below it.
bracket_tolerance <- 1e-11

#' `admissibility()` but for the regimes' `max_scale`
#' @param book A book.
#' @noRd
least_bracket <- function(book) {
  if (book$bracket$kernel == "power") return(unbounded_bracket(book))
  corners <- .Call(C_corners, list(book = book, thorough = TRUE, scale = 1))
  minimum <- 1 + sum(corners$found)
  bound <- min(minimum, proved_bracket(book, corners))
  list(
    admissible = if (bound >= -bracket_tolerance) TRUE else if (minimum < -bracket_tolerance) FALSE else NA,
    minimum = minimum, corner = stats::setNames(corners$corner, risk_names(book)),
    max_scale = 1 / max(0, 1 - bound)
  )
}

#' A value that the bracket is proved not to go below
#' @param book A book.
#' @param corners List: what `C_corners` found.
#' @noRd
proved_bracket <- function(book, corners) {
  bound <- corners$bound
  if (length(book$bracket$alpha)) {
    for (group in which(corners$found - bound > 1e-12)) {
      bound[group] <- max(bound[group], spectral_bound(book, which(corners$group == group)))
    }
  }
  1 + sum(bound)
}

#' A lower bound on one group's part of the bracket
#'
#' With phi = centre + radius * s and each s at -1 or 1, the pair terms are a quadratic in s, which is at least its
#' minimum over the whole sphere through those corners. Higher terms are taken at their largest size.
#' @param book A book.
#' @param risks Integer vector: the group.
#' @noRd
spectral_bound <- function(book, risks) {
  n <- length(risks)
  if (n > 1000L) return(-Inf) # eigen() cannot be interrupted
  shapes <- .Call(C_kernel_shapes, list(book = book, with_leverage = FALSE))
  centre <- (shapes$at_zero + shapes$at_infinity) / 2
  radius <- (shapes$at_zero - shapes$at_infinity) / 2
  bracket <- book$bracket
  term <- rep.int(seq_along(bracket$sizes), bracket$sizes)
  higher <- bracket$sizes[term] > 2L & bracket$members %in% risks
  log_sizes <- rowsum(log(abs(centre) + radius)[bracket$members[higher]], term[higher])
  higher_bound <- -sum(abs(bracket$alpha[unique(term[higher])]) * exp(log_sizes))

  pairs <- pair_terms(bracket, risks)
  pull <- drop(pairs %*% centre[risks])
  pair_bound <- least_on_sphere(pairs * tcrossprod(radius[risks]), radius[risks] * pull)
  sum(centre[risks] * pull) / 2 + pair_bound + higher_bound
}

#' A lower bound on s'Qs / 2 + h's where s's = n, by duality: any shift d that makes Q + d I positive gives one
#' @param quadratic Symmetric matrix Q.
#' @param linear Double vector h.
#' @noRd
least_on_sphere <- function(quadratic, linear) {
  n <- length(linear)
  spectrum <- eigen(quadratic, symmetric = TRUE, only.values = all(linear == 0))
  if (is.null(spectrum$vectors)) return(n * spectrum$values[n] / 2)
  squares <- drop(crossprod(spectrum$vectors, linear))^2
  gaps <- spectrum$values - spectrum$values[n]
  dual <- function(log_margin) {
    n * (spectrum$values[n] - exp(log_margin)) / 2 - sum(squares / (gaps + exp(log_margin))) / 2
  }
  stats::optimize(dual, log(max(abs(linear))) + c(-30, 1), maximum = TRUE)$objective
}

#' The symmetric matrix of the alphas of pairs
#' @param bracket A book's bracket.
#' @param risks Integer vector: the risks to take.
#' @noRd
pair_terms <- function(bracket, risks) {
  if (length(bracket$loadings)) {
    pairs <- crossprod(sqrt(bracket$prob) * bracket$loadings[, risks, drop = FALSE])
    diag(pairs) <- 0
    return(pairs)
  }
  is_pair <- bracket$sizes == 2L
  at <- matrix(match(bracket$members[rep.int(is_pair, bracket$sizes)], risks), ncol = 2L, byrow = TRUE)
  inside <- !is.na(rowSums(at))
  pairs <- matrix(0, length(risks), length(risks))
  pairs[at[inside, , drop = FALSE]] <- bracket$alpha[is_pair][inside]
  pairs + t(pairs)
}

#' The power kernel has no upper end, so any term sends the bracket to minus infinity
#' @param book A book with the power kernel.
#' @noRd
unbounded_bracket <- function(book) {
  bracket <- book$bracket
  shapes <- .Call(C_kernel_shapes, list(book = book, with_leverage = FALSE))
  corner <- stats::setNames(shapes$at_zero, risk_names(book))
  members <- split(bracket$members, rep.int(seq_along(bracket$sizes), bracket$sizes))
  live <- which(vapply(members, function(at) all(shapes$gamma[at] > 0), NA))
  if (!length(live)) return(list(admissible = TRUE, minimum = 1, corner = corner, max_scale = Inf))
  worst <- live[which.max(bracket$sizes[live])]
  corner[members[[worst]][if (bracket$alpha[worst] < 0) TRUE else -1L]] <- Inf
  list(admissible = FALSE, minimum = -Inf, corner = corner, max_scale = 0)
}

#' The largest admissible factor on the loadings
#'
#' It is at least the one at which a regime's factor first touches 0. A smaller factor only shrinks the kernels' ranges,
#' so where all corners can be tried quickly, bisection finds the true one.
#' @param book A book with regimes.
#' @param admissible `TRUE`, `FALSE` or `NA`: whether the factor 1 is.
#' @noRd
max_regime_scale <- function(book, admissible) {
  loadings <- t(book$bracket$loadings)
  shapes <- .Call(C_kernel_shapes, list(book = book, with_leverage = FALSE))
  reach <- pmax(-loadings * shapes$at_zero, -loadings * shapes$at_infinity)
  n_loaded <- sum(rowSums(reach) > 0)
  if (n_loaded < 2L) return(Inf)
  low <- max(1 / max(reach), if (isTRUE(admissible)) 1)
  if (ncol(loadings) * 2^n_loaded > 2^19) return(low)
  passes <- function(scale) .Call(C_corners, list(book = book, thorough = TRUE, scale = scale))$found >= -1 - 1e-14
  high <- 1e4 * low
  if (passes(high)) return(Inf)
  for (step in 1:48) {
    middle <- low * sqrt(high / low)
    if (passes(middle)) low <- middle else high <- middle
  }
  low
}

#' Stop if a book is not admissible, and warn if that is not decided
#' @param book A book, with or without its class.
#' @return Whether it is proved admissible.
#' @noRd
require_admissible <- function(book) {
  if (!length(book$bracket$alpha) && !length(book$bracket$loadings)) return(TRUE)
  if (book$bracket$kernel != "power") {
    quick <- .Call(C_corners, list(book = book, thorough = FALSE, scale = 1))
    if (sum(quick$bound) >= -1 - bracket_tolerance || proved_bracket(book, quick) >= -bracket_tolerance) return(TRUE)
  }
  class(book) <- "cedant_book"
  result <- admissibility(book)
  if (isFALSE(result$admissible)) stop_inadmissible(book, result, "or set `check = FALSE` to compute with it anyway")
  if (is.na(result$admissible)) {
    warn_cedant(
      "Could not decide whether the joint density is non-negative: there are too many corners to try. The least ",
      "bracket found is ", format(result$minimum, digits = 4L), ". To be sure, multiply ", parameter_name(book),
      " by ", format_scale(result$max_scale), ", or use sarmanov_regimes() with loadings from -1 to 1."
    )
  }
  isTRUE(result$admissible)
}

#' @param book A book.
#' @param result List: its `admissibility()`.
#' @param alternative String: ends the remedy.
#' @noRd
stop_inadmissible <- function(book, result, alternative) {
  corner <- result$corner[dependent_risks(book)]
  is_power <- book$bracket$kernel == "power"
  ends <- paste(names(corner), ifelse((corner > 0) == is_power, "large", "small"))
  stop_cedant(
    "cedant_inadmissible",
    "The joint density is negative: its bracket falls to ", format(result$minimum, digits = 6L), " at the corner (",
    enumerate(ends), "). The largest admissible factor on ", parameter_name(book), " is ",
    format_scale(result$max_scale), if (is_power) ", as the power kernel is unbounded", ". ",
    if (is_power) "Use another kernel, " else "Multiply by that, ", alternative, "."
  )
}

#' @param book A book.
#' @noRd
parameter_name <- function(book) if (length(book$bracket$loadings)) "`loadings`" else "`alpha`"

#' A largest factor, rounded down so that it is admissible as printed
#' @param scale Number.
#' @noRd
format_scale <- function(scale) {
  if (scale == 0) return("0")
  unit <- 10^(floor(log10(scale)) - 5)
  format(floor(scale / unit + 1e-6) * unit, digits = 6L)
}

#' What a book that was not proved admissible says when printed
#' @param book A book.
#' @noRd
admissibility_note <- function(book) {
  if (isTRUE(book$verified)) return(character())
  result <- least_bracket(book)
  if (isFALSE(result$admissible)) {
    paste0(
      "Not admissible (check = FALSE): the joint density is negative in places; its bracket falls to ",
      format(result$minimum, digits = 4L), ". See admissibility()."
    )
  } else if (is.na(result$admissible)) {
    "Not known to be admissible: the joint density may be negative in places. See admissibility()."
  } else {
    "Made with check = FALSE, which was not needed: the dependence is admissible."
  }
}
