#' A book as a table
#'
#' The table that [as_book()] reads, and that [write_book()] saves for [read_book()]. They give a book with the same
#' results. A mixed Erlang is written as its components, and a distribution that [as_loss()] knows by name as its
#' parameters; either may be the severity of Poisson or negative binomial [claims()]. Any other risk, such as a mixture,
#' a list of amounts or an event loss table, is an error: keep such a book with [saveRDS()].
#'
#' The `loading` column holds two equally likely regimes with the FGM kernel. Any other dependence, a copula too, is
#' left out, with a warning. A book's element `dependence` has it: pass that back, as in the example.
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
#'   * `alpha`, `scale`, `threshold`, `capped_at`, `claims_per_year`, `claims_cv`, `per_claim` and the further terms of
#'     an [excess_of_loss()] are as in [read_book()].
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
  risks <- book_risks(x)
  check_names_survive(names(x$portfolios), "portfolio", object)
  check_names_survive(names(risks), "risk", object)
  of_risks <- risk_cells(risks)
  of_risks$once$loading <- table_loadings(x)
  treaties <- lapply(x$portfolios, `[[`, "treaty")
  sizes <- lengths(lapply(x$portfolios, `[[`, "risks"), use.names = FALSE)
  depth <- lengths(lapply(treaties, `[[`, "share"), use.names = FALSE)

  # The risks' rows come first, then each further layer under its portfolio's last risk.
  risk <- c(of_risks$risk, rep(cumsum(sizes), pmax(depth - 1L, 0L)))
  owner <- rep(seq_along(sizes), sizes)[risk]
  component <- replace(seq_along(risk), -seq_along(of_risks$risk), NA)
  number <- sequence(depth)
  layer <- rep(NA_integer_, length(risk))
  layer[match(which(depth > 0L), owner)] <- which(number == 1L)
  layer[is.na(component)] <- which(number > 1L)
  columns <- c(
    list(portfolio = names(x$portfolios)[owner], risk = names(risks)[risk], layer = if (any(depth > 1L)) number[layer]),
    lapply(of_risks$each, `[`, component), lapply(of_risks$once, `[`, replace(risk, duplicated(risk), NA)),
    lapply(layer_cells(treaties), `[`, layer)
  )
  needed <- Filter(function(name) !all(is.na(columns[[name]])), further_columns)
  list2DF(lapply(columns[c(template_columns, needed)], `[`, order(owner)))
}

template_columns <- c(
  "portfolio", "risk", "shape", "weight", "rate", "distribution", "mean", "cv", "deductible", "limit", "share",
  "loading"
)
further_columns <- c(
  "layer", "cdf_error", "cut_mass", "alpha", "scale", "threshold", "capped_at", "claims_per_year", "claims_cv",
  "per_claim", "reinstatements", "reinstatement_rate", "aggregate_deductible", "aggregate_limit", "premium"
)

#' The cells of some risks: the `risk` of each row, the columns that `each` row has, and those that a risk has `once`
#' @param risks Named list of loss distributions.
#' @noRd
risk_cells <- function(risks) {
  is_claims <- vapply(risks, inherits, NA, "cedant_claims")
  counts <- replace(lapply(risks, .subset2, "count"), !is_claims, list(NULL))
  losses <- unname(replace(risks, is_claims, lapply(risks[is_claims], `[[`, "severity")))
  is_named <- vapply(losses, inherits, NA, "cedant_parametric")
  is_erlang <- vapply(losses, inherits, NA, "cedant_mixerlang")
  has_count <- vapply(counts, function(count) all(count$family %in% c("poisson", "negative binomial")), NA)
  for (i in which(!(is_named | is_erlang) | !has_count)) {
    stop_input(
      "A table cannot hold the risk ", describe(names(risks)[i]), " (", abbreviate_to(loss_heading(risks[[i]]), 90L),
      "). It takes mixed Erlangs, the distributions that as_loss() knows by name, and Poisson or negative binomial ",
      "claims of these. Keep the book with saveRDS()."
    )
  }
  lapply(losses[is_erlang], check_risk, "x")
  number <- function(objects, name) vapply(objects, function(x) c(x[[name]], NA_real_)[[1L]], 0, USE.NAMES = FALSE)
  erlangs <- replace(losses, !is_erlang, list(list(weights = NA_real_)))
  named <- replace(losses, !is_named, list(NULL))
  parameters <- lapply(named, function(x) as.list(x$parameters))
  once <- sapply(c("mean", "cv", "alpha", "scale", "threshold"), number, objects = parameters, simplify = FALSE)
  unless_all_zero <- function(x) if (any(x > 0, na.rm = TRUE)) x
  upper <- number(named, "upper")
  n <- number(counts, "mean")

  weights <- lapply(erlangs, `[[`, "weights")
  risk <- rep(seq_along(risks), lengths(weights))
  shapes <- replace(
    lapply(erlangs, `[[`, "shapes"), is_named, lapply(parameters[is_named], function(p) c(p$shape, NA)[1L])
  )
  list(
    risk = risk,
    each = list(shape = 1L * unlist(shapes), weight = unlist(weights), rate = number(erlangs, "rate")[risk]),
    once = c(once, list(
      distribution = vapply(named, function(x) c(x$family, NA_character_)[1L], ""),
      cdf_error = unless_all_zero(number(erlangs, "error")), cut_mass = unless_all_zero(number(erlangs, "cut")),
      capped_at = replace(upper, upper == Inf, NA), claims_per_year = n,
      claims_cv = sqrt(1 / n + 1 / number(counts, "size"))
    ))
  )
}

#' The columns of some treaties, with an element for each layer. What is unlimited, or the default, is `NA`.
#' @param treaties List of treaties.
#' @noRd
layer_cells <- function(treaties) {
  field <- function(treaties, name) unlist(lapply(treaties, `[[`, name), recursive = FALSE, use.names = FALSE)
  unless <- function(x, default) replace(x, x == default, NA)
  cells <- sapply(treaty_columns, field, treaties = treaties, simplify = FALSE)
  per_claim <- vapply(treaties, is_per_claim, NA)
  if (any(per_claim)) {
    at <- rep(per_claim, lengths(lapply(treaties, `[[`, "share")))
    terms <- sapply(c("limit", claim_terms), field, treaties = treaties[per_claim], simplify = FALSE)
    rates <- terms$reinstatement_rate
    listed <- function(x) paste0(csv_cells(x), collapse = "; ")
    terms <- list(
      reinstatements = unless(terms$reinstatements, Inf),
      reinstatement_rate = if (all(lengths(rates) == 1L)) unless(unlist(rates), 0) else vapply(rates, listed, ""),
      aggregate_deductible = unless(terms$aggregate_deductible, 0), premium = unless(terms$premium, 0),
      aggregate_limit = unless(terms$aggregate_limit, reinstated_limit(terms$limit, terms$reinstatements))
    )
    cells <- c(cells, list(per_claim = ifelse(at, "yes", "no")), lapply(terms, `[`, replace(cumsum(at), !at, NA)))
  }
  cells$limit <- unless(cells$limit, Inf)
  cells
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
