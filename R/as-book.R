#' @rdname read_book
#' @export
as_book <- function(data, dependence = NULL, dec = NULL, tol = 1e-3) {
  if (missing(data)) stop_input("`data` is missing. Give a data frame with the columns in ?read_book.")
  if (!is.data.frame(data)) {
    stop_argument("data", data, "a data frame", if (is_string(data)) "Use read_book() for a file.")
  }
  check_table_options(dependence, dec, tol)
  grid <- list(source = "`data`", columns = lapply(unname(as.list(data)), column_cells), na_is_empty = TRUE)
  table <- table_below(grid, trim_text(as.character(names(data))), seq_len(nrow(data)), "the header")
  book_of_table(check_other_columns(table), dependence, dec, tol)
}

#' @param dependence,dec,tol Anything: the user's arguments.
#' @noRd
check_table_options <- function(dependence, dec, tol) {
  if (!is.null(dependence)) as_dependence(dependence, must = "a dependence or NULL")
  if (!is.null(dec)) check_choice(dec, "dec", c(".", ","))
  as_mixerlang(new_mixerlang(1L, 1, 1), tol = tol) # Checks `tol`, also for a table that does not need it.
}

#' @param table A table: see R/table-cells.R.
#' @param dependence A dependence or `NULL`.
#' @param dec `"."`, `","` or `NULL`.
#' @param tol Number.
#' @noRd
book_of_table <- function(table, dependence, dec, tol) {
  refuse_error_cells(table)
  refuse_totals(table)
  table$numbers <- table_numbers(table, dec)
  table$distribution <- table_distributions(table)
  table <- assign_rows(table)
  treaties <- table_treaties(table)
  risks <- table_risks(table, tol)
  warn_if_misspelt(table, lengths(lapply(treaties, `[[`, "share")) > 0L)
  beyond <- integer()
  if (is.null(dependence)) {
    dependence <- table_dependence(table)
    beyond <- which(abs(table$numbers$loading) > 1)
  } else {
    check_given_dependence(table, dependence)
  }
  portfolios <- Map(portfolio, split(risks, table$owner), treaty = treaties)
  names(portfolios) <- table$portfolios
  if (!length(beyond)) return(book(portfolios, dependence = dependence))

  # Loadings from -1 to 1 are always admissible; others may be.
  at <- beyond[1L]
  label <- paste0(cell_label(table, at, "loading"), cell_content(table, at, "loading"), " is not from -1 to 1. ")
  naming_cells(book(portfolios, dependence = dependence), label)
}

#' Each portfolio's treaty, in a list
#' @param table A table whose rows are assigned.
#' @noRd
table_treaties <- function(table) {
  given <- lapply(table$numbers[c("deductible", "limit", "share")], Negate(is.na))
  stated <- Reduce(`|`, given)
  label <- table_labels(table, "layer")
  refuse_cells(
    table, stated & !nzchar(label) & table$portfolio %in% table$portfolio[stated & nzchar(label)], "layer",
    "must say which of the portfolio's layers this row's treaty is."
  )
  keys <- replace(paste(table$portfolio, label), !stated, NA)
  layer <- match(keys, unique(keys[stated]))
  first <- which(stated & !duplicated(layer))
  terms <- sapply(names(given), function(column) {
    group_value(
      table, column, layer, "portfolio", table$portfolios[table$portfolio[first]],
      "Correct one of them, or for a tower number the layers in a column `layer`."
    )
  }, simplify = FALSE)
  is_quota_share <- is.na(terms$limit) & terms$share < 1
  refuse_cells(
    table, (is.na(terms$deductible) & !is_quota_share %in% TRUE)[layer], "deductible",
    "leaves a treaty without its deductible. Write 0 if it has none, or empty `limit` and `share` to cede nothing."
  )
  terms <- Map(function(x, default) replace(x, is.na(x), default), terms, c(0, Inf, 1))

  layers <- split(seq_along(first), factor(table$portfolio[first], seq_along(table$portfolios)))
  lapply(layers, function(k) {
    if (length(k) < 2L) return(new_treaty(terms$deductible[k], terms$limit[k], terms$share[k]))
    tower <- Map(new_treaty, terms$deductible[k], meeting_limits(terms$deductible[k], terms$limit[k]), terms$share[k])
    naming_cells(as_treaty(tower, "layer"), paste0(cell_label(table, first[k], "layer"), "there is a tower. "))
  })
}

#' A tower's limits, less any overlap that comes from saving 15 digits
#' @param deductible,limit Double vectors.
#' @noRd
meeting_limits <- function(deductible, limit) {
  for (start in deductible) {
    excess <- (deductible + limit) / start - 1
    at <- which(excess > 2 * .Machine$double.eps & excess < 2e-14 & deductible < start)
    limit[at] <- start - deductible[at]
  }
  limit
}

#' The dependence that a table's loadings give
#' @param table A table whose rows are assigned.
#' @noRd
table_dependence <- function(table) {
  loadings <- risk_value(table, "loading")
  if (all(is.na(loadings))) return(independence())
  refuse_cells(
    table, table$risk %in% which(is.na(loadings)), "loading",
    "leaves a risk without a loading, though others have one. Write 0 if it is independent."
  )
  sarmanov_regimes(stats::setNames(loadings, table$risks))
}

#' @param table A table whose rows are assigned.
#' @param dependence A dependence: the user's argument.
#' @noRd
check_given_dependence <- function(table, dependence) {
  if (is.unsorted(table$owner) && is_by_position(as_dependence(dependence), table$risks)) {
    stop_input(
      "`dependence` gives risks by position, but the book groups them by portfolio, in another order than the rows of ",
      table$source, ". Name the risks in `dependence`, or keep each portfolio's rows together."
    )
  }
  if (!all(is.na(table$numbers$loading))) {
    warn_cedant(
      "`dependence` replaces the column `", table$headers[["loading"]], "` of ", table$source, ". ",
      "Leave out one of them, or change the book afterwards with update()."
    )
  }
}
