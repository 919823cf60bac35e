#' A dependence with given correlations
#'
#' Gives a book the dependence of a family whose correlations are closest to `target`. If any correlation misses its
#' target, by more than 1e-8 for Sarmanov's family or 1e-5 for a copula, a warning says what was asked, what was
#' reached and why. Correlations do not fix a joint distribution: families that meet the same target can need very
#' different capital, so try several. See [copulas].
#'
#' @section Copulas:
#' The Gaussian and t copulas get, for each pair, the parameter that gives its own two risks their target. If those
#' parameters are not positive semi-definite together, the nearest matrix that is takes their place. The others get the
#' one `theta` for which the sum of the squared differences is least; Gumbel's gets a higher one within portfolios if
#' that comes closer.
#'
#' @section Sarmanov's family:
#' This gives the admissible dependence for which the sum of the squared differences is least. It is weak: FGM's
#' Spearman correlation is at most 1/3.
#'
#' The result has pair terms alone, as from [sarmanov()], where those are proved admissible. Otherwise it has regimes,
#' as from [sarmanov_regimes()], and as few as the search finds, because a book's cost is proportional to their number.
#' A common correlation takes two. A target of a few blocks or factors takes one more than their number, or up to about
#' twice that near the limits. A target with no such structure takes about one a risk.
#'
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
#'   a risk that is left out has targets of 0. A constant risk may have `NA`, as in [correlation()].
#' @param method String: `"spearman"`, `"pearson"` or `"kendall"`, the kind of correlation in `target`.
#' @param kernel String: `"fgm"` or `"laplace"`; see [sarmanov()]. No dependence with the power kernel is admissible.
#' @param t One positive number: the parameter of the Laplace kernel, in 1 / currency.
#' @param max_regimes One whole number from 2 to 2000. Lower it for a quicker book.
#' @param effort One positive number: a factor on the work that the search may do, which is some seconds' worth at 1.
#' @param family String: `"sarmanov"`, `"gaussian"`, `"t"`, `"gumbel"`, `"clayton"` or `"survival clayton"`. `kernel`,
#'   `t`, `max_regimes` and `effort` are for the first alone.
#' @param df One positive number: the degrees of freedom, for `family = "t"`.
#' @return The book, with its new dependence.
#' @references Embrechts, P., McNeil, A. J. and Straumann, D. (2002). Correlation and dependence in risk management:
#'   properties and pitfalls. In *Risk Management: Value at Risk and Beyond*, 176-223. Cambridge University Press.
#' @seealso [correlation()] for what was reached; [fit_copula()] and [fit_sarmanov()] for a dependence
#'   from data.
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
#' match_correlation(b, target, family = "gaussian")$dependence
#' @export
match_correlation <- function(book, target, method = c("spearman", "pearson"), kernel = "fgm", t = 1,
                              max_regimes = 1000, effort = 1, family = "sarmanov", df = NULL) {
  book <- check_book(book)
  if (missing(target)) stop_input("`target` is missing. Give a matrix of correlations between the book's risks.")
  method <- check_method(method, c("spearman", "pearson", "kendall"))
  family <- check_choice(family, "family", c("sarmanov", names(copula_names)))
  if (is.null(df) == (family == "t")) {
    stop_input("`df` goes with `family = \"t\"`, and `family` is \"", family, "\". Give both or neither.")
  }
  if (family == "sarmanov") return(match_sarmanov(book, target, method, bounded_family(kernel, t), max_regimes, effort))
  if (!missing(kernel) || !missing(t)) {
    stop_input("`kernel` and `t` are Sarmanov's, and `family` is \"", family, "\". Leave them out.")
  }
  match_copula(book, target, method, family, if (family == "t") check_degrees(df) else Inf)
}

