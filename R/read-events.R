#' Claims from an event loss table
#'
#' Reads the event loss table of a catastrophe model. Each event occurs as a Poisson process with its own annual rate,
#' so the table is one [claims()] risk, which a per-event [excess_of_loss()] can protect.
#'
#' An event has a rate and a mean loss. With a standard deviation and an exposure too, its loss is a beta on
#' (0, exposure) with that mean and deviation: the secondary uncertainty. An independent and a correlated deviation are
#' added. A deviation that no beta can have gives a loss of 0 or the exposure, with a warning.
#'
#' | | Plain | RMS; eltr | Oasis MELT |
#' |---|---|---|---|
#' | Event (optional) | `id` | `EVENTID` | `EventId` |
#' | Annual rate | `rate` | `RATE` | `EventRate` |
#' | Mean loss | `mean` or `loss` | `PERSPVALUE` | `MeanLoss` |
#' | Standard deviation | `sd` | `STDDEVI`, `STDDEVC`; `sdevi`, `sdevc` | `SDLoss` |
#' | Largest loss | `exposure` | `EXPVALUE`; `exp` | `MaxLoss` |
#'
#' In a MELT an event stands once for each `SampleType`. The sampled loss (2) is taken if it is there, and otherwise the
#' analytical one (1). Other columns are passed over. Files, numbers, units, totals and notes are read as [read_book()]
#' reads them. A repeated event, a negative rate or a mean above the exposure is an error that names the row.
#'
#' @param file String: the path of a text or Excel file. Or a data frame.
#' @param summary_id The `SummaryId` to read, if the table has several.
#' @inheritParams read_book
#' @return A [claims()] risk with a Poisson count.
#' @references Grossi, P. and Kunreuther, H., editors (2005). *Catastrophe Modeling: A New Approach to Managing Risk*.
#'   Springer.
#' @seealso [largest_claim()] for the occurrence curve.
#' @examples
#' storms <- read_events(data.frame(
#'   id = 1:3, rate = c(0.8, 0.1, 0.01), mean = c(10, 90, 400), sd = c(8, 60, 200), exposure = 1500
#' ))
#' VaR(largest_claim(storms), 1 - 1 / c(100, 200)) # occurrence (OEP)
#' VaR(storms, 1 - 1 / c(100, 200)) # annual (AEP)
#' mean(ceded(portfolio(storms, treaty = excess_of_loss(100, 400, reinstatements = 1))))
#' @export
read_events <- function(file, sheet = 1, summary_id = NULL, dec = NULL, encoding = NULL) {
  if (missing(file)) stop_input("`file` is missing. Give the path of a CSV or Excel file, or a data frame.")
  if (!is.null(dec)) check_choice(dec, "dec", c(".", ","))
  if (!is.null(summary_id) && !is_string(summary_id)) check_number(summary_id, "summary_id", "one number or string")
  if (missing(sheet)) sheet <- NULL
  events <- within_memory({
    layout <- event_layout()
    table <- if (is.data.frame(file)) {
      table_of_data(file, "`file`", layout)
    } else {
      table_of_file(file, sheet, layout, dec, encoding)
    }
    events_of_table(table, summary_id, dec)
  })
  claims(event_severity(events$rate, events$mean, events$sd, events$exposure), lambda = sum(events$rate))
}

#' @noRd
event_layout <- function() {
  amount <- function(words) layout_column("amount", words, "finite from 0")
  new_layout(required = c("rate", "mean"), telling = "mean", help = "?read_events", sure_score = 3L, list(
    event_id = layout_column("code", "event, event no, event number, id"),
    summary_id = layout_column("code"),
    sample_type = layout_column("code"),
    rate = layout_column("fraction", "event rate, frequency, event frequency, freq, lambda", "finite from 0"),
    mean = amount("mean loss, persp value, loss, event loss, expected loss, average loss"),
    sd = amount("sd loss, std, std dev, st dev, standard deviation, total sd"),
    sd_independent = amount("std dev i, st dev i, s dev i, independent sd, independent std dev"),
    sd_correlated = amount("std dev c, st dev c, s dev c, correlated sd, correlated std dev"),
    exposure = amount("exp value, exp, exposure value, exposed value, max loss, maximum loss")
  ))
}

#' The events' `rate`, `mean`, `sd` and `exposure`. A loss without uncertainty has the `sd` 0.
#' @param table A table of events.
#' @param summary_id A number, a string or `NULL`.
#' @param dec `"."`, `","` or `NULL`.
#' @noRd
events_of_table <- function(table, summary_id, dec) {
  refuse_error_cells(table)
  table <- skip_event_totals(table)
  table <- skip_notes(table, has_any(table, "rate") & has_any(table, "mean"))
  check_alignment(table, names(table$columns))
  table <- choose_events(choose_summary(table, summary_id))
  table <- read_table_numbers(table, dec)
  x <- table$numbers
  for (column in c("rate", "mean")) refuse_cells(table, is.na(x[[column]]), column, "needs the event's ", column, ".")
  refuse_cells(
    table, x$mean > x$exposure, "mean", "is above the event's exposure, the most that it can cost. Correct one of them."
  )
  if (!any(x$rate > 0)) stop_input("Every rate in ", table$source, " is 0. Give each event's annual rate.")

  report_notes(if (all(is.na(table$units$scale))) table else note_headers(table))
  others <- other_columns(table)
  warn_if_currencies_differ(table, others)
  warn_if_deviation_is_unread(table, others)
  sd <- event_deviations(table)
  list(rate = x$rate, mean = x$mean, sd = sd, exposure = ifelse(is.na(x$exposure), x$mean, x$exposure))
}

