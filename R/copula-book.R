# A copula on a book's own risks, as the plain list that the C code reads: see src/model/copula.h.

# The most risks for which a whole matrix is built and decomposed; eigen() cannot be interrupted.
most_in_matrix <- 2000L

#' Each risk's portfolio, by position
#' @param portfolios List of portfolios.
#' @noRd
risk_owners <- function(portfolios) rep.int(seq_along(portfolios), lengths(lapply(portfolios, .subset2, "risks")))

#' @param family String.
#' @param df,theta,between Numbers.
#' @param loadings Double vector or `NULL`.
#' @param root Matrix or `NULL`.
#' @noRd
book_copula <- function(family, df = Inf, theta = NA_real_, between = 1, loadings = NULL, root = NULL) {
  list(family = family, df = df, theta = theta, between = between, loadings = loadings, root = root)
}

#' The parameters between and `within` portfolios, which are equal unless the book has pairs of both kinds
#' @param between Number.
#' @param within Number or `NULL`.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
nested_parameters <- function(between, within, owner) {
  if (is.null(within) || !anyDuplicated(owner)) within <- between
  list(between = if (all(owner == owner[1L])) within else between, within = within)
}

#' @param copula A copula.
#' @param n Whole number: the book's risks.
#' @noRd
check_copula_size <- function(copula, n) {
  if (length(copula$size) && is.null(copula$labels) && copula$size != n) {
    stop_input(
      "`dependence` is for ", count_of(copula$size, "risk"), ", but the book has ", n, ". ",
      if (is.matrix(copula[["correlation"]]) || length(copula[["loadings"]])) {
        "Give one entry for each risk, in the book's order, or name them."
      } else {
        paste0("Make the copula with `dim = ", n, "`.")
      }
    )
  }
}

#' @param copula An Archimedean copula.
#' @param owner Integer vector: each risk's portfolio.
#' @noRd
archimedean_on_book <- function(copula, owner) {
  theta <- nested_parameters(copula$theta, copula$within, owner)
  if (length(owner) < 2L || tau_of_parameter(copula$family, theta$within) == 0) return(NULL)
  book_copula(copula$family, theta = theta$within, between = theta$between / theta$within)
}

#' @param copula A Gaussian or t copula.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
elliptical_on_book <- function(copula, portfolios) {
  form <- factor_form(copula, portfolios)
  n <- length(form$loadings)
  if (n == 1L || (n && copula$family == "gaussian" && sum(form$loadings != 0) < 2L)) return(NULL)
  if (n && form$between == 1 && all(abs(form$loadings) == 1)) form$root <- matrix(form$loadings)
  book_copula(copula$family, copula$df, between = form$between, loadings = form$loadings, root = form$root)
}

#' The `loadings` and `between` of a Gaussian or t copula, or failing that its `root`
#' @param copula A Gaussian or t copula.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
factor_form <- function(copula, portfolios) {
  owner <- risk_owners(portfolios)
  if (!is.null(copula$loadings)) {
    loadings <- replace(double(length(owner)), locate_in_copula(copula, portfolios), copula$loadings)
    return(list(loadings = loadings, between = 1))
  }
  if (!is.matrix(copula$correlation)) {
    common <- nested_parameters(copula$correlation, copula$within, owner)
    if (common$between >= 0) {
      between <- if (common$within > 0) common$between / common$within else 1
      return(list(loadings = rep(sqrt(common$within), length(owner)), between = between))
    }
  }
  x <- correlations_on_book(copula, portfolios)
  loadings <- one_factor(x)
  if (!is.null(loadings)) return(list(loadings = loadings, between = 1))
  nested <- nested_factors(x, owner)
  if (!is.null(nested)) return(nested)
  what <- if (is.matrix(copula$correlation)) {
    "`correlation`"
  } else {
    paste0("The matrix of `correlation` = ", describe(copula$correlation), " for ", length(owner), " risks")
  }
  list(root = matrix_root(check_semidefinite(x, what)), between = 1)
}

#' The whole matrix of a Gaussian or t copula, in the book's order
#' @param copula A Gaussian or t copula.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
correlations_on_book <- function(copula, portfolios) {
  owner <- risk_owners(portfolios)
  n <- length(owner)
  check_matrix_size(n)
  given <- if (is.null(copula$loadings)) copula$correlation else tcrossprod(copula$loadings)
  x <- matrix(if (is.matrix(given)) 0 else given, n, n)
  if (is.matrix(given)) {
    at <- locate_in_copula(copula, portfolios)
    x[at, at] <- given
  }
  if (!is.null(copula$within)) x[outer(owner, owner, "==")] <- copula$within
  diag(x) <- 1
  x
}

#' @param n Whole number of risks.
#' @noRd
check_matrix_size <- function(n) {
  if (n > most_in_matrix) {
    stop_too_large(
      "This needs a whole correlation matrix of ", count_of(n, "risk"), ", and the limit is ",
      format_exact(most_in_matrix), ". Give the copula one `correlation` from 0 to 1, or `loadings`."
    )
  }
}

