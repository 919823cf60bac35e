#' Copulas: risks that crash together
#'
#' A copula joins the risks' ranks and leaves each risk's own distribution as it is. Unlike [Sarmanov's
#' family][sarmanov()], these four reach from independence to comonotonicity, where all risks have the same rank.
#'
#' @section Which one:
#' Copulas with the same Kendall's tau can need very different capital, because they differ in tail dependence: the
#' chance that one risk is beyond a remote return period, given that another is.
#'
#' | Copula | Kendall's tau | Tail dependence of large losses |
#' |---|---|---|
#' | Gaussian | `2 * asin(correlation) / pi` | None, below a correlation of 1 |
#' | t | The same | Some, even at a correlation of 0, and more for fewer `df` |
#' | Gumbel | `1 - 1 / theta` | `2 - 2^(1 / theta)` |
#' | Clayton | `theta / (theta + 2)` | None: it is the small losses that go together |
#' | Survival Clayton | The same | `2^(-1 / theta)` |
#'
#' `correlation` is that of the normal or t variables behind the ranks. The losses' own correlations depend on their
#' distributions too: see [correlation()], and [match_correlation()] to go the other way.
#'
#' @section Correlation matrices:
#' A matrix may be a data frame, whose first column may hold the names. If one triangle is empty or all 0, it is filled
#' from the other. Names are matched to the risks, or to portfolios of one risk; without names, the matrix has the
#' book's risks in order. Under the Gaussian copula, a risk that is left out is independent. The matrix must be positive
#' semi-definite, and may be singular.
#'
#' If the risks are independent given one factor, or given one more for each portfolio, the book is computed by
#' quadrature over the factors. That holds for Gumbel's and Clayton's copulas, for `loadings`, for one `correlation`
#' from 0 to 1, for two risks, and for any matrix with such a pattern. Other matrices, and comonotonic risks, are
#' computed by sampling at fixed points. [error_bound()] gives the method and its error.
#'
#' @section The copula package:
#' `dependence =` also takes that package's `normalCopula()`, `tCopula()`, `gumbelCopula()`, `claytonCopula()`,
#' `rotCopula(claytonCopula())` and `indepCopula()`, and fits of them. Their dimension must be the number of risks.
#'
#' @param correlation One number from -1 to 1, for every pair of risks; or a matrix or data frame with one for each.
#' @param within `NULL`, or one number: the `correlation` or `theta` of two risks in the same portfolio. It must be at
#'   least the one number in `correlation` or `theta`, which then holds between portfolios.
#' @param loadings Instead of `correlation`, a number from -1 to 1 for each risk. Risks `i` and `j` get the correlation
#'   `loadings[i] * loadings[j]`. Names are matched as a matrix's are.
#' @param df One positive number: the degrees of freedom. `Inf` gives the Gaussian copula.
#' @param theta One number: at least 1 for Gumbel's copula and at least 0 for Clayton's, which are independence.
#' @param survival `TRUE` or `FALSE`. `TRUE` turns Clayton's copula over, so that the large losses go together.
#' @return A dependence, of class `cedant_dependence`, for [book()].
#' @references
#' McNeil, A. J., Frey, R. and Embrechts, P. (2015) *Quantitative Risk Management*, revised edition, chapter 7.
#' Princeton University Press.
#'
#' Marshall, A. W. and Olkin, I. (1988) Families of multivariate distributions. *Journal of the American Statistical
#' Association* 83, 834-841.
#' @examples
#' gaussian_copula(0.25, within = 0.6)
#' t_copula(loadings = c(0.8, 0.6, 0.7, -0.3), df = 4)
#' clayton_copula(1, survival = TRUE)
#'
#' # A triangle, as a spreadsheet has it
#' gaussian_copula(data.frame(
#'   line = c("Fire", "Motor", "Marine"),
#'   Fire = c(1, 0.25, 0.5), Motor = c(NA, 1, 0.25), Marine = c(NA, NA, 1)
#' ))
#'
#' update(example_book(), dependence = gumbel_copula(1.5))
#' @seealso [fit_copula()] chooses one from data.
#' @name copulas
NULL

