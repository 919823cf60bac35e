# The copula package's objects, as this package's dependences.

#' @param x An S4 object whose class is from the copula package.
#' @param name String: the argument.
#' @noRd
from_copula_package <- function(x, name) {
  if (!requireNamespace("copula", quietly = TRUE)) {
    stop_input("`", name, "` is an object of the copula package, which is not installed. Install it, or see ?copulas.")
  }
  if (inherits(x, "fitCopula")) x <- x@copula
  kind <- class(x)[[1L]]
  if (inherits(x, "rotCopula")) {
    inner <- class(x@copula)[[1L]]
    if (!any(x@flip) || (all(x@flip) && inner %in% c("normalCopula", "tCopula", "indepCopula"))) {
      return(from_copula_package(x@copula, name))
    }
    kind <- paste(if (all(x@flip)) "rotated" else "partly rotated", inner)
    x <- x@copula
  }
  if (kind == "indepCopula") return(independence())
  if (!kind %in% c("normalCopula", "tCopula", "gumbelCopula", "claytonCopula", "rotated claytonCopula")) {
    stop_input(
      "`", name, "` is the copula package's ", kind, ", which cedant does not have. Use a normal, t, Gumbel, ",
      "Clayton or rotated Clayton copula with the same Kendall's tau; see ?copulas."
    )
  }
  parameters <- as.vector(x@parameters)
  if (anyNA(parameters)) stop_input("`", name, "` is a ", kind, " without values for its parameters. Set or fit them.")
  is_common <- inherits(x, "ellipCopula") && (x@dispstr == "ex" || x@dimension == 2L)
  copula <- switch(kind,
    normalCopula = gaussian_copula(if (is_common) parameters[1L] else copula::getSigma(x)),
    tCopula = t_copula(if (is_common) parameters[1L] else copula::getSigma(x), parameters[length(parameters)]),
    gumbelCopula = gumbel_copula(parameters),
    clayton_copula(parameters, survival = kind != "claytonCopula")
  )
  copula$size <- as.integer(x@dimension)
  copula
}