#' @param book A book.
#' @param target,max_regimes,effort Anything; they are checked here.
#' @param method String.
#' @param family A dependence, for its kernel.
#' @noRd
match_sarmanov <- function(book, target, method, family, max_regimes, effort) {
  book$copula <- NULL
  check_number(max_regimes, "max_regimes", "one whole number from 2 to 2000", 2, 2000)
  limits <- list(regimes = check_count(max_regimes, "max_regimes"), work = 6e10 * check_positive(effort, "effort"))
  reach <- correlation_reach(book, family, method)
  if (method == "pearson") require_variances(book, reach$is_zero)
  target <- read_target(target, risk_names(book), reach$is_zero)
  once_each_warning({
    found <- closest_dependence(book, target, family, reach, limits)
    book <- update(book, dependence = found$dependence)
  })
  warn_if_short(target, correlation(book, method), method, 1e-8, reach$is_zero, function(pair, digits) {
    range <- vapply(pair_ranges(reach), `[`, 0, pair)
    paste(c(
      paste0(
        "On its own that pair can attain ", range_in_words(range, family, digits),
        if (target[pair] >= range[1L] && target[pair] <= range[2L]) ", but the other pairs hold it back", "."
      ),
      found$doubt, "A copula reaches further: set `family` to \"gaussian\", \"t\", \"gumbel\" or \"survival clayton\"."
    ), collapse = " ")
  })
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
#'   correlation is the covariance of two such loadings; and `is_zero`, whether it is constant.
#' @noRd
correlation_reach <- function(book, family, method) {
  book$bracket <- bracket_of(family, risk_names(book))
  shapes <- kernel_leverages(book, method)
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
#' @param is_zero Logical vector: which of them are constant.
#' @noRd
read_target <- function(target, risks, is_zero) {
  target <- square_matrix(target, "target")
  at <- locate_risks(colnames(target), ncol(target), risks, "target")
  if (anyDuplicated(at)) stop_input("`target` has the risk ", risks[duplicates(at)[1L]], " twice. Keep one.")
  target[is.na(target) & outer(is_zero[at], is_zero[at], "|")] <- 0
  target <- read_correlations(target, "target")
  diag(target) <- 0
  whole <- matrix(0, length(risks), length(risks), dimnames = list(risks, risks))
  whole[at, at] <- target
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
  corners <- .Call(C_corners, list(book = book, thorough = TRUE, scale = 1))
  if (1 + sum(corners$found) >= -bracket_tolerance && proved_bracket(book, corners) >= -bracket_tolerance) pairs
}

#' Regimes from the exact method or from the search, with `doubt` as for `closest_dependence()`
#' @param problem List with `target`, `lower` and `upper`: see match-correlation-regimes.R.
#' @param limits List: the most `regimes` and `work`.
#' @noRd
closest_regimes <- function(problem, limits) {
  n <- length(problem$lower)
  meets <- function(regimes, goal) {
    .Call(C_regime_misfit, list(problem = goal, regimes = regimes))$largest < 30 * match_precision
  }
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
#' @param target Matrix from `read_target()`.
#' @param reached Matrix from `correlation()`.
#' @param method String: the kind of correlation.
#' @param tolerance Number: the largest difference that is no miss.
#' @param is_constant Logical vector, one a risk.
#' @param why Function of the worst pair, as a row of two positions, and of a number of digits; gives sentences.
#' @noRd
warn_if_short <- function(target, reached, method, tolerance, is_constant, why) {
  errors <- abs(replace(reached, is.na(reached), 0) - target) * upper.tri(target)
  if (max(errors) <= tolerance) return(invisible())
  worst <- which(errors >= max(errors) - 1e-9, arr.ind = TRUE)[1L, , drop = FALSE]
  digits <- max(3L, ceiling(log10(abs(target[worst]) / errors[worst])) + 1L)
  constant <- colnames(target)[worst[is_constant[worst]]]
  warn_cedant(
    "The ", c(spearman = "Spearman", pearson = "Pearson", kendall = "Kendall")[[method]], " correlations miss ",
    "`target` for ", format_exact(sum(errors > tolerance)), " of ", count_of(choose(ncol(target), 2L), "pair"),
    ". The worst is ", paste(colnames(target)[worst], collapse = " with "), ": ",
    format(target[worst], digits = digits), " was asked and ", format(round(reached[worst], 12L), digits = digits),
    " was reached. ",
    if (length(constant)) {
      paste(constant[1L], "is always 0, or always the same, so it has no correlations.")
    } else {
      why(worst, digits)
    },
    " See correlation(book, \"", method, "\") for the rest",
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
