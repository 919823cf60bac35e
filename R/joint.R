#' Joint tail and joint density of the portfolios' sums
#'
#' Both are of the gross sums \eqn{S_1, \ldots, S_n}{S_1, ..., S_n}, before any treaty. Under a Gaussian or t
#' copula whose matrix has no single factor, the tail is sampled (see [error_bound()]), and there is a density only of
#' single risks.
#'
#' @param book A book.
#' @param u A numeric vector with an amount for each portfolio, or a matrix or data frame with a row for each point.
#'   Names, if they are those of the portfolios, are matched. In `joint_tail()`, `-Inf` leaves a portfolio out.
#' @param by String: `"risk"` gives the density of the risks themselves, and `u` then has an amount for each risk.
#' @return A numeric vector with a value for each point: \eqn{P(S_1 > u_1, \ldots, S_n > u_n)}{P(S_1 > u_1, ...,
#'   S_n > u_n)}, or the density of the part in which no sum is 0.
#' @examples
#' b <- example_book()
#' joint_tail(b, c(25, 20))
#' joint_tail(b, rbind(c(30, 25), c(35, 30)))
#' joint_density(b, c(10, 10, 5, 5), by = "risk")
#' @export
joint_tail <- function(book, u) joint_value(book, u, is_density = FALSE, by = "portfolio")

#' @rdname joint_tail
#' @export
joint_density <- function(book, u, by = c("portfolio", "risk")) {
  joint_value(book, u, is_density = TRUE, by = check_choice(by, "by", c("portfolio", "risk")))
}

#' @param book,u Anything; they are checked here.
#' @param is_density `TRUE` or `FALSE`.
#' @param by String: `"portfolio"` or `"risk"`.
#' @noRd
joint_value <- function(book, u, is_density, by) {
  book <- check_book(book)
  points <- check_points(u, unit_names(book, by), by)
  complete <- stats::complete.cases(points)
  copula <- .subset2(book, "copula")
  if (is_density && by == "portfolio" && !is.null(copula$root)) by <- density_units(book)
  if (by == "risk" && !is.null(copula)) {
    return(replace(rep(NA_real_, nrow(points)), complete, copula_joint_density(book, points[complete, , drop = FALSE])))
  }
  found <- .Call(C_joint, list(
    book = book, request = new_request("gross"), u = points[complete, ], is_density = is_density, by_risk = by == "risk"
  ))
  what <- if (is_density) "density" else "tail"
  if (!isTRUE(book$verified) && any(found$value < -found$error | (!is_density & found$value > 1 + 1e-9))) {
    warn_signed(paste("a joint", what, if (is_density) "is negative" else "is not between 0 and 1"))
  } else {
    found$value <- pmin(pmax(found$value, 0), if (is_density) Inf else 1)
    warn_if_joint_is_rough(found, what)
  }
  replace(rep(NA_real_, nrow(points)), complete, found$value)
}

#' A copula that is not on the lattice gives the density of portfolios only where each is one risk
#' @param book A book whose copula has a `root`.
#' @noRd
density_units <- function(book) {
  if (length(risk_names(book)) > length(book$portfolios)) {
    stop_input(
      "The portfolios' sums have no joint density that can be computed, as the copula's correlation matrix is ",
      "singular or has no single factor. Use joint_tail(), or `by = \"risk\"`."
    )
  }
  "risk"
}

#' @param found List from `C_joint`.
#' @param what String: `"tail"` or `"density"`.
#' @noRd
warn_if_joint_is_rough <- function(found, what) {
  if (found$is_exact) {
    if (what == "tail" && any(found$error > 1e-6 * found$value)) {
      warn_cedant("The terms of a joint tail cancel, so it may be inaccurate. Ask about less remote amounts `u`.")
    }
    return(NULL)
  }
  size <- if (what == "tail") pmax(found$value, pmin(1e-6, 1e3 * found$value), 1e-10) else 100 * found$value
  if (found$is_sampled) {
    error <- max(found$error / size)
    if (error > allowed_standard_error("probability")) warn_rough_sample("A joint tail", error)
    return(NULL)
  }
  rough <- which(found$error > 10 * wanted_tolerance() * size)[1L]
  if (!is.na(rough)) {
    warn_cedant(
      "A joint ", what, " of ", format(found$value[rough], digits = 6L), " may be off by ",
      format(found$error[rough], digits = 1L), ". Move `u` off any amount at which a density jumps. See ?error_bound."
    )
  }
}

#' A matrix with a row for each point and a column for each unit
#' @param u Anything.
#' @param units Character vector.
#' @param by String: what a unit is.
#' @noRd
check_points <- function(u, units, by) {
  if (is.data.frame(u)) u <- as.matrix(u)
  values <- check_numeric(u, "u")
  width <- if (is.matrix(u)) ncol(u) else length(u)
  if (length(u) && width != length(units)) {
    stop_argument(
      "u", u, paste0("an amount for each ", by, " (", enumerate(units), "), or a matrix with those columns")
    )
  }
  labels <- if (is.matrix(u)) colnames(u) else names(u)
  points <- matrix(values, ncol = length(units))
  # Names such as expand.grid()'s say nothing of the order; names of units do.
  if (any(labels %in% units)) points[, order_by_names(labels, units, "u"), drop = FALSE] else points
}

#' Where each unit stands among an argument's names
#' @param labels,units Character vectors of one length.
#' @param name String: the argument.
#' @noRd
order_by_names <- function(labels, units, name) {
  at <- match(units, labels)
  if (anyNA(at)) {
    stop_input("`", name, "` has the names ", describe(labels), ". Name it by ", enumerate(units), ", or not at all.")
  }
  at
}

#' @param book A book.
#' @param by String: `"portfolio"`, `"risk"` or `"layer"`.
#' @noRd
unit_names <- function(book, by) {
  owners <- names(.subset2(book, "portfolios"))
  if (by != "layer") return(if (by == "risk") risk_names(book) else owners)
  rows <- book_layers(check_book_parts(book))
  paste(owners[rows$portfolio], rows$layer, sep = ".")
}
