#' The example of Ratovomirija's paper
#'
#' Two portfolios of two risks, `A` with a deductible of 40 and `B` with one of 30, and the parameters as printed in
#' Tables 3.1 and 3.2. Neither of the paper's two sets of alphas is quite admissible, so those books are made with
#' `check = FALSE` and say so when printed. `vignette("paper", package = "cedant")` has the details.
#'
#' @param case String: the FGM kernel, the Laplace kernel, or independence.
#' @return A book.
#' @references G. Ratovomirija, "Multivariate Stop loss Mixed Erlang Reinsurance risk" (2015), arXiv:1501.07297.
#' @examples
#' example_book()
#' summary(example_book("independent"))
#' @export
example_book <- function(case = c("fgm", "laplace", "independent")) {
  case <- check_choice(case, "case", c("fgm", "laplace", "independent"))
  dependence <- independence()
  if (case != "independent") {
    alpha <- switch(case,
      fgm = c(0.6, 0.1, 0.1, 0.1, 0.04, 0.5, 0.11, 0.12, 0.1, 0.15, 0.07),
      laplace = c(16, 5, 3, 5, 3, 8, 56, 30, 15, 20, 170)
    )
    names(alpha) <- c(
      "X1:X2", "X1:X3", "X1:X4", "X2:X3", "X2:X4", "X3:X4",
      "X1:X2:X3", "X1:X2:X4", "X1:X3:X4", "X2:X3:X4", "X1:X2:X3:X4"
    )
    dependence <- sarmanov(alpha, case, check = FALSE)
  }
  book(
    A = portfolio(X1 = mixerlang(c(0.4, 0.6), 0.12), X2 = mixerlang(c(0.3, 0.7), 0.14), treaty = stop_loss(40)),
    B = portfolio(X3 = mixerlang(c(0.5, 0.5), 0.15), X4 = mixerlang(c(0.8, 0.2), 0.16), treaty = stop_loss(30)),
    dependence = dependence
  )
}
