# The per-claim layers of a book table. See R/table-cells.R.

# What such a layer has besides a deductible, a limit and a share.
claim_terms <- c("reinstatements", "reinstatement_rate", "aggregate_deductible", "aggregate_limit", "premium")

#' Cells as `TRUE`, `FALSE` or `NA`
#' @param cells Cells.
#' @noRd
yes_or_no <- function(cells) {
  text <- ifelse(is.na(cells$value), cells$text, as.character(cells$value))
  ifelse(has_words(text, yes_words), TRUE, ifelse(has_words(text, no_words), FALSE, NA))
}

#' The table with `per_claim`: whether each portfolio's layers are
#' @param table A table whose rows are assigned.
#' @noRd
find_per_claim <- function(table) {
  said <- yes_or_no(cells_of(table, "per_claim"))
  refuse_cells(table, is.na(said) & has_any(table, "per_claim"), "per_claim", "must be yes or no.")
  table$numbers$per_claim <- as.double(said)
  table$per_claim <- group_value(
    table, "per_claim", table$portfolio, "portfolio", table$portfolios,
    "A portfolio's layers are all per claim or all annual: see ?excess_of_loss."
  ) %in% 1
  refuse_cells(
    table,
    table$per_claim[table$portfolio] & !is.na(table$risk) & is.na(risk_value(table, "claims_per_year"))[table$risk],
    "claims_per_year", "leaves a per-claim layer without claims. Give their number; the row then describes one claim."
  )
  table
}

#' The table with the rate of "2 @ 100%" in its own column, and with `rates`: those of each row that lists several.
#' The cell keeps the first of them.
#' @param table A book table.
#' @noRd
split_reinstatements <- function(table) {
  text <- plain_text(cells_of(table, "reinstatements")$text)
  form <- "^([0-9]+|[a-z]+) *(?:(?:@|at|x) *([0-9.,]+ ?%)| (free))$"
  at <- which_text(text, form)
  refuse_cells(
    table, seq_along(text) %in% at & has_any(table, "reinstatement_rate"), "reinstatements",
    "has a rate, and so has the row's `reinstatement_rate`. Give it once."
  )
  table <- set_cells(table, at, "reinstatements", sub(form, "\\1", text[at], perl = TRUE))
  table <- set_cells(table, at, "reinstatement_rate", sub(form, "\\2\\3", text[at], perl = TRUE))

  text <- cells_of(table, "reinstatement_rate")$text
  between <- " *(?:[;|]|(?<=[% ])/|, |(?<=%),) *"
  at <- which_text(text, paste0(".", between, "."))
  parts <- strsplit(gsub(between, ";", text[at], perl = TRUE), ";", fixed = TRUE)
  table$rates <- vector("list", length(text))
  table$rates[at] <- split(rough_numbers(new_cells(as.character(unlist(parts)))), rep(seq_along(at), lengths(parts)))
  range <- number_ranges$reinstatement
  refuse_cells(
    table, vapply(table$rates, function(x) !isTRUE(all(x >= range$lower & x <= range$upper)), NA), "reinstatement_rate",
    "is not a list of rates. Write it as \"100%; 50%\"."
  )
  set_cells(table, at, "reinstatement_rate", "", vapply(table$rates[at], `[[`, 0, 1L))
}

#' Each layer's reinstatement rates, in a list
#' @param table A table with `rates`.
#' @param layer Integer vector: each row's layer, or `NA`.
#' @param first Double vector: each layer's first rate, or `NA`.
#' @noRd
layer_rates <- function(table, layer, first) {
  rates <- as.list(first)
  for (at in which(lengths(table$rates) > 0L)) {
    if (length(rates[[layer[at]]]) > 1L && !identical(rates[[layer[at]]], table$rates[[at]])) {
      stop_cell(
        table, at, "reinstatement_rate", "the rates disagree with those on another row of the layer. Correct them."
      )
    }
    rates[[layer[at]]] <- table$rates[[at]]
  }
  rates
}

#' One per-claim layer; a term that is not given has its default
#' @param table A table with `layers`.
#' @param k Whole number: the layer.
#' @param limit Number.
#' @noRd
claim_layer <- function(table, k, limit) {
  terms <- lapply(table$layers[c("deductible", "share", claim_terms)], `[[`, k)
  naming_cells(
    do.call(excess_of_loss, c(terms[!is.na(terms)], limit = limit)),
    paste0(cell_label(table, table$layers$first[k], "per_claim"), "there is a per-claim layer. ")
  )
}
