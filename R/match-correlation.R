#' A dependence with given correlations
#'
#' Gives a book the admissible dependence whose correlations are closest to `target`: the sum of the squared differences
#' is least. Sarmanov's dependence is weak, and FGM's Spearman correlation is at most 1/3. If any correlation misses its
#' target by more than 1e-8, a warning says what was asked, what was reached and what that pair could attain.
#'
#' The result has pair terms alone, as from [sarmanov()], where those are proved admissible. Otherwise it has regimes,
#' as from [sarmanov_regimes()], and as few as the search finds, because a book's cost is proportional to their number.
#' A common correlation takes two. A target of a few blocks or factors takes one more than their number, or up to about
#' twice that near the limits. A target with no such structure takes about one a risk.
#'
#' Correlations do not fix a joint distribution. Regimes also have terms of three and more risks, and another dependence
#' with the same correlations can give another capital.
#'
#' @section How close it comes:
#' Risks whose targets are all 0 stay independent, and do not count here.
#'
#' * With up to 24 risks, the result is the closest that the family has, unless that takes more than `max_regimes`.
#' * With more, it comes from a search, which adds regimes until the target is met, or until one more takes off less
#'   than 0.05% of the squared differences. It also stops at `max_regimes`, or when `effort` is spent, and then the
#'   warning says so. The default effort allows about 250 regimes for 200 risks, and 128 for 1,000.
#'
#' The search uses no random numbers.
#'
#' @param book A book. Its own dependence is replaced.
#' @param target A symmetric numeric matrix of correlations. Its dimnames, if it has any, are matched to the risks, and
#'   a risk that is left out is independent. A risk that is always 0 may have `NA`, as in [correlation()].
#' @param method String: `"spearman"` or `"pearson"`, the kind of correlation in `target`.
#' @param kernel String: `"fgm"` or `"laplace"`; see [sarmanov()]. No dependence with the power kernel is admissible.
#' @param t One positive number: the parameter of the Laplace kernel, in 1 / currency.
#' @param max_regimes One whole number from 2 to 2000. Lower it for a quicker book.
#' @param effort One positive number: a factor on the work that the search may do, which is some seconds' worth at 1.
#' @return The book, with its new dependence.
#' @seealso [correlation()] for what was reached; [fit_sarmanov()] for a dependence from data.
#' @examples
#' b <- example_book("independent")
#' target <- matrix(0.2, 4, 4)
#' target[1, 2] <- target[2, 1] <- 0.3
#' diag(target) <- 1
#' matched <- match_correlation(b, target)
#' matched$dependence
#' correlation(matched, "spearman")
#'
#' # Out of reach
#' target[1, 2] <- target[2, 1] <- 0.6
#' tryCatch(match_correlation(b, target), cedant_warning = function(w) message(conditionMessage(w)))
#' @export
match_correlation <- function(book, target, method = c("spearman", "pearson"), kernel = "fgm", t = 1,
                              max_regimes = 1000, effort = 1) {
  book <- check_book(book)
  if (missing(target)) stop_input("`target` is missing. Give a matrix of correlations between the book's risks.")
  method <- check_choice(method, "method", c("spearman", "pearson"))
  family <- bounded_family(kernel, t)
  check_number(max_regimes, "max_regimes", "one whole number from 2 to 2000", 2, 2000)
  limits <- list(regimes = check_count(max_regimes, "max_regimes"), work = 6e10 * check_positive(effort, "effort"))
  reach <- correlation_reach(book, family, method)
  target <- read_target(target, risk_names(book), reach$is_zero)
  once_each_warning({
    found <- closest_dependence(book, target, family, reach, limits)
    book <- update(book, dependence = found$dependence)
  })
  warn_if_short(book, target, method, reach, found$doubt)
  book
}

#' A kernel that has admissible dependences, as a dependence without terms
#' @param kernel,t Anything; they are checked here.
#' @noRd
bounded_family <- function(kernel, t) {
  if (identical(kernel, "power")) {
    stop_argument(
      "kernel", kernel, "\"fgm\" or \"laplace\"",
      "The power kernel is unbounded, so no dependence with it is admissible."
    )
  }
  sarmanov(double(), check_choice(kernel, "kernel", c("fgm", "laplace")), t)
}