#' @rdname copulas
#' @export
gaussian_copula <- function(correlation = NULL, within = NULL, loadings = NULL) {
  new_elliptical(correlation, Inf, within, loadings)
}

#' @rdname copulas
#' @export
t_copula <- function(correlation = NULL, df, within = NULL, loadings = NULL) {
  if (missing(df)) stop_input("`df` is missing. Give the degrees of freedom, such as 4: the fewer, the more crashes.")
  new_elliptical(correlation, check_degrees(df), within, loadings)
}

#' @rdname copulas
#' @export
gumbel_copula <- function(theta, within = NULL) {
  if (missing(theta)) stop_input("`theta` is missing. For a Kendall's tau, it is 1 / (1 - tau).")
  theta <- check_number(
    theta, "theta", "one finite number, 1 or more", 1,
    remedy = "For a Kendall's tau from 0 to 1, it is 1 / (1 - tau); gaussian_copula() has the rest."
  )
  if (!is.null(within)) {
    must <- paste0("one finite number, at least `theta` (", describe(theta), ")")
    within <- check_number(within, "within", must, theta)
  }
  new_copula("cedant_archimedean", "gumbel", list(theta = theta, within = within))
}

#' @rdname copulas
#' @export
clayton_copula <- function(theta, survival = FALSE) {
  if (missing(theta)) stop_input("`theta` is missing. For a Kendall's tau, it is 2 * tau / (1 - tau).")
  theta <- check_number(
    theta, "theta", "one finite number, 0 or more",
    remedy = "For a Kendall's tau from 0 to 1, it is 2 tau / (1 - tau); gaussian_copula() has the rest."
  )
  family <- if (check_flag(survival, "survival")) "survival clayton" else "clayton"
  new_copula("cedant_archimedean", family, list(theta = theta, within = NULL))
}

copula_names <- c(
  gaussian = "Gaussian", t = "t", gumbel = "Gumbel", clayton = "Clayton", `survival clayton` = "survival Clayton"
)

#' A copula has `labels` if it names risks, and a `size` if it is for so many risks only
#' @param class String: the kind of dependence.
#' @param family String: one of `names(copula_names)`.
#' @param parameters Named list.
#' @param labels Character vector or `NULL`.
#' @param size Whole number or `NULL`.
#' @noRd
new_copula <- function(class, family, parameters, labels = NULL, size = NULL) {
  copula <- c(list(version = format_version, family = family), parameters, list(labels = labels, size = size))
  structure(copula, class = c(class, "cedant_copula", "cedant_dependence"))
}

#' @param family String: "gumbel", "clayton" or "survival clayton".
#' @param theta Number.
#' @noRd
archimedean_copula <- function(family, theta) {
  if (family == "gumbel") gumbel_copula(theta) else clayton_copula(theta, family != "clayton")
}

#' @param df Anything.
#' @noRd
check_degrees <- function(df) check_number(df, "df", "one number above 0", .Machine$double.xmin, Inf)

#' @param correlation,within,loadings Anything; they are checked here.
#' @param df Number.
#' @noRd
new_elliptical <- function(correlation, df, within, loadings) {
  if (is.null(correlation) == is.null(loadings)) {
    stop_input(
      if (is.null(loadings)) "`correlation` is missing." else "Both `correlation` and `loadings` are given.",
      " Give one number, a matrix, or else `loadings`."
    )
  }
  labels <- size <- NULL
  if (!is.null(loadings)) {
    is_vector <- is.numeric(loadings) && length(loadings) && sum(dim(loadings) > 1L) <= 1L
    if (!is_vector || !isTRUE(all(abs(loadings) <= 1))) {
      stop_argument("loadings", loadings, "a vector of numbers from -1 to 1, one for each risk")
    }
    labels <- check_labels(names(drop(loadings)), "loadings")
    loadings <- as.double(loadings)
    size <- length(loadings)
  } else if (length(dim(correlation)) == 2L) {
    correlation <- check_semidefinite(read_correlations(correlation, "correlation"), "`correlation`")
    labels <- colnames(correlation)
    size <- ncol(correlation)
    dimnames(correlation) <- NULL
  } else {
    remedy <- if (is.numeric(correlation) && length(correlation) > 1L) "Give a number for each risk as `loadings`."
    correlation <- check_number(correlation, "correlation", "one number from -1 to 1, or a matrix", -1, 1, remedy)
  }
  if (!is.null(within)) {
    if (!is.null(size)) stop_input("`within` goes with one number as `correlation`. Leave it out, or give that.")
    must <- paste0("one number from `correlation` (", describe(correlation), ") to 1")
    within <- check_number(within, "within", must, correlation, 1, "For any other pattern, give a matrix.")
  }
  parameters <- list(df = df, correlation = correlation, within = within, loadings = loadings)
  new_copula("cedant_elliptical", if (is.finite(df)) "t" else "gaussian", parameters, labels, size)
}

