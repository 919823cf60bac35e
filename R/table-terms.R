# The treaties of a book table. See R/table-cells.R.

treaty_columns <- c("deductible", "limit", "share")

excess_pattern <- paste0(
  "(?<![a-z])(?:xs|x/s|(?:in )?excess(?: of)?)\\.?(?![a-z])", "|(?<=[0-9][mk])xs|(?<=[0-9mk]) x (?=\\S*[0-9])"
)

#' The `deductible`, `limit` and `share` in text such as "60% of 10m xs 15m" or "30% quota share", each as text, and
#' whether it `is_read` or only `has_excess`
#' @param text Character vector.
#' @noRd
read_terms <- function(text) {
  text <- gsub("^(?:[^:]*:|stop ?-?loss|sl\\b|xo?l\\b) *| *(?:stop ?-?loss|\\bsl)$", "", plain_text(text), perl = TRUE)
  percent <- "([0-9.,]+ ?%)"
  sign <- "(?: ?[@(] ?| at |[,;] )"
  # Each captures the share, and then the layer.
  forms <- c(
    before = paste0("^", percent, " ?(?:of|part of|p/o|von|de) (.*)$"),
    after = paste0("^(?=.*?", sign, percent, "(?: placed| share)?\\)?$)(.*?)", sign, "\\1.*$"),
    alone = paste0("^(?|", percent, " ?(?:quota ?-?share|qs)|(?:quota ?-?share|qs) ?", percent, ")()$")
  )
  share <- character(length(text))
  for (form in forms) {
    at <- which(!nzchar(share) & grepl(form, text, perl = TRUE))
    share[at] <- sub(form, "\\1", text[at], perl = TRUE)
    text[at] <- sub(form, "\\2", text[at], perl = TRUE)
  }
  layer <- paste0("^(.*?) *(?:", excess_pattern, ") *(.*)$")
  has_excess <- grepl(layer, text, perl = TRUE) & grepl("[0-9]", text)
  limit <- ifelse(has_excess, sub(layer, "\\1", text, perl = TRUE), "")
  deductible <- ifelse(has_excess, sub(layer, "\\2", text, perl = TRUE), "")
  # In "10 xs 15m" both are millions; in "500 xs 1m" they are not.
  short <- grepl("^[^0-9]*[0-9]{1,2}([.,][0-9]+)?$", limit) & grepl("[0-9] ?[a-z]", deductible)
  limit[short] <- paste0(limit[short], sub("^.*[0-9]", "", deductible[short]))
  is_number <- function(x) !is.na(rough_numbers(new_cells(as.character(x))))
  is_read <- ifelse(has_excess, is_number(deductible) & (is_number(limit) | limit == ""), nzchar(share) & text == "")
  list(deductible = deductible, limit = limit, share = share, is_read = is_read, has_excess = has_excess)
}

#' The table with text such as "10m xs 15m" spread over the treaty's columns
#' @param table A book table.
#' @noRd
split_terms <- function(table) {
  for (source in intersect(c("layer", "limit", "deductible", "terms"), names(table$columns))) {
    text <- table$columns[[source]]$text
    distinct <- unique(text[which_text(text, "[^0-9.,]")])
    terms <- lapply(read_terms(distinct), `[`, match(text, distinct))
    at <- which(terms$is_read)
    is_unclear <- if (source == "terms") grepl("[0-9]", text) | !is.na(table$columns$terms$value) else terms$has_excess
    refuse_cells(
      table, is_unclear & !terms$is_read %in% TRUE & !has_any(table, "deductible"), source,
      "is not clear as a treaty. Write one layer, as in \"60% of 10m xs 15m\", or use the columns in ?read_book."
    )
    if (!length(at)) next
    table <- add_note(table, "Treaties such as ", describe(text[at[1L]]), " are read as limit xs deductible.")
    if (source != "layer") table <- label_layers(set_cells(table, at, source), at, text)
    for (column in treaty_columns) table <- fill_term(table, at[nzchar(terms[[column]][at])], column, terms, source)
  }
  table$columns$terms <- NULL
  drop_rows(table, which(!has_any(table, names(table$columns))))
}

#' The table with layers in words as their own labels, if they are a tower. Two layers beside two risks may instead
#' each cover its own risk.
#' @inheritParams row_label
#' @param text Character vector: each row's layer in words.
#' @noRd
label_layers <- function(table, at, text) {
  layers <- data.frame(portfolio = continued_cells(table, "portfolio"), risk = continued_cells(table, "risk"), text)
  layers <- layers[at, ]
  with_several <- function(rows, column) duplicates(unique(rows[c("portfolio", column)])$portfolio)
  beside_risks <- layers[defines_risk(table)[at], ]
  is_tower <- length(with_several(layers, "text")) &&
    !any(with_several(beside_risks, "text") %in% with_several(beside_risks, "risk"))
  if (is_tower && !any(has_any(table, "layer"))) set_cells(table, at, "layer", text[at]) else table
}

