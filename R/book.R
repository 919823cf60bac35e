#' A book of treaties
#'
#' A book is portfolios, each with its treaty, and the dependence between all their risks. `book()` refuses a
#' Sarmanov dependence whose density goes negative, unless that was made with `check = FALSE`.
#'
#' Unnamed portfolios become `P1`, `P2`, ... and unnamed risks `X1`, `X2`, ..., by their position in the whole book.
#' No two portfolios, and no two risks, may have the same name.
#'
#' @param ... For `book()`: portfolios, named or not, or one list of them. For `update()`: not used.
#' @param dependence A dependence: see [copulas] and [sarmanov()].
#' @param object A book.
#' @param treaties A list, named by portfolio, of what [portfolio()] takes as `treaty`. Other portfolios keep theirs.
#' @return A book, of class `cedant_book`.
#' @seealso [summary.cedant_book()] for the capital report; [read_book()] for a book from a spreadsheet.
#' @examples
#' b <- book(
#'   A = portfolio(
#'     X1 = mixerlang(c(0.4, 0.6), rate = 0.12), X2 = mixerlang(c(0.3, 0.7), rate = 0.14),
#'     treaty = stop_loss(40)
#'   ),
#'   B = portfolio(X3 = mixerlang(c(0.5, 0.5), rate = 0.15), treaty = stop_loss(15, limit = 20)),
#'   dependence = sarmanov(c("X1:X2" = 0.5, "X1:X3" = 0.1))
#' )
#' b
#' update(b, dependence = independence(), treaties = list(B = quota_share(0.3)))
#' @export
book <- function(..., dependence = independence()) {
  portfolios <- check_members(
    list(...), "cedant_portfolio", "a portfolio", "book",
    "Wrap risks in portfolio(), and give a dependence as `dependence = `."
  )
  names(portfolios) <- check_distinct(fill_names(portfolios, "P"), "portfolio")
  risks <- book_risks(list(portfolios = portfolios))
  labels <- names(risks)
  if (is.null(labels) || anyNA(labels) || !all(nzchar(labels))) {
    labels <- fill_names(risks, "X")
    own_labels <- split(labels, risk_owners(portfolios))
    for (j in seq_along(portfolios)) names(portfolios[[j]]$risks) <- own_labels[[j]]
  }
  check_distinct(labels, "risk")
  new_book(portfolios, dependence, labels)
}

#' @param portfolios Named list of portfolios with named risks.
#' @param dependence Anything; it is checked here.
#' @param risks Character vector: the risks' names.
#' @noRd
new_book <- function(portfolios, dependence, risks) {
  dependence <- as_dependence(dependence)
  is_copula <- inherits(dependence, "cedant_copula")
  book <- list(
    version = format_version, portfolios = portfolios, dependence = dependence, bracket = bracket_of(dependence, risks),
    verified = FALSE, copula = if (is_copula) copula_of(dependence, portfolios)
  )
  if (book$bracket$kernel == "laplace") warn_if_t_is_out_of_scale(book)
  book$verified <- is_copula || (check_flag(.subset2(dependence, "check"), "check") && require_admissible(book))
  class(book) <- "cedant_book"
  book
}

#' @rdname book
#' @importFrom stats update
#' @export
update.cedant_book <- function(object, dependence, treaties, ...) {
  check_no_dots(...)
  object <- check_book(object, "object")
  if (!missing(treaties)) {
    if (!is.list(treaties) || is.object(treaties) || (length(treaties) && is.null(names(treaties)))) {
      stop_argument("treaties", treaties, "a list named by portfolio, such as list(A = stop_loss(50))")
    }
    at <- if (length(treaties)) locate_portfolios(object, names(treaties), "treaties")
    for (k in seq_along(at)) {
      name <- paste0("treaties$", names(treaties)[k])
      object$portfolios[[at[k]]]$treaty <- as_treaty(treaties[[k]], name, object$portfolios[[at[k]]]$risks)
    }
  }
  if (missing(dependence)) object else new_book(object$portfolios, dependence, risk_names(object))
}

