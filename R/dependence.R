#' Sarmanov dependence between risks
#'
#' Sarmanov's family multiplies the risks' own densities \eqn{f_i} by a bracket,
#' \deqn{h(x) = \prod_i f_i(x_i) \Big(1 + \sum_A \alpha_A \prod_{i \in A} \phi_i(x_i)\Big),}{
#' h(x) = prod_i f_i(x_i) * (1 + sum_A alpha_A prod_(i in A) phi_i(x_i)),}
#' with a term for any set \eqn{A} of two or more risks. Each kernel \eqn{\phi_i}{phi_i} has mean 0, so the margins
#' stay as they are. [book()] refuses a bracket that goes negative; see [admissibility()].
#'
#' @section Kernels:
#' * `"fgm"` (Farlie-Gumbel-Morgenstern): \eqn{2 P(X > x) - 1}, and \eqn{P(X > 0)} at 0. Two continuous risks get a
#'   Spearman correlation of `alpha / 3`.
#' * `"laplace"`: \eqn{e^{-tx} - E e^{-tX}}{exp(-t x) - E exp(-t X)}. `t` is in 1 / currency: choose it near one over a
#'   typical risk's mean. A much larger one gives almost no dependence and a very long series.
#' * `"power"`: \eqn{x^t - E X^t}, with a whole `t`. It is unbounded, so every `alpha` other than 0 needs
#'   `check = FALSE`.
#'
#' @section Regimes:
#' In a large book, pair terms alone must be tiny to keep the density positive. Regimes need not: a year is in regime
#' \eqn{s} with probability `prob[s]`, and in it the risks are independent, with the densities
#' \eqn{(1 + a_{si} \phi_i) f_i}{(1 + a_si phi_i) f_i}. This is the Sarmanov law with
#' \eqn{\alpha_A = \sum_s p_s \prod_{i \in A} a_{si}}{alpha_A = sum_s p_s prod_(i in A) a_si}. With the FGM kernel any
#' loadings between -1 and 1 are admissible, and a vector `l` gives the Spearman correlations `l[i] * l[j] / 3`. Both
#' kernels fall as the loss rises, so a regime with positive loadings is a good year.
#'
#' @section What the family cannot do:
#' Its dependence is weak: FGM's Spearman correlation is at most 1/3. No Sarmanov law has tail dependence. For lines
#' that crash together, capital is understated: use one of the [copulas].
#'
#' @param alpha A numeric vector named by risks (`"X1:X2:X4"`) or by their positions in the book (`"1:2:4"`), in any
#'   order. Or a symmetric matrix of pair terms, matched by its dimnames if it has them, whose diagonal is ignored.
#'   Terms that are not given are 0.
#' @param kernel String: see the section on kernels.
#' @param t One positive number: the parameter of the Laplace or power kernel.
#' @param check `TRUE` or `FALSE`. `FALSE` lets [book()] accept a density that goes negative.
#' @param loadings A numeric matrix of regimes by risks whose `prob`-weighted column means are 0. Or a vector `l`, for
#'   two equally likely regimes `l` and `-l`. Names, if there are any, are matched to the risks; a risk that is left out
#'   is independent.
#' @param prob Numeric vector: the regimes' probabilities. `NULL` makes them equal.
#' @return A dependence, of class `cedant_dependence`, for [book()].
#' @references Lee, M.-L. T. (1996). Properties and applications of the Sarmanov family of bivariate distributions.
#'   *Communications in Statistics: Theory and Methods* 25, 1207-1222.
#'
#'   Ratovomirija, G. (2015). Multivariate stop loss mixed Erlang reinsurance risk. arXiv:1501.07297.
#' @seealso [match_correlation()] and [fit_sarmanov()] find the parameters; [correlation()] shows their effect.
#' @examples
#' sarmanov(c("X1:X2" = 0.5, "X1:X3" = 0.1, "X1:X2:X3" = 0.05))
#' sarmanov(matrix(0.2, 4, 4))
#' sarmanov_regimes(c(0.8, 0.7, 0.3, 0.6))
#'
#' # One bad year in five
#' sarmanov_regimes(rbind(bad = c(-1, -0.8), good = c(0.25, 0.2)), prob = c(0.2, 0.8))
#' @export
sarmanov <- function(alpha, kernel = c("fgm", "laplace", "power"), t = 1, check = TRUE) {
  kernel <- check_choice(kernel, "kernel", c("fgm", "laplace", "power"))
  if (missing(alpha)) stop_input("`alpha` is missing. Give terms such as c(\"X1:X2\" = 0.5), or use independence().")
  if (!is.numeric(alpha)) stop_argument("alpha", alpha, "a named numeric vector or a numeric matrix")
  terms <- if (is.matrix(alpha)) terms_of_matrix(alpha) else terms_of_vector(alpha)
  new_dependence("cedant_sarmanov", kernel, t, check, terms)
}