#' The table with one of the terms from text in its own column, which has the last word
#' @inheritParams cell_label
#' @param terms List from `read_terms()`.
#' @param source String: the column with the text.
#' @noRd
fill_term <- function(table, at, column, terms, source) {
  if (!length(at)) return(table)
  if (!any(has_any(table, column)) && column != source) {
    table$headers[column] <- table$headers[[source]]
    if (column != "share") for (unit in names(table$units)) table$units[[unit]][column] <- table$units[[unit]][[source]]
  }
  layer <- paste(continued_cells(table, "portfolio"), cells_of(table, "layer")$text)
  stated <- which(has_any(table, column))
  own <- stated[match(layer[at], layer[stated])]
  # The text may be in millions, and the column not.
  ratio <- rough_numbers(cells_of(table, column))[own] / rough_numbers(new_cells(terms[[column]][at]))
  powers <- log10(abs(ratio)) / if (column == "share") 2 else 3
  k <- which(abs(powers - round(powers)) > 1e-9 | ratio %in% c(0, Inf))[1L]
  if (!is.na(k)) {
    warn_cedant(
      cell_label(table, own[k], column), cell_content(table, own[k], column), " is read, but `",
      table$headers[[source]], "` has ", describe(terms[[column]][at[k]]), " for it. Correct one of them."
    )
  }
  set_cells(table, at[is.na(own)], column, terms[[column]][at[is.na(own)]])
}

#' The table with `layers`: a list of each layer's `portfolio`, `first` row and terms
#' @param table A table with `per_claim`.
#' @noRd
find_layers <- function(table) {
  numbers <- table$numbers
  stated <- Reduce(`|`, lapply(numbers[c(treaty_columns, "exhaustion", claim_terms)], Negate(is.na)))
  label <- table_labels(table, "layer")
  refuse_cells(
    table, stated & !nzchar(label) & table$portfolio %in% table$portfolio[stated & nzchar(label)], "layer",
    "must say which of the portfolio's layers this row's treaty is."
  )
  keys <- replace(paste(table$portfolio, label), !stated, NA)
  layer <- match(keys, unique(keys[stated]))
  first <- which(stated & !duplicated(layer))
  terms <- sapply(c(treaty_columns, "exhaustion", claim_terms), function(column) {
    group_value(
      table, column, layer, "portfolio", table$portfolios[table$portfolio[first]],
      "Correct one of them, or for a tower number the layers in a column `layer`."
    )
  }, simplify = FALSE)
  refuse_cells(
    table, numbers$exhaustion < terms$deductible[layer], "exhaustion", "is below the deductible. Correct it."
  )
  terms$limit <- ifelse(
    is.na(terms$exhaustion), terms$limit, terms$exhaustion - pmax(terms$deductible, 0, na.rm = TRUE)
  )
  is_quota_share <- is.na(terms$limit) & terms$share < 1
  refuse_cells(
    table, (is.na(terms$deductible) & !is_quota_share %in% TRUE)[layer], "deductible",
    "leaves a treaty without its deductible. Write 0 if it has none, or empty `limit` and `share` to cede nothing."
  )
  or_else <- function(x, default) replace(as.double(x), is.na(x), default)
  terms[treaty_columns] <- Map(or_else, terms[treaty_columns], c(0, Inf, 1))
  terms$reinstatement_rate <- layer_rates(table, layer, terms$reinstatement_rate)
  table$layers <- c(terms, list(portfolio = table$portfolio[first], first = first))
  table
}

#' Each portfolio's treaty, in a list
#' @param table A table with `layers`.
#' @noRd
table_treaties <- function(table) {
  terms <- table$layers
  lapply(split(seq_along(terms$first), factor(terms$portfolio, seq_along(table$portfolios))), function(k) {
    per_claim <- any(table$per_claim[terms$portfolio[k]])
    if (length(k) < 2L && !per_claim) return(new_treaty(terms$deductible[k], terms$limit[k], terms$share[k]))
    limits <- meeting_limits(terms$deductible[k], terms$limit[k])
    tower <- if (per_claim) {
      Map(claim_layer, list(table), k, limits)
    } else {
      Map(new_treaty, terms$deductible[k], limits, terms$share[k])
    }
    naming_cells(as_treaty(tower, "layer"), paste0(cell_label(table, terms$first[k], "layer"), "there is a tower. "))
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
