#' The capital report
#'
#' What a book needs in capital, which treaty needs it, and what goes unpaid on default, on one screen. With more than
#' ten portfolios, the print shows those that need the most capital and sums the rest; `as.data.frame()` has them all,
#' unrounded, for [write.csv()] or `knitr::kable()`.
#'
#' @param object A book.
#' @inheritParams allocate
#' @param x A capital report.
#' @param row.names,optional As in [as.data.frame()]; `optional` has no effect.
#' @param ... Not used.
#' @return A report, of class `cedant_report`. As a data frame it has a row for each level and portfolio:
#'   * `conf.level`, `portfolio` and its `treaty` in words;
#'   * `hit_probability`, the chance that the portfolio's loss is above 0, and its `mean`;
#'   * `standalone`, its own TVaR; `capital`, from [allocate()]; `unpaid`, from [default_risk()];
#'   * for the whole book, repeated on each row: `var`, `tvar`, the `benefit` from [diversification()], and the
#'     `default_probability` and `option_value` with the TVaR as capital.
#' @examples
#' report <- summary(example_book())
#' report
#' as.data.frame(report)
#' summary(example_book(), conf.level = 0.995, of = "retained")
#' @export
summary.cedant_book <- function(object, conf.level = 0.99, of = "ceded", ...) {
  check_no_dots(...)
  object <- check_book(object, "object")
  levels <- check_levels(conf.level)
  of <- check_choice(of, "of", views)
  once_each_warning(new_report(object, levels, of))
}

#' @param book A book.
#' @param levels Double vector.
#' @param of String: one of `views`.
#' @noRd
new_report <- function(book, levels, of) {
  units <- names(book$portfolios)
  found <- capital_of(book, of, 1 - levels, TRUE)
  default <- default_table(found, levels, units)
  alone <- standalone_totals(book, of, 1 - levels)
  standalone <- own_tvars(alone, levels)
  treaties <- unname(lapply(book$portfolios, `[[`, "treaty"))
  own_mean <- function(j) total_mean(alone[[j]], list(book = book, of = of, portfolios = j))
  by_unit <- function(x) rep.int(x, length(levels))
  by_level <- function(x) rep(x, each = length(units))
  table <- new_table(list(
    conf.level = default$conf.level, portfolio = default$portfolio,
    treaty = by_unit(vapply(treaties, treaty_label, "")),
    hit_probability = by_unit(vapply(alone, evaluate, 0, "probability", 0, lower_tail = FALSE)),
    mean = by_unit(vapply(seq_along(alone), own_mean, 0)),
    standalone = as.vector(standalone), capital = default$capital, unpaid = default$unpaid,
    var = by_level(found$var), tvar = by_level(found$tvar),
    benefit = by_level(benefit(book, found$tvar, standalone)),
    default_probability = default$probability, option_value = default$option_value
  ))
  report <- list(
    version = format_version, heading = book_heading(book), of = of, table = table, treaties = treaties,
    hit_probability = evaluate(found$dist, "probability", 0, lower_tail = FALSE),
    accuracy = error_bound(found$dist), note = admissibility_note(book),
    error = max(found$error, vapply(alone, standalone_error, 0, levels))
  )
  structure(report, class = "cedant_report")
}

#' @param total A portfolio's own total.
#' @param levels Double vector.
#' @noRd
standalone_error <- function(total, levels) {
  if (is_estimate(total)) max(0, attr(evaluate(total, "tvar", levels, with_error = TRUE), "error")) else 0
}

#' @rdname summary.cedant_book
#' @export
as.data.frame.cedant_report <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(check_object(x, "x", "cedant_report", "a capital report")$table, row.names = row.names)
}

#' @export
print.cedant_report <- function(x, ...) {
  write_wrapped(check_object(x, "x", "cedant_report", "a capital report")$heading)
  n <- length(x$treaties)
  for (level in seq_len(nrow(x$table) / n)) write_level(x, x$table[(level - 1L) * n + seq_len(n), ])
  write_wrapped(accuracy_label(x$accuracy, x[["error"]]))
  write_wrapped(x$note)
  invisible(x)
}

#' @param report A capital report.
#' @param rows Data frame: its table at one level.
#' @noRd
write_level <- function(report, rows) {
  unit <- unit_for(sum(rows$standalone[is.finite(rows$standalone)]))
  amounts <- function(x, digits = 4L) format_amounts(x / unit, digits)
  book <- rows[1L, ]
  write_wrapped(
    "Capital for the ", report$of, " loss at ", level_names(book$conf.level), if (unit > 1) paste(", in", names(unit))
  )
  writeLines("")

  shown <- if (nrow(rows) > 10L) sort(order(-rows$capital)[1:9]) else seq_len(nrow(rows))
  has_rest <- length(shown) < nrow(rows)
  summed <- function(x, digits = 4L) amounts(c(x[shown], if (has_rest) sum(x[-shown]), sum(x)), digits)
  numbers <- list(
    Hit = c(format_percent(rows$hit_probability[shown]), if (has_rest) "", format_percent(report$hit_probability)),
    Mean = summed(rows$mean), `Own TVaR` = summed(rows$standalone), Capital = summed(rows$capital),
    Unpaid = summed(rows$unpaid, 3L)
  )
  labels <- abbreviate_to(c(rows$portfolio[shown], if (has_rest) paste(nrow(rows) - 9L, "others"), "Total"), 14L)
  widths <- mapply(function(name, cells) max(nchar(c(name, cells), "width")), c("Portfolio", names(numbers)),
                   c(list(labels), numbers))
  treaties <- c(vapply(report$treaties[shown], treaty_label, "", unit), if (has_rest) "", "")
  is_long <- nchar(treaties, "width") > max(9L, 79L - sum(widths + 2L))
  write_table(c(list(Portfolio = labels, Treaty = replace(treaties, is_long, "see below")), numbers), n_labels = 2L)
  if (any(is_long)) {
    writeLines(c("", strwrap(paste0(labels, ": ", treaties)[is_long], width = 80L, indent = 1L, exdent = 3L)))
  }

  writeLines(c(
    "",
    paste0(
      " VaR ", amounts(book$var), "   TVaR ", amounts(book$tvar), "   Diversification benefit ",
      format_percent(round(book$benefit, 6L))
    ),
    paste0(
      " Holding the TVaR: default probability ", format_percent(book$default_probability), ", option value ",
      amounts(book$option_value, 3L)
    ),
    ""
  ))
}
