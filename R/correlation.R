#' Correlations between a book's risks
#'
#' The exact correlations that the book's dependence gives. Only the terms of pairs affect them. Spearman's counts an
#' atom at 0 with its middle rank, as [cor()] does with ties.
#'
#' @param book A book.
#' @param method String: `"pearson"` or `"spearman"`.
#' @return A symmetric matrix named by the risks. A risk that is always 0 has `NA` with every other.
#' @seealso [match_correlation()] goes the other way.
#' @examples
#' correlation(example_book())
#' correlation(example_book(), "spearman")
#' @export
correlation <- function(book, method = c("pearson", "spearman")) {
  method <- check_choice(method, "method", c("pearson", "spearman"))
  book <- check_book(book)
  leverage <- .Call(C_kernel_shapes, book, TRUE)[[method]]
  result <- pair_terms(book$bracket, seq_along(leverage)) * tcrossprod(leverage)
  result[is.na(result)] <- NA
  diag(result) <- 1
  if (any(abs(result) > 1, na.rm = TRUE)) warn_signed("a correlation is not between -1 and 1")
  dimnames(result) <- rep(list(risk_names(book)), 2L)
  result
}