#' The table without rows that are called totals, and without a last one that has no id and is the sum of the others
#' @param table A table of events.
#' @noRd
skip_event_totals <- function(table) {
  at <- integer()
  for (j in union(1L, table$found[names(table$found) == "event_id"])) {
    text <- table$grid$columns[[j]]$text[table$rows]
    named <- which_text(text, "^[^0-9]+$")
    at <- union(at, named[has_words(text[named], any_of(total_words, "^(?:%s)\\W*$"))])
  }
  last <- max(which(has_any(table, "mean")), 0L)
  if (last > 3L && !has_any(table, "event_id")[last] && !last %in% at) {
    is_sum <- function(x) isTRUE(abs(2 * x[last] / sum(x, na.rm = TRUE) - 1) < 1e-5)
    rate <- rough_numbers(table$columns$rate)
    if (is_sum(rough_numbers(table$columns$mean)) && (is.na(rate[last]) || is_sum(rate))) at <- c(at, last)
  }
  drop_rows(table, at, "totals")
}

#' A column of codes as numbers where all are whole numbers, which is quick, and otherwise as text; `NA` where empty
#' @inheritParams cell_label
#' @noRd
table_codes <- function(table, column) {
  cells <- table$columns[[column]]
  if (is.null(cells)) return(NA)
  whole <- which_text(cells$text, "^(0|[1-9][0-9]{0,14})([.,]0)?$")
  codes <- replace(cells$value, whole, as.double(chartr(",", ".", cells$text[whole])))
  named <- which(is.na(codes) & is_filled(cells))
  if (!length(named)) return(codes)
  text <- replace(cells$text, -named, NA)
  replace(text, which(!is.na(codes)), sprintf("%.15g", codes[!is.na(codes)]))
}

#' The table with the rows of one summary
#' @inheritParams events_of_table
#' @noRd
choose_summary <- function(table, summary_id) {
  if (is.null(summary_id) && is.null(table$columns$summary_id)) return(table)
  codes <- table_codes(table, "summary_id")
  known <- unique(codes)
  if (is.null(summary_id)) {
    refuse_cells(
      table, match(codes, known) > 1L, "summary_id", "starts a second summary. Choose one of ", enumerate(known),
      " with `summary_id`."
    )
    return(table)
  }
  if (all(is.na(known))) stop_input("`summary_id` is given, but ", table$source, " has no `SummaryId`. Leave it out.")
  if (!summary_id %in% known) {
    stop_argument("summary_id", summary_id, paste0("one of the table's (", enumerate(known), ")"))
  }
  drop_rows(table, which(!codes %in% summary_id))
}

#' The table with one row for each event
#' @param table A table of events.
#' @noRd
choose_events <- function(table) {
  type <- table_codes(table, "sample_type")
  id <- table_codes(table, "event_id")
  has_types <- !all(is.na(type))
  refuse_cells(table, has_types & !type %in% 1:2, "sample_type", "must be 1 (analytical) or 2 (sampled).")
  if (!has_types && all(is.na(id))) return(table)
  refuse_cells(table, is.na(id), "event_id", "needs the event's id. If the row is a total, delete it.")
  keys <- if (has_types) 2 * match(id, id) + (type == 2) else id
  again <- anyDuplicated(keys)
  if (again) {
    refuse_cells(
      table, seq_along(id) == again, "event_id", "repeats the event of ", row_label(table, match(keys[again], keys)),
      ". Give each event one row: keep one perspective, or add up its losses."
    )
  }
  if (has_types) drop_rows(table, which(type == 1 & id %in% id[type == 2])) else table
}

#' Warn of a column that may be a deviation, without which the tail would be too thin
#' @param table A table of events.
#' @param others List from `other_columns()`.
#' @noRd
warn_if_deviation_is_unread <- function(table, others) {
  if ("sd" %in% names(table$found) || all(c("sd_independent", "sd_correlated") %in% names(table$found))) return(NULL)
  unread <- others$has_numbers & has_words(header_words(others$header), "\\b(sd|std?|cv|co v|sigma)\\b|dev|varia")
  if (any(unread)) {
    warn_cedant(
      table$where, "column ", enumerate(others$label[unread]), " is not read. If it is a standard deviation, use the ",
      "headers in ?read_events."
    )
  }
}

#' Each event's standard deviation, at most that of a loss of 0 or the exposure
#' @param table A table of events with `numbers`.
#' @noRd
event_deviations <- function(table) {
  x <- table$numbers
  parts <- pmax(x$sd_independent, 0, na.rm = TRUE) + pmax(x$sd_correlated, 0, na.rm = TRUE)
  sd <- replace(x$sd, is.na(x$sd), parts[is.na(x$sd)])
  warn_events <- function(at, ...) {
    more <- if (length(at) > 1L) paste0(" So too for ", count_of(length(at) - 1L, "more event"), ".")
    if (length(at)) warn_row(table, at[1L], ..., more)
  }
  unbounded <- which(sd > 0 & is.na(x$exposure))
  warn_events(unbounded, "the event has a standard deviation but no `exposure`, so its loss is taken to be the mean.")
  sd[unbounded] <- 0
  # Bhatia and Davis's bound on the variance of a loss from 0 to the exposure.
  most <- sqrt(x$mean) * sqrt(x$exposure - x$mean)
  warn_events(
    which(sd > most * (1 + 1e-9)),
    "no beta has the event's mean, deviation and exposure, so its loss is 0 or the exposure."
  )
  pmin(sd, most, na.rm = TRUE)
}
