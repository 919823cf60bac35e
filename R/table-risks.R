# The risks of a table whose rows are assigned. See R/table-cells.R.

# What a risk has on one row only, and what it may have on any of its rows.
distribution_columns <- c("distribution", "mean", "cv", "sd", "alpha", "threshold", "upper")
risk_columns <- c("rate", "scale", "loading", "cdf_error", "cut_mass", "claims_per_year", "claims_cv")

#' Each row's distribution by its proper name, or `NA`
#' @param table A table.
#' @noRd
table_distributions <- function(table) {
  labels <- table_labels(table, "distribution")
  found <- distribution_of(labels)
  found[!found %in% c("lognormal", "gamma", "erlang")] <- NA
  refuse_cells(
    table, nzchar(labels) & tolower(labels) != "na" & is.na(found), "distribution",
    "is not \"lognormal\" or \"gamma\". For Erlang components leave the cell empty; for others see ?as_mixerlang."
  )
  found
}

#' The sum of some numbers over each risk's rows
#' @param table A table whose rows are assigned.
#' @param x Double vector with an element for each row; `NA` counts as 0.
#' @noRd
risk_sums <- function(table, x) {
  at <- which(!is.na(table$risk))
  as.vector(rowsum(replace(x, is.na(x), 0)[at], table$risk[at]))
}

#' Roughly, each risk's `usual` loss and a `large` one: its mean, and that plus its standard deviation
#' @param table A table whose risks are valid.
#' @noRd
risk_sizes <- function(table) {
  x <- table$numbers
  scale <- pmax(risk_value(table, "scale"), 1 / risk_value(table, "rate"), na.rm = TRUE)[table$risk]
  mean <- risk_sums(table, x$mean) + risk_sums(table, x$weight * x$shape * scale)
  spread <- risk_sums(table, pmax(x$sd, x$cv * x$mean, na.rm = TRUE)) +
    sqrt(risk_sums(table, x$weight * x$shape * (x$shape + 1) * scale^2))
  list(usual = mean, large = mean + spread)
}

#' A named list of the table's risks
#' @param table A table.
#' @param tol Number, for `as_mixerlang()`.
#' @noRd
table_risks <- function(table, tol) {
  given <- lapply(table$numbers, Negate(is.na))
  whole <- table$distribution %in% c("lognormal", "gamma")
  component <- given$shape | given$weight
  refuse_cells(
    table, !whole & !component & (given$mean | given$cv | given$sd), "distribution",
    "must be \"lognormal\" or \"gamma\" where there is a `mean`, `cv` or `sd`. If the row is a total, delete it."
  )
  for (column in c("mean", "cv", "sd")) {
    refuse_cells(
      table, given[[column]] & !whole, column,
      "is on the row of an Erlang component. Give `shape` and `weight`, or `distribution`, `mean` and `cv`."
    )
  }
  for (column in c("shape", "weight", "rate", "scale", "cdf_error", "cut_mass")) {
    refuse_cells(
      table, given[[column]] & table$risk %in% table$risk[whole], column, "belongs to a risk that has a ",
      "`distribution`, which takes only `mean`, and `cv` or `sd`. Empty the cell, or give the row its own `risk`."
    )
  }
  risks <- vector("list", length(table$risks))
  if (any(component)) risks[sort(unique(table$risk[component]))] <- erlang_risks(table, component)
  if (any(whole)) risks[table$risk[whole]] <- whole_risks(table, whole, tol)
  stats::setNames(risks, table$risks)
}

#' @param table A table.
#' @param column String.
#' @noRd
risk_value <- function(table, column) {
  group_value(
    table, column, table$risk, "risk", table$risks,
    paste0("A risk has one ", column, ": correct it, or give the row its own `risk`.")
  )
}

#' Evaluate a step that builds on some rows, and name them in its errors and warnings
#' @param expr Expression.
#' @param label String: starts the message. Evaluated only then.
#' @noRd
naming_cells <- function(expr, label) {
  withCallingHandlers(
    expr,
    cedant_error = function(e) stop_cedant(class(e)[1L], label, conditionMessage(e)),
    cedant_warning = function(w) {
      warn_cedant(label, conditionMessage(w))
      invokeRestart("muffleWarning")
    }
  )
}

# A series is never this far out, so a larger `cdf_error` is that of an approximation.
largest_series_error <- 1e-8

