#' A book as a table
#'
#' The table that [as_book()] reads, and that [write_book()] saves for [read_book()]. They give a book with the same
#' results. Every risk is written as its Erlang components, also one that was given as a lognormal or gamma.
#'
#' The `loading` column holds two equally likely regimes with the FGM kernel. Any other dependence is left out, with a
#' warning. A book's element `dependence` has it: pass that back, as in the example, or keep the whole book with
#' [saveRDS()].
#'
#' @param x A book.
#' @param row.names,optional As in [as.data.frame()]; `optional` has no effect.
#' @param ... Not used.
#' @return A data frame with the template's columns: `portfolio`, `risk`, `shape`, `weight`, `rate`, `distribution`,
#'   `mean`, `cv`, `deductible`, `limit`, `share` and `loading`. An unlimited `limit` is `NA`. These follow only where
#'   the book needs them:
#'   * `layer` numbers the layers of a tower. Those after the first have rows of their own.
#'   * `cdf_error` bounds the error of a risk's cdf against the distribution that it stands for. Above 1e-8,
#'     [error_bound()] calls the risk that is read back an approximation.
#'   * `cut_mass` is the part of that error which was cut from the ends of an infinite series.
#' @examples
#' b <- book(
#'   A = portfolio(Fire = mixerlang(c(0.4, 0.6), rate = 0.12),
#'                 treaty = list(stop_loss(20, 10), stop_loss(30))),
#'   B = portfolio(Hull = mixerlang(1, rate = 0.2), treaty = quota_share(0.3)),
#'   dependence = sarmanov_regimes(c(0.8, 0.5))
#' )
#' as.data.frame(b)
#'
#' # A dependence that the table cannot hold
#' b <- update(b, dependence = sarmanov(c("Fire:Hull" = 0.5)))
#' table <- as.data.frame(update(b, dependence = independence()))
#' as_book(table, dependence = b$dependence)
#' @export
as.data.frame.cedant_book <- function(x, row.names = NULL, optional = FALSE, ...) {
  # data.frame(), and so write.csv(), passes stringsAsFactors to every method.
  (function(..., stringsAsFactors) check_no_dots(...))(...)
  table <- book_table(check_book(x, "x"), warn_cedant)
  row.names(table) <- row.names
  table
}

#' @param x A book.
#' @param object Function: `warn_cedant()` or `stop_input()`, for names that would not read back.
#' @noRd
book_table <- function(x, object) {
  risks <- lapply(book_risks(x), check_risk, "x")
  check_names_survive(names(x$portfolios), "portfolio", object)
  check_names_survive(names(risks), "risk", object)
  field <- function(objects, name) unlist(lapply(objects, `[[`, name), use.names = FALSE)
  sizes <- lengths(lapply(x$portfolios, `[[`, "risks"), use.names = FALSE)
  treaties <- lapply(x$portfolios, `[[`, "treaty")
  depth <- lengths(lapply(treaties, `[[`, "share"), use.names = FALSE)

  # Components come first, then each further layer under its portfolio's last risk.
  components <- rep(seq_along(risks), lengths(lapply(risks, `[[`, "shapes")))
  risk <- c(components, rep(cumsum(sizes), pmax(depth - 1L, 0L)))
  owner <- rep(seq_along(sizes), sizes)[risk]
  component <- replace(seq_along(risk), -seq_along(components), NA)
  once <- replace(risk, duplicated(risk), NA)
  number <- sequence(depth)
  layer <- rep(NA_integer_, length(risk))
  layer[match(which(depth > 0L), owner)] <- which(number == 1L)
  layer[is.na(component)] <- which(number > 1L)
  limit <- field(treaties, "limit")

  table <- data.frame(
    portfolio = names(x$portfolios)[owner], risk = names(risks)[risk], shape = field(risks, "shapes")[component],
    weight = field(risks, "weights")[component], rate = field(risks, "rate")[components[component]],
    distribution = NA_character_, mean = NA_real_, cv = NA_real_, deductible = field(treaties, "deductible")[layer],
    limit = replace(limit, limit == Inf, NA)[layer], share = field(treaties, "share")[layer],
    loading = table_loadings(x)[once]
  )
  if (any(depth > 1L)) table$layer <- number[layer]
  bounds <- list(cdf_error = field(risks, "error"), cut_mass = field(risks, "cut"))
  for (column in names(bounds)) if (any(bounds[[column]] > 0)) table[[column]] <- bounds[[column]][once]
  table[order(owner), ]
}

#' Each risk's loading; none if the book is independent, or with a warning if a table cannot hold its dependence
#' @param book A book.
#' @noRd
table_loadings <- function(book) {
  loadings <- plain_loadings(book)
  if (!is.null(loadings)) return(loadings)
  if (length(dependent_risks(book))) {
    warn_cedant(
      "A table cannot hold this book's dependence (", dependence_label(book$dependence), "), so it reads back as ",
      "independent. For a book `b`, give as_book() or read_book() `dependence = b$dependence`, or use saveRDS()."
    )
  }
  double()
}

#' @param labels Character vector.
#' @param what String: what they name.
#' @inheritParams book_table
#' @noRd
check_names_survive <- function(labels, what, object) {
  read <- compose_accents(trim_text(labels))
  lost <- !nzchar(read) | duplicated(name_key(read))
  if (any(lost)) {
    object(
      "The ", what, " name ", describe(labels[lost][1L]), " is blank, or differs from another only in case or ",
      "spacing, so the table will not read back. Rename it."
    )
  }
}