#' Kendall's tau of continuous risks from a family's correlation or theta, and back
#' @param family String.
#' @param parameter,tau Numeric vector or matrix.
#' @noRd
tau_of_parameter <- function(family, parameter) {
  switch(family, gaussian = , t = 2 * asin(parameter) / pi, gumbel = 1 - 1 / parameter, parameter / (parameter + 2))
}

#' @param family String.
#' @param tau Numeric vector or matrix.
#' @noRd
parameter_of_tau <- function(family, tau) {
  switch(family, gaussian = , t = sinpi(tau / 2), gumbel = 1 / (1 - tau), 2 * tau / (1 - tau))
}

#' The limit of P(one risk is beyond a return period, given that another is)
#' @param family String.
#' @param parameter Numeric vector: the correlation or theta.
#' @param df Number.
#' @noRd
tail_dependence <- function(family, parameter, df) {
  switch(family,
    gaussian = as.double(parameter == 1),
    t = 2 * stats::pt(-sqrt((df + 1) * (1 - parameter) / (1 + parameter)), df + 1),
    gumbel = 2 - 2^(1 / parameter),
    clayton = 0 * parameter,
    2^(-1 / parameter)
  )
}

#' The correlation or theta between portfolios and within them; or the least and greatest of a matrix or of loadings
#' @param copula A copula.
#' @noRd
parameter_range <- function(copula) {
  loadings <- sort(copula[["loadings"]])
  correlation <- copula[["correlation"]]
  if (length(loadings) > 4L) loadings <- loadings[c(1:2, length(loadings) - 1:0)]
  if (length(loadings)) correlation <- tcrossprod(loadings)
  if (!is.matrix(correlation)) return(c(correlation, copula[["theta"]], copula[["within"]]))
  if (ncol(correlation) > 1L) range(correlation[upper.tri(correlation)]) else 0
}

#' @export
print.cedant_copula <- function(x, ...) {
  write_wrapped("Dependence: ", dependence_label(as_dependence(x, "x")))
  shown <- seq_len(min(x$size, most_rows))
  risks <- list(Risk = if (is.null(x$labels)) as.character(shown) else x$labels[shown])
  if (!is.null(x[["loadings"]])) {
    write_table(c(risks, list(Loading = format(x$loadings[shown], digits = 3L))), hidden = x$size - length(shown))
  } else if (is.matrix(x[["correlation"]])) {
    columns <- lapply(utils::head(shown, 7L), function(j) format(round(x$correlation[shown, j], 3L), nsmall = 2L))
    names(columns) <- abbreviate_to(risks$Risk[seq_along(columns)], 7L)
    write_table(c(risks, columns), hidden = x$size - length(shown))
  }
  parameter <- parameter_range(x)
  in_words <- function(values) paste(unique(format_exact(values, 3L)), collapse = " to ")
  write_wrapped(
    "Kendall's tau ", in_words(tau_of_parameter(x$family, parameter)), "; tail dependence of large losses ",
    in_words(tail_dependence(x$family, parameter, x[["df"]])), "."
  )
  invisible(x)
}
