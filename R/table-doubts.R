# What a book table may mean but was not read so: nothing that may be a term is passed over quietly.
# See R/table-cells.R.

# Without one of these a table is still valid, so a slip in its header would change the book unnoticed.
optional_columns <- c("deductible", "limit", "share", "loading")

# A treaty in prose: "10 xs 15", "up to 10m", "60% placed".
prose_terms <- "[0-9].*\\bxs\\b|\\bxs\\b.*[0-9]|[0-9] ?(%|xs|(m|mn|mio|million|k)(\\b|xs))"

#' A matrix of edit distances, in which two swapped letters count as one slip
#' @param x,y Character vectors.
#' @noRd
count_slips <- function(x, y) {
  sorted <- function(text) vapply(strsplit(text, ""), function(chars) paste(sort(chars), collapse = ""), "")
  distance <- utils::adist(x, y)
  distance - (distance == 2L & outer(sorted(x), sorted(y), `==`))
}

#' The column that each header has in it or is a slip for, or `NA`
#' @param headers Character vector.
#' @param columns Character vector.
#' @noRd
intended_column <- function(headers, columns) {
  vapply(header_words(headers), function(header) {
    words <- strsplit(header, "[^a-z]+", perl = TRUE)[[1L]]
    key <- paste(words, collapse = "")
    words <- c("", words, sub("s$", "", words), sub("^load$", "loading", key))
    is_close <- drop(count_slips(key, columns)) <= (nchar(columns) + 2L) %/% 4L
    is_inside <- colSums(count_slips(words, columns) <= rep(nchar(columns) > 6L, each = length(words))) > 0L
    columns[which(is_close | is_inside | startsWith(key, columns))[1L]]
  }, "", USE.NAMES = FALSE)
}

#' The places in the grid of the columns that are not read
#' @param table A table.
#' @noRd
unread_columns <- function(table) setdiff(seq_along(table$labels), table$found)

#' A sentence for a message about a column that the table lacks; otherwise `NULL`
#' @param table A table.
#' @param column String: a known column.
#' @noRd
absence_note <- function(table, column) {
  if (column %in% names(table$columns)) return(NULL)
  others <- table$labels[unread_columns(table)]
  like <- others[!is.na(intended_column(others, column))]
  paste0(" There is no column `", column, "`", if (length(like)) paste0("; rename `", like[1L], "` if that is it"), ".")
}

#' The columns that are not read but hold something: their `header`, `label` and `position`, the distinct `text` of
#' each, and whether it `has_numbers`
#' @param table A table.
#' @noRd
other_columns <- function(table) {
  at <- unread_columns(table)
  cells <- lapply(at, grid_cells, table = table)
  text <- lapply(cells, function(x) setdiff(x$text, c("", NA)))
  numeric <- vapply(seq_along(at), function(k) has_numbers(list(value = cells[[k]]$value, text = text[[k]])), NA)
  header <- table$labels[at]
  position <- table$grid$positions[at]
  label <- ifelse(nzchar(header), paste0("`", header, "`"), paste(position, "(no header)"))
  others <- list(at = at, header = header, label = label, position = position, text = text, has_numbers = numeric)
  lapply(others, `[`, numeric | lengths(text) > 0L)
}

#' Refuse a header that is a slip for one of the treaty's, and a risk that would pass for a title
#' @param table A book table.
#' @noRd
check_header <- function(table) {
  others <- other_columns(table)
  others <- lapply(others, `[`, others$has_numbers)
  meant <- intended_column(others$header, optional_columns)
  used <- stated_columns(table)
  # A number after a known name is a second layer, or how R renames a repeated header.
  repeated <- named_column(sub("[0-9]+$", "", others$header), table$layout)
  repeated[!grepl("[0-9]$", others$header) | !repeated %in% intersect(used, columns_of_kind(table, number_kinds))] <- NA
  meant <- ifelse(is.na(repeated), replace(meant, meant %in% used, NA), repeated)
  at <- which(!is.na(meant))[1L]
  if (!is.na(at)) {
    stop_input(
      table$where, "column ", others$position[at], " is `", others$header[at], "`, which is not read but looks like `",
      meant[at], "`. Have one column named just `", meant[at], "`; if this is something else, rename or delete it."
    )
  }
  table$rows <- seq_len(max(table$header - 1L, 0L))
  table$columns <- lapply(table$found, grid_cells, table = table)
  numbers <- table$columns[names(table$columns) %in% columns_of_kind(table, number_kinds)]
  count <- Reduce(`+`, lapply(numbers, function(x) !is.na(x$value) | grepl("^[0-9.,]+$", x$text)), 0L)
  at <- which(count >= 2L & has_any(table, if (is.null(table$columns$risk)) "portfolio" else "risk"))
  if (length(at)) stop_row(table, at[1L], "a risk stands above the header. Move it below, or delete it.")
}

#' The columns in which a table has something
#' @param table A book table.
#' @noRd
stated_columns <- function(table) {
  stated <- names(Filter(function(cells) any(is_filled(cells)), table$columns))
  c(stated, if ("exhaustion" %in% stated) "limit")
}

