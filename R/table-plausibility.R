# A table that was read as it is written, but is unlikely to be meant so. See R/table-cells.R.

#' Warn of amounts in several currencies, by their cells' formats or by a column that names them
#' @param table A table with `numbers`.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_currencies_differ <- function(table, others) {
  amounts <- table$columns[names(table$columns) %in% columns_of_kind(table, "amount")]
  formats <- lapply(amounts, function(cells) unique(cells$currency))
  is_currency <- grepl(currency_words, header_words(others$header), perl = TRUE)
  named <- Map(function(text, is_currency) {
    if (length(text) > 200L) return(NULL)
    text <- text[!has_words(text, paste0(ditto_words, "|", nothing_words))]
    if (!is_currency && !all(is_unit(text))) return(NULL)
    units <- read_units(header_words(text))
    if (length(unique(units$scale)) > 1L) text else ifelse(is_unit(text), units$currency, text)
  }, others$text, is_currency)
  found <- distinct_currencies(c(table$currency, unlist(formats), unlist(named)))
  if (length(found) < 2L) return(NULL)
  having <- function(sources) vapply(sources, function(x) any(nzchar(x)), NA)
  sources <- c(
    sprintf("the cell formats of `%s`", table$headers[names(formats)][having(formats)]),
    sprintf("column %s", others$label[having(named)])
  )
  warn_cedant(
    "The amounts of ", table$source, " are in ", paste(found, collapse = " and "), ", going by ",
    enumerate(sources, 2L),
    ", but are read as if in one currency and unit. Convert them first."
  )
}

#' Warn of a row of totals that is filled in like a risk, and so counts everything twice
#' @param table A book table whose rows are assigned.
#' @noRd
warn_if_total_is_risk <- function(table) {
  mean <- risk_sizes(table)$usual
  is_near <- function(sum) mean > 0 & abs(2 * mean / sum - 1) < 0.01
  portfolios <- table$portfolios[table$owner]
  first <- match(seq_along(table$risks), table$risk)
  written <- if (is.null(table$columns$risk)) portfolios else table$columns$risk$text[first]
  has_company <- tabulate(table$owner)[table$owner] > 1L
  is_sum <- is_near(sum(mean)) | is_near(rowsum(mean, table$owner)[table$owner])
  is_called_so <- has_words(written, any_of(total_words, "^(?:%s)\\W*$"))
  at <- which(is_called_so & has_company | (is_total(written) | is_total(portfolios)) & is_sum)[1L]
  if (!is.na(at)) {
    warn_row(
      table, first[at], describe(table$risks[at]), " of ",
      describe(portfolios[at]), " looks like a total, but is read as one more risk. Delete the row, or rename it."
    )
  }
}

#' Warn of a layer whose size beside its portfolio's losses can only come from another unit
#' @param table A book table with `layers`.
#' @noRd
warn_if_out_of_scale <- function(table) {
  layers <- table$layers
  sizes <- lapply(risk_sizes(table), function(size) rowsum(size, table$owner)[layers$portfolio])
  sizes$usual <- ifelse(table$per_claim[layers$portfolio], sizes$claim, sizes$usual)
  # Units differ by a factor of 1,000 or more, and real layers lie within a factor of some 10 of the losses.
  is_small <- function(x) x > 0 & x < sizes$usual / 200
  is_large <- function(x) x < Inf & x > 50 * sizes$large & sizes$large > 0
  lowest_limit <- layers$limit * tabulate(layers$portfolio)[layers$portfolio]
  from_top <- order(-layers$deductible)
  highest <- layers$deductible[from_top][match(layers$portfolio, layers$portfolio[from_top])]
  # A huge limit is a common way to write "unlimited", but not with a unit.
  has_unit <- "limit" %in% table$scaled || !is.na(table$units$scale["limit"])
  faults <- list(
    deductible = is_small(highest) | is_large(layers$deductible),
    limit = is_small(lowest_limit) | has_unit & is_large(layers$limit / 4)
  )
  at <- which(faults$deductible | faults$limit)
  if (!length(at)) return(NULL)
  k <- at[1L]
  column <- if (faults$deductible[k]) "deductible" else "limit"
  warn_row(
    table, layers$first[k], "the ", column, " is ",
    format_exact(layers[[column]][k]), ", but the losses of ", describe(table$portfolios[layers$portfolio[k]]),
    " are about ", format_exact(sizes$usual[k], 3L),
    if (length(at) > 1L) paste0("; so too for ", count_of(length(at) - 1L, "more layer")),
    ". Give terms and losses in one unit, as amounts and not as loss ratios."
  )
}

#' Warn of a mean that lacks the unit of the others, and of a "retention" that is a quota share's
#' @param table A book table with `layers`.
#' @noRd
warn_if_unit_is_missing <- function(table) {
  mean <- table$numbers$mean
  at <- which("mean" %in% table$scaled & mean < 1e-4 * max(mean, 0, na.rm = TRUE) & mean < 1e3)[1L]
  if (!is.na(at)) {
    warn_row(table, at, "the mean is ", format_exact(mean[at]), ", while others have a unit. Write its unit too.")
  }
  layers <- table$layers
  at <- layers$first[layers$deductible > 0 & layers$limit == Inf & abs(layers$deductible + layers$share - 1) < 1e-9]
  if (length(at) && is.na(named_column(table$headers[["deductible"]], table$layout))) {
    warn_row(
      table, at[1L], "`", table$headers[["deductible"]], "` is read as an amount, but is 1 less the share. ",
      "For a quota share, give the share alone."
    )
  }
}

#' Warn of a portfolio without a treaty whose name is one slip from that of a portfolio with one
#' @param table A book table with `layers`.
#' @noRd
warn_if_misspelt <- function(table) {
  has_treaty <- seq_along(table$portfolios) %in% table$layers$portfolio
  # Numbers and short words, as in "Motor 2" or "LineB", tell portfolios apart on purpose.
  words <- gsub("(\\p{Ll})(\\p{Lu})", "\\1 \\2", substr(table$portfolios, 1L, 100L), perl = TRUE)
  stems <- tolower(gsub("(?<!\\p{L})\\p{L}{1,3}(?!\\p{L})|\\P{L}", "", words, perl = TRUE))
  covered <- which(has_treaty)[!duplicated(stems[has_treaty])]
  bare <- which(!duplicated(stems) & !stems %in% stems[covered])
  # The comparison is quadratic, and so many names were not typed one by one.
  if (!length(covered) || !length(bare) || as.double(length(covered)) * length(bare) > 2.5e5) return(NULL)
  pair <- which(count_slips(stems[bare], stems[covered]) == 1L, arr.ind = TRUE)
  if (nrow(pair)) {
    both <- c(bare[pair[1L, 1L]], covered[pair[1L, 2L]])
    warn_cedant(
      cell_label(table, match(both[1L], table$portfolio), "portfolio"), describe(table$portfolios[both[1L]]),
      " is a portfolio of its own, without a treaty. If it is the same as ", describe(table$portfolios[both[2L]]),
      ", spell them alike."
    )
  }
}
