#' @rdname read_book
#' @export
as_book <- function(data, dependence = NULL, dec = NULL, tol = 1e-3) {
  if (missing(data)) stop_input("`data` is missing. Give a data frame with the columns in ?read_book.")
  if (!is.data.frame(data)) {
    stop_argument("data", data, "a data frame", if (is_string(data)) "Use read_book() for a file.")
  }
  if (missing(tol)) tol <- NULL
  check_table_options(dependence, dec, tol)
  within_memory(book_of_table(table_of_data(data, "`data`", book_layout()), dependence, dec, tol))
}

#' @param dependence,dec,tol Anything: the user's arguments.
#' @noRd
check_table_options <- function(dependence, dec, tol) {
  if (!is.null(dependence)) as_dependence(dependence, must = "a dependence or NULL")
  if (!is.null(dec)) check_choice(dec, "dec", c(".", ","))
  # This checks `tol`, also for a table that does not need it.
  if (!is.null(tol)) as_mixerlang(new_mixerlang(1L, 1, 1), tol = tol)
}

#' @param table A table: see R/table-cells.R.
#' @param dependence A dependence or `NULL`.
#' @param dec `"."`, `","` or `NULL`.
#' @param tol Number or `NULL`.
#' @noRd
book_of_table <- function(table, dependence, dec, tol) {
  table <- split_terms(clear_unneeded(repeat_dittos(table)))
  check_header(table)
  refuse_error_cells(table)
  table <- skip_totals(table)
  table <- skip_notes(table, defines_risk(table))
  check_alignment(table, optional_columns)
  table <- rate_in_unit(note_headers(read_table_numbers(split_reinstatements(clear_dashes(table)), dec)))
  table$distribution <- table_distributions(table)
  table <- find_layers(find_per_claim(skip_restated_risks(assign_rows(table))))
  treaties <- table_treaties(table)
  risks <- split(table_risks(table, tol), table$owner)
  portfolios <- stats::setNames(vector("list", length(risks)), table$portfolios)
  naming_cells(
    for (j in seq_along(risks)) portfolios[[j]] <- portfolio(risks[[j]], treaty = treaties[[j]]),
    cell_label(table, match(j, table$portfolio), "portfolio")
  )

  report_notes(table)
  others <- other_columns(table)
  warn_if_unread(table, others)
  warn_if_currencies_differ(table, others)
  warn_if_total_is_risk(table)
  warn_if_out_of_scale(table)
  warn_if_unit_is_missing(table)
  warn_if_misspelt(table)
  beyond <- integer()
  if (is.null(dependence)) {
    dependence <- table_dependence(table)
    beyond <- which(abs(table$numbers$loading) > 1)
  } else {
    check_given_dependence(table, dependence)
  }
  if (!length(beyond)) return(book(portfolios, dependence = dependence))

  # Loadings from -1 to 1 are always admissible; others may be.
  at <- beyond[1L]
  label <- paste0(cell_label(table, at, "loading"), cell_content(table, at, "loading"), " is not from -1 to 1. ")
  naming_cells(book(portfolios, dependence = dependence), label)
}

#' The table without the cells that their rows do not need, in columns that may be the user's own: a `premium`, an
#' `Expected loss` beside Erlang components, a `Std dev` beside the `cv`
#' @param table A book table.
#' @noRd
clear_unneeded <- function(table) {
  is_own <- !is.na(named_column(table$headers, table$layout))
  has_own <- function(column) has_any(table, intersect(column, names(table$headers)[is_own]))
  distribution <- distribution_of(cells_of(table, "distribution")$text)
  is_component <- has_any(table, "shape") & !distribution %in% "gpd"
  is_whole <- !is.na(distribution) & !is_component | !any(is_component)
  portfolio <- continued_cells(table, "portfolio")
  layers <- unique(data.frame(portfolio, cells_of(table, "deductible")[1:2])[has_any(table, "deductible"), ])

  always <- list(
    alpha = distribution %in% "pareto", threshold = distribution %in% c("pareto", "gpd"),
    upper = distribution %in% c("pareto", "gpd", "weibull") | has_any(table, "claims_per_year") | !has_own("upper")
  )
  always[claim_terms] <- list(portfolio %in% portfolio[which(yes_or_no(cells_of(table, "per_claim")))])
  under_other_words <- list(
    distribution = !has_any(table, "weight"), weight = is_component, mean = is_whole,
    rate = is_component & !has_own("scale"), scale = has_any(table, "shape") & !has_own("rate"),
    shape = has_any(table, "weight") | distribution %in% "gpd", cv = is_whole & !has_own("sd"),
    sd = is_whole & !(has_any(table, "cv") & !has_own("sd")), exhaustion = !any(has_any(table, "limit")),
    layer = anyDuplicated(layers$portfolio) > 0L || any(has_any(table, "terms")) || !nrow(layers)
  )
  needed <- c(always, under_other_words[!names(under_other_words) %in% names(table$headers)[is_own]])
  for (column in intersect(names(needed), names(table$columns))) {
    unneeded <- which(!rep_len(needed[[column]], length(table$rows)))
    written <- table
    table <- set_cells(table, unneeded, column)
    if (!any(has_any(table, column))) {
      table$columns[[column]] <- NULL
      table$found <- table$found[names(table$found) != column]
    } else if (column %in% c("upper", setdiff(claim_terms, "premium"))) {
      warn_if_term_is_cleared(written, unneeded, column)
    }
  }
  drop_rows(table, which(!has_any(table, names(table$columns))))
}

#' @inheritParams cell_label
#' @noRd
warn_if_term_is_cleared <- function(table, at, column) {
  x <- rough_numbers(table$columns[[column]])[at]
  at <- at[which(x > 0 & x < Inf)[1L]]
  if (!is.na(at)) {
    remedy <- if (column == "upper") "Head the column `capped_at`" else "Write yes under `per_claim`"
    warn_cedant(
      cell_label(table, at, column), cell_content(table, at, column), " is not read. ", remedy, " if it counts."
    )
  }
}

#' The table with its rates per million, if the headers of all its amounts say millions; likewise for other units
#' @param table A book table with `numbers`.
#' @noRd
rate_in_unit <- function(table) {
  unit <- unique(table$units$scale[intersect(stated_columns(table), columns_of_kind(table, "amount"))])
  if (length(unit) != 1L || is.na(unit) || all(is.na(table$numbers$rate))) return(table)
  table$numbers$rate <- table$numbers$rate / unit
  add_note(table, "The rates are per ", format_exact(unit), ", the unit of the amounts.")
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