#' What a kernel can do on a book's risks
#' @param book A book.
#' @param family A dependence, for its kernel.
#' @param method String: the kind of correlation.
#' @return The kernel's shapes, and for each risk: its `leverage`; its `lower` and `upper` loading times that, so that a
#'   correlation is the covariance of two such loadings; and `is_zero`, whether it is always 0.
#' @noRd
correlation_reach <- function(book, family, method) {
  book$bracket <- bracket_of(family, risk_names(book))
  shapes <- .Call(C_kernel_shapes, book, TRUE)
  is_zero <- is.na(shapes[[method]])
  leverage <- replace(abs(shapes[[method]]), is_zero, 0)
  bound <- function(end) ifelse(leverage > 0 & end != 0, -leverage / end, 0)
  c(
    shapes[c("gamma", "at_zero", "at_infinity")],
    list(leverage = leverage, lower = bound(shapes$at_zero), upper = bound(shapes$at_infinity), is_zero = is_zero)
  )
}

#' The least and greatest correlation of each pair on its own, which two regimes attain
#' @param reach List from `correlation_reach()`.
#' @noRd
pair_ranges <- function(reach) {
  together <- -tcrossprod(reach$lower, reach$upper)
  list(least = -pmin(tcrossprod(reach$lower), tcrossprod(reach$upper)), most = pmin(together, t(together)))
}

#' The target for all of a book's risks, in their order, with a diagonal of 0
#' @param target Anything.
#' @param risks Character vector: the book's risks.
#' @param is_zero Logical vector: which of them are always 0.
#' @noRd
read_target <- function(target, risks, is_zero) {
  if (is.data.frame(target)) target <- as.matrix(target)
  if (!is.matrix(target) || !is.numeric(target) || nrow(target) != ncol(target) || !length(target)) {
    stop_argument("target", target, "a square numeric matrix of correlations")
  }
  target <- align_matrix(target, "target")
  at <- locate_risks(colnames(target), ncol(target), risks, "target")
  if (anyDuplicated(at)) stop_input("`target` has the risk ", risks[duplicates(at)[1L]], " twice. Keep one.")
  target[is.na(target) & outer(is_zero[at], is_zero[at], "|")] <- 0
  # A diagonal of zeros, or matrix(0.2, n, n), is plain enough; any other would be variances.
  own <- diag(target)
  if (any(abs(own - 1) > 1e-8 & own != 0, na.rm = TRUE) && !isTRUE(all(target == own[1L]))) {
    stop_argument("diag(target)", unname(own), "1", "Turn covariances into correlations with cov2cor().")
  }
  diag(target) <- 0
  check_symmetric(target, "target")
  if (max(abs(target)) > 1 + 1e-8) {
    stop_argument("target", target[which.max(abs(target))], "correlations, from -1 to 1")
  }
  whole <- matrix(0, length(risks), length(risks), dimnames = list(risks, risks))
  whole[at, at] <- (target + t(target)) / 2
  whole
}

#' @param book A book.
#' @param target Matrix from `read_target()`.
#' @param family A dependence, for its kernel.
#' @param reach List from `correlation_reach()`.
#' @param limits List: the most `regimes` and `work`.
#' @return The `dependence`, and `doubt`: a sentence on why it may not be the closest, or `NULL`.
#' @noRd
closest_dependence <- function(book, target, family, reach, limits) {
  ranges <- pair_ranges(reach)
  # If each pair can be as close as it could be on its own, nothing is closer.
  nearest <- pmin(pmax(target, ranges$least), ranges$most)
  nearest[abs(nearest) < 1e-14] <- 0
  pairs <- admissible_pairs(book, nearest, family, reach$leverage)
  if (!is.null(pairs)) return(list(dependence = pairs))

  live <- which(colSums(nearest != 0) > 0)
  unit <- max(-reach$lower[live] * reach$upper[live])
  problem <- list(
    target = target[live, live] / unit, lower = reach$lower[live] / sqrt(unit), upper = reach$upper[live] / sqrt(unit)
  )
  regimes <- closest_regimes(problem, limits)
  if (length(live) <= most_exhausted) {
    nearest[live, live] <- unit * regime_products(regimes)
    pairs <- admissible_pairs(book, nearest * (abs(nearest) > 1e-11), family, reach$leverage)
    if (!is.null(pairs)) return(list(dependence = pairs, doubt = regimes$doubt))
  }
  loadings <- t(regimes$loadings * (sqrt(unit) / reach$leverage[live]))
  colnames(loadings) <- colnames(target)[live]
  best_first <- order(-colSums(regimes$loadings))
  loadings <- loadings[best_first, , drop = FALSE]
  list(
    dependence = sarmanov_regimes(loadings, regimes$prob[best_first], family$kernel, family$t), doubt = regimes$doubt
  )
}

