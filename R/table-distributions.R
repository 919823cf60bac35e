# The rows of a book table that name a distribution. See R/table-cells.R.

#' The table's numbers, with a `cv` for each `sd`, once every such row is found complete
#' @inheritParams whole_risks
#' @noRd
complete_parameters <- function(table, whole) {
  numbers <- table$numbers
  at <- which(whole)
  again <- at[anyDuplicated(table$risk[at])]
  if (length(again)) {
    stop_cell(
      table, again, "risk", "the risk ", describe(table$risks[table$risk[again]]), " already has a distribution, in ",
      row_label(table, at[match(table$risk[again], table$risk[at])]), ". Give this row its own name, or delete it."
    )
  }
  family <- table$distribution
  for (column in c("mean", "alpha", "threshold", "shape", "scale")) {
    needing <- names(Filter(function(forms) column %in% forms[[1L]], parametric_forms))
    refuse_cells(
      table, family %in% needing & is.na(numbers[[column]]), column, "needs the distribution's ", column, "."
    )
  }
  refuse_cells(table, !is.na(numbers$cv) & !is.na(numbers$sd), "sd", "stands beside a `cv`. Give one of them.")
  numbers$cv <- ifelse(is.na(numbers$cv), numbers$sd / numbers$mean, numbers$cv)
  spread <- if (is.null(table$columns$sd)) "cv" else "sd"
  refuse_cells(
    table, !is.na(numbers$mean) & is.na(numbers$cv), spread, "leaves the distribution without a `cv` or `sd`. Give one."
  )
  numbers
}

#' The risks that are given by a distribution's name, in the order of their rows
#' @inheritParams table_risks
#' @param whole Logical vector: the rows that hold one.
#' @noRd
whole_risks <- function(table, whole, tol) {
  numbers <- complete_parameters(table, whole)
  family <- table$distribution
  at <- which(whole)
  parameters <- do.call(cbind, numbers[c("mean", "cv", "alpha", "shape", "scale", "threshold")])
  parameters[family %in% "gpd" & is.na(numbers$threshold), "threshold"] <- 0
  upper <- pmin(numbers$upper, Inf, na.rm = TRUE)
  # The mean is only a unit, so rows with the same CV share one approximation.
  is_released <- !is.null(tol) & family %in% c("lognormal", "gamma") & upper == Inf
  kinds <- if (any(is_released)) replace(sprintf("%s %.14g", family, numbers$cv), !is_released, NA)
  first <- match(kinds, kinds)
  # A gamma of whole shape is an Erlang, which keeps a book on the exact series.
  shape <- round(1 / numbers$cv^2)
  is_erlang <- (family == "gamma" & upper == Inf & shape <= 1e9 & abs(shape * numbers$cv^2 - 1) < 1e-13) %in% TRUE
  # Each parameter has a range, so only the rows with its extremes need as_loss()'s checks; a CV of 0 is a case apart.
  in_range <- replace(parameters, parameters == 0 | !whole | is_erlang, NA)
  extremes <- apply(in_range, 2L, function(x) c(which.min(x), which.max(x)))
  is_checked <- seq_along(family) %in% unlist(extremes) | numbers$cv %in% 0
  units <- risks <- vector("list", length(family))
  label <- function(i) {
    if (is.na(numbers$mean[i])) return(cell_label(table, i, "distribution"))
    column <- if (is.na(numbers$sd[i])) "cv" else "sd"
    paste0(cell_label(table, i, column), "a ", family[i], " has the CV ", describe(numbers$cv[i]), ". ")
  }
  naming_cells(for (i in at) {
    risks[[i]] <- if (is_erlang[i]) {
      new_mixerlang(as.integer(shape[i]), 1, check_positive(shape[i] / numbers$mean[i], "rate"))
    } else if (is_released[i]) {
      if (first[i] == i) units[[i]] <- unit_risk(family[i], numbers$cv[i], tol)
      numbers$mean[i] * units[[first[i]]]
    } else {
      given <- parameters[i, ]
      given <- given[!is.na(given)]
      make <- if (is_checked[i]) function(name, p, upper) new_parametric(name, as.list(p), upper) else parametric_of
      loss <- make(family[i], given, upper[i])
      if (is.null(tol)) loss else as_mixerlang(loss, tol = tol)
    }
  }, label(i))
  risks[at]
}

#' A mixed Erlang near the lognormal or gamma with the mean 1
#' @param distribution String.
#' @param cv,tol Positive numbers.
#' @noRd
unit_risk <- function(distribution, cv, tol) {
  if (cv == 0) stop_input("A mixed Erlang cannot be constant. Leave `tol` out.")
  variance <- log1p(cv^2)
  unit <- if (distribution == "gamma") {
    as_mixerlang(stats::pgamma, shape = 1 / cv^2, rate = 1 / cv^2, tol = tol)
  } else {
    as_mixerlang(stats::plnorm, meanlog = -variance / 2, sdlog = sqrt(variance), tol = tol)
  }
  # Each row scales the origin too, and a cdf's would be a whole table.
  if (is_approximation(unit)) unit$origin <- as_loss(distribution, mean = 1, cv = cv)
  unit
}