#' Where a matrix's or the loadings' risks stand in the book
#' @param copula A Gaussian or t copula.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
locate_in_copula <- function(copula, portfolios) {
  risks <- risk_names(list(portfolios = portfolios))
  name <- if (is.null(copula$loadings)) "correlation" else "loadings"
  at <- locate_risks(risks_of_lines(copula$labels, portfolios), copula$size, risks, name)
  if (anyDuplicated(at)) stop_input("`", name, "` has the risk ", risks[duplicates(at)[1L]], " twice. Keep one.")
  if (copula$family == "t" && length(at) < length(risks)) {
    stop_input(
      "`", name, "` leaves out ", enumerate(risks[-at]), ", but no risk is independent under a t copula. ",
      "Give every risk an entry, which may be 0."
    )
  }
  at
}

#' Names of risks, where the name of a portfolio of one risk stands for that risk
#' @param labels Character vector or `NULL`.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
risks_of_lines <- function(labels, portfolios) {
  risks <- risk_names(list(portfolios = portfolios))
  if (all(labels %in% risks)) return(labels)
  owner <- risk_owners(portfolios)
  line <- ifelse(owner %in% duplicates(owner), NA, names(portfolios)[owner])
  at <- match(labels, c(risks, line, make.names(risks), ifelse(is.na(line), NA, make.names(line))))
  ifelse(is.na(at), labels, rep(risks, 4L)[at])
}

#' The copula with every Kendall's tau multiplied by a factor
#' @param copula A copula.
#' @param factor Number.
#' @noRd
scale_taus <- function(copula, factor) {
  family <- copula$family
  is_elliptical <- inherits(copula, "cedant_elliptical")
  taus <- factor * tau_of_parameter(family, parameter_range(copula))
  if (!is_elliptical && all(abs(taus - 1) < 1e-12)) return(gaussian_copula(1))
  if (if (is_elliptical) any(abs(taus) > 1 + 1e-12) else any(taus < 0 | taus >= 1)) {
    stop_input(
      "`dependence` is ", describe(factor), ", which asks for a Kendall's tau of ",
      format(taus[which.max(abs(taus))], digits = 4L), ", and the ", copula_names[[family]], " copula has them from ",
      if (is_elliptical) -1 else 0, " to 1. Keep it between 0 and admissibility(book)$max_scale."
    )
  }
  if (!is.null(copula[["loadings"]])) {
    check_matrix_size(copula$size)
    copula[c("correlation", "loadings")] <- list(tcrossprod(copula$loadings), NULL)
  }
  for (part in c("correlation", "theta", "within")) {
    if (is.null(copula[[part]])) next
    copula[[part]] <- parameter_of_tau(family, factor * tau_of_parameter(family, copula[[part]]))
  }
  if (is.matrix(copula[["correlation"]])) diag(copula$correlation) <- 1
  class(copula) <- setdiff(class(copula), "cedant_fit_copula")
  copula
}

#' The largest factor on a copula's Kendall's taus that leaves a copula
#'
#' A factor below 1 keeps a matrix positive semi-definite, as sin(s asin(r)) is then a power series in r with positive
#' coefficients. So bisection finds the largest.
#' @param book A book with a copula.
#' @noRd
max_tau_scale <- function(book) {
  copula <- book$dependence
  parameter <- parameter_range(copula)
  high <- 1 / max(abs(tau_of_parameter(copula$family, parameter)))
  is_common <- length(copula[["correlation"]]) < 2L && is.null(copula[["loadings"]])
  if (is.infinite(high) || (is_common && parameter[1L] >= 0)) return(high)
  if (length(risk_names(book)) > 250L) return(1)
  taus <- tau_of_parameter(copula$family, correlations_on_book(copula, book$portfolios))
  diag(taus) <- 0
  passes <- function(scale) least_eigenvalue(parameter_of_tau(copula$family, scale * taus)) >= -1 - 1e-12
  if (passes(high)) return(high)
  low <- 1
  for (step in 1:36) {
    middle <- sqrt(low * high)
    if (passes(middle)) low <- middle else high <- middle
  }
  low
}

#' A copula as it is, unless it was damaged by hand. The C code checks the ranges.
#' @param copula A copula.
#' @noRd
check_copula_parts <- function(copula) {
  if (!isTRUE(copula[["family"]] %in% names(copula_names))) stop_damaged("family")
  needed <- c("df", if (is.null(copula[["loadings"]])) "correlation")
  if (inherits(copula, "cedant_archimedean")) needed <- "theta"
  for (part in union(needed, names(Filter(length, copula[c("loadings", "within", "size")])))) {
    x <- copula[[part]]
    size <- if (part == "loadings" || is.matrix(x)) copula[["size"]] else 1L
    if (!is.numeric(x) || anyNA(x) || !isTRUE(NROW(x) == size)) stop_damaged(part)
  }
  copula
}