#' The pair terms that give some correlations, or `NULL` if they are not proved admissible
#' @param book A book.
#' @param correlations Symmetric matrix named by the risks.
#' @param family A dependence, for its kernel.
#' @param leverage Double vector, one a risk.
#' @noRd
admissible_pairs <- function(book, correlations, family, leverage) {
  if (sum(correlations != 0) / 2 > max_terms) return(NULL)
  alpha <- correlations / tcrossprod(leverage)
  alpha[correlations == 0] <- 0
  pairs <- sarmanov(alpha, family$kernel, family$t)
  book$bracket <- bracket_of(pairs, colnames(alpha))
  corners <- .Call(C_corners, book, TRUE, 1)
  if (1 + sum(corners$found) >= -bracket_tolerance && proved_bracket(book, corners) >= -bracket_tolerance) pairs
}

#' Regimes from the exact method or from the search, with `doubt` as for `closest_dependence()`
#' @param problem List with `target`, `lower` and `upper`: see match-correlation-regimes.R.
#' @param limits List: the most `regimes` and `work`.
#' @noRd
closest_regimes <- function(problem, limits) {
  n <- length(problem$lower)
  meets <- function(regimes, goal) .Call(C_match_misfit, goal, regimes)$largest < 30 * match_precision
  if (n <= most_exhausted) {
    exact <- closest_mixture(problem)
    # Corners are many, and fewer regimes inside the box often give the same correlations.
    reached <- replace(problem, "target", list(regime_products(exact)))
    few <- search_regimes(reached, max(2, min(length(exact$prob) - 1, 2 * n + 2, limits$regimes)), limits$work / 20)
    regimes <- if (meets(few, reached) && length(exact$prob) > 2L) few else exact
    if (length(regimes$prob) <= limits$regimes && !exact$cut_short) return(regimes)
  }
  regimes <- search_regimes(problem, limits$regimes, limits$work / if (n <= most_mixed) 4 else 1)
  if (n > most_exhausted && n <= most_mixed && !meets(regimes, problem)) {
    exact <- closest_mixture(problem)
    if (meets(exact, problem) && length(exact$prob) <= limits$regimes) return(exact)
  }
  regimes$doubt <- if (regimes$cut_short) {
    paste0(
      "The search was cut short at ", count_of(length(regimes$prob), "regime"), ", so a higher `max_regimes` or ",
      "`effort` may come closer. A target of a few blocks or factors needs few regimes."
    )
  } else {
    "The search ended when more regimes came hardly any closer."
  }
  regimes
}

#' Warn if a book's correlations miss their target
#' @param book A book.
#' @param target Matrix from `read_target()`.
#' @param method String: the kind of correlation.
#' @param reach List from `correlation_reach()`.
#' @param doubt String or `NULL`: a further sentence.
#' @noRd
warn_if_short <- function(book, target, method, reach, doubt) {
  reached <- correlation(book, method)
  errors <- abs(replace(reached, is.na(reached), 0) - target) * upper.tri(target)
  if (max(errors) <= 1e-8) return(invisible())
  worst <- which(errors >= max(errors) - 1e-9, arr.ind = TRUE)[1L, , drop = FALSE]
  range <- vapply(pair_ranges(reach), `[`, 0, worst)
  digits <- max(3L, ceiling(log10(abs(target[worst]) / errors[worst])) + 1L)
  zero <- worst[reach$is_zero[worst]]
  why <- if (length(zero)) {
    paste0(colnames(target)[zero[1L]], " is always 0, so it has no correlations.")
  } else {
    paste0(
      "On its own that pair can attain ", range_in_words(range, book$dependence, digits),
      if (target[worst] >= range[1L] && target[worst] <= range[2L]) ", but the other pairs hold it back", "."
    )
  }
  warn_cedant(
    "The ", c(spearman = "Spearman", pearson = "Pearson")[[method]], " correlations miss `target` for ",
    format_exact(sum(errors > 1e-8)), " of ", count_of(choose(ncol(target), 2L), "pair"), ". The worst is ",
    paste(colnames(target)[worst], collapse = " with "), ": ", format(target[worst], digits = digits),
    " was asked and ", format(round(reached[worst], 12L), digits = digits), " was reached. ",
    paste(c(why, doubt), collapse = " "), " See correlation(book, \"", method, "\") for the rest",
    if (sum(target) > sum(reached, -diag(reached), na.rm = TRUE)) {
      "; with less dependence than was asked, capital may be understated"
    }, "."
  )
}

#' "-0.333 to 0.333 with the FGM kernel"
#' @param range Two numbers.
#' @param family A dependence, for its kernel.
#' @param digits Whole number.
#' @noRd
range_in_words <- function(range, family, digits = 3L) {
  kernel <- if (family$kernel == "fgm") "FGM kernel" else paste(
    "Laplace kernel at `t` =", format(family$t, digits = 4L)
  )
  paste(format(range[[1L]], digits = digits), "to", format(range[[2L]], digits = digits), "with the", kernel)
}