#' A book, from a book or a portfolio
#' @param x Anything.
#' @param name String: the argument.
#' @noRd
check_book <- function(x, name = "book") {
  if (.Call(C_is_current, x, "cedant_book")) return(x)
  if (inherits(x, "cedant_portfolio")) return(book(x))
  check_object(x, name, "cedant_book", "a book", "Make one with book() or read_book().")
}

#' @param labels Character vector.
#' @param what String: what they name.
#' @noRd
check_distinct <- function(labels, what) {
  twice <- anyDuplicated.default(labels)
  if (twice) stop_input("Two ", what, "s are named ", describe(labels[twice]), ". Give each ", what, " its own name.")
  labels
}

#' All of a book's risks in one named list
#' @param book A book.
#' @noRd
book_risks <- function(book) {
  members <- lapply(.subset2(book, "portfolios"), .subset2, "risks")
  names(members) <- NULL
  unlist(members, recursive = FALSE)
}

#' @param book A book.
#' @noRd
risk_names <- function(book) names(book_risks(book))

#' The positions of portfolios that are named or numbered
#' @param book A book.
#' @param which Anything.
#' @param name String: the argument.
#' @noRd
locate_portfolios <- function(book, which, name) {
  known <- names(book$portfolios)
  if (is.factor(which)) which <- as.character(which)
  at <- if (is.character(which)) match(which, known) else if (is.numeric(which)) match(which, seq_along(known))
  if (!length(at) || anyNA(at)) {
    must <- paste0("among the book's portfolios (", enumerate(known), ") or their positions")
    stop_argument(name, if (length(at)) which[is.na(at)] else which, must)
  }
  if (anyDuplicated(at)) stop_input("`", name, "` has the portfolio ", known[duplicates(at)[1L]], " twice. Keep one.")
  at
}

#' @param book A book with the Laplace kernel.
#' @noRd
warn_if_t_is_out_of_scale <- function(book) {
  means <- vapply(book_risks(book)[dependent_risks(book)], kernel_scale, 0)
  typical <- stats::median(means[means > 0])
  if (isTRUE(book$bracket$t * typical > 1000)) {
    warn_cedant(
      "The Laplace kernel's `t` is ", describe(book$bracket$t), ", but it is in 1 / currency, and a typical risk's ",
      "mean is ", format(typical, digits = 3L), ". That gives almost no dependence and a huge series. ",
      "Use a `t` near 1 / mean = ", format(1 / typical, digits = 2L), "."
    )
  }
}

#' @export
print.cedant_book <- function(x, ...) {
  write_wrapped(book_heading(check_book(x, "x")))
  shown <- x$portfolios[seq_len(min(length(x$portfolios), most_rows))]
  write_table(
    list(
      Portfolio = names(shown),
      Risks = vapply(shown, function(p) abbreviate_to(enumerate(names(p$risks), 3L), 22L), ""),
      Treaty = vapply(shown, function(p) abbreviate_to(treaty_label(p$treaty), 25L), ""),
      `Gross mean` = format_amounts(vapply(shown, function(p) sum(vapply(p$risks, loss_mean, 0)), 0))
    ),
    hidden = length(x$portfolios) - length(shown), n_labels = 3L
  )
  write_wrapped(admissibility_note(x))
  invisible(x)
}

#' @param book A book.
#' @noRd
book_heading <- function(book) {
  paste0(
    "Book of ", count_of(length(risk_names(book)), "risk"), " in ", count_of(length(book$portfolios), "portfolio"),
    "; ", dependence_label(book$dependence)
  )
}

#' A book as it is, unless it was damaged by hand; for R code that reads it before the C code does
#' @param book A book.
#' @noRd
check_book_parts <- function(book) {
  .Call(C_kernel_shapes, list(book = book, with_leverage = FALSE))
  book
}
