# What each kind of dependence answers. A book keeps the two forms that the C code reads, `bracket` and `copula`, at
# most one of which is not independence. Other files ask these generics, or the functions on books at the end.

#' A dependence of a known kind, from one or from an object of the copula package
#' @param x Anything.
#' @param name String: the argument.
#' @param must String: what it must be, in words.
#' @noRd
as_dependence <- function(x, name = "dependence", must = "a dependence") {
  if (isS4(x) && identical(attr(class(x), "package"), "copula")) return(from_copula_package(x, name))
  check_object(x, name, "cedant_dependence", must, "See ?copulas and ?sarmanov.")
  if (!inherits(x, dependence_kinds)) {
    stop_input(
      "`", name, "` is a dependence of the unknown kind \"", class(x)[1L], "\". Update cedant if a later one made it; ",
      "otherwise see ?copulas and ?sarmanov."
    )
  }
  x
}

dependence_kinds <- c(
  "cedant_independence", "cedant_sarmanov", "cedant_regimes", "cedant_elliptical", "cedant_archimedean"
)

#' Sarmanov's terms or regimes, on the book's positions
#' @param dependence A dependence.
#' @param risks Character vector: the book's risks.
#' @noRd
bracket_of <- function(dependence, risks) UseMethod("bracket_of")

#' @export
bracket_of.cedant_independence <- function(dependence, risks) empty_bracket()

#' @export
bracket_of.cedant_copula <- function(dependence, risks) empty_bracket()

#' @export
bracket_of.cedant_sarmanov <- function(dependence, risks) bracket_of_terms(unclass(dependence), risks)

#' @export
bracket_of.cedant_regimes <- function(dependence, risks) bracket_of_regimes(unclass(dependence), risks)

#' The copula on the book's positions
#' @param dependence A copula.
#' @param portfolios Named list of portfolios with named risks.
#' @noRd
copula_of <- function(dependence, portfolios) UseMethod("copula_of")

#' @export
copula_of.cedant_elliptical <- function(dependence, portfolios) {
  check_copula_size(check_copula_parts(dependence), length(risk_owners(portfolios)))
  elliptical_on_book(dependence, portfolios)
}

#' @export
copula_of.cedant_archimedean <- function(dependence, portfolios) {
  check_copula_size(check_copula_parts(dependence), length(risk_owners(portfolios)))
  archimedean_on_book(dependence, risk_owners(portfolios))
}

#' The dependence with every alpha, loading of a regime, or Kendall's tau of a copula multiplied by a factor
#' @param dependence A dependence.
#' @param factor Number.
#' @noRd
scale_dependence <- function(dependence, factor) UseMethod("scale_dependence")

#' @export
scale_dependence.cedant_dependence <- function(dependence, factor) scale_bracket(dependence, factor)

#' @export
scale_dependence.cedant_copula <- function(dependence, factor) scale_taus(dependence, factor)

#' The dependence in a few words
#' @param dependence A dependence.
#' @noRd
dependence_label <- function(dependence) UseMethod("dependence_label")

#' @export
dependence_label.cedant_dependence <- function(dependence) dependence_label(as_dependence(dependence))

#' @export
dependence_label.cedant_independence <- function(dependence) "independent"

#' @export
dependence_label.cedant_sarmanov <- function(dependence) {
  paste0("Sarmanov, ", kernel_label(dependence), ", ", count_of(length(dependence$alpha), "term"))
}

#' @export
dependence_label.cedant_regimes <- function(dependence) {
  paste0("Sarmanov, ", kernel_label(dependence), ", ", count_of(length(dependence$prob), "regime"))
}

#' @export
dependence_label.cedant_elliptical <- function(dependence) {
  correlations <- unique(format_exact(parameter_range(dependence), 4L))
  paste0(
    copula_names[[dependence$family]], " copula, ",
    if (dependence$family == "t") paste0(format_exact(dependence$df, 4L), " df, "),
    if (length(correlations) == 1L) {
      paste("correlation", correlations)
    } else if (is.null(dependence$within)) {
      paste("correlations", correlations[1L], "to", correlations[2L])
    } else {
      paste0("correlation ", correlations[1L], " (", correlations[2L], " within portfolios)")
    }
  )
}

#' @export
dependence_label.cedant_archimedean <- function(dependence) {
  paste0(
    copula_names[[dependence$family]], " copula, theta ", format_exact(dependence$theta, 5L),
    if (!is.null(dependence$within)) paste0(" (", format_exact(dependence$within, 5L), " within portfolios)")
  )
}

#' Whether a dependence would change if the risks stood in another order
#' @param dependence A dependence.
#' @param known Character vector: the names by which the risks are known.
#' @noRd
is_by_position <- function(dependence, known) UseMethod("is_by_position")

#' @export
is_by_position.cedant_dependence <- function(dependence, known) {
  is.null(dependence$labels) || !all(trimws(dependence$labels) %in% known)
}

#' @export
is_by_position.cedant_independence <- function(dependence, known) FALSE

#' @export
is_by_position.cedant_copula <- function(dependence, known) {
  if (!is.null(dependence$labels)) return(any(grepl("^[0-9]+$", setdiff(trimws(dependence$labels), known))))
  is.matrix(dependence[["correlation"]]) || !is.null(dependence[["loadings"]])
}

#' Whether a book's dependence is a copula, even one that amounts to independence
#' @param book A book.
#' @noRd
has_copula <- function(book) inherits(.subset2(book, "dependence"), "cedant_copula")

#' Which of a book's risks take part in its dependence
#' @param book A book.
#' @noRd
dependent_risks <- function(book) {
  copula <- .subset2(book, "copula")
  if (!is.null(copula)) {
    has_zeros <- copula$family == "gaussian" && is.null(copula$root)
    return(if (has_zeros) which(copula$loadings != 0) else seq_along(risk_names(book)))
  }
  bracket <- book$bracket
  if (length(bracket$loadings)) which(colSums(bracket$loadings != 0) > 0) else sort(unique(bracket$members))
}

#' The vector from which `sarmanov_regimes()` would give a book's dependence with its defaults, or `NULL`
#' @param book A book.
#' @noRd
plain_loadings <- function(book) {
  bracket <- book$bracket
  if (bracket$kernel == "fgm" && length(bracket$prob) == 2L && abs(diff(bracket$prob)) < 1e-15) {
    loadings <- bracket$loadings[1L, ]
    if (book$verified || all(abs(loadings) <= 1)) loadings
  }
}
