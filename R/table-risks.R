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
  refuse_cells(
    table, nzchar(labels) & tolower(labels) != "na" & is.na(found), "distribution", "is not one of ",
    toString(names(parametric_forms)), ". For Erlang components leave the cell empty; for others see ?as_loss."
  )
  found
}

#' The table in which a risk counts once, though it is written out again beside each layer of a tower
#' @param table A table whose rows are assigned.
#' @noRd
skip_restated_risks <- function(table) {
  if (is.null(table$columns$layer)) return(table)
  columns <- c(setdiff(distribution_columns, "distribution"), "shape", "weight")
  risk <- do.call(paste, c(list(table$risk, table$distribution), table$numbers[columns]))
  layer <- table_labels(table, "layer")
  again <- which(duplicated(risk) & nzchar(layer) & !duplicated(paste(risk, layer)))
  is_gpd <- table$distribution[again] %in% "gpd"
  table$numbers$scale[again[is_gpd]] <- table$distribution[again] <- NA
  for (column in columns) table$numbers[[column]][again] <- NA
  table
}

#' The sum of some numbers over each risk's rows
#' @param table A table whose rows are assigned.
#' @param x Double vector with an element for each row; `NA` counts as 0.
#' @noRd
risk_sums <- function(table, x) {
  at <- which(!is.na(table$risk))
  as.vector(rowsum(replace(x, is.na(x), 0)[at], table$risk[at]))
}

#' Roughly, each risk's usual `claim`, its `usual` year and a `large` one: the mean plus the standard deviation. A
#' Pareto may have neither, so it gives its scale and its 99% quantile.
#' @param table A table whose risks are valid.
#' @noRd
risk_sizes <- function(table) {
  x <- table$numbers
  scale <- pmax(risk_value(table, "scale"), 1 / risk_value(table, "rate"), na.rm = TRUE)[table$risk]
  gpd_scale <- replace(x$scale, !table$distribution %in% "gpd", NA)
  sum_of <- function(...) risk_sums(table, rowSums(cbind(...), na.rm = TRUE))
  claim <- sum_of(x$mean, x$weight * x$shape * scale, x$threshold, gpd_scale)
  spread <- sum_of(x$sd, x$cv * x$mean, x$threshold * 100^(1 / x$alpha), gpd_scale * 100^pmax(x$shape, 0)) +
    sqrt(sum_of(x$weight * x$shape * (x$shape + 1) * scale^2))
  n <- risk_value(table, "claims_per_year")
  n[is.na(n)] <- 1
  list(claim = claim, usual = n * claim, large = pmax(n, 1) * claim + sqrt(pmax(n, 1)) * spread)
}

#' A named list of the table's risks
#' @param table A table.
#' @param tol Number for `as_mixerlang()`, or `NULL` to take each distribution as it is.
#' @noRd
table_risks <- function(table, tol) {
  given <- lapply(table$numbers, Negate(is.na))
  whole <- table$distribution %in% names(parametric_forms)
  component <- !whole & (given$shape | given$weight)
  refuse_cells(
    table, !whole & !component & (given$mean | given$cv | given$sd), "distribution",
    "must name a distribution, such as lognormal, where there is a `mean`, `cv` or `sd`. ",
    "If the row is a total, delete it."
  )
  for (column in c("mean", "cv", "sd", "upper")) {
    refuse_cells(
      table, given[[column]] & component, column,
      "is on the row of an Erlang component. Give `shape` and `weight`, or `distribution`, `mean` and `cv`."
    )
  }
  family <- table$distribution[whole][match(table$risk, table$risk[whole])]
  for (name in unique(family[whole])) {
    takes <- unique(unlist(parametric_forms[[name]]))
    for (column in setdiff(c("shape", "weight", "rate", "scale", "mean", "cv", "sd", "cdf_error", "cut_mass"), takes)) {
      refuse_cells(
        table, given[[column]] & family == name, column,
        "belongs to a risk that has a `distribution`, which takes only `",
        paste(takes, collapse = "`, `"), "`. Empty the cell, or give the row its own `risk`."
      )
    }
  }
  refuse_cells(
    table, given$shape & !whole & !is.na(family), "shape",
    "belongs to a risk that has a `distribution`. Give the row its own `risk`."
  )
  risks <- vector("list", length(table$risks))
  if (any(component)) risks[sort(unique(table$risk[component]))] <- erlang_risks(table, component)
  if (any(whole)) risks[table$risk[whole]] <- whole_risks(table, whole, tol)
  stats::setNames(as_claims(table, risks), table$risks)
}

#' The risks, with those that have a number of claims as `claims()`
#' @param table A table.
#' @param risks List of loss distributions.
#' @noRd
as_claims <- function(table, risks) {
  n <- risk_value(table, "claims_per_year")
  cv <- risk_value(table, "claims_cv")
  has_cv <- !is.na(table$numbers$claims_cv)
  refuse_cells(
    table, has_cv & is.na(n[table$risk]), "claims_per_year", "leaves a `claims_cv` without its mean. Give it."
  )
  # A negative binomial has the variance n + n^2 / size.
  excess <- n * cv^2 - 1
  at <- which(has_cv & excess[table$risk] < -1e-9 & n[table$risk] > 0)[1L]
  if (!is.na(at)) {
    stop_cell(
      table, at, "claims_cv", cell_content(table, at, "claims_cv"), " is below ",
      format(n[table$risk[at]]^-0.5, digits = 4L),
      ", the CV of a Poisson count with this mean. Raise it, or leave it empty for a Poisson count."
    )
  }
  naming_cells(for (i in which(!is.na(n))) {
    risks[[i]] <- if (isTRUE(excess[i] > 1e-9)) {
      claims(risks[[i]], "negative binomial", size = n[i] / excess[i], mu = n[i])
    } else {
      claims(risks[[i]], lambda = n[i])
    }
  }, cell_label(table, match(i, table$risk), "claims_per_year"))
  risks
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
