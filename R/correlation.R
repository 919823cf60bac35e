#' Correlations between a book's risks
#'
#' The correlations that the book's dependence gives to its gross losses. Equal amounts, such as years without a loss,
#' count as they do in [cor()]: with their middle rank for Spearman's, and as in tau-b for Kendall's. The rank of a
#' `claims()` risk is that of its number of claims, on which the dependence acts.
#'
#' Under Sarmanov's dependence they are exact, and only the terms of pairs affect them. Under a copula they come from
#' a formula where there is one, and otherwise from quadrature, to about five decimals or better.
#'
#' @param book A book.
#' @param method String: `"pearson"`, `"spearman"` or `"kendall"`.
#' @return A symmetric matrix named by the risks. A risk that is constant has `NA` with every other. So has one whose
#'   variance is infinite for `"pearson"`, with a warning.
#' @references Embrechts, P., McNeil, A. J. and Straumann, D. (2002). Correlation and dependence in risk management:
#'   properties and pitfalls. In *Risk Management: Value at Risk and Beyond*, 176-223. Cambridge University Press.
#' @seealso [match_correlation()] goes the other way.
#' @examples
#' correlation(example_book())
#' correlation(example_book(), "spearman")
#' correlation(update(example_book(), dependence = gumbel_copula(1.5)), "kendall")
#' @export
correlation <- function(book, method = c("pearson", "spearman")) {
  method <- check_method(method, c("pearson", "spearman", "kendall"))
  book <- check_book(book)
  copula <- .subset2(book, "copula")
  if (is.null(copula)) {
    leverage <- kernel_leverages(book, method)[[method]]
    result <- pair_terms(book$bracket, seq_along(leverage)) * tcrossprod(leverage)
    is_undefined <- is.na(leverage)
  } else {
    parameters <- pair_parameters(book)
    margins <- copula_margins(book, method, copula$family, copula$df, parameters[upper.tri(parameters)])
    result <- copula_correlations(margins, parameters)
    is_undefined <- margins$is_undefined
    warn_if_variance_is_unseen(book, margins)
  }
  result[is.na(result)] <- NA
  diag(result) <- 1
  if (any(abs(result) > 1, na.rm = TRUE)) warn_signed("a correlation is not between -1 and 1")
  infinite <- if (method == "pearson") infinite_variances(book, is_undefined)
  if (length(infinite)) {
    warn_cedant(
      "The variance of ", enumerate(infinite), " is infinite, so Pearson's correlations with it are NA. ",
      "Use `method = \"spearman\"` or \"kendall\"."
    )
  }
  dimnames(result) <- rep(list(risk_names(book)), 2L)
  result
}

#' `check_choice()` for the kinds of correlation, whose pinned default lists only the first two
#' @param method Anything.
#' @param choices Character vector.
#' @noRd
check_method <- function(method, choices) {
  if (identical(method, choices[1:2])) choices[1L] else check_choice(method, "method", choices)
}

#' The shapes of a book's Sarmanov kernel, and each risk's leverage: a correlation is alpha times the product of two
#'
#' Kendall's P(concordant) - P(discordant) is 8 alpha Cov(phi, rank) Cov(phi', rank'), as the term in alpha^2 is odd.
#' @param book A book.
#' @param method String: the kind of correlation, and the name of the leverage.
#' @noRd
kernel_leverages <- function(book, method) {
  shapes <- .Call(C_kernel_shapes, list(book = book, with_leverage = TRUE))
  if (method == "kendall") {
    ties <- vapply(.Call(C_margin_atoms, list(book = book)), function(atoms) {
      if (max(atoms$mass, 0) < 1) (1 - sum(atoms$mass^3)) / (1 - sum(atoms$mass^2)) else NA_real_
    }, 0)
    shapes$kendall <- shapes$spearman * sqrt(2 / 3 * ties)
  }
  shapes
}

#' The names of the risks that have no Pearson correlation although they vary
#' @param book A book.
#' @param is_undefined Logical vector, one a risk.
#' @noRd
infinite_variances <- function(book, is_undefined) {
  names(Filter(function(risk) is.infinite(suppressWarnings(mloss(2, risk))), book_risks(book)[is_undefined]))
}

#' Warn if a variance is so nearly infinite that the quadrature misses a part of it that may be shared
#' @param book A book.
#' @param margins List from `copula_margins()`.
#' @noRd
warn_if_variance_is_unseen <- function(book, margins) {
  if (margins$method != "pearson" || margins$family == "clayton") return(invisible())
  unseen <- vapply(margins$distinct, `[[`, 0, "unseen")[margins$kind]
  worst <- order(-unseen)[1:2]
  if (sqrt(prod(unseen[worst])) > 1e-4) {
    warn_cedant(
      "The variances of ", paste(risk_names(book)[worst], collapse = " and "), " are so nearly infinite that their ",
      "Pearson correlation may be off by ", format(min(1, sqrt(prod(unseen[worst]))), digits = 1L), ". ",
      "Use `method = \"spearman\"` or \"kendall\"."
    )
  }
}