#' Warn of columns, titles and notes that are not read but may hold a treaty's terms
#' @param table A book table whose rows are assigned.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_unread <- function(table, others) {
  missing <- setdiff(treaty_columns, stated_columns(table))
  lacks <- if (length(missing)) paste0(" The table gives no ", paste0("`", missing, "`", collapse = " or "), ".")
  any_text <- function(pattern) vapply(others$text, function(text) any(has_words(text, pattern)), NA)
  header <- header_words(others$header)
  words <- match_words(others$header, table$layout)
  is_alias <- seq_along(header) %in% words$at[words$column %in% treaty_columns & !words$is_weak]
  is_share <- vapply(seq_along(header), function(k) {
    k %in% words$at[words$column == "share"] && holds_shares(table, others$at[k])
  }, NA)
  is_term <- is_alias | is_share | grepl(term_words, header, perl = TRUE) |
    !is.na(intended_column(others$header, optional_columns))
  is_harmless <- !nzchar(word_key(gsub(harmless_words, "", read_units(header)$rest, perl = TRUE))) &
    grepl("[a-z#]", header) |
    vapply(others$at, counts_rows, NA, table = table)
  is_said <- vapply(others$text, function(text) !all(has_words(text, paste0(treaty_kinds, "|", nothing_words))), NA)
  is_doubtful <- others$has_numbers & (is_term | !is_harmless & (length(missing) > 0L | !nzchar(header))) |
    any_text(prose_terms) & (length(missing) > 0L & !is_harmless | grepl("layer|tranche", header)) |
    is_said & seq_along(header) %in% words$at[words$column %in% missing & !words$is_weak]
  if (any(is_doubtful)) {
    warn_cedant(
      table$where, "the numbers of column ", enumerate(others$label[is_doubtful]), " are not read.", lacks,
      " If they belong to a treaty or the dependence, use the headers in ?read_book."
    )
  }
  if (length(missing)) warn_if_terms_aside(table, lacks)
  if ("deductible" %in% missing && length(table$grid$sheets_with_terms)) {
    warn_cedant(
      "The sheet ", enumerate(table$grid$sheets_with_terms), " seems to have treaty terms, but only ", table$source,
      " is read.", lacks, " Put the terms beside the risks."
    )
  }
  warn_if_other_treaty(table, others)
  warn_if_other_portfolios(table, others$at[words$at[words$column == "portfolio"]])
}

#' Whether a column left of a table numbers its rows, as that of `write.csv()` does
#' @inheritParams grid_cells
#' @noRd
counts_rows <- function(j, table) {
  if (j > min(table$found) || grepl("[A-Za-z]{2}", table$labels[j])) return(FALSE)
  x <- rough_numbers(grid_cells(table, j))
  !anyNA(x) && !anyDuplicated(x) && max(x) < 1e5 + length(x)
}

#' @param table A book table.
#' @param lacks String: a sentence on the columns that it lacks.
#' @noRd
warn_if_terms_aside <- function(table, lacks) {
  named <- table$rows[has_words(table$columns$portfolio$text, "[0-9].* xs ") & !any(has_any(table, "deductible"))]
  table$rows <- c(seq_len(max(table$header - 1L, 0L)), utils::head(c(named, table$asides), most_title_rows))
  text <- vapply(table$rows, function(i) trimws(gsub("\\s+", " ", paste(row_text(table$grid, i), collapse = " "))), "")
  has_value <- has_words(text, paste0(prose_terms, "|[0-9]{5}|[0-9][.,'][0-9]{3}\\b|0[.,][0-9]+$"))
  at <- which(has_words(text, term_words) & has_value)[1L]
  if (!is.na(at)) {
    warn_row(
      table, at, describe(abbreviate_to(text[at], 60L)),
      " is not read as a treaty's terms.", lacks, " If they count, put them in the columns in ?read_book."
    )
  }
}

#' Warn where a column calls a treaty something else than what it is read as
#' @param table A book table whose rows are assigned.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_other_treaty <- function(table, others) {
  layers <- table$layers
  has_layer <- table$portfolio %in% layers$portfolio[layers$deductible > 0 | layers$limit < Inf]
  is_annual <- has_layer & !table$per_claim[table$portfolio]
  is_kind <- grepl(kind_words, header_words(others$header), perl = TRUE)
  for (k in which(is_kind)) {
    text <- grid_cells(table, others$at[k])$text
    is_other <- has_words(text, any_of(other_treaty_words)) & !has_words(text, "agg|annual|stop|jahres")
    at <- which(is_annual & is_other)[1L]
    reading <- "a stop loss on the year's total. For a layer on each claim, see `per_claim` in ?read_book."
    if (is.na(at)) {
      at <- which(!has_layer & has_words(text, any_of("stop ?-?loss, xo?l, excess of loss")))[1L]
      reading <- "having neither a deductible nor a limit. Give them."
    }
    if (!is.na(at)) {
      warn_row(
        table, at, "column ", others$label[k], " says ", describe(text[at]), ", but the treaty is read as ", reading
      )
    }
  }
}

#' Warn where another column could be the portfolio, and would group the risks otherwise
#' @param table A book table whose rows are assigned.
#' @param rivals Integer vector: places in the grid.
#' @noRd
warn_if_other_portfolios <- function(table, rivals) {
  if (!is.na(named_column(table$headers[["portfolio"]], table$layout))) return(NULL)
  stating <- table$rows[has_any(table, treaty_columns)]
  for (j in unique(rivals)) {
    cells <- table$grid$columns[[j]]
    rival <- paste(cells$text, cells$value)[table$rows][pmax(last_true(is_filled(cells)[table$rows]), 1L)]
    # It matters where one layer is stated for two of the rival's groups, which may each have had their own.
    keys <- data.frame(table$portfolio, table_labels(table, "layer"), rival)[table$rows %in% stating, ]
    if (anyDuplicated(unique(keys)[1:2]) && suits_column(table, j, "portfolio", TRUE)) {
      warn_cedant(
        table$where, "`", table$headers[["portfolio"]], "` is read as the portfolio, so one treaty covers several of `",
        table$labels[j], "` together. Head the column that says what a treaty covers `portfolio`."
      )
    }
  }
}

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
    if (length(unique(units$scale)) > 1L) text else ifelse(nzchar(units$currency) | is_unit(text), units$currency, text)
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