#' The risks that are given by components, in the order of `table$risks`
#' @param table A table.
#' @param component Logical vector: the rows that hold one.
#' @noRd
erlang_risks <- function(table, component) {
  numbers <- table$numbers
  for (column in c("shape", "weight")) {
    refuse_cells(table, component & is.na(numbers[[column]]), column, "needs the component's ", column, ".")
  }
  refuse_cells(
    table, component & (numbers$shape < 0 | numbers$shape > 1e9 | numbers$shape != trunc(numbers$shape)), "shape",
    "must be a whole number from 0 to 1e9."
  )
  rate <- risk_value(table, "rate")
  scale <- risk_value(table, "scale")
  refuse_cells(
    table, !is.na(numbers$scale) & !is.na(rate[table$risk]), "scale",
    "is for a risk that has a `rate` too. Give one of them; the scale is 1 / rate."
  )
  rate[is.na(rate)] <- 1 / scale[is.na(rate)]
  refuse_cells(
    table, component & is.na(rate[table$risk]), if (is.null(table$columns$scale)) "rate" else "scale",
    "leaves the risk without a `rate` or `scale`. Give one on any of its rows."
  )
  cut <- pmax(risk_value(table, "cut_mass"), 0, na.rm = TRUE)
  error <- pmax(risk_value(table, "cdf_error"), cut, na.rm = TRUE)

  lapply(split(which(component), table$risk[component]), function(at) {
    i <- table$risk[at[1L]]
    total <- sum(numbers$weight[at])
    if (abs(total - 1) > 1.000001e-6) {
      stop_cell(
        table, at, "weight", "the weights of the risk ", describe(table$risks[i]), " sum to ", describe(total),
        ", not 1. Look for a row that is missing, repeated or misnamed, or save the weights with more digits."
      )
    }
    risk <- naming_cells(
      mixerlang(numbers$weight[at], rate[i], numbers$shape[at]), cell_label(table, at, "shape")
    )
    if (error[i] == 0) return(risk)
    method <- if (error[i] > largest_series_error) "approximation" else "series"
    new_mixerlang(risk$shapes, risk$weights, risk$rate, method, error[i], cut[i])
  })
}

#' The lognormal and gamma risks, in the order of their rows
#' @param table A table.
#' @param whole Logical vector: the rows that hold one.
#' @param tol Number.
#' @noRd
whole_risks <- function(table, whole, tol) {
  numbers <- table$numbers
  at <- which(whole)
  again <- at[anyDuplicated(table$risk[at])]
  if (length(again)) {
    stop_cell(
      table, again, "risk", "the risk ", describe(table$risks[table$risk[again]]), " already has a distribution, in ",
      row_label(table, at[match(table$risk[again], table$risk[at])]), ". Give this row its own name, or delete it."
    )
  }
  refuse_cells(table, whole & is.na(numbers$mean), "mean", "needs the distribution's mean.")
  refuse_cells(table, !is.na(numbers$cv) & !is.na(numbers$sd), "sd", "stands beside a `cv`. Give one of them.")
  cv <- ifelse(is.na(numbers$cv), numbers$sd / numbers$mean, numbers$cv)
  spread <- if (is.null(table$columns$sd)) "cv" else "sd"
  refuse_cells(table, whole & is.na(cv), spread, "leaves the distribution without a `cv` or `sd`. Give one.")

  # The mean is only a unit, so rows with the same CV share one approximation.
  kinds <- sprintf("%s %.14g", table$distribution[at], cv[at])
  first <- !duplicated(kinds)
  units <- lapply(at[first], function(i) {
    label <- function() {
      column <- if (is.na(numbers$cv[i])) "sd" else "cv"
      paste0(cell_label(table, i, column), "a ", table$distribution[i], " has the CV ", describe(cv[i]), ". ")
    }
    naming_cells(unit_risk(table$distribution[i], cv[i], tol), label())
  })
  Map(
    function(i, unit) naming_cells(numbers$mean[i] * unit, cell_label(table, i, "mean")),
    at, units[match(kinds, kinds[first])]
  )
}

#' A lognormal or gamma risk with the mean 1
#' @param distribution String.
#' @param cv,tol Positive numbers.
#' @noRd
unit_risk <- function(distribution, cv, tol) {
  if (distribution == "lognormal") {
    variance <- log1p(cv^2)
    return(as_mixerlang(stats::plnorm, meanlog = -variance / 2, sdlog = sqrt(variance), tol = tol))
  }
  shape <- 1 / cv^2
  if (isTRUE(abs(round(shape) / shape - 1) < 1e-13)) return(mixerlang(1, round(shape), round(shape)))
  as_mixerlang(stats::pgamma, shape = shape, rate = shape, tol = tol)
}