#' @rdname sarmanov
#' @export
sarmanov_regimes <- function(loadings, prob = NULL, kernel = c("fgm", "laplace"), t = 1, check = TRUE) {
  kernel <- check_choice(kernel, "kernel", c("fgm", "laplace"))
  if (!is.numeric(loadings) || !length(loadings) || length(dim(loadings)) > 2L || !all(is.finite(loadings))) {
    stop_argument("loadings", loadings, "a numeric vector or matrix without missing values")
  }
  if (!is.matrix(loadings)) loadings <- rbind(c(loadings), -c(loadings))
  n <- nrow(loadings)
  prob <- if (is.null(prob)) rep(1 / n, n) else check_probabilities(prob, "prob")
  if (length(prob) != n) stop_argument("prob", prob, paste("one probability for each of the", n, "regimes"))
  labels <- check_labels(colnames(loadings), "loadings")

  means <- drop(prob %*% loadings)
  off <- which(abs(means) > 1e-8 * drop(prob %*% abs(loadings)))[1L]
  if (!is.na(off)) {
    stop_input(
      "The `loadings` of risk ", if (is.null(labels)) off else labels[off], " have the `prob`-weighted mean ",
      describe(unname(means[off])), ", which would change its distribution. Subtract that, so that the mean is 0."
    )
  }
  loadings <- matrix(as.double(loadings) - rep(unname(means), each = n), n)
  new_dependence("cedant_regimes", kernel, t, check, list(labels = labels, prob = prob, loadings = loadings))
}

#' @rdname sarmanov
#' @export
independence <- function() {
  dependence <- list(version = format_version, kernel = "fgm", t = 1, check = TRUE)
  class(dependence) <- c("cedant_independence", "cedant_dependence")
  dependence
}

#' @param class String: the kind of dependence.
#' @param kernel String.
#' @param t,check Anything; they are checked here.
#' @param parts List: the elements that are particular to the kind.
#' @noRd
new_dependence <- function(class, kernel, t, check, parts) {
  t <- check_positive(t, "t")
  if (kernel == "power" && (t != trunc(t) || t > 100)) {
    stop_argument(
      "t", t, "a whole number from 1 to 100 for the power kernel", "Round it, or use the Laplace kernel."
    )
  }
  dependence <- c(list(version = format_version, kernel = kernel, t = t, check = check_flag(check, "check")), parts)
  class(dependence) <- c(class, "cedant_dependence")
  dependence
}

#' @param labels Character vector or `NULL`: the risks that the columns of an argument stand for.
#' @param name String: the argument.
#' @noRd
check_labels <- function(labels, name) {
  if (anyNA(labels) || !all(nzchar(labels)) || anyDuplicated(labels)) {
    stop_input("`", name, "` has the names ", describe(labels), ". Name each risk once, or give no names.")
  }
  labels
}

#' @param dependence A Sarmanov dependence.
#' @noRd
kernel_label <- function(dependence) {
  kernel <- c(fgm = "FGM kernel", laplace = "Laplace kernel", power = "power kernel")[[dependence$kernel]]
  if (dependence$kernel == "fgm") kernel else paste0(kernel, " (t = ", format(dependence$t, digits = 4L), ")")
}

#' @export
print.cedant_dependence <- function(x, ...) {
  write_wrapped("Dependence: ", dependence_label(x), if (!x$check) ", unchecked (check = FALSE)")
  if (inherits(x, "cedant_regimes")) {
    risks <- seq_len(min(ncol(x$loadings), most_rows))
    regimes <- seq_len(min(nrow(x$loadings), 6L))
    columns <- lapply(regimes, function(s) format(x$loadings[s, risks], digits = 3L))
    names(columns) <- paste("p =", format(x$prob[regimes], digits = 2L))
    labels <- if (is.null(x$labels)) as.character(risks) else x$labels[risks]
    write_table(c(list(Risk = labels), columns), hidden = ncol(x$loadings) - length(risks))
  } else if (length(x[["alpha"]])) {
    shown <- seq_len(min(length(x$alpha), most_rows))
    write_table(
      list(Term = term_names(x, shown), Alpha = format(x$alpha[shown], digits = 4L)),
      hidden = length(x$alpha) - length(shown), label_width = 50L
    )
  }
  invisible(x)
}
